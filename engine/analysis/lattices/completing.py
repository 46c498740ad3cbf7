"""Making whole the bricks that a sample's edges cut, each by its own mirror image.

`axis` runs across the courses.
"""

import math

import numpy as np

from ...core.arrays import Indices, Pixels, Table
from ...core.material import with_maps
from ...imaging.normals import rotated_normals
from ..exemplar import ExemplarAtlas, stacked
from .bricks import Bricks

_LEAST_SHOWN = 0.62  # Of a brick. Less completes more, into plainly symmetric faces.
_FADE = 0.1  # Of a brick, from the sample to its mirror image. More hides the join better, and blurs more grain.
_ALIKE = 1.04  # The longest stretch without a joint over the shortest brick. More cuts planks to one length.


def with_whole_courses(exemplar: ExemplarAtlas, axis: int, bed: float, height: float) -> ExemplarAtlas:
    """Return the exemplar with its first and last course completed, where most of each shows.

    `bed` is where any one bed joint lies, and `height` is a course's, in pixels.
    """
    shown = [bed % height, (exemplar.usable.shape[axis] - bed) % height]
    return _continued(exemplar, axis, np.tile(shown, (exemplar.usable.shape[1 - axis], 1)), height)


def with_whole_ends(exemplar: ExemplarAtlas, axis: int, beds: Table, bricks: Bricks) -> ExemplarAtlas | None:
    """Return the exemplar with the end bricks of its courses completed, where most of each shows.

    It is None unless the bricks are of one length, and each is one course high. `beds` has each course's top and
    bottom.
    """
    width, lengths = exemplar.usable.shape[1 - axis], bricks.whole["length"]
    stretches = [np.diff(joints, prepend=0, append=width) for joints in bricks.joints]
    if len(stretches) != len(beds) or max(map(max, stretches)) > _ALIKE * lengths.min():
        return None
    courses = np.searchsorted(beds[:, 1], np.arange(exemplar.usable.shape[axis]) + 0.5).clip(0, len(beds) - 1)
    return _continued(exemplar, 1 - axis, np.array([each[[0, -1]] for each in stretches])[courses], lengths.mean())


def _continued(exemplar: ExemplarAtlas, axis: int, shown: Table, size: float) -> ExemplarAtlas:
    """Return the exemplar made longer along `axis`, by mirroring each cut brick of this `size` about its middle.

    `shown` is `(lines, 2)`: for each line of pixels that way, how much is left of its first and its last brick. What is
    added beside a brick that shows too little is not usable.
    """
    length, margin, are_completed = exemplar.usable.shape[axis], math.ceil(_FADE * size), shown >= _LEAST_SHOWN * size
    before, after = np.where(are_completed, np.ceil(size - shown) + margin, 0).max(axis=0).astype(int)
    positions = np.arange(-before, length + after)[:, None]
    is_first, own = positions < length / 2, positions.clip(0, length - 1)
    middles = np.where(is_first, shown[:, 0] - size / 2, length - shown[:, 1] + size / 2)
    mirrored = np.rint(2 * middles - 1 - positions).astype(int).clip(0, length - 1)
    shares = (1 - np.minimum(positions, length - 1 - positions) / margin).clip(0, 1) * np.where(
        is_first, *are_completed.T
    )

    def at(values: Pixels, lines: Indices) -> Pixels:
        """Return the pixels at these positions of each line, with `axis` first."""
        return values.swapaxes(0, axis)[lines, np.arange(len(shown))]

    maps = {}
    for role, values in exemplar.material.items():
        kept, other = at(values, own), at(values, mirrored)
        other = rotated_normals(other, np.diag([1, -1] if axis else [-1, 1])) if role == "normal" else other
        maps[role] = (kept + shares[..., None].astype(np.float32) * (other - kept)).swapaxes(0, axis)
    usable = np.where(shares > 0.3, at(exemplar.usable, mirrored), at(exemplar.usable, own) & (positions == own))
    return stacked([with_maps(exemplar.material, maps)], [usable.swapaxes(0, axis)])
