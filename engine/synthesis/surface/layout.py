"""Pieces of a flat image that lie on a mesh, and the coordinate maps that they give for any texels."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Records
from ...core.material import Material
from ...imaging.compiled import Record, inlined
from ..rendering.coordinates import PLACEMENT, CoordinateMap
from ..rendering.levelling import Levelling


class TexelMaps(NamedTuple):
    """Two coordinate maps of one row, with a placement for each texel. Kernels fill them in."""

    upper: CoordinateMap
    """The top piece on each texel."""
    lower: CoordinateMap
    """Near a seam, the piece on its other side. Its coverage is a half on the seam, and changes up to `band`."""
    band: float
    """In pixels of the surface."""
    scale: tuple[float, float]
    """The factors by which the image's height and width were shrunk before it is read."""


@dataclass(frozen=True)
class SurfaceLayout:
    """Lapped patches or decals on a mesh, with the maps that they show. It knows nothing of UVs."""

    material: Material
    zoom: float
    """The material's pixels along one of the surface's."""
    wraps: bool
    """Whether the material tiles."""
    locate: Callable[[Records, TexelMaps], None]
    """Fills in the coordinate maps for a row of `TEXEL`s."""
    levelling: Levelling | None
    feather: float = 0.0
    """How many pixels of the surface from a seam the two sides are still mixed."""
    bare: Material | None = None
    """For loose elements, which lie on another layout: the material without them."""

    def coordinates_at(self, texels: Records, band: float, scale: tuple[float, float] = (1.0, 1.0)) -> TexelMaps:
        """Return the coordinate maps of a row of `TEXEL`s, with the other side of each seam within `band` pixels."""
        upper, lower = (
            CoordinateMap.blank((1, len(texels)), np.empty(len(texels), PLACEMENT), warped=True, soft=True)
            for _ in range(2)
        )
        self.locate(texels, maps := TexelMaps(upper, lower, float(band), scale))
        return maps


@inlined
def tangents_of(texel: Record) -> tuple[complex, complex]:
    """Return a texel's unit tangent and bitangent in its face's plane.

    As in Blender, the first runs along U, and the second is square to it on the side where V lies.
    """
    tangent = (texel.right + 1e-20) * (1 / (abs(texel.right) + 1e-20))
    return tangent, tangent * complex(0, math.copysign(1, (texel.up * tangent.conjugate()).imag))


@inlined
def show_on_texel(
    coordinates: CoordinateMap,
    scale: tuple[float, float],
    index: int,
    piece: int,
    coverage: float,
    pixel: complex,
    steps: tuple[complex, complex],
    tangents: tuple[complex, complex],
) -> None:
    """Write what one texel shows into a row of `TexelMaps`, with a `coverage` from 0 to 1.

    `pixel` is column + i row on the image at full size, and `steps` are what the next texel to the right and the next
    one up add to that. `tangents` are the texel's tangent and bitangent as they lie on the picture, with y upward.
    """
    own, (right, up), (tangent, bitangent) = coordinates.placements[index], steps, tangents
    coordinates.labels[0, index], coordinates.coverage[0, index], own.piece = index, int(255 * coverage + 0.5), piece
    coordinates.positions[0, index, 0] = (pixel.imag + 0.5) * scale[0] - 0.5
    coordinates.positions[0, index, 1] = (pixel.real + 0.5) * scale[1] - 0.5
    own.yy, own.yx, own.xy, own.xx = (
        up.imag * scale[0],
        right.imag * scale[0],
        up.real * scale[1],
        right.real * scale[1],
    )
    own.normal_yy, own.normal_yx, own.normal_xy, own.normal_xx = (
        bitangent.imag,
        -tangent.imag,
        -bitangent.real,
        tangent.real,
    )
