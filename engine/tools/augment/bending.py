"""Bending straight patches along the direction field, so that a curve does not come out as a polygon.

A patch agrees with the field only at its centre. Integrating the error in angle along each line says how far that line
has drifted sideways, and one continuous warp takes it back. Being continuous, it opens no seam.
"""

import cv2
import numpy as np

from ...core.arrays import Image, Labels, Plane, Points, Vector
from ...core.wrap import Wrap
from ...imaging.parallel import by_rows
from ...imaging.resample import blurred, padded, resized
from ...synthesis.patches.canvas import Canvas

_CELLS_PER_PATCH = 18  # More follow tighter curves, and shear the texture more.
_STEPS = 14  # cells each way along a line, over which its drift is summed


def placed_angles(canvas: Canvas, sample_angles: Plane) -> Vector:
    """Return the angle in radians at which each patch's lines run on the result.

    `sample_angles` holds the angle of the lines at each pixel of the sample, and is read at the patch's centre.
    """
    placements = canvas.placements
    rows = (placements["yy"] * placements["height"] + placements["yx"] * placements["width"]) / 2 + placements["y0"]
    columns = (placements["xy"] * placements["height"] + placements["xx"] * placements["width"]) / 2 + placements["x0"]
    centres = (
        rows.astype(int).clip(0, sample_angles.shape[0] - 1),
        columns.astype(int).clip(0, sample_angles.shape[1] - 1),
    )
    return sample_angles[centres] - np.arctan2(-placements["xy"], placements["yy"])


def bent(
    texture: Plane, labels: Labels, patch_angles: Vector, directions: Image, patch_size: float, share: float, wrap: Wrap
) -> Plane:
    """Return a synthesised texture warped so that its lines follow the `directions` of a `DirectionField`.

    `labels` holds each pixel's patch, and indexes `patch_angles`. `share` is how much of the drift is taken back.
    """
    cell = max(1.0, patch_size / _CELLS_PER_PATCH)
    grid = max(2, round(texture.shape[0] / cell)), max(2, round(texture.shape[1] / cell))
    cos, sin = np.moveaxis(resized(directions, grid, wrap), 2, 0)
    angles = np.arctan2(sin, cos) / 2
    cell_labels = cv2.resize(labels, grid[::-1], interpolation=cv2.INTER_NEAREST)
    # sin(2Δ) / 2 is Δ for a slight rotation, and gives up on one that no bend could make.
    errors = (np.sin(2 * (angles - patch_angles[cell_labels])) / 2).astype(np.float32)
    drift = _lateral_drift(errors, angles, wrap) * np.float32(cell * share)
    shifts = blurred(np.stack([drift * np.sin(angles), -drift * np.cos(angles)], axis=2), 1, wrap)
    return _warped(texture, resized(shifts, texture.shape, wrap, sharp=True), wrap)


def _lateral_drift(errors: Plane, angles: Plane, wrap: Wrap) -> Plane:
    """Return the integral of `errors` along the line through each cell, in cells, with less weight further off."""
    wider = padded(errors, _STEPS, wrap)
    y, x = np.indices(errors.shape, np.float32) + _STEPS
    dy, dx = np.sin(angles), np.cos(angles)
    total = np.zeros_like(errors)
    for step in np.arange(0.5, _STEPS).tolist():
        behind, ahead = (cv2.remap(wider, x + s * dx, y + s * dy, cv2.INTER_LINEAR) for s in (-step, step))
        total += (behind - ahead) * (0.5 - 0.5 * step / _STEPS)
    return total


def _warped(image: Plane, shifts: Points, wrap: Wrap) -> Plane:
    """Return an image in which each pixel is read from `shifts` pixels away, given as (x, y)."""
    margin = int(np.abs(shifts).max()) + 3
    wider, result = padded(image, margin, wrap), np.empty_like(image)

    def warp_rows(top: int, bottom: int) -> None:
        """Write these rows of the result."""
        y, x = np.indices((bottom - top, image.shape[1]), np.float32) + margin
        right, down = np.moveaxis(shifts[top:bottom], 2, 0)
        result[top:bottom] = cv2.remap(wider[top : bottom + 2 * margin], x + right, y + down, cv2.INTER_CUBIC)

    by_rows(warp_rows, image.shape)
    return result
