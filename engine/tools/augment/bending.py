"""Bending straight patches along the forms, so that a curve does not come out as a polygon.

A patch agrees with the image's direction only at its centre. Summing the disagreement along each line says how far
that line has strayed sideways, and one continuous warp takes it back. Being continuous, it opens no seam.
"""

import cv2
import numpy as np

from ...core.material import Array
from ...core.wrap import Wrap
from ...imaging.parallel import by_rows
from ...imaging.resample import blurred, padded, resized
from ...synthesis.patches.canvas import Canvas

_CELLS_PER_PATCH = 18  # More follow tighter curves, and shear the texture more.
_STEPS = 14  # cells each way along a line, over which straying is summed


def laid_angles(canvas: Canvas, grain: Array) -> Array:
    """For each patch, the way that its lines run on the result, from the way they run at its centre on the sample."""
    laid = canvas.placements
    rows = (laid["yy"] * laid["height"] + laid["yx"] * laid["width"]) / 2 + laid["y0"]
    columns = (laid["xy"] * laid["height"] + laid["xx"] * laid["width"]) / 2 + laid["x0"]
    centres = rows.astype(int).clip(0, grain.shape[0] - 1), columns.astype(int).clip(0, grain.shape[1] - 1)
    return grain[centres] - np.arctan2(-laid["xy"], laid["yy"])


def bent(
    spread: Array, labels: Array, laid: Array, wanted: Array, patch_size: float, share: float, wrap: Wrap
) -> Array:
    """Warp `spread`, whose patches run at the `laid` angles, by `share` of the way to the `wanted` doubled vectors."""
    cell = max(1.0, patch_size / _CELLS_PER_PATCH)
    grid = max(2, round(spread.shape[0] / cell)), max(2, round(spread.shape[1] / cell))
    cos, sin = np.moveaxis(resized(wanted, grid, wrap), 2, 0)
    angles = np.arctan2(sin, cos) / 2
    owners = cv2.resize(labels, grid[::-1], interpolation=cv2.INTER_NEAREST)
    # sin(2Δ) / 2 is Δ for a slight turn, and gives up on one that no bend could make.
    errors = (np.sin(2 * (angles - laid[owners])) / 2).astype(np.float32)
    aside = _strayed(errors, angles, wrap) * np.float32(cell * share)
    shifts = blurred(np.stack([aside * np.sin(angles), -aside * np.cos(angles)], axis=2), 1, wrap)
    return _warped(spread, resized(shifts, spread.shape, wrap, sharp=True), wrap)


def _strayed(errors: Array, angles: Array, wrap: Wrap) -> Array:
    """The integral of `errors` along the lines, in cells, forgetting what lies far off."""
    wider = padded(errors, _STEPS, wrap)
    y, x = np.indices(errors.shape, np.float32) + _STEPS
    down, across = np.sin(angles), np.cos(angles)
    total = np.zeros_like(errors)
    for step in np.arange(0.5, _STEPS).tolist():
        behind, ahead = (cv2.remap(wider, x + s * across, y + s * down, cv2.INTER_LINEAR) for s in (-step, step))
        total += (behind - ahead) * (0.5 - 0.5 * step / _STEPS)
    return total


def _warped(image: Array, shifts: Array, wrap: Wrap) -> Array:
    margin = int(np.abs(shifts).max()) + 3
    wider, result = padded(image, margin, wrap), np.empty_like(image)

    def warp_rows(top: int, bottom: int) -> None:
        y, x = np.indices((bottom - top, image.shape[1]), np.float32) + margin
        right, down = np.moveaxis(shifts[top:bottom], 2, 0)
        result[top:bottom] = cv2.remap(wider[top : bottom + 2 * margin], x + right, y + down, cv2.INTER_CUBIC)

    by_rows(warp_rows, image.shape)
    return result
