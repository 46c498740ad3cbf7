"""Making whole the bricks that a sample's edges cut, each by its own mirror image.

`axis` runs across the courses.
"""

import math

import numpy as np

from ...analysis.lattices.bricks import Bricks
from ...core.material import Array, with_maps
from ...imaging.normals import turned_normals
from ..sheet import Sheet, stacked

_LEAST_SHOWN = 0.62  # Of a brick. Less completes more, into plainly symmetric faces.
_FADE = 0.1  # Of a brick, from the sample to its mirror image. More hides the join better, and blurs more grain.
_ALIKE = 1.04  # The longest stretch without a joint over the shortest brick. More cuts planks to one length.


def with_whole_courses(sheet: Sheet, axis: int, bed: float, height: float) -> Sheet:
    """`bed` is where any one joint between courses lies."""
    shown = [bed % height, (sheet.usable.shape[axis] - bed) % height]
    return _continued(sheet, axis, np.tile(shown, (sheet.usable.shape[1 - axis], 1)), height)


def with_whole_ends(sheet: Sheet, axis: int, beds: Array, bricks: Bricks) -> Sheet | None:
    """None unless the bricks are of one length, and each is one course high."""
    width, lengths = sheet.usable.shape[1 - axis], bricks.whole["length"]
    stretches = [np.diff(joints, prepend=0, append=width) for joints in bricks.joints]
    if len(stretches) != len(beds) or max(map(max, stretches)) > _ALIKE * lengths.min():
        return None
    courses = np.searchsorted(beds[:, 1], np.arange(sheet.usable.shape[axis]) + 0.5).clip(0, len(beds) - 1)
    return _continued(sheet, 1 - axis, np.array([each[[0, -1]] for each in stretches])[courses], lengths.mean())


def _continued(sheet: Sheet, axis: int, shown: Array, size: float) -> Sheet:
    """Longer along `axis`. For each line that way, `shown` has how much is left of its first and its last brick."""
    length, margin, are_completed = sheet.usable.shape[axis], math.ceil(_FADE * size), shown >= _LEAST_SHOWN * size
    before, after = np.where(are_completed, np.ceil(size - shown) + margin, 0).max(axis=0).astype(int)
    places = np.arange(-before, length + after)[:, None]
    is_first, own = places < length / 2, places.clip(0, length - 1)
    middles = np.where(is_first, shown[:, 0] - size / 2, length - shown[:, 1] + size / 2)
    mirrored = np.rint(2 * middles - 1 - places).astype(int).clip(0, length - 1)
    shares = (1 - np.minimum(places, length - 1 - places) / margin).clip(0, 1) * np.where(is_first, *are_completed.T)

    def at(values: Array, lines: Array) -> Array:
        return values.swapaxes(0, axis)[lines, np.arange(len(shown))]

    maps = {}
    for role, values in sheet.material.items():
        kept, other = at(values, own), at(values, mirrored)
        other = turned_normals(other, np.diag([1, -1] if axis else [-1, 1])) if role == "normal" else other
        maps[role] = (kept + shares[..., None].astype(np.float32) * (other - kept)).swapaxes(0, axis)
    usable = np.where(shares > 0.3, at(sheet.usable, mirrored), at(sheet.usable, own) & (places == own))
    return stacked([with_maps(sheet.material, maps)], [usable.swapaxes(0, axis)])
