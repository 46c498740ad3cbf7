"""The images that a covered mesh is drawn into: its atlas, or a picture of it."""

import math

import numpy as np

from ...core.arrays import PerFace, Vector
from ...core.mesh import FIRST_TILE, TILES_ACROSS, Mesh, udim_tiles
from ...synthesis.surface.halfedges import Surface, Triangles, areas_of, normals_of
from ...synthesis.surface.texels import Raster, project

_SIDES = 256, 8192  # Of an atlas whose size is not given. A larger one must be asked for, since it takes gigabytes.
_SOFTEST = 0.85  # Of the sample's own density, before the atlas is doubled. Less saves memory, and blurs.
_GUTTER = 1 / 128  # Of the atlas's side. More keeps smaller mipmaps free of seams, and takes longer.
_EYE, _LIGHT = np.array([0.45, -0.78, 0.43]), np.array([-0.25, -0.62, 0.74])


def uv_area(mesh: Mesh) -> float:
    """Return the total area of the mesh's UVs, where the whole image has 1."""
    return float(areas_of(np.pad(mesh.uvs, ((0, 0), (0, 0), (0, 1)))).sum())


def sharp_size(needed: float) -> tuple[int, int]:
    """Return the atlas's width and height, a power of two, for a mesh that `needed` this side to be sharp."""
    side = 2 ** math.ceil(math.log2(_SOFTEST * needed))
    return (int(np.clip(side, *_SIDES)),) * 2


def atlas_view(triangles: Triangles, tile: int | None, size: tuple[int, int]) -> Raster:
    """Return the raster of one UDIM `tile`, or else of all UVs wrapped round, at this width and height."""
    uvs = triangles.values[..., :2].astype(np.float64)
    if tile is not None:
        row, column = divmod(tile - FIRST_TILE, TILES_ACROSS)
        uvs = np.where((np.floor(uvs.mean(axis=1, keepdims=True)) == (column, row)).all(axis=2, keepdims=True), uvs, 0)
    corners = (uvs[..., 0] * size[0] - 0.5) + 1j * (uvs[..., 1] * size[1] - 0.5)
    return project(triangles, corners, size[::-1], max(4, round(_GUTTER * max(size))))


def tiles_of(mesh: Mesh) -> list[int | None]:
    """Return the numbers of the mesh's UDIM tiles, or a lone None if it has one plain image."""
    return [None] if udim_tiles(mesh.uvs) is None else [*mesh.tiles]


def picture_view(surface: Surface, triangles: Triangles, side: int, up: Vector) -> tuple[Raster, PerFace]:
    """Return a square raster of the mesh from above and to one side, and how brightly each face is lit."""
    eye, light = (np.roll(vector, up.argmax() - 2) for vector in (_EYE, _LIGHT))
    right = np.cross(up, eye) / np.linalg.norm(np.cross(up, eye))
    plane, axes = right + 1j * np.cross(eye, right), surface.axes[triangles.faces, None]
    points = surface.middles[triangles.faces, None] + (triangles.local[..., None] * axes.conj()).real
    corners = np.einsum("nkc,c->nk", points, plane)
    low, high = (complex(extreme(corners.real), extreme(corners.imag)) for extreme in (np.min, np.max))
    corners = (corners - (low + high) / 2) * (0.96 * side / max((high - low).real, (high - low).imag, 1e-9))
    normals = normals_of(surface)
    lit = np.einsum("nc,c->n", normals, light) * np.sign(np.einsum("nc,c->n", normals, eye))
    depths = -np.einsum("nkc,c->n", points, eye)
    return project(triangles, corners + side / 2 * (1 + 1j), (side, side), depths=depths), 0.72 + 0.38 * lit
