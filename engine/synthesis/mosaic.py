"""A decision in which every pixel names its own place on the exemplar, and the piece that it belongs to."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis.exemplar import ExemplarAtlas
from ..core.limits import require_memory
from ..core.material import Array, Material, channel_count
from ..core.progress import Progress
from ..core.wrap import Wrap
from ..imaging.compiled import inlined, kernel, single
from ..imaging.cubic import cubic_taps, sharpness_for, weighed
from ..imaging.normals import rotated_normal
from ..imaging.parallel import by_rows
from ..imaging.resample import blurred, reduced_by, resized

SPOT = np.dtype(
    [("y", np.float32), ("x", np.float32), ("piece", np.int32)]
    + [(name, np.uint8) for name in ("cover", "rim", "turn")],
    align=True,
)
"""Where a pixel comes from. In 255ths: how much it hides of what is below, how near it lies to its piece's outline,
and how far round that outline."""

_SECTORS = 32  # Round a piece. More level shorter steps in tone, and smear grain along the joint.
_TONE_CELL = 0.02  # Of the exemplar's side. Less follows the ground's tone more closely, and its grain too.
_SKETCH_SIDE = 512  # More shows more in a preview, and takes longer by its square.


@dataclass(frozen=True)
class Mosaic:
    spots: Array
    rotations: Array
    """`(pieces, 2, 2)`: how each piece is turned or mirrored, as a map from the result to the exemplar."""
    wrap: Wrap
    below: "Below | None" = None
    """Without it, pieces meet, and tones are levelled where they do."""

    def render(self, exemplar: ExemplarAtlas, progress: Progress) -> dict[str, Array]:
        shape, below = self.spots.shape, self.below
        _require_memory(shape, 4 * channel_count(exemplar.material))
        if below:
            maps = {role: resized(v, shape, self.wrap) for role, v in below.grow(progress.part(0, 0.7)).items()}
            progress = progress.part(0.7, 1)
        else:
            maps = {role: np.zeros((*shape, v.shape[2]), np.float32) for role, v in exemplar.material.items()}
        for index, (role, values) in enumerate(exemplar.material.items()):
            self._paint(values, role, maps[role], exemplar.palette is not None, progress.nth(index, len(maps)))
        return {role: maps[role] for role in exemplar.material}

    def _paint(self, values: Array, role: str, out: Array, is_flat: bool, progress: Progress) -> None:
        spots, rotations = (
            self.spots,
            np.ascontiguousarray(self.rotations if role == "normal" else self.rotations[:0], np.float32),
        )
        # An offset in alpha would show as a haze where there should be nothing.
        is_levelled, cell = not is_flat and role != "alpha", max(2, round(min(values.shape[:2]) * _TONE_CELL))
        tones = [_tones(v, cell) for v in (out, resized(self.below.bare[role], values.shape))] if self.below else []
        paint = partial(_paint, values, rotations, is_flat, sharpness_for(role))
        by_rows(lambda top, end: paint(spots[top:end], out[top:end]), spots.shape, progress)
        if is_levelled and tones and role != "normal":
            by_rows(lambda top, end: _retone(spots[top:end], top, tones[0], tones[1], cell, out[top:end]), spots.shape)
        elif is_levelled and not tones and spots["rim"].any():
            offsets = np.zeros((len(self.rotations), _SECTORS + 1, out.shape[2] + 1), np.float32)
            _measure_steps(out, spots, self.wrap, offsets)
            _share_steps(offsets)
            by_rows(lambda top, end: _level(spots[top:end], offsets, out[top:end]), spots.shape)


class Below(NamedTuple):
    """What shows between the pieces. Their rims take on its tone."""

    grow: Callable[[Progress], Material]
    """At any size."""
    bare: Material
    """The exemplar without the pieces."""


def _tones(values: Array, cell: int) -> Array:
    return blurred(reduced_by(values, cell), 1.0)


def sketch_step(shape: tuple[int, int], exemplar: ExemplarAtlas) -> int:
    """How many pixels along a side one pixel of a sketch stands for."""
    return max(1, min(round(math.sqrt(shape[0] * shape[1]) / _SKETCH_SIDE), exemplar.side // 32, min(shape) // 16))


def blank_spots(shape: tuple[int, int]) -> Array:
    _require_memory(shape, SPOT.itemsize)
    return np.zeros(shape, SPOT)


def _require_memory(shape: tuple[int, ...], bytes_each: int) -> None:
    require_memory(shape[0] * shape[1] * bytes_each, f"A result of {shape[1]}x{shape[0]} px")


@kernel
def _paint(values: Array, rotations: Array, is_flat: bool, sharpness: float, spots: Array, out: Array) -> None:
    """`rotations` is empty unless the values are normals."""
    height, width, channels = values.shape
    flat, pixel = values.ravel(), np.empty(max(channels, 2), np.float32)
    for row in range(spots.shape[0]):
        for column in range(spots.shape[1]):
            spot = spots[row, column]
            if spot.cover < (128 if is_flat else 1):
                continue
            y, x = (
                min(max(spot.y, single(0)), single(height - 1)),
                min(max(spot.x, single(0)), single(width - 1)),
            )
            top, left = int(y), int(x)
            if is_flat or (top == y and left == x):
                for c in range(channels):
                    pixel[c] = flat[np.uint64((int(y + 0.5) * width + int(x + 0.5)) * channels + c)]
            else:
                down, across = cubic_taps(y - single(top), sharpness), cubic_taps(x - single(left), sharpness)
                if 0 < top < height - 2 and 0 < left < width - 2:
                    line, at = np.uint64(width * channels), np.uint64(((top - 1) * width + left - 1) * channels)
                    for c in range(channels):
                        pixel[c] = weighed(flat, at + np.uint64(c), line, np.uint64(channels), down, across)
                else:
                    for c in range(channels):
                        pixel[c] = 0
                        for n in range(16):
                            v, u = min(max(top + n // 4 - 1, 0), height - 1), min(max(left + n % 4 - 1, 0), width - 1)
                            pixel[c] += down[n // 4] * across[n % 4] * values[v, u, c]
            if len(rotations):
                turn = rotations[spot.piece]
                pixel[0], pixel[1] = rotated_normal(pixel[0], pixel[1], turn[0, 0], turn[0, 1], turn[1, 0], turn[1, 1])
            left_over = single(0 if is_flat else 255 - spot.cover) * single(1 / 255)
            for c in range(channels):
                out[row, column, c] = pixel[c] + left_over * (out[row, column, c] - pixel[c])


@inlined
def _tone_at(tones: Array, y: float, x: float, c: int) -> float:
    y, x = min(max(y - 0.5, 0), len(tones) - 1), min(max(x - 0.5, 0), tones.shape[1] - 1)
    top, left, bottom, right = int(y), int(x), math.ceil(y), math.ceil(x)
    upper = tones[top, left, c] + (x - left) * (tones[top, right, c] - tones[top, left, c])
    lower = tones[bottom, left, c] + (x - left) * (tones[bottom, right, c] - tones[bottom, left, c])
    return float(upper + (y - top) * (lower - upper))


@kernel
def _retone(spots: Array, top: int, here: Array, there: Array, cell: int, out: Array) -> None:
    for row in range(spots.shape[0]):
        for column in range(spots.shape[1]):
            spot = spots[row, column]
            for c in range(out.shape[2] if spot.rim else 0):
                wanted = _tone_at(here, (top + row + 0.5) / cell, (column + 0.5) / cell, c)
                step = wanted - _tone_at(there, (spot.y + 0.5) / cell, (spot.x + 0.5) / cell, c)
                out[row, column, c] += step * spot.rim * spot.cover / 255**2


@kernel
def _measure_steps(image: Array, spots: Array, wrap: Wrap, sums: Array) -> None:
    """For each piece and sector, the sum of the steps to its neighbours, and last their number."""
    height, width, channels = image.shape
    for y in range(height):
        below = y + 1 if y + 1 < height else (0 if wrap[0] else y)
        for x in range(width):
            for v, u in ((below, x), (y, x + 1 if x + 1 < width else (0 if wrap[1] else x))):
                here, there = spots[y, x], spots[v, u]
                if here.piece != there.piece:
                    ours, theirs = here.turn * _SECTORS // 256, there.turn * _SECTORS // 256
                    for c in range(channels):
                        sums[here.piece, ours, c] += image[v, u, c] - image[y, x, c]
                        sums[there.piece, theirs, c] += image[y, x, c] - image[v, u, c]
                    sums[here.piece, ours, channels] += 1
                    sums[there.piece, theirs, channels] += 1


@kernel
def _share_steps(sums: Array) -> None:
    """In place: half of the mean step on either side of each sector's start."""
    means = np.empty(sums.shape[1:], np.float32)
    for piece in range(len(sums)):
        means[:] = 0
        for sector in range(_SECTORS + 1):
            for near in range(-2, 2):
                for c in range(sums.shape[2]):
                    means[sector, c] += (2 - abs(near + 0.5)) * sums[piece, (sector + near) % _SECTORS, c]
        for sector in range(_SECTORS + 1):
            for c in range(sums.shape[2]):
                sums[piece, sector, c] = 0.5 * means[sector, c] / (means[sector, -1] + 1)


@kernel
def _level(spots: Array, offsets: Array, out: Array) -> None:
    for y in range(spots.shape[0]):
        for x in range(spots.shape[1]):
            spot = spots[y, x]
            if spot.rim:
                place = (spot.turn + 0.5) * _SECTORS / 256
                sector = math.floor(place)
                for c in range(out.shape[2]):
                    before, after = offsets[spot.piece, sector, c], offsets[spot.piece, sector + 1, c]
                    out[y, x, c] += spot.rim / 255 * (before + (after - before) * (place - sector))
