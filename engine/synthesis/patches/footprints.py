"""What is left of a patch once all are laid: the pixels that it still owns, and those of them along its seams."""

from typing import NamedTuple

import numpy as np

from ...core.material import Array
from ...imaging.compiled import kernel
from .canvas import OUTSIDE, Canvas, copy_window, source_of, wrapped
from .poses import Affine

_FEATHER = 2  # In pixels. More hides a seam better, and blurs it. The blur in `_find_fringe` is this wide.

_FRINGE = np.dtype(
    [(name, np.int32) for name in ("row", "column", "neighbour")]
    + [(name, np.float32) for name in ("weight", "y", "x")]
)
"""A patch's pixel beside another patch, with the place on the exemplar that the neighbour would show there."""
_RUN = np.dtype([(name, np.int32) for name in ("row", "column", "length", "y", "x")])
"""Pixels of a patch in a line: where they start in its box, and where on the result."""


class Footprint(NamedTuple):
    shape: tuple[int, int]
    """Of the box round it."""
    runs: Array
    fringe: Array


def footprint_of(canvas: Canvas, label: int, roll: tuple[int, int]) -> tuple[Affine, Footprint]:
    """With the map from its box to the exemplar. The result lies `roll` round the torus from the canvas."""
    _, _, height, width, *to_exemplar = canvas.placements[label].item()
    runs, fringe = np.empty(height * (width // 2 + 2), _RUN), np.empty(height * width, _FRINGE)
    y, x, height, width, lines, beside = _trace(
        canvas.labels, canvas.placements, canvas.periods, label, roll, runs, fringe
    )
    return Affine(*to_exemplar).starting_at(y, x), Footprint((height, width), runs[:lines], fringe[:beside])


@kernel
def _trace(
    all_labels: Array,
    placements: Array,
    periods: tuple[int, int],
    label: int,
    roll: tuple[int, int],
    runs: Array,
    fringe: Array,
) -> tuple[int, int, int, int, int, int]:
    """The box within the patch's window, and the numbers of runs and of pixels in the fringe."""
    laid = placements[label]
    labels = np.empty((laid.height + 2 * _FEATHER, laid.width + 2 * _FEATHER), np.int32)
    copy_window(all_labels, periods, (laid.top - _FEATHER, laid.left - _FEATHER), labels)
    count = _find_runs(labels, label, (laid.top + roll[0], laid.left + roll[1]), periods, runs)
    if count == 0:
        return 0, 0, 0, 0, 0, 0
    beside = _find_fringe(labels, label, runs[:count], placements, periods, fringe)
    top, bottom, left, right = runs[0].row + 0, runs[count - 1].row + 1, laid.width, 0
    for i in range(count):
        left, right = min(left, runs[i].column), max(right, runs[i].column + runs[i].length)
    for i in range(count):
        runs[i].row, runs[i].column = runs[i].row - top, runs[i].column - left
    for i in range(beside):
        fringe[i].row, fringe[i].column = fringe[i].row - top, fringe[i].column - left
    return top, left, bottom - top, right - left, count, beside


@kernel
def _find_runs(labels: Array, label: int, corner: tuple[int, int], periods: tuple[int, int], runs: Array) -> int:
    count, width = 0, labels.shape[1] - 2 * _FEATHER
    for row in range(labels.shape[0] - 2 * _FEATHER):
        line, column = labels[row + _FEATHER, _FEATHER:], 0
        while column < width:
            if line[np.uint32(column)] != label:
                column += 1
                continue
            first, x = column, wrapped(corner[1] + column, periods[1])
            last = min(width, first + periods[1] - x) if periods[1] else width
            while column < last and line[np.uint32(column)] == label:
                column += 1
            run = runs[count]
            run.row, run.column, run.length = row, first, column - first
            run.y, run.x = wrapped(corner[0] + row, periods[0]), x
            count += 1
    return count


@kernel
def _find_fringe(
    labels: Array, label: int, runs: Array, placements: Array, periods: tuple[int, int], fringe: Array
) -> int:
    """A pixel's weight is the share of other patches round it, by a binomial blur."""
    foreign, count, laid = np.empty(labels.shape, np.uint8), 0, placements[label]
    for row in range(labels.shape[0]):
        for column in range(labels.shape[1]):
            foreign[row, column] = (labels[row, column] != label) & (labels[row, column] != OUTSIDE)
    sums = np.empty(labels.shape[1], np.int32)
    for n in range(len(runs)):
        row, first, length = runs[n].row, runs[n].column, runs[n].length
        _blur_down(foreign, row, first, sums[: length + 2 * _FEATHER])
        for i in range(length):
            share = sums[i] + sums[i + 4] + 4 * (sums[i + 1] + sums[i + 3]) + 6 * sums[i + 2]
            if share == 0:
                continue
            other, down, across = _nearest_other(labels, row + _FEATHER, first + i + _FEATHER)
            pixel, found = (laid.top + row + down, laid.left + first + i + across), fringe[count]
            found.row, found.column, found.weight, found.neighbour = row, first + i, min(share / 256, 0.5), other
            found.y, found.x = source_of(placements[other], pixel, (-down, -across), periods)
            count += other != label
    return count


@kernel
def _blur_down(image: Array, top: int, left: int, sums: Array) -> None:
    a, b, c = image[top, left:], image[top + 1, left:], image[top + 2, left:]
    d, e = image[top + 3, left:], image[top + 4, left:]
    for i in range(len(sums)):
        sums[i] = a[i] + e[i] + 4 * (b[i] + d[i]) + 6 * c[i]


@kernel
def _nearest_other(labels: Array, row: int, column: int) -> tuple[int, int, int]:
    """The label of the nearest other patch, or else the pixel's own, and the step to it."""
    own = labels[row, column]
    closest, other, down, across = 99, own, 0, 0
    for v in range(-_FEATHER, _FEATHER + 1):
        for u in range(-_FEATHER, _FEATHER + 1):
            label = labels[np.uint64(row + v), np.uint64(column + u)]
            if (label != own) & (label >= 0) & (v * v + u * u < closest):
                closest, other, down, across = v * v + u * u, label, v, u
    return other, down, across
