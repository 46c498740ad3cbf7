"""Lapped textures (Praun, Finkelstein and Hoppe 2000): irregular patches of a tile that overlap on a mesh.

Each face has a list of the patches that lie on it, from the top down. Nothing here knows of UVs.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.arrays import Indices, PerCorner, PerFace, Plane, Records, Values, Vector
from ...imaging.compiled import Record, inlined, kernel
from ..patches.quilt import patch_levelling
from ..rendering.coordinates import CoordinateMap
from .layout import SurfaceLayout, TexelMaps, show_on_texel, tangents_of
from .tile import Tile

DEPTH_STEPS = 8
"""The steps to a pixel in which a mask of int8 holds its depths."""

_FEATHER = 0.9  # Pixels of the guide on each side of a seam. More hides it better, and doubles the grain along it.
_ENTRY = np.dtype(
    [("older", np.int32), ("patch", np.int32), *((name, np.complex64) for name in ("origin", "along", "against"))]
)
"""One patch on one face: the entry under it or −1, and the affine map from the face's plane to the patch's mask."""
_PATCH = np.dtype([("start", np.int64), ("side", np.int64), ("source", np.complex128)])
"""Where a patch's square mask starts among the depths, its side, and the pixel of the tile's guide under its corner."""


class LappedPatches(NamedTuple):
    """The patches on a surface. Kernels take it as it is."""

    newest: PerFace
    """Each face's top entry, or −1."""
    entries: Records
    patches: Records
    depths: Vector
    """All masks, flattened: how far inside its patch each pixel lies. It is negative outside."""


class LappedPatchBuilder:
    """Lapped patches that are being laid. `lapped` holds those so far, and `count` is their number."""

    def __init__(self, faces: int) -> None:
        empty = (np.zeros(1, kind) for kind in (_ENTRY, _PATCH, np.int8))
        self.lapped = LappedPatches(np.full(faces, -1, np.int32), *empty)
        self._entries = self.count = self._depths = 0

    def add(self, faces: Indices, affines: Sequence[Vector], depths: Plane, source: complex) -> None:
        """Lay a patch on top of these faces. `affines`, from `affines_of`, take each face's plane to its mask."""
        newest, entries, patches, kept = self.lapped
        added = np.empty(len(faces), _ENTRY)
        added["older"], added["patch"] = newest[faces], self.count
        added["origin"], added["along"], added["against"] = affines
        newest[faces] = self._entries + np.arange(len(faces))
        self.lapped = LappedPatches(
            newest,
            _appended(entries, self._entries, added),
            _appended(patches, self.count, np.array([(self._depths, len(depths), source)], _PATCH)),
            _appended(kept, self._depths, depths.ravel()),
        )
        self._entries, self.count, self._depths = self._entries + len(faces), self.count + 1, self._depths + depths.size


def _appended(values: Values, used: int, more: Values) -> Values:
    """Return the one-dimensional `values`, or a longer copy, with `more` written after the first `used`."""
    if used + len(more) > len(values):
        values = np.concatenate([values[:used], np.zeros(used // 2 + len(more), values.dtype)])
    values[used : used + len(more)] = more
    return values


@inlined
def to_patch_pixel(lapped: LappedPatches, entry: int, local: complex) -> complex:
    """Return the pixel of a patch's mask that lies on a point of a face, as column + i row.

    `local` is x + iy in the face's own plane. `entry` names one patch on one face, and holds the affine map between
    them.
    """
    own = lapped.entries[entry]
    place: complex = own.origin + own.along * local + own.against * local.conjugate()
    return place


@inlined
def to_patch_step(entry: Record, step: complex) -> complex:
    """Return a step in a face's plane as a step on the mask of the patch that an `_ENTRY` lays on that face."""
    there: complex = entry.along * step + entry.against * step.conjugate()
    return there


@inlined
def _depth_at(lapped: LappedPatches, entry: int, local: complex) -> float:
    """Return how many pixels inside an entry's patch a point of its face lies. It is negative outside."""
    place, patch = to_patch_pixel(lapped, entry, local), lapped.patches[lapped.entries[entry].patch]
    x, y = min(max(place.real, 0.0), patch.side - 1.001), min(max(place.imag, 0.0), patch.side - 1.001)
    at, depths = patch.start + int(y) * patch.side + int(x), lapped.depths
    lower = depths[at] + (x - int(x)) * (depths[at + 1] - depths[at])
    upper = depths[at + patch.side] + (x - int(x)) * (depths[at + patch.side + 1] - depths[at + patch.side])
    return float(lower + (y - int(y)) * (upper - lower)) / DEPTH_STEPS


@inlined
def top_entry(lapped: LappedPatches, entry: int, local: complex, margin: float) -> tuple[int, float]:
    """Return the first entry from this one down whose patch comes within `margin` pixels of a point, and its depth.

    If none does, it is the nearest. It is −1 on a face that has none.
    """
    best, deepest = -1, -np.inf
    while entry >= 0 and deepest <= -margin:
        depth = _depth_at(lapped, entry, local)
        if depth > deepest:
            best, deepest = entry, depth
        entry = lapped.entries[entry].older
    return best, deepest


@kernel
def mark_covered(lapped: LappedPatches, local: PerCorner, faces: Indices, is_covered: PerFace) -> None:
    """Write into `is_covered` whether patches lie on each of these faces, judged at its corners and its centroid.

    A sliver between two patches counts as covered, since it takes after the nearer.
    """
    for face in faces:
        least = top_entry(lapped, lapped.newest[face], 0j, 1.0)[1]
        for k in range(3):
            least = min(least, top_entry(lapped, lapped.newest[face], complex(local[face, k]), 1.0)[1])
        is_covered[face] = least > -1


def lapped_layout(tile: Tile, lapped: LappedPatches, is_flat: bool) -> SurfaceLayout:
    """Return the layout of patches that were cut from this tile. Flat-colour art, which `is_flat`, is not levelled."""
    levelling = None if is_flat else patch_levelling(tile.radius * tile.zoom)
    return SurfaceLayout(tile.material, tile.zoom, True, partial(_locate, lapped, tile.zoom), levelling, _FEATHER)


@kernel
def _locate(lapped: LappedPatches, zoom: float, texels: Records, maps: TexelMaps) -> None:
    """Write the top patch on each texel into `maps`, and near its edge the one under it."""
    for n in range(len(texels)):
        texel = texels[n]
        if texel.face < 0:
            continue
        point, lower, share = complex(texel.local), -1, 0.0
        upper, depth = top_entry(lapped, lapped.newest[texel.face], point, maps.band)
        if abs(depth) < maps.band:
            lower, below = top_entry(lapped, lapped.entries[upper].older, point, 0.0)
            lower, share = lower if below > -2 * maps.band else -1, 0.5 - 0.5 * depth / maps.band
        if upper >= 0:
            _show(lapped, zoom, upper, texel, maps.upper, maps.scale, n, 1.0)
        if lower >= 0:
            _show(lapped, zoom, lower, texel, maps.lower, maps.scale, n, share)


@inlined
def _show(
    lapped: LappedPatches,
    zoom: float,
    entry: int,
    texel: Record,
    out: CoordinateMap,
    scale: tuple[float, float],
    n: int,
    coverage: float,
) -> None:
    """Write what one patch shows on texel `n` into `out`. `zoom` is the tile's pixels along one of the mask's."""
    own, (tangent, bitangent) = lapped.entries[entry], tangents_of(texel)
    on_guide = to_patch_pixel(lapped, entry, complex(texel.local)) + lapped.patches[own.patch].source
    steps = zoom * to_patch_step(own, texel.right), zoom * to_patch_step(own, texel.up)
    tangents = to_patch_step(own, tangent), to_patch_step(own, bitangent)
    show_on_texel(out, scale, n, own.patch, coverage, (on_guide + 0.5 + 0.5j) * zoom - 0.5 - 0.5j, steps, tangents)
