"""Rendering a coat's maps on texels."""

import math

import numpy as np

from ...core.material import Array
from ...imaging.compiled import inlined, kernel, single
from ...imaging.cubic import cubic_taps, weighed
from ...imaging.resample import padded, resized
from .coat import Coat, place_on, top_layer
from .tile import Tile

_FADE = 1.8  # Pixels of the guide, across a seam. More hides a step in tone, and doubles the grain along it.
_MOST_TAPS = 4  # Along each side of a texel. More keeps squeezed UVs from sparkling, and takes longer there.
_WRAPPED = 3  # Pixels round the tile, for the cubic's reach.

_READING = np.dtype([("share", np.float32), *((name, np.complex64) for name in ("place", "right", "up"))])
"""One of a texel's two layers: its place on the tile's maps, and a texel's steps there."""


class Painter:
    def __init__(self, tile: Tile, coat: Coat, texel: float) -> None:
        """A usual `texel` is this many of the guide's pixels wide. A tile that is much finer is shrunk beforehand."""
        side = max(8, min(tile.material.shape[0], round(2 * tile.side / texel)))
        self._coat, self._zoom = coat, side / tile.side
        self._maps = {
            role: padded(resized(values, (side, side)), _WRAPPED, (True, True))
            for role, values in tile.material.items()
        }
        self._means = {role: values[::3, ::3].mean(axis=(0, 1)) for role, values in self._maps.items()}

    def maps(self, texels: Array) -> dict[str, Array]:
        """Normals are in the texels' tangent space. Off the surface, each map has its mean."""
        readings, maps = np.zeros((texels.size, 2), _READING), {}
        _read(self._coat, texels.ravel(), self._zoom, readings)
        for role, values in self._maps.items():
            maps[role] = np.empty((*texels.shape, values.shape[2]), np.float32)
            _paint(values, readings, role == "normal", self._means[role], maps[role].reshape(texels.size, -1))
        return maps


@kernel
def _read(coat: Coat, texels: Array, zoom: float, readings: Array) -> None:
    for n in range(len(texels)):
        texel = texels[n]
        if texel.face < 0:
            continue
        flat, share, lower = complex(texel.flat), 1.0, -1
        upper, depth = top_layer(coat, coat.newest[texel.face], flat, _FADE / 2)
        if abs(depth) < _FADE / 2:
            lower, below = top_layer(coat, coat.layers[upper].older, flat, 0.0)
            share = 0.5 + depth / _FADE if below > -_FADE else 1.0
        for index, layer in enumerate((upper, lower)):
            if layer >= 0:
                reading, own = readings[n, index], coat.layers[layer]
                place = (place_on(coat, layer, flat) + coat.patches[own.patch].source + 0.5 + 0.5j) * zoom
                reading.share, reading.place = 1 - share if index else share, place - 0.5 - 0.5j
                reading.right = zoom * (own.along * texel.right + own.against * texel.right.conjugate())
                reading.up = zoom * (own.along * texel.up + own.against * texel.up.conjugate())


@inlined
def _taps(step: complex) -> int:
    squared = step.real * step.real + step.imag * step.imag
    return 1 if squared < 1.8 else min(int(math.sqrt(squared) + 0.7), _MOST_TAPS)


@inlined
def _wrapped(place: float, side: int) -> tuple[int, float]:
    whole = math.floor(place)
    return (whole if 0 <= whole < side else whole % side) + _WRAPPED - 1, single(place - whole)


@kernel
def _paint(values: Array, readings: Array, is_normal: bool, mean: Array, out: Array) -> None:
    width, channels = values.shape[1:]
    flat, side, pixel = values.ravel(), width - 2 * _WRAPPED, np.empty(max(channels, 2), np.float32)
    line, step = np.uint64(width * channels), np.uint64(channels)
    for n in range(len(readings)):
        for c in range(channels):
            out[n, c] = 0 if readings[n, 0].share + readings[n, 1].share else mean[c]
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
                    at, down, across = np.uint64((y * width + x) * channels), cubic_taps(up), cubic_taps(right)
                    for c in range(channels):
                        pixel[c] += weighed(flat, at + np.uint64(c), line, step, down, across) / single(rows * columns)
            if is_normal:
                # The tangent runs along U. The bitangent is square to it, on the side where V lies.
                back = (reading.right.conjugate() + 1e-20) / (abs(reading.right) + 1e-20)
                slope = complex(pixel[0] - 0.5, pixel[1] - 0.5) * back
                pixel[0], pixel[1] = 0.5 + slope.real, 0.5 + math.copysign(1, (reading.up * back).imag) * slope.imag
            for c in range(channels):
                out[n, c] += reading.share * pixel[c]
