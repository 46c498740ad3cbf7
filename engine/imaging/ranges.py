"""Bringing a rendered map back to the values that its role allows."""

import math

import numpy as np

from ..core.arrays import Image, Table, Vector
from .compiled import kernel
from .parallel import by_rows


def clamp_to_role(role: str, values: Image, low: Vector | float, high: Vector | float) -> None:
    """Give normals unit length, or hold any other map within `low` to `high` for each channel, in place."""
    if role == "normal":
        by_rows(lambda top, bottom: _unit_normals(values[top:bottom]), values.shape)
        return
    rows = values.reshape(len(values), -1)
    lows, highs = (np.broadcast_to(np.asarray(n, np.float32), values.shape[1:]).flatten() for n in (low, high))
    by_rows(lambda top, bottom: _clamp(rows[top:bottom], lows, highs), values.shape)


@kernel
def _clamp(rows: Table, low: Vector, high: Vector) -> None:
    """Hold each column within its `low` and `high`, in place."""
    for y in range(rows.shape[0]):
        for x in range(rows.shape[1]):
            rows[y, x] = min(max(rows[y, x], low[x]), high[x])


@kernel
def _unit_normals(normals: Image) -> None:
    """Scale each encoded normal to unit length, in place. One of no length points straight out."""
    half = np.float32(0.5)
    for y in range(normals.shape[0]):
        for x in range(normals.shape[1]):
            right, up, out = normals[y, x, 0] - half, normals[y, x, 1] - half, normals[y, x, 2] - half
            length = math.sqrt(right * right + up * up + out * out)
            if length < 1e-6:
                right, up, out, length = np.float32(0), np.float32(0), half, 0.5
            scale = half / np.float32(length)
            normals[y, x, 0] = half + right * scale
            normals[y, x, 1] = half + up * scale
            normals[y, x, 2] = half + out * scale
