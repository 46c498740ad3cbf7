"""Filling a layout with independent subtextures, which do not interact: each is grown alone, and masked to its place.

Guided patches would smudge such a border wherever the sample has none that runs the same way.
"""

import cv2
import numpy as np

from .....analysis.exemplar import Box, ExemplarAtlas, stacked
from .....core.arrays import Image, Labels
from .....core.material import main_role
from .....core.progress import Progress
from .....imaging.randomness import stream
from .....imaging.ranges import clamp_to_role
from .....imaging.resample import blurred
from .....synthesis.patches.quilt import Quilt
from .....synthesis.patches.rules import PatchRules
from .kinds import Kinds
from .options import CompositeOptions

_ROOM, _LEAST_ROOM = 0.11, 20  # the squares that must fit in each kind, as a share of the sample's side and in pixels
_ABRUPT = 0.8  # The step at a border over that between unrelated pixels. Less cuts soft borders hard.
_PATCH_SHARE = 0.45  # Of a kind's clear side. Larger patches keep larger shapes, and repeat more.
_PAIRS = 20_000  # Of unrelated pixels. More give a steadier mean, and take longer.


def separate_exemplars(kinds: Kinds) -> list[ExemplarAtlas]:
    """Return an exemplar for each kind, or an empty list unless all have room for patches and meet abruptly."""
    return kinds.exemplar.derived(_separate_exemplars, kinds)


def fill_independently(
    exemplars: list[ExemplarAtlas], layout: Labels, options: CompositeOptions, seed: int, progress: Progress
) -> dict[str, Image]:
    """Return maps by role, in which each kind's exemplar is quilted at full size and shows where the layout has it."""
    shape, present = (len(layout), layout.shape[1]), np.flatnonzero(np.bincount(layout.ravel()))
    maps = {role: np.zeros((*shape, values.shape[2]), np.float32) for role, values in exemplars[0].material.items()}
    for index, kind in enumerate(present):
        exemplar, part = exemplars[kind], progress.nth(index, len(present))
        size = options.patch_size or _PATCH_SHARE * exemplar.clear_side
        own_seed = int(stream(seed, "inlay", int(kind)).integers(2**31))
        rules = PatchRules(options.rotation, options.mirror, effort=3)
        share = blurred((layout == kind).astype(np.float32)[..., None], 0.5, options.wrap)
        for role, values in Quilt(exemplar, shape, options.wrap, size, rules).render(own_seed, part).items():
            maps[role] += values * share
    for role, values in maps.items():
        lows, highs = zip(*(exemplar.ranges[role] for exemplar in exemplars), strict=True)
        clamp_to_role(role, values, np.min(lows, axis=0), np.max(highs, axis=0))
    return maps


def _separate_exemplars(exemplar: ExemplarAtlas, kinds: Kinds) -> list[ExemplarAtlas]:
    """Return `separate_exemplars`, each of which is usable only well inside its kind."""
    labels = kinds.usable_labels
    if kinds.count == 1:
        return []
    tolerance = max(2, exemplar.side // 128)  # how far a border that was found may lie from the true one
    footprint = np.ones((2 * tolerance + 1,) * 2, np.uint8)
    cores = [cv2.erode((labels == kind).view(np.uint8), footprint).view(bool) for kind in range(kinds.count)]
    boxes = (Box(0, *labels.shape),)
    room = max(_ROOM * exemplar.side, _LEAST_ROOM)
    if not all(core.any() and ExemplarAtlas(exemplar.material, core, boxes).clear_side >= room for core in cores):
        return []
    roles = {main_role(exemplar.material), "height"} & set(exemplar.material)
    if not all(_meet_abruptly(kinds, exemplar.material[role], 2 * tolerance + 2) for role in roles):
        return []
    return [stacked([exemplar.material], [core]) for core in cores]


def _meet_abruptly(kinds: Kinds, values: Image, lag: int) -> bool:
    """Return whether pixels `lag` apart on two sides of a border differ nearly as much as any two of those kinds do."""
    labels = kinds.usable_labels
    random, near, far = stream(0, "borders"), 0.0, 0.0
    members = [values[labels == kind] for kind in range(kinds.count)]
    for tails, heads in ((np.s_[:-lag], np.s_[lag:]), (np.s_[:, :-lag], np.s_[:, lag:])):
        across = (labels[tails] != labels[heads]) & (np.maximum(labels[tails], labels[heads]) < kinds.count)
        near += np.abs(values[tails][across] - values[heads][across]).sum(dtype=np.float64)
        pairs = np.bincount(labels[tails][across] * kinds.count + labels[heads][across])
        for pair in np.flatnonzero(pairs):
            first, second = (random.choice(members[kind], _PAIRS) for kind in divmod(pair, kinds.count))
            far += np.abs(first - second).sum(dtype=np.float64) * pairs[pair] / _PAIRS
    return bool(near >= _ABRUPT * far)
