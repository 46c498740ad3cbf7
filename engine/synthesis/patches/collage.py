"""Rendering a canvas of patches, with the tone levelled across its seams."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.material import Array
from ...core.progress import Progress
from ...core.wrap import NO_WRAP
from ...imaging.normals import rotated_normals
from ...imaging.parallel import each
from ...imaging.resample import shifted, window, with_channel_axis
from .canvas import FIRST_PATCH, Canvas
from .footprints import footprint_of
from .levelling import Finish, paint
from .poses import Affine

_CELLS_PER_PATCH = 24  # Of the tone's offsets. More level finer steps, and smear texture along the seam.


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

    def render(self, exemplar: ExemplarAtlas, progress: Progress) -> dict[str, Array]:
        """While a sample is mended, its own pixels are left for the caller to fill in."""
        shape = self.canvas.labels.shape
        maps = {role: np.zeros((*shape, v.shape[2]), np.float32) for role, v in exemplar.material.items()}
        labels, is_flat = range(FIRST_PATCH, len(self.canvas.placements)), exemplar.palette is not None
        each(lambda label: self._render_patch(label, exemplar, is_flat, maps), labels, progress)
        return maps

    def _render_patch(self, label: int, exemplar: ExemplarAtlas, is_flat: bool, maps: dict[str, Array]) -> None:
        canvas = self.canvas
        affine, footprint = footprint_of(canvas, label, self.roll)
        if not len(footprint.runs):
            return
        if is_flat:  # Flat colours meet at hard edges anyway.
            footprint = footprint._replace(fringe=footprint.fringe[:0])
        cell = max(3, round(self.patch_size / _CELLS_PER_PATCH))
        for role, values in exemplar.material.items():
            pixels, origin = _fetched(values, affine, footprint.shape, role == "normal")
            # An offset in alpha would show as a haze where there should be nothing.
            finish = Finish(cell, float(self.feather), role != "alpha", role == "normal")
            paint(values, canvas.placements, pixels, origin, footprint, finish, maps[role])


def _fetched(values: Array, affine: Affine, shape: tuple[int, int], is_normal: bool) -> tuple[Array, tuple[int, int]]:
    """An image that holds the window which `affine` maps onto the exemplar, and the window's corner in it."""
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
    return rotated_normals(pixels, linear) if is_normal else pixels, (0, 0)
