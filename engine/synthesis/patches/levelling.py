"""Painting one patch on one map, with its tone brought halfway to its neighbours' along the seams."""

import math
from typing import NamedTuple

import numpy as np

from ...core.material import Array
from ...imaging.compiled import kernel
from ...imaging.normals import rotated_normal
from ...imaging.stretching import stretch_line, stretched_across
from .canvas import FIRST_PATCH, nearest
from .footprints import Footprint

_NEAR, _FAR = 1.0, 4.0  # in cells: how far a step in tone is smoothed along the seam, and how far into the patch
_ON_A_SEAM = 0.375 / (math.sqrt(math.tau) * _FAR)  # The weight that a straight seam spreads, for a cell of one pixel.


class Finish(NamedTuple):
    cell: int
    """Pixels along one of the cells on which the offsets are worked out."""
    feather: float
    is_levelled: bool
    is_normal: bool


def _taps(sigma: float) -> Array:
    bell = np.exp(-0.5 * (np.arange(-int(2 * sigma) - 1, int(2 * sigma) + 2) / sigma) ** 2)
    return (bell / bell.sum()).astype(np.float32)


_NEAR_TAPS, _FAR_TAPS = _taps(_NEAR), _taps(_FAR) * np.float32(0.5**0.5)  # The far ones count half.


@kernel
def paint(
    values: Array,
    placements: Array,
    pixels: Array,
    origin: tuple[int, int],
    footprint: Footprint,
    finish: Finish,
    out: Array,
) -> None:
    """`values` is the exemplar's map, and `pixels` an image that has the patch's box at `origin`."""
    (height, width), fringe, runs = footprint.shape, footprint.fringe, footprint.runs
    cell, channels = finish.cell, values.shape[2]
    rows, columns = -(-height // cell), -(-width // cell)
    steps = np.empty((len(fringe), channels), np.float32)
    _measure_steps(values, finish.is_normal, placements, pixels, origin, fringe, steps)
    offsets = _offsets(fringe[: len(fringe) * finish.is_levelled], steps, cell, rows, columns)
    offsets = stretched_across(offsets, columns * cell, 0, width, channels)
    line, done = np.empty(width * channels, np.float32), 0
    sources, targets = pixels.ravel(), out.ravel()
    for i in range(len(runs)):
        row, column, length = runs[i].row + 0, runs[i].column, runs[i].length
        if i == 0 or row != runs[i - 1].row:
            stretch_line(offsets, row, rows * cell, line)
        source = sources[((origin[0] + row) * pixels.shape[1] + origin[1] + column) * channels :]
        shift, target = line[column * channels :], targets[(runs[i].y * out.shape[1] + runs[i].x) * channels :]
        for n in range(length * channels):
            target[n] = source[n] + shift[n]
        while done < len(fringe) and fringe[done].row == row and fringe[done].column < column + length:
            first, weight = (fringe[done].column - column) * channels, np.float32(finish.feather * fringe[done].weight)
            for c in range(channels):
                target[first + c] += weight * (steps[done, c] - 2 * shift[first + c])
            done += 1


@kernel
def _measure_steps(
    values: Array,
    is_normal: bool,
    placements: Array,
    pixels: Array,
    origin: tuple[int, int],
    fringe: Array,
    steps: Array,
) -> None:
    """What the neighbour would show on each pixel of the fringe, less what this patch shows."""
    for i in range(len(fringe)):
        row, column, other = origin[0] + fringe[i].row, origin[1] + fringe[i].column, fringe[i].neighbour
        y, x = nearest(fringe[i].y, values.shape[0]), nearest(fringe[i].x, values.shape[1])
        share = 2 if other < FIRST_PATCH else 1  # A sample that is being mended does not meet a patch halfway.
        for c in range(values.shape[2]):
            theirs = values[y, x, c]
            if is_normal and c < 2:
                laid = placements[other]
                theirs = rotated_normal(values[y, x, 0], values[y, x, 1], laid.yy, laid.yx, laid.xy, laid.xx)[c]
            steps[i, c] = (theirs - pixels[row, column, c]) * share


@kernel
def _offsets(fringe: Array, steps: Array, cell: int, rows: int, columns: int) -> Array:
    """Half the measured steps, spread inward: a weighted mean of the near ones and the far ones, fading to nothing."""
    channels = steps.shape[1]
    stride = channels + 1
    sums, total = np.zeros((rows, columns * stride), np.float32), np.zeros((rows, columns * stride), np.float32)
    for i in range(len(fringe)):
        y, x = np.uint32(fringe[i].row) // np.uint32(cell), np.uint32(fringe[i].column) // np.uint32(cell) * stride
        for c in range(channels):
            sums[y, x + c] += fringe[i].weight * steps[i, c]
        sums[y, x + channels] += fringe[i].weight
    _add_blurred(sums, stride, _NEAR_TAPS, total)
    _add_blurred(sums, stride, _FAR_TAPS, total)
    offsets = np.empty((rows, columns * channels), np.float32)
    for v in range(rows):
        for u in range(columns):
            scale = np.float32(0.5 / (total[v, u * stride + channels] + 0.2 * _ON_A_SEAM * cell))
            for c in range(channels):
                offsets[v, u * channels + c] = total[v, u * stride + c] * scale
    return offsets


@kernel
def _add_blurred(image: Array, stride: int, taps: Array, total: Array) -> None:
    """Beyond its edges the image is 0. A pixel is `stride` numbers of a row."""
    (rows, length), reach = image.shape, len(taps) // 2
    line = np.zeros(length + 2 * reach * stride, np.float32)
    middle = line[reach * stride :]
    for row in range(rows):
        for i in range(length):
            middle[i] = 0
        for other in range(max(row - reach, 0), min(row + reach + 1, rows)):
            source, tap = image[other], taps[other - row + reach]
            for i in range(length):
                middle[i] += tap * source[i]
        for place in range(len(taps)):
            source, target, tap = line[place * stride :], total[row], taps[place]
            for i in range(length):
                target[i] += tap * source[i]
