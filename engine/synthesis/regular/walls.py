"""An exemplar's courses of whole bricks, made ready to be laid anew."""

from typing import cast

import numpy as np

from ...analysis.elements.segmentation import nearest_labels
from ...analysis.exemplar import Box, ExemplarAtlas, has_room
from ...analysis.lattices.beds import find_beds
from ...analysis.lattices.bricks import Bricks, find_bricks
from ...core.material import Array
from ...core.wrap import NO_WRAP, Wrap
from ...imaging.randomness import stream
from ..analyses import guide_of, lattices_of
from .bond import FEW_BRICKS, lay_bricks
from .completing import with_whole_courses, with_whole_ends
from .rectangles import Paving, transposed
from .straightening import fitted_basis, straight_places, straightened

_RIM = 0.14  # Of a course, over which the tone of the mortar is levelled. More tints the bricks.
_SLACK = 0.05  # Of a course, by which a rough joint's width may change. More keeps more bricks sharp, and loses joints.
_VERY_FEW = 6  # Fewer whole bricks are joined by those that the edges cut. More shows more symmetric faces.


def fit_bricks(exemplar: ExemplarAtlas, shape: tuple[int, int], wrap: Wrap) -> tuple[Paving, str] | None:
    """None unless the exemplar has level or upright courses of whole bricks, and the result has room for a few."""
    lattices = lattices_of(exemplar)
    if (basis := _course_basis(exemplar)) is None:
        return None
    wall = exemplar.remember("wall", lambda: _wall(straightened(exemplar, lattices, basis), basis))
    is_vertical, height = bool(np.abs(basis).argmax()), float(1 / np.abs(basis).max())
    along = np.s_[:: -1 if is_vertical else 1]
    horizontal_shape, horizontal_wrap = cast(tuple[int, int], shape[along]), cast(Wrap, wrap[along])
    if (
        wall is None
        or horizontal_shape[0] < 2 * height
        or horizontal_shape[1] < 2.5 * np.median(wall[1].whole["length"])
    ):
        return None
    (straight, bricks), is_exact = wall, all(each.is_exact for each in lattices)

    def plan(seed: int) -> Array:
        laid = lay_bricks(bricks, height, horizontal_shape, horizontal_wrap, stream(seed, "bricks"))
        if not is_exact:
            _unstretch(laid, _SLACK * height)
        return transposed(laid) if is_vertical else laid

    rim = 0.0 if is_exact else _RIM * height
    return Paving(straight, shape, wrap, plan, rim), f"{len(bricks.whole)} whole bricks"


def brick_labels(exemplar: ExemplarAtlas) -> Array | None:
    """Of a lone sample's bricks, from 1 up. They meet in the middle of their joints."""
    if (basis := _course_basis(exemplar)) is None:
        return None
    axis, lattices = int(np.abs(basis).argmax()), lattices_of(exemplar)
    bricks, beds = _bricks(straightened(exemplar, lattices, basis), axis, 1 / abs(basis[0, axis]))
    if not (bricks and bricks.are_enough and len(bricks.joints) == len(beds)):
        return None
    places = straight_places(lattices[0], basis).swapaxes(0, axis)
    courses = np.searchsorted([beds[0, 0], *beds[:, 1]], np.arange(len(places)) + 0.5)
    joints = [np.zeros(0), *bricks.joints, np.zeros(0)]
    along = np.array([np.searchsorted(own, np.arange(places.shape[1]) + 0.5) for own in joints])
    labels, (x, y) = np.zeros(exemplar.usable.shape, np.int32), np.rint(np.moveaxis(places, 2, 0)).astype(int)
    is_inside = (x >= 0) & (y >= 0) & (x < labels.shape[1]) & (y < len(labels))
    labels[y[is_inside], x[is_inside]] = (1 + courses[:, None] * (along.max() + 1) + along[courses])[is_inside]
    return nearest_labels(labels)[0]


def _course_basis(exemplar: ExemplarAtlas) -> Array | None:
    lattices = lattices_of(exemplar)
    basis = fitted_basis(lattices[0].reciprocal_basis, exemplar.boxes[0].shape, NO_WRAP) if lattices else None
    return None if basis is None or len(basis) > 1 or np.abs(basis).min() > 1e-9 else basis


def _unstretch(laid: Array, slack: float) -> None:
    """In place. A rough joint may be a little wider or narrower, and then its bricks stay as sharp as they were."""
    sizes = (laid["end"] - laid["start"]) * np.sign(laid["size"])
    sources, starts = laid["source"] + (laid["size"] - sizes) / 2, laid["start"] * np.sign(sizes)
    is_near = np.abs(sizes - laid["size"]) < slack
    laid["source"][is_near], laid["size"][is_near] = (starts + np.rint(sources - starts))[is_near], sizes[is_near]


def _wall(exemplar: ExemplarAtlas, basis: Array) -> tuple[ExemplarAtlas, Bricks] | None:
    if not has_room(exemplar.usable):
        return None
    axis = int(np.abs(basis).argmax())
    height = 1 / abs(basis[0, axis])
    bricks, beds = _bricks(exemplar, axis, height)
    if len(beds) and _count(bricks) < FEW_BRICKS and len(exemplar.boxes) == 1:
        taller = with_whole_courses(exemplar, axis, beds[len(beds) // 2, 0], height)
        more, more_beds = _bricks(taller, axis, height)
        if _count(more) > _count(bricks) and more and (more.are_enough or not (bricks and bricks.are_enough)):
            exemplar, bricks, beds = taller, more, more_beds
        if bricks and _count(bricks) < _VERY_FEW and (longer := with_whole_ends(exemplar, axis, beds, bricks)):
            more = _bricks(longer, axis, height)[0]
            exemplar, bricks = (longer, more) if _count(more) > _count(bricks) else (exemplar, bricks)
    return (exemplar, bricks) if bricks and bricks.are_enough else None


def _count(bricks: Bricks | None) -> int:
    return len(bricks.whole) if bricks else 0


def _bricks(exemplar: ExemplarAtlas, axis: int, height: float) -> tuple[Bricks | None, Array]:
    """The bricks, and the top and bottom of each whole course."""
    guide, usable, boxes = guide_of(exemplar), exemplar.usable, exemplar.boxes
    if axis:  # Upright courses run through all samples, each at its own phase, so only the first is read.
        guide, usable = np.ascontiguousarray(guide[boxes[0].place].swapaxes(0, 1)), usable[boxes[0].place].T
        boxes = (Box(0, *usable.shape),)
    found = [box.top + find_beds(guide[box.place], height) for box in boxes]
    beds = np.concatenate([np.column_stack([lines[:-1], lines[1:]]) for lines in found])
    return find_bricks(guide, usable, beds), beds
