"""Levelling the tone across joins, with a smooth offset that cancels each step."""

import numpy as np

from ...core.material import Array
from ...imaging.poisson import screened_poisson
from ...imaging.resample import resized

_REACH = 0.15  # of the image's side: how far from a join its offset is felt
_CALM = 0.08  # A join that runs along or across a stronger edge than this says nothing about tone.


def tone_offsets(parents: Array, opaque: Array, sources: Array, shape: tuple[int, int]) -> Array | float:
    """What to add to one map of a result. `parents` and `opaque` are stacked, and `sources` points into them."""
    divergence = np.zeros((*sources.shape[:2], parents.shape[3]), np.float32)
    last = np.array(parents.shape[:3]) - 1
    for step in np.array([[0, 1, 0], [0, 0, 1]]):
        before = sources[: len(sources) - step[1], : sources.shape[1] - step[2]]
        after = sources[step[1] :, step[2] :]
        y, x = np.nonzero((after != before + step).any(axis=2))
        # Both pieces are read on both sides of the join.
        taps = [tuple(p.clip(0, last).T) for p in (before[y, x], before[y, x] + step, after[y, x] - step, after[y, x])]
        ours, ours_beyond, theirs_beyond, theirs = (parents[tap] for tap in taps)
        edges = np.maximum(np.abs(ours_beyond - ours), np.abs(theirs - theirs_beyond)).max(axis=1, keepdims=True)
        trust = (1 - edges / _CALM).clip(0, 1) * np.min([opaque[tap] for tap in taps], axis=0)
        jumps = trust * (ours + ours_beyond - theirs - theirs_beyond) / 2
        divergence[y, x] -= jumps
        divergence[y + step[1], x + step[2]] += jumps
    if not divergence.any():
        return 0.0
    return resized(screened_poisson(divergence, _REACH * max(sources.shape)), shape)
