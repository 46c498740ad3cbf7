"""A sheet's courses of whole bricks, made ready to be laid anew."""

import math
from typing import cast

import numpy as np

from ...analysis.lattices.bricks import Bricks, find_bricks
from ...core.material import Array, with_maps
from ...core.wrap import NO_WRAP, Wrap
from ...imaging.normals import turned_normals
from ...imaging.randomness import stream
from ..analyses import guide_of, joints_of, lattices_of
from ..sheet import Sheet, has_room, stacked
from .bond import FEW_BRICKS, lay_bricks
from .pattern import described
from .rectangles import Tiling, transposed
from .straightening import fitted_waves, straightened

_RIM = 0.14  # Of a course, over which the tone of the mortar is levelled. More tints the bricks.
_LEAST_SHOWN = 0.62  # Of a course that the sample's edge cuts. Less completes more, into plainly symmetric faces.


def fit_bricks(sheet: Sheet, shape: tuple[int, int], wrap: Wrap) -> tuple[Tiling, str] | None:
    """None unless the sheet has level or upright courses of whole bricks, and the result has room for a few."""
    lattices = lattices_of(sheet)
    waves = fitted_waves(lattices[0].waves, shape, NO_WRAP) if lattices else None
    if waves is None or len(waves) > 1 or np.abs(waves).min() > 1e-9:
        return None
    wall = sheet.remember("wall", lambda: _wall(straightened(sheet, lattices, waves), waves))
    is_upright, height = bool(np.abs(waves).argmax()), float(1 / np.abs(waves).max())
    along = np.s_[:: -1 if is_upright else 1]
    level_shape, level_wrap = cast(tuple[int, int], shape[along]), cast(Wrap, wrap[along])
    if wall is None or level_shape[0] < 2 * height or level_shape[1] < 2.5 * np.median(wall[1].whole["length"]):
        return None
    straight, bricks = wall

    def plan(seed: int) -> Array:
        laid = lay_bricks(bricks, height, level_shape, level_wrap, stream(seed, "bricks"))
        return transposed(laid) if is_upright else laid

    rim = 0.0 if all(each.is_exact for each in lattices) else _RIM * height
    return Tiling(straight, shape, wrap, plan, rim), f"{len(bricks.whole)} whole bricks in {described(lattices[0])}"


def _wall(sheet: Sheet, waves: Array) -> tuple[Sheet, Bricks] | None:
    if not has_room(sheet.usable):
        return None
    axis = int(np.abs(waves).argmax())
    height, beds = 1 / abs(waves[0, axis]), (joints_of(sheet, waves).offsets[:, 0] + 0.5) / waves[0, axis]
    bricks = _bricks(sheet, axis, beds, height)
    if bricks and len(bricks.whole) < FEW_BRICKS and len(sheet.boxes) == 1:
        longer, bed = _completed(sheet, axis, bricks.whole["top"][0], height)
        if (more := _bricks(longer, axis, np.array([bed]), height)) and len(more.whole) > len(bricks.whole):
            return longer, more
    return (sheet, bricks) if bricks else None


def _bricks(sheet: Sheet, axis: int, beds: Array, height: float) -> Bricks | None:
    """`beds` has, for each sample, the place of any one joint between its courses."""
    guide, usable, spans = guide_of(sheet), sheet.usable, [(box.top, box.top + box.height) for box in sheet.boxes]
    if axis:  # Upright courses run through all samples, each at its own phase, so only the first is read.
        first = sheet.boxes[0]
        guide, usable, spans = (
            np.ascontiguousarray(guide[first.place].swapaxes(0, 1)),
            usable[first.place].T,
            [(0, first.width)],
        )
    tops = [
        np.arange(start + (bed - start) % height, end - height, height)
        for bed, (start, end) in zip(beds, spans, strict=False)
    ]
    return find_bricks(guide, usable, np.concatenate(tops), height)


def _completed(sheet: Sheet, axis: int, bed: float, height: float) -> tuple[Sheet, float]:
    """The courses at the edges made whole, by their mirror images, and where the joint at `bed` then lies."""
    length, margin = sheet.usable.shape[axis], math.ceil(0.1 * height)
    shown = bed % height, (length - bed) % height
    before, after = (math.ceil(height - part) + margin if part >= _LEAST_SHOWN * height else 0 for part in shown)
    lines = np.arange(-before, length + after)
    middles = np.where(lines < length / 2, shown[0] - height / 2, length - shown[1] + height / 2)
    own, mirrored = lines.clip(0, length - 1), np.rint(2 * middles - 1 - lines).astype(int).clip(0, length - 1)
    inward = np.minimum(lines if before else np.inf, length - 1 - lines if after else np.inf) + np.zeros(len(lines))
    shares = np.expand_dims((1 - inward / margin).clip(0, 1).astype(np.float32), (1 - axis, 2))
    maps = {}
    for role, values in sheet.material.items():
        kept, other = values.take(own, axis), values.take(mirrored, axis)
        other = turned_normals(other, np.diag([1, -1] if axis else [-1, 1])) if role == "normal" else other
        maps[role] = kept + shares * (other - kept)
    usable = np.where(shares[..., 0] > 0.3, sheet.usable.take(mirrored, axis), sheet.usable.take(own, axis))
    return stacked([with_maps(sheet.material, maps)], [usable]), bed + before
