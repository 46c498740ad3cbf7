"""Rendering a canvas of patches, with the tone levelled across its seams."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ...material import Array
from ...progress import Progress
from ..compiled import kernel
from ..parallel import each
from ..resample import NO_WRAP, like, window
from ..sheet import Sheet
from .canvas import AFFINE, OUTSIDE, WINDOW, Canvas, nearest, source_of, wrapped

_CELLS_PER_PATCH = 24
_NEAR, _FAR = 1.0, 4.0  # in cells: how far a step in tone is smoothed along the seam, and how far into the patch
_FEATHER = 2


@dataclass(frozen=True)
class Collage:
    """A decision: each pixel is copied from one patch.

    Where two patches meet, each takes up half of the difference between them, as an offset that fades toward its
    middle. What is left, finer than that, is feathered over two pixels.
    """

    canvas: Canvas
    patch_size: float

    def render(self, sheet: Sheet, progress: Progress) -> dict[str, Array]:
        shape = self.canvas.labels.shape
        maps = {role: np.empty((*shape, v.shape[2]), np.float32) for role, v in sheet.material.items()}
        each(lambda index: self._render_patch(index, sheet, maps), range(len(self.canvas.placements)), progress)
        return maps

    def _render_patch(self, index: int, sheet: Sheet, maps: dict[str, Array]) -> None:
        canvas, placement = self.canvas, self.canvas.placements[index]
        top, left, height, width = placement[WINDOW].astype(int).tolist()
        if not height:
            return
        x, y, width, height = cv2.boundingRect((canvas.labels_in(top, left, (height, width)) == index).view(np.uint8))
        if not height:
            return
        affine = placement[AFFINE].reshape(2, 3).copy()
        affine[:, 2] += affine[:, 0] * y + affine[:, 1] * x
        top, left = top + y, left + x
        labels = canvas.labels_in(top - _FEATHER, left - _FEATHER, (height + 2 * _FEATHER, width + 2 * _FEATHER))
        own, fringe = (
            (labels == index)[_FEATHER:-_FEATHER, _FEATHER:-_FEATHER].copy(),
            _fringe(canvas, labels, index, top, left),
        )
        cell = max(2, round(self.patch_size / _CELLS_PER_PATCH))
        for role, values in sheet.material.items():
            pixels = _fetched(values, affine, own.shape, role == "normal")
            steps = np.empty((len(fringe), values.shape[2]), np.float32)
            sums = np.zeros((-(-height // cell), -(-width // cell), values.shape[2] + 1), np.float32)
            _measure_steps(values, role == "normal", canvas.placements, pixels, fringe, cell, steps, sums)
            # An offset in alpha would show as a haze where there should be nothing.
            offsets = _levelling(sums * (role != "alpha"), cell)
            _paint(pixels, offsets, own, fringe, steps, (top, left), canvas.periods, maps[role])


def _fringe(canvas: Canvas, labels: Array, index: int, top: int, left: int) -> Array:
    """Rows of (row, column, weight, neighbour, its y, its x) for the patch's pixels beside another patch."""
    foreign = ((labels != index) & (labels != OUTSIDE)).view(np.uint8) * np.uint8(255)
    shares = cv2.GaussianBlur(foreign, (2 * _FEATHER + 1,) * 2, 0)
    fringe = np.empty((np.count_nonzero(shares > foreign), 6), np.float32)
    corner = top - _FEATHER, left - _FEATHER
    return fringe[: _find_neighbours(labels, index, shares, corner, canvas.placements, canvas.periods, fringe)]


def _fetched(values: Array, affine: Array, shape: tuple[int, ...], is_normal: bool) -> Array:
    """A fresh copy of the window that `affine` maps onto the sheet."""
    if (affine[:, :2] == np.eye(2)).all() and (affine[:, 2] % 1 == 0).all():
        return np.array(window(values, int(affine[0, 2]), int(affine[1, 2]), shape, NO_WRAP), order="C")
    corners = affine[:, :2] @ np.array([[0, 0, shape[0], shape[0]], [0, shape[1], 0, shape[1]]]) + affine[:, 2:]
    low = np.floor(corners.min(axis=1)).astype(int) - 2
    part = window(values, low[0], low[1], tuple(np.ceil(corners.max(axis=1)).astype(int) + 3 - low), NO_WRAP)
    to_part = np.column_stack([affine[::-1, 1::-1], (affine[:, 2] - low)[::-1]])
    flags = cv2.WARP_INVERSE_MAP | (cv2.INTER_CUBIC if (affine % 1).any() else cv2.INTER_NEAREST)
    pixels = like(cv2.warpAffine(part, to_part, (shape[1], shape[0]), flags=flags), values)
    if is_normal:
        # A slope is a gradient, so it turns by the transpose. Green points up, and rows run down.
        (yy, yx), (xy, xx) = affine[:, :2]
        turn = np.array([[xx, -yx, 0], [-xy, yy, 0], [0, 0, 1]])
        pixels = cv2.transform(pixels, np.column_stack([turn, 0.5 - 0.5 * turn.sum(axis=1)]))
    return pixels


def _levelling(sums: Array, cell: int) -> Array:
    """Half the measured steps, spread inward: a weighted mean of the near ones and the far ones, fading to nothing."""
    near, far = (cv2.GaussianBlur(sums, (0, 0), sigma, borderType=cv2.BORDER_CONSTANT) for sigma in (_NEAR, _FAR))
    total = near + np.float32(0.5) * far
    on_a_seam = 0.375 * cell / (math.sqrt(math.tau) * _FAR)
    offsets = total[..., :-1] / (total[..., -1:] + np.float32(0.2 * on_a_seam)) * np.float32(0.5)
    return like(cv2.resize(offsets, None, fx=cell, fy=cell), offsets)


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
            y, x = source_of(placements, other, corner[0] + row + down, corner[1] + column + across, periods)
            fringe[count, 0], fringe[count, 1] = row - _FEATHER, column - _FEATHER
            fringe[count, 2], fringe[count, 3] = min(shares[row, column] / 255, 0.5), other
            fringe[count, 4] = y - placements[other, 4] * down - placements[other, 5] * across
            fringe[count, 5] = x - placements[other, 7] * down - placements[other, 8] * across
            count += other != index
    return count


@kernel
def _measure_steps(
    values: Array,
    is_normal: bool,
    placements: Array,
    pixels: Array,
    fringe: Array,
    cell: int,
    steps: Array,
    sums: Array,
) -> None:
    """What the neighbour would show on each pixel of the fringe, less what this patch shows, and its sums by cell."""
    for i in range(len(fringe)):
        row, column, weight, other = int(fringe[i, 0]), int(fringe[i, 1]), fringe[i, 2], int(fringe[i, 3])
        y, x = nearest(fringe[i, 4], values.shape[0]), nearest(fringe[i, 5], values.shape[1])
        for c in range(values.shape[2]):
            theirs = values[y, x, c]
            if is_normal and c < 2:
                right, up = values[y, x, 0] - 0.5, values[y, x, 1] - 0.5
                theirs = 0.5 + (1 - 2 * c) * (placements[other, 8 - c] * right - placements[other, 5 - c] * up)
            steps[i, c] = theirs - pixels[row, column, c]
            sums[row // cell, column // cell, c] += weight * steps[i, c]
        sums[row // cell, column // cell, -1] += weight


@kernel
def _paint(
    pixels: Array,
    offsets: Array,
    own: Array,
    fringe: Array,
    steps: Array,
    corner: tuple[int, int],
    periods: tuple[int, int],
    out: Array,
) -> None:
    for i in range(len(fringe)):
        row, column = int(fringe[i, 0]), int(fringe[i, 1])
        for c in range(out.shape[2]):
            pixels[row, column, c] += fringe[i, 2] * (steps[i, c] - 2 * offsets[row, column, c])
    for row in range(own.shape[0]):
        y = wrapped(corner[0] + row, periods[0])
        for column in range(own.shape[1]):
            if own[row, column]:
                x = wrapped(corner[1] + column, periods[1])
                for c in range(out.shape[2]):
                    out[y, x, c] = pixels[row, column, c] + offsets[row, column, c]
