"""Where on a surface each texel of an image lies, gutters included."""

from typing import NamedTuple

import cv2
import numpy as np

from ...core.arrays import ComplexPoints, Indices, Labels, PerCorner, PerFace, Plane, Records
from ...imaging.compiled import kernel
from ...imaging.resample import padded
from ...imaging.triangles import rasterised
from .charts import affines_of
from .halfedges import Surface, Triangles, rotation_across

TEXEL = np.dtype(
    [("face", np.int32), ("triangle", np.int32), *((name, np.complex64) for name in ("local", "right", "up"))]
)
"""A point of a surface: its face or −1, the raster's triangle that it lies in or beside, its position in the face's
plane, and the steps there to the next texel on its right and the next one up.
"""

_LONGEST_WALK = 100  # Faces that a gutter may cross. More continue the texture further on a dense mesh.


class Raster(NamedTuple):
    """An image of some triangles, with its rows running up."""

    owners: Labels
    """Each texel's triangle, or −1. It is `−2 − triangle` in a gutter."""
    triangles: Indices
    """Which of the surface's `Triangles` each of those is. One may show twice."""
    corners: ComplexPoints
    """`(triangles, 3)`: their corners, as column + i row."""
    faces: Indices
    origins: ComplexPoints
    rights: ComplexPoints
    ups: ComplexPoints
    """A texel lies at `origin + column * right + row * up` in its face's plane."""
    overlap: float
    """The share of the triangles' texels that others hide."""


def project(
    triangles: Triangles, corners: ComplexPoints, shape: tuple[int, int], gutter: int = 0, depths: PerFace | None = None
) -> Raster:
    """Return the raster of triangles whose `(triangles, 3)` corners lie at column + i row in an image of this shape.

    With a `gutter` of some texels round each island, the image wraps, as a renderer reads it. With `depths`, nearer
    triangles hide further ones.
    """
    shown, placed = _on_every_lap(corners, shape) if gutter else (np.arange(len(corners)), corners)
    owners, hidden = rasterised(placed, shape, depths)
    origins, along, against = affines_of(placed, triangles.local[shown])
    overlap = hidden.sum() / max(hidden.sum() + (owners >= 0).sum(), 1)
    if gutter:
        _claim_unseen(owners, placed)
        owners = _with_gutters(owners, gutter)
    return Raster(
        owners, shown, placed, triangles.faces[shown], origins, along + against, 1j * (along - against), float(overlap)
    )


def texels_of(surface: Surface, raster: Raster, top: int, bottom: int) -> Records:
    """Return a `TEXEL` for each pixel of the raster's rows from `top` up to `bottom`.

    A gutter's texel lies where the surface goes on beyond its island.
    """
    texels = np.zeros((bottom - top, raster.owners.shape[1]), TEXEL)
    _locate(surface, raster, top, texels)
    return texels


def interpolated(raster: Raster, values: PerCorner, top: int, bottom: int) -> Plane:
    """Return the raster's rows from `top` up to `bottom`, with `values` interpolated between the triangles' corners.

    A gutter has the values of its island's edge.
    """
    band = np.zeros((bottom - top, raster.owners.shape[1]), np.float32)
    _interpolate(raster, values, top, band)
    return band


@kernel
def _interpolate(raster: Raster, values: PerCorner, top: int, band: Plane) -> None:
    """Write `interpolated` into `band`, by barycentric weights that are clamped at 0."""
    for row in range(len(band)):
        for column in range(band.shape[1]):
            owner, total, weights = raster.owners[top + row, column], 0.0, 1e-30
            n, place = max(owner, -2 - owner), complex(column, top + row)
            for k in range(3 if n >= 0 else 0):
                a, b, c = raster.corners[n, k], raster.corners[n, k - 2], raster.corners[n, k - 1]
                weight = max(((c - b).conjugate() * (place - b)).imag / ((c - b).conjugate() * (a - b)).imag, 0.0)
                total, weights = total + weight * values[raster.triangles[n], k], weights + weight
            band[row, column] = total / weights


def _on_every_lap(corners: ComplexPoints, shape: tuple[int, int]) -> tuple[Indices, ComplexPoints]:
    """Return the triangles' `(count,)` indices and `(count, 3)` corners in pixels, wrapped into the image.

    One that lies over an edge comes again at the other side. One with no area is left out.
    """
    sides = corners[:, 1:] - corners[:, :1]
    shown = np.flatnonzero(np.abs((sides[:, 0].conj() * sides[:, 1]).imag) > 1e-9)
    placed = corners[shown]
    for size, way in zip(shape, (1j, 1), strict=True):
        laps = np.floor(((placed / way).real + 0.5) / size)
        placed = placed - way * size * laps.min(axis=1, keepdims=True)
        is_over = np.ptp(laps, axis=1) > 0
        shown, placed = np.r_[shown, shown[is_over]], np.r_[placed, placed[is_over] - way * size]
    return shown, placed


def _claim_unseen(owners: Labels, corners: ComplexPoints) -> None:
    """Give each triangle the nearest texel if that is free, so that an island between texels still shows."""
    middles = corners.mean(axis=1)
    rows, columns = (np.rint(n).astype(int) for n in (middles.imag, middles.real))
    inside = np.flatnonzero((rows >= 0) & (rows < len(owners)) & (columns >= 0) & (columns < owners.shape[1]))
    unseen = inside[owners[rows[inside], columns[inside]] < 0]
    owners[rows[unseen], columns[unseen]] = -2 - unseen


def _with_gutters(owners: Labels, width: int) -> Labels:
    """Return `owners`, in which each free texel within `width` of an island has become a gutter of the nearest
    triangle.
    """
    wider = padded(owners, width, (True, True))
    is_free = wider == -1
    if is_free.all() or not is_free.any():
        return owners
    distances, nearest = cv2.distanceTransformWithLabels(
        is_free.view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    inner = np.s_[width:-width, width:-width]
    is_gutter = is_free[inner] & (distances[inner] <= width)
    beside = wider[~is_free][nearest[inner][is_gutter] - 1]
    owners[is_gutter] = np.minimum(beside, -2 - beside)
    return owners


@kernel
def _locate(surface: Surface, raster: Raster, top: int, texels: Records) -> None:
    """Write `texels_of` the rows from `top` on into `texels`."""
    height, width = raster.owners.shape
    for row in range(len(texels)):
        for column in range(width):
            texel, owner = texels[row, column], raster.owners[top + row, column]
            if owner == -1:
                texel.face = texel.triangle = -1
                continue
            n, x, y = max(owner, -2 - owner), column, top + row
            if owner < 0:  # Its island may lie at the image's other side.
                near = raster.corners[n, 0]
                x, y = x + width * _laps(near.real - x, width), y + height * _laps(near.imag - y, height)
            texel.face, texel.triangle, texel.right, texel.up = (
                raster.faces[n],
                n,
                raster.rights[n],
                raster.ups[n],
            )
            texel.local = raster.origins[n] + x * raster.rights[n] + y * raster.ups[n]
            if owner < 0:
                walk(surface, texels[row], column)


@kernel
def _laps(gap: float, size: int) -> int:
    """Return how many whole images of this size lie in a gap between a gutter's texel and its triangle."""
    return int(gap / size * 4 / 3)


@kernel
def walk(surface: Surface, line: Records, column: int) -> complex:
    """Move one `TEXEL` of a line in place, straight from its face's centroid, onto the face that its point lies on.

    Return the point at which it fell off the mesh, or NaN if it did not.
    """
    texel, start, local = line[column], 0j, surface.local
    for _ in range(_LONGEST_WALK):
        leaving, soonest = -1, 1.0
        for k in range(3):
            corner, edge = local[texel.face, k], local[texel.face, (k + 1) % 3] - local[texel.face, k]
            before, after = (edge.conjugate() * (start - corner)).imag, (edge.conjugate() * (texel.local - corner)).imag
            if after < 0 and after < before and before / (before - after) < soonest:
                leaving, soonest = k, before / (before - after)
        if leaving < 0:
            return complex(np.nan)
        twin, start = surface.twins[3 * texel.face + leaving], start + soonest * (texel.local - start)
        if twin < 0:
            break
        rotation = rotation_across(local, twin, 3 * texel.face + leaving)
        shift = local[twin // 3, (twin + 1) % 3] - rotation * local[texel.face, leaving]
        start = shift + rotation * start
        texel.face, texel.local, texel.right, texel.up = (
            twin // 3,
            shift + rotation * texel.local,
            rotation * texel.right,
            rotation * texel.up,
        )
    return start
