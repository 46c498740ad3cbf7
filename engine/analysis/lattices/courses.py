"""Reading an exemplar as a wall: whole bricks that lie in horizontal or vertical courses.

`axis` runs across the courses, so it is 0 where they are horizontal.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Labels, Matrix, Table
from ...core.wrap import NO_WRAP
from ..elements.segmentation import nearest_labels
from ..exemplar import Box, ExemplarAtlas, has_room
from ..guides import byte_guide
from .beds import find_beds
from .bricks import Bricks, find_bricks
from .completing import with_whole_courses, with_whole_ends
from .lattice import Lattice
from .straightening import fitted_basis, straight_points, straightened

FEW_BRICKS = 16
"""Fewer would be seen to repeat, so more are made of them. A higher limit mirrors bricks that need not be."""
_VERY_FEW = 6  # Fewer whole bricks are joined by those that the edges cut. More shows more symmetric faces.


class Wall(NamedTuple):
    """An exemplar's bricks, ready to be laid anew."""

    exemplar: ExemplarAtlas
    """Straightened, and with the bricks that its edges cut made whole if it had few others."""
    bricks: Bricks
    """Where they lie on that exemplar, or on its transpose if the courses are vertical."""
    course_height: float
    """From the middle of one bed joint to that of the next, in pixels."""
    is_vertical: bool
    is_exact: bool
    """Whether its joints keep to the lattice to a fraction of a pixel, as those of made things do."""


def find_wall(exemplar: ExemplarAtlas, lattices: Sequence[Lattice]) -> Wall | None:
    """Return the exemplar's wall, or None unless its lattices are courses that hold enough whole bricks."""
    if (basis := _course_basis(exemplar, lattices)) is None:
        return None
    exemplar, axis = straightened(exemplar, lattices, basis), int(np.abs(basis).argmax())
    if not has_room(exemplar.usable):
        return None
    height = float(1 / abs(basis[0, axis]))
    bricks, beds = _bricks(exemplar, axis, height)
    if len(beds) and _count(bricks) < FEW_BRICKS and len(exemplar.boxes) == 1:
        taller = with_whole_courses(exemplar, axis, beds[len(beds) // 2, 0], height)
        more, more_beds = _bricks(taller, axis, height)
        if _count(more) > _count(bricks) and more and (more.are_enough or not (bricks and bricks.are_enough)):
            exemplar, bricks, beds = taller, more, more_beds
        if bricks and _count(bricks) < _VERY_FEW and (longer := with_whole_ends(exemplar, axis, beds, bricks)):
            more = _bricks(longer, axis, height)[0]
            exemplar, bricks = (longer, more) if _count(more) > _count(bricks) else (exemplar, bricks)
    if not (bricks and bricks.are_enough):
        return None
    return Wall(exemplar, bricks, height, bool(axis), all(lattice.is_exact for lattice in lattices))


def brick_labels(exemplar: ExemplarAtlas, lattices: Sequence[Lattice]) -> Labels | None:
    """Return a label from 1 up for each brick of a lone sample as it lies, or None if it has no courses of bricks.

    The labels meet in the middle of the joints.
    """
    if (basis := _course_basis(exemplar, lattices)) is None:
        return None
    axis = int(np.abs(basis).argmax())
    bricks, beds = _bricks(straightened(exemplar, lattices, basis), axis, 1 / abs(basis[0, axis]))
    if not (bricks and bricks.are_enough and len(bricks.joints) == len(beds)):
        return None
    places = straight_points(lattices[0], basis).swapaxes(0, axis)
    courses = np.searchsorted([beds[0, 0], *beds[:, 1]], np.arange(len(places)) + 0.5)
    joints = [np.zeros(0), *bricks.joints, np.zeros(0)]
    along = np.array([np.searchsorted(own, np.arange(places.shape[1]) + 0.5) for own in joints])
    labels, (x, y) = np.zeros(exemplar.usable.shape, np.int32), np.rint(np.moveaxis(places, 2, 0)).astype(int)
    is_inside = (x >= 0) & (y >= 0) & (x < labels.shape[1]) & (y < len(labels))
    labels[y[is_inside], x[is_inside]] = (1 + courses[:, None] * (along.max() + 1) + along[courses])[is_inside]
    return nearest_labels(labels)[0]


def _course_basis(exemplar: ExemplarAtlas, lattices: Sequence[Lattice]) -> Matrix | None:
    """Return the `(1, 2)` reciprocal basis of the straightened courses, or None if they would not lie along an axis."""
    basis = fitted_basis(lattices[0].reciprocal_basis, exemplar.boxes[0].shape, NO_WRAP) if lattices else None
    return None if basis is None or len(basis) > 1 or np.abs(basis).min() > 1e-9 else basis


def _count(bricks: Bricks | None) -> int:
    """Return the number of whole bricks."""
    return len(bricks.whole) if bricks else 0


def _bricks(exemplar: ExemplarAtlas, axis: int, height: float) -> tuple[Bricks | None, Table]:
    """Return the bricks of a straight exemplar, and `(courses, 2)`: the top and bottom of each whole course."""
    guide, usable, boxes = byte_guide(exemplar.material, exemplar.usable), exemplar.usable, exemplar.boxes
    if axis:  # Vertical courses run through all samples, each at its own phase, so only the first is read.
        guide, usable = np.ascontiguousarray(guide[boxes[0].place].swapaxes(0, 1)), usable[boxes[0].place].T
        boxes = (Box(0, *usable.shape),)
    found = [box.top + find_beds(guide[box.place], height) for box in boxes]
    beds = np.concatenate([np.column_stack([lines[:-1], lines[1:]]) for lines in found])
    return find_bricks(guide, usable, beds), beds
