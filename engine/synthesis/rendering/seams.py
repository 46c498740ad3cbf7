"""Finding the seams of a flat coordinate map, and what the neighbour would show on each pixel beside one."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Indices, Labels, Points, Vector
from ...imaging.compiled import kernel, single
from ...imaging.parallel import by_rows
from .coordinates import NONE, CoordinateMap, position_of, wrapped

_DIRECTIONS = (0, 1), (0, -1), (1, 0), (-1, 0)


class Seams(NamedTuple):
    """Pixels that have another label nearby, in the order of their rows."""

    pixels: Indices
    """The flat index of each, among the rows that were searched."""
    distances: Vector
    """How many pixels away the other label is, along a row or a column. It is 1 right at the seam."""
    ours: CoordinateMap
    """A row of the points that they show."""
    theirs: CoordinateMap
    """A row of the points that the neighbour would show if it went on. A neighbour may be `NONE`, as beyond an edge."""


def seams_in_strip(coordinates: CoordinateMap, top: int, bottom: int, reach: int) -> Seams:
    """Return the pixels of the rows from `top` up to `bottom` that lie within `reach` pixels of another label."""
    steps = np.zeros((bottom - top, coordinates.shape[1]), np.int32)
    _mark_steps(coordinates.labels, coordinates.periods, top, reach, steps)
    pixels = np.flatnonzero(steps != 0)
    codes = steps.ravel()[pixels]
    labels, positions = np.empty((2, len(pixels)), np.int32), np.zeros((2, len(pixels), 2), np.float32)
    _read_both_sides(coordinates, top, pixels, codes, labels, positions)
    ours, theirs = (CoordinateMap.of_points(labels[n], coordinates.placements, positions[n]) for n in range(2))
    return Seams(pixels, codes // len(_DIRECTIONS), ours, theirs)


def find_seams(coordinates: CoordinateMap) -> Seams:
    """Return the pixels of the whole map that touch another label, or an edge that does not wrap."""
    tops, strips = zip(
        *by_rows(lambda top, bottom: (top, seams_in_strip(coordinates, top, bottom, 1)), coordinates.shape), strict=True
    )
    pixels = np.concatenate(
        [strip.pixels + top * coordinates.shape[1] for top, strip in zip(tops, strips, strict=True)]
    )
    ours, theirs = (
        CoordinateMap.of_points(
            np.concatenate([row.labels[0] for row in rows]),
            coordinates.placements,
            np.concatenate([row.positions[0] for row in rows]),
        )
        for rows in ([strip.ours for strip in strips], [strip.theirs for strip in strips])
    )
    return Seams(pixels, np.ones(len(pixels), np.int32), ours, theirs)


@kernel
def _mark_steps(labels: Labels, periods: tuple[int, int], top: int, reach: int, steps: Labels) -> None:
    """Write the step from each pixel to the nearest other label, as four times its length plus its direction."""
    height, width = labels.shape
    padded = np.full(width + 2 * reach, NONE, np.int32)
    beyond = padded.copy()
    for row in range(len(steps)):
        own, middle = labels[top + row], padded[reach:]
        for x in range(width):
            middle[x] = own[x]
        for n in range(reach if periods[1] else 0):
            padded[reach - 1 - n], middle[width + n] = own[wrapped(-1 - n, width)], own[wrapped(n, width)]
        for step in range(4 * reach + 3, 3, -1):  # so that nearer ones overwrite further ones
            down, right = _DIRECTIONS[step % 4]
            y = wrapped(top + row + down * (step // 4), periods[0])
            others = padded[reach + right * (step // 4) :] if right else labels[y] if 0 <= y < height else beyond
            _mark_unlike(own, others, np.int32(step), steps[row])


@kernel
def _mark_unlike(labels: Indices, others: Indices, step: np.int32, marks: Vector) -> None:
    """Write `step` into `marks` wherever a row of labels shows something, and differs from the `others`."""
    for x in range(len(labels)):
        mask = -np.int32((labels[x] != others[x]) & (labels[x] != NONE))
        marks[x] = (step & mask) | (marks[x] & ~mask)


@kernel
def _read_both_sides(
    coordinates: CoordinateMap, top: int, pixels: Indices, steps: Vector, labels: Indices, positions: Points
) -> None:
    """Write each pixel's own label and position into row 0 of `labels` and `positions`, and its neighbour's into 1."""
    all_labels, placements, periods, warped = (
        coordinates.labels,
        coordinates.placements,
        coordinates.periods,
        coordinates.positions,
    )
    height, width = all_labels.shape
    for n in range(len(pixels)):
        first_row, first_column = divmod(np.uint32(pixels[n]), np.uint32(width))
        for side in range(2):
            down, right = _DIRECTIONS[steps[n] % 4]
            down, right = side * down * (steps[n] // 4), side * right * (steps[n] // 4)
            row, column = wrapped(top + first_row + down, periods[0]), wrapped(first_column + right, periods[1])
            labels[side, n] = all_labels[row, column] if 0 <= row < height and 0 <= column < width else NONE
            if labels[side, n] != NONE:
                own = placements[labels[side, n]]
                y, x = (
                    (warped[row, column, 0], warped[row, column, 1])
                    if len(warped)
                    else position_of(own, periods, row, column)
                )
                positions[side, n, 0] = y - own.yy * single(down) - own.yx * single(right)
                positions[side, n, 1] = x - own.xy * single(down) - own.xx * single(right)
