"""Converting between height maps and normal maps. Slopes are central differences, in pixels to a pixel."""

import math

import numpy as np

from ..core.arrays import Image, Plane
from ..core.wrap import Wrap
from .components import subsampled
from .normals import tilts_of
from .parallel import by_rows
from .resample import padded

_RELATED = 0.3  # The correlation from which two maps show one surface. Less fits a scale to chance.
_DAMPING = 0.01  # Of waves two pixels long, which slopes cannot see. More softens a height, and less lets them ring.
_REACHES = 1.5, 3, 5, 8, 13, 21  # In pixels, at which the horizon is sought. More see broader hollows.


def tilts_from(height: Plane, wrap: Wrap) -> Image:
    """Return `(height, width, 2)`: the x and y of a surface's OpenGL normals, scaled so that their z is 1."""
    tilts = np.empty((*height.shape, 2), np.float32)
    for axis, sign in ((0, 0.5), (1, -0.5)):
        lines, out = height.swapaxes(0, axis), tilts[..., 1 - axis].swapaxes(0, axis)
        out[1:-1] = lines[2:] - lines[:-2]
        before, after = (lines[-1], lines[0]) if wrap[axis] else (2 * lines[0] - lines[1], 2 * lines[-1] - lines[-2])
        out[0], out[-1] = lines[1] - before, after - lines[-2]
        out *= sign
    return tilts


def normals_of(height: Plane, span: float, wrap: Wrap) -> Image:
    """Return the OpenGL normal map of a height map in which 1 stands for `span` pixels."""
    tilts, normals = tilts_from(height, wrap), np.empty((*height.shape, 3), np.float32)

    def encode(top: int, bottom: int) -> None:
        x, y = (tilts[top:bottom, :, n] * np.float32(span) for n in (0, 1))
        z = 0.5 / np.sqrt(1 + x * x + y * y)
        for channel, values in enumerate((x * z, y * z, z)):
            normals[top:bottom, :, channel] = 0.5 + values

    by_rows(encode, height.shape)
    return normals


def heights_of(normals: Image, wrap: Wrap) -> Plane:
    """Return the heights, in pixels about a mean of 0, whose slopes fit a normal map best by least squares.

    The equation is solved in the frequency domain (Frankot and Chellappa 1988).
    """
    from scipy import fft  # Late, because it takes long to load.

    tilts = tilts_of(normals, least_z=0.05)
    source, angles = np.zeros(normals.shape[:2], np.float32), []
    for axis, slopes in enumerate((tilts[..., 1], -tilts[..., 0])):
        lines, length = slopes.swapaxes(0, axis).copy(), slopes.shape[axis]
        if not wrap[axis]:  # The surface is taken to go on as its mirror image.
            lines[[0, -1]] /= 2
        wider = np.concatenate([lines[-1:], lines, lines[:1]] if wrap[axis] else [-lines[:1], lines, -lines[-1:]])
        source += ((wider[:-2] - wider[2:]) / 2).swapaxes(0, axis)
        angles.append(np.expand_dims(np.arange(length, dtype=np.float32) * (1 + wrap[axis]) * np.pi / length, 1 - axis))
    mirrored, tiled = ([axis for axis in (0, 1) if wrap[axis] == wraps] for wraps in (False, True))
    gains = sum(np.sin(angle) ** 2 + _DAMPING * (1 - np.cos(angle)) ** 3 for angle in angles) + np.float32(1e-12)
    spectrum = fft.fftn(fft.dctn(source, axes=mirrored), axes=tiled)
    spectrum[0, 0] = 0
    return fft.idctn(fft.ifftn(spectrum / gains, axes=tiled).real, axes=mirrored).astype(np.float32)


def height_range(height: Plane, normals: Image, wrap: Wrap) -> float | None:
    """Return how many pixels a height of 1 stands for, or None if the normals do not show the same surface."""
    tilts = tilts_of(subsampled(normals.reshape(-1, 3)).astype(np.float64))
    slopes = subsampled(tilts_from(height, wrap).reshape(-1, 2)).astype(np.float64)
    shared, own = float((tilts * slopes).sum()), float(np.square(slopes).sum())
    return shared / own if shared > _RELATED * np.sqrt(own * np.square(tilts).sum()) else None


def skylight(heights: Plane, wrap: Wrap) -> Plane:
    """Return the ambient occlusion of `heights` in pixels: the share of an even sky that each pixel sees.

    The horizon is sought in eight directions.
    """
    margin = math.ceil(_REACHES[-1])
    wider, seen = padded(heights, margin, wrap), np.zeros_like(heights)
    for direction in np.exp(2j * np.pi * np.arange(8) / 8):
        steepest = np.zeros_like(heights)
        for x, y in ((round(reach * direction.real), round(reach * direction.imag)) for reach in _REACHES):
            there = wider[margin + y :, margin + x :][: len(heights), : heights.shape[1]]
            np.maximum(steepest, (there - heights) / np.float32(math.hypot(x, y)), out=steepest)
        seen += 1 / (8 + 8 * steepest**2)
    return seen
