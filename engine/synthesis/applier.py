"""The applier: one decision renders every map, so that maps cannot drift apart."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ..core.material import Array, Material, with_maps
from ..core.progress import SILENT, Progress
from ..imaging.compiled import kernel
from ..imaging.parallel import by_rows
from .sheet import Sheet


class Decision(Protocol):
    """Where each pixel of a result comes from on a sheet, or with what weights."""

    def render(self, sheet: Sheet, progress: Progress) -> dict[str, Array]:
        """A fresh array for each of the sheet's maps. Normals have turned with their pixels."""


def apply(decision: Decision, sheet: Sheet, progress: Progress = SILENT, notes: Sequence[str] = ()) -> Material:
    """Render all maps, within the sample's range of values and at its depths."""
    maps = decision.render(sheet, progress.part(0, 0.9))
    for role, values in maps.items():
        settle(role, values, *sheet.ranges[role])
    progress.report(1)
    return with_maps(sheet.material, maps, notes=notes)


def settle(role: str, values: Array, low: Array | float, high: Array | float) -> None:
    """Finish a rendered map in place: normals get unit length, and all else is held within `low` to `high`."""
    if role == "normal":
        by_rows(lambda top, bottom: _unit_normals(values[top:bottom]), values.shape)
        return
    rows = values.reshape(len(values), -1)
    lows, highs = (np.broadcast_to(np.asarray(n, np.float32), values.shape[1:]).flatten() for n in (low, high))
    by_rows(lambda top, bottom: _clamp(rows[top:bottom], lows, highs), values.shape)


@kernel
def _clamp(rows: Array, low: Array, high: Array) -> None:
    for y in range(rows.shape[0]):
        for x in range(rows.shape[1]):
            rows[y, x] = min(max(rows[y, x], low[x]), high[x])


@kernel
def _unit_normals(normals: Array) -> None:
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
