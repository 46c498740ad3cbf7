"""A sheet's courses of whole bricks, made ready to be laid anew."""

import math
from typing import cast

import numpy as np

from ...analysis.lattices.beds import find_beds
from ...analysis.lattices.bricks import Bricks, find_bricks
from ...core.material import Array, with_maps
from ...core.wrap import NO_WRAP, Wrap
from ...imaging.normals import turned_normals
from ...imaging.randomness import stream
from ..analyses import guide_of, lattices_of
from ..sheet import Box, Sheet, has_room, stacked
from .bond import FEW_BRICKS, lay_bricks
from .pattern import described
from .rectangles import Paving, transposed
from .straightening import fitted_waves, straightened

_RIM = 0.14  # Of a course, over which the tone of the mortar is levelled. More tints the bricks.
_SLACK = 0.05  # Of a course, by which a rough joint's width may change. More keeps more bricks sharp, and loses joints.
_LEAST_SHOWN = 0.62  # Of a course that the sample's edge cuts. Less completes more, into plainly symmetric faces.


def fit_bricks(sheet: Sheet, shape: tuple[int, int], wrap: Wrap) -> tuple[Paving, str] | None:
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
    (straight, bricks), is_exact = wall, all(each.is_exact for each in lattices)

    def plan(seed: int) -> Array:
        laid = lay_bricks(bricks, height, level_shape, level_wrap, stream(seed, "bricks"))
        if not is_exact:
            _unstretch(laid, _SLACK * height)
        return transposed(laid) if is_upright else laid

    rim = 0.0 if is_exact else _RIM * height
    return Paving(straight, shape, wrap, plan, rim), f"{len(bricks.whole)} whole bricks in {described(lattices[0])}"


def _unstretch(laid: Array, slack: float) -> None:
    """In place. A rough joint may be a little wider or narrower, and then its bricks stay as sharp as they were."""
    sizes = (laid["end"] - laid["start"]) * np.sign(laid["size"])
    sources, starts = laid["source"] + (laid["size"] - sizes) / 2, laid["start"] * np.sign(sizes)
    is_near = np.abs(sizes - laid["size"]) < slack
    laid["source"][is_near], laid["size"][is_near] = (starts + np.rint(sources - starts))[is_near], sizes[is_near]


def _wall(sheet: Sheet, waves: Array) -> tuple[Sheet, Bricks] | None:
    if not has_room(sheet.usable):
        return None
    axis = int(np.abs(waves).argmax())
    height = 1 / abs(waves[0, axis])
    bricks, beds = _bricks(sheet, axis, height)
    if len(beds) and len(bricks.whole if bricks else ()) < FEW_BRICKS and len(sheet.boxes) == 1:
        longer = _completed(sheet, axis, beds[0, 0], height)
        if (more := _bricks(longer, axis, height)[0]) and len(more.whole) > len(bricks.whole if bricks else ()):
            return longer, more
    return (sheet, bricks) if bricks else None


def _bricks(sheet: Sheet, axis: int, height: float) -> tuple[Bricks | None, Array]:
    """The bricks, and the top and bottom of each whole course."""
    guide, usable, boxes = guide_of(sheet), sheet.usable, sheet.boxes
    if axis:  # Upright courses run through all samples, each at its own phase, so only the first is read.
        guide, usable = np.ascontiguousarray(guide[boxes[0].place].swapaxes(0, 1)), usable[boxes[0].place].T
        boxes = (Box(0, *usable.shape),)
    found = [box.top + find_beds(guide[box.place], height) for box in boxes]
    beds = np.concatenate([np.column_stack([lines[:-1], lines[1:]]) for lines in found])
    return find_bricks(guide, usable, beds), beds


def _completed(sheet: Sheet, axis: int, bed: float, height: float) -> Sheet:
    """The courses at the edges made whole, by their mirror images. `bed` is where any one joint lies."""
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
    return stacked([with_maps(sheet.material, maps)], [usable])
