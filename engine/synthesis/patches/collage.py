"""Rendering a canvas of patches, with the tone levelled across its seams."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ...core.material import Array
from ...core.progress import Progress
from ...core.wrap import NO_WRAP
from ...imaging.compiled import kernel
from ...imaging.normals import turned_normal, turned_normals
from ...imaging.parallel import each
from ...imaging.resample import shifted, window, with_channel_axis
from ..sheet import Sheet
from .canvas import FIRST_PATCH, OUTSIDE, Canvas, nearest, source_of, wrapped
from .poses import Affine

_CELLS_PER_PATCH = 24  # Of the tone's offsets. More level finer steps, and smear texture along the seam.
_NEAR, _FAR = 1.0, 4.0  # in cells: how far a step in tone is smoothed along the seam, and how far into the patch
_SPREADS = [cv2.getGaussianKernel(int(4 * sigma) + 3, sigma, cv2.CV_32F) for sigma in (_NEAR, _FAR)]
_FEATHER = 2  # In pixels. More hides a seam better, and blurs it.

_FRINGE = np.dtype(
    [(name, np.int32) for name in ("row", "column", "neighbour")]
    + [(name, np.float32) for name in ("weight", "y", "x")]
)
"""A patch's pixel beside another patch, with the place on the sheet that the neighbour would show there."""
_RUN = np.dtype([(name, np.int32) for name in ("row", "column", "length", "y", "x")])
"""Pixels of a patch in a line: where they start in its window, and where on the canvas."""


@dataclass(frozen=True)
class Collage:
    """A decision: each pixel is copied from one patch.

    Where two patches meet, each takes up half of the difference between them, as an offset that fades toward its
    middle. What is left, finer than that, is feathered over two pixels.
    """

    canvas: Canvas
    patch_size: float
    feather: float = 1.0
    roll: tuple[int, int] = (0, 0)
    """How far round the torus the result lies from the canvas."""

    def render(self, sheet: Sheet, progress: Progress) -> dict[str, Array]:
        """While a sample is mended, its own pixels are left for the caller to fill in."""
        shape = self.canvas.labels.shape
        maps = {role: np.zeros((*shape, v.shape[2]), np.float32) for role, v in sheet.material.items()}
        labels = range(FIRST_PATCH, len(self.canvas.placements))
        each(lambda label: self._render_patch(label, sheet, maps), labels, progress)
        return maps

    def _render_patch(self, label: int, sheet: Sheet, maps: dict[str, Array]) -> None:
        canvas = self.canvas
        top, left, height, width, *to_sheet = canvas.placements[label].item()
        corner = top - _FEATHER, left - _FEATHER
        labels = canvas.copy_of(canvas.labels, *corner, (height + 2 * _FEATHER, width + 2 * _FEATHER))
        own = (labels == label)[_FEATHER:-_FEATHER, _FEATHER:-_FEATHER].view(np.uint8)
        x, y, width, height = cv2.boundingRect(own)
        if not height:
            return
        affine = Affine(*to_sheet).starting_at(y, x)
        labels = np.ascontiguousarray(labels[y : y + height + 2 * _FEATHER, x : x + width + 2 * _FEATHER])
        top, left = top + y, left + x
        corner = top + self.roll[0], left + self.roll[1]
        runs, fringe = _runs(labels, label, corner, canvas.periods), _fringe(canvas, labels, label, top, left)
        if sheet.palette is not None:  # Flat colours meet at hard edges anyway.
            fringe = fringe[:0]
        softened = fringe["weight"] * np.float32(self.feather)
        cell = max(3, round(self.patch_size / _CELLS_PER_PATCH))
        for role, values in sheet.material.items():
            pixels, origin = _fetched(values, affine, (height, width), role == "normal")
            steps = np.empty((len(fringe), values.shape[2]), np.float32)
            sums = np.zeros((-(-height // cell), -(-width // cell), values.shape[2] + 1), np.float32)
            _measure_steps(values, role == "normal", canvas.placements, pixels, origin, fringe, cell, steps, sums)
            # An offset in alpha would show as a haze where there should be nothing.
            offsets = _levelling(np.zeros_like(sums) if role == "alpha" else sums, cell)
            _paint(pixels, origin, offsets, runs, maps[role])
            _feather(offsets, fringe, softened, steps, corner, canvas.periods, maps[role])


def _fringe(canvas: Canvas, labels: Array, label: int, top: int, left: int) -> Array:
    foreign = ((labels != label) & (labels != OUTSIDE)).view(np.uint8) * np.uint8(255)
    shares = cv2.subtract(cv2.GaussianBlur(foreign, (2 * _FEATHER + 1,) * 2, 0), foreign)
    fringe = np.empty(cv2.countNonZero(shares), _FRINGE)
    corner = top - _FEATHER, left - _FEATHER
    return fringe[: _find_neighbours(labels, label, shares, corner, canvas.placements, canvas.periods, fringe)]


def _fetched(values: Array, affine: Affine, shape: tuple[int, int], is_normal: bool) -> tuple[Array, tuple[int, int]]:
    """An image that holds the window which `affine` maps onto the sheet, and the window's corner in it."""
    yy, yx, top, xy, xx, left = affine
    if (yy, yx, xy, xx, top % 1, left % 1) == (1, 0, 0, 1, 0, 0):
        if 0 <= top <= values.shape[0] - shape[0] and 0 <= left <= values.shape[1] - shape[1]:
            return values, (int(top), int(left))
        return np.ascontiguousarray(window(values, int(top), int(left), shape, NO_WRAP)), (0, 0)
    if (yy, yx, xy, xx) == (1, 0, 0, 1):
        return shifted(values, top, left, shape), (0, 0)
    linear, origin = affine.linear, np.array([top, left])
    corners = linear @ np.array([[0, 0, shape[0], shape[0]], [0, shape[1], 0, shape[1]]]) + origin[:, None]
    low = np.floor(corners.min(axis=1)).astype(int) - 2
    part = window(values, low[0], low[1], tuple(np.ceil(corners.max(axis=1)).astype(int) + 3 - low), NO_WRAP)
    to_part = np.column_stack([linear[::-1, ::-1], (origin - low)[::-1]])  # OpenCV puts x first.
    flags = cv2.WARP_INVERSE_MAP | (cv2.INTER_CUBIC if any(n % 1 for n in affine) else cv2.INTER_NEAREST)
    pixels = with_channel_axis(cv2.warpAffine(part, to_part, (shape[1], shape[0]), flags=flags), values)
    return turned_normals(pixels, linear) if is_normal else pixels, (0, 0)


def _levelling(sums: Array, cell: int) -> Array:
    """Half the measured steps, spread inward: a weighted mean of the near ones and the far ones, fading to nothing."""
    near, far = (cv2.sepFilter2D(sums, -1, taps, taps, borderType=cv2.BORDER_CONSTANT) for taps in _SPREADS)
    total = cv2.scaleAdd(far, 0.5, near)
    on_a_seam = 0.375 * cell / (math.sqrt(math.tau) * _FAR)
    offsets = total[..., :-1] / (total[..., -1:] + np.float32(0.2 * on_a_seam)) * np.float32(0.5)
    return with_channel_axis(cv2.resize(offsets, None, fx=cell, fy=cell), offsets)


@kernel
def _find_neighbours(
    labels: Array,
    index: int,
    shares: Array,
    corner: tuple[int, int],
    placements: Array,
    periods: tuple[int, int],
    fringe: Array,
) -> int:
    count = 0
    for row in range(_FEATHER, labels.shape[0] - _FEATHER):
        for column in range(_FEATHER, labels.shape[1] - _FEATHER):
            if shares[row, column] == 0 or labels[row, column] != index:
                continue
            closest, other, down, across = 99, index, 0, 0
            for v in range(-_FEATHER, _FEATHER + 1):
                for u in range(-_FEATHER, _FEATHER + 1):
                    label = labels[row + v, column + u]
                    if label != index and label >= 0 and v * v + u * u < closest:
                        closest, other, down, across = v * v + u * u, label, v, u
            pixel = corner[0] + row + down, corner[1] + column + across
            found = fringe[count]
            found.row, found.column = row - _FEATHER, column - _FEATHER
            found.weight, found.neighbour = min(shares[row, column] / 255, 0.5), other
            found.y, found.x = source_of(placements[other], pixel, (-down, -across), periods)
            count += other != index
    return count


@kernel
def _measure_steps(
    values: Array,
    is_normal: bool,
    placements: Array,
    pixels: Array,
    origin: tuple[int, int],
    fringe: Array,
    cell: int,
    steps: Array,
    sums: Array,
) -> None:
    """What the neighbour would show on each pixel of the fringe, less what this patch shows, and its sums by cell."""
    for i in range(len(fringe)):
        row, column, weight, other = fringe[i].row, fringe[i].column, fringe[i].weight, fringe[i].neighbour
        y, x = nearest(fringe[i].y, values.shape[0]), nearest(fringe[i].x, values.shape[1])
        v, u = np.uint32(row) // np.uint32(cell), np.uint32(column) // np.uint32(cell)
        share = 2 if other < FIRST_PATCH else 1  # A sample that is being mended does not meet a patch halfway.
        for c in range(values.shape[2]):
            theirs = values[y, x, c]
            if is_normal and c < 2:
                laid = placements[other]
                theirs = turned_normal(values[y, x, 0], values[y, x, 1], laid.yy, laid.yx, laid.xy, laid.xx)[c]
            steps[i, c] = (theirs - pixels[origin[0] + row, origin[1] + column, c]) * share
            sums[v, u, c] += weight * steps[i, c]
        sums[v, u, -1] += weight


@kernel
def _runs(labels: Array, label: int, corner: tuple[int, int], periods: tuple[int, int]) -> Array:
    runs, count = np.empty(labels.size // 2 + len(labels), _RUN), 0
    for row in range(labels.shape[0] - 2 * _FEATHER):
        line, column = labels[row + _FEATHER, _FEATHER:-_FEATHER], 0
        while column < len(line):
            if line[np.uint32(column)] != label:
                column += 1
                continue
            first, x = column, wrapped(corner[1] + column, periods[1])
            last = min(len(line), first + periods[1] - x) if periods[1] else len(line)
            while column < last and line[np.uint32(column)] == label:
                column += 1
            run = runs[count]
            run.row, run.column, run.length = row, first, column - first
            run.y, run.x = wrapped(corner[0] + row, periods[0]), x
            count += 1
    return runs[:count]


@kernel
def _paint(pixels: Array, origin: tuple[int, int], offsets: Array, runs: Array, out: Array) -> None:
    channels, sources, shifts, targets = out.shape[2], pixels.ravel(), offsets.ravel(), out.ravel()
    for i in range(len(runs)):
        row, column = runs[i].row, runs[i].column
        source = sources[((origin[0] + row) * pixels.shape[1] + origin[1] + column) * channels :]
        shift = shifts[(row * offsets.shape[1] + column) * channels :]
        target = targets[(runs[i].y * out.shape[1] + runs[i].x) * channels :]
        for n in range(runs[i].length * channels):
            target[n] = source[n] + shift[n]


@kernel
def _feather(
    offsets: Array,
    fringe: Array,
    weights: Array,
    steps: Array,
    corner: tuple[int, int],
    periods: tuple[int, int],
    out: Array,
) -> None:
    for i in range(len(fringe)):
        row, column = fringe[i].row, fringe[i].column
        y, x = wrapped(corner[0] + row, periods[0]), wrapped(corner[1] + column, periods[1])
        for c in range(out.shape[2]):
            out[y, x, c] += weights[i] * (steps[i, c] - 2 * offsets[row, column, c])
