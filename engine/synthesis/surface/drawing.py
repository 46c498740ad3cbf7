"""Rendering a coat's maps on texels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ...core.material import Array, Material, with_maps
from ...imaging.compiled import inlined, kernel, single
from ...imaging.cubic import cubic_taps, sharpness_for, weighed
from ...imaging.resample import padded, resized
from .decals import Decals, read_decals
from .lapped import LappedPatches, to_patch_pixel, top_entry
from .readings import READING, carried, tangents_of
from .tile import Tile

_FADE = 1.8  # Pixels of the guide, across a seam. More hides a step in tone, and doubles the grain along it.
_MOST_TAPS = 4  # Along each side of a texel. More keeps squeezed UVs from sparkling, and takes longer there.
_WRAPPED = 3  # Pixels round the tile, for the cubic's reach.


@dataclass(frozen=True)
class Paint:
    """A coat or an inlay, with the maps that it shows."""

    material: Material
    """Square, with its rows running up."""
    zoom: float
    """Its pixels along one of the surface's."""
    read: Callable[[Array, float, Array], None]
    """For texels and the share to which the maps were shrunk, fills in the readings."""

    @classmethod
    def of_lapped(cls, tile: Tile, lapped: LappedPatches) -> Self:
        return cls(tile.material, tile.zoom, lambda texels, share, out: _read(lapped, texels, share * tile.zoom, out))

    @classmethod
    def of_decals(cls, exemplar: Material, decals: Decals, notes: Sequence[str]) -> Self:
        margins = [(0, max(exemplar.shape) - n) for n in exemplar.shape] + [(0, 0)]
        square = with_maps(
            exemplar,
            {role: np.pad(values[::-1], margins, "symmetric") for role, values in exemplar.items()},
            notes=notes,
        )
        return cls(square, decals.zoom, partial(read_decals, decals, exemplar.shape[0]))


class Painter:
    def __init__(self, paints: Sequence[Paint], texel: float) -> None:
        """A usual `texel` is this many of the surface's pixels wide. Maps that are much finer are shrunk first."""
        self._paints = []
        for paint in paints:
            whole = paint.material.shape[0]
            side = max(8, min(whole, round(2 * whole / paint.zoom / texel)))
            maps = {
                role: padded(resized(v, (side, side)), _WRAPPED, (True, True)) for role, v in paint.material.items()
            }
            self._paints.append((paint, side / whole, maps))
        self._means = {role: values[::3, ::3].mean(axis=(0, 1)) for role, values in paints[-1].material.items()}

    def maps(self, texels: Array) -> dict[str, Array]:
        """Normals are in the texels' tangent space. Off the surface, each map has its mean."""
        made = {role: np.tile(mean, (texels.size, 1)) for role, mean in self._means.items()}
        for paint, share, maps in self._paints:
            paint.read(texels.ravel(), share, readings := np.zeros((texels.size, 2), READING))
            for role, values in maps.items():
                _paint(values, readings, role == "normal", sharpness_for(role), made[role])
        return {role: values.reshape(*texels.shape, -1) for role, values in made.items()}


@kernel
def _read(lapped: LappedPatches, texels: Array, zoom: float, readings: Array) -> None:
    for n in range(len(texels)):
        texel = texels[n]
        if texel.face < 0:
            continue
        flat, share, lower = complex(texel.flat), 1.0, -1
        tangent, bitangent = tangents_of(texel)
        upper, depth = top_entry(lapped, lapped.newest[texel.face], flat, _FADE / 2)
        if abs(depth) < _FADE / 2:
            lower, below = top_entry(lapped, lapped.entries[upper].older, flat, 0.0)
            share = 0.5 + depth / _FADE if below > -_FADE else 1.0
        for index, entry in enumerate((upper, lower)):
            if entry >= 0:
                reading, own = readings[n, index], lapped.entries[entry]
                place = (to_patch_pixel(lapped, entry, flat) + lapped.patches[own.patch].source + 0.5 + 0.5j) * zoom
                reading.share, reading.place = 1 - share if index else share, place - 0.5 - 0.5j
                reading.right, reading.up = zoom * carried(own, texel.right), zoom * carried(own, texel.up)
                reading.tangent, reading.bitangent = carried(own, tangent), carried(own, bitangent)


@inlined
def _taps(step: complex) -> int:
    squared = step.real * step.real + step.imag * step.imag
    return 1 if squared < 1.8 else min(int(math.sqrt(squared) + 0.7), _MOST_TAPS)


@inlined
def _wrapped(place: float, side: int) -> tuple[int, float]:
    whole = math.floor(place)
    return (whole if 0 <= whole < side else whole % side) + _WRAPPED - 1, single(place - whole)


@kernel
def _paint(values: Array, readings: Array, is_normal: bool, sharpness: float, out: Array) -> None:
    width, channels = values.shape[1:]
    flat, side, pixel = values.ravel(), width - 2 * _WRAPPED, np.empty(max(channels, 2), np.float32)
    line, step = np.uint64(width * channels), np.uint64(channels)
    for n in range(len(readings)):
        for c in range(channels):
            out[n, c] *= 1 - readings[n, 0].share - readings[n, 1].share
        for index in range(2):
            reading = readings[n, index]
            if not reading.share:
                continue
            columns, rows = _taps(reading.right), _taps(reading.up)
            for c in range(channels):
                pixel[c] = 0
            for row in range(rows):
                for column in range(columns):
                    place = reading.place
                    if rows * columns > 1:
                        place += reading.right * single((column + 0.5) / columns - 0.5)
                        place += reading.up * single((row + 0.5) / rows - 0.5)
                    (y, up), (x, right) = _wrapped(place.imag, side), _wrapped(place.real, side)
                    at = np.uint64((y * width + x) * channels)
                    down, across = cubic_taps(up, sharpness), cubic_taps(right, sharpness)
                    for c in range(channels):
                        pixel[c] += weighed(flat, at + np.uint64(c), line, step, down, across) / single(rows * columns)
            if is_normal:
                slope = complex(pixel[0] - 0.5, 0.5 - pixel[1])
                pixel[0], pixel[1] = 0.5 + (slope * reading.tangent).real, 0.5 + (slope * reading.bitangent).real
            for c in range(channels):
                out[n, c] += reading.share * pixel[c]
