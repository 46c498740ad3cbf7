"""A mesh as one connected halfedge surface of small faces, whatever its winding, its doubles and its splits.

Each face has a plane of its own, in which a point or a vector is one complex number. Lengths are in the units of the
corners that were given, which Cover makes pixels of its guide.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import ComplexPoints, Flags, Indices, PerCorner, PerFace, PerHalfedge, PerVertex
from ...core.limits import require_memory
from ...imaging.compiled import inlined, kernel

_WELD_STEPS = 2**20  # Along the mesh. Points that round to one step are one. Three of these must fit in 63 bits.
_TRIANGLE_BYTES = 1200  # At the peak. More refuses jobs that would fit.


class Surface(NamedTuple):
    """A manifold triangle mesh. Halfedge `3 * face + k` runs from corner `k` to the next."""

    corners: PerCorner
    """The vertex at each corner. Faces share a vertex only if edges join them there."""
    local: PerCorner
    """Each corner in its face's plane, about the face's centroid, counterclockwise."""
    twins: PerHalfedge
    """The opposite halfedge, or −1 on a boundary."""
    axes: PerFace
    """`(faces, 3)` complex: the plane's x axis plus i times its y axis.

    Its dot product with a vector is that in the plane.
    """
    middles: PerFace
    """`(faces, 3)`: the centroids in space."""
    areas: PerFace


class Triangles(NamedTuple):
    """The triangles that are drawn. Doubles with UVs of their own are several triangles on one face."""

    faces: Indices
    """The surface's face under each."""
    local: PerCorner
    """Each corner in that face's plane."""
    values: PerCorner
    """`(triangles, 3, count)`: u, v and whatever else came with each corner."""
    are_flipped: Flags
    """Which are wound against their neighbours, and so are seen from behind."""


def areas_of(corners: PerCorner) -> PerFace:
    """Return the area of each triangle, from its `(faces, 3, 3)` corners in space."""
    return np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2


def normals_of(surface: Surface) -> PerFace:
    """Return `(faces, 3)`: each face's unit normal."""
    return np.cross(surface.axes.real, surface.axes.imag)


def make_surface(corners: PerCorner, values: PerCorner, longest: float) -> tuple[Surface, Triangles]:
    """Return the surface of some triangles in space, and the triangles that carry their corners' `values`.

    Vertices are welded, no edge is left longer than `longest`, and each shell is wound one way. Triangles without area
    are left out. The first two `values` are the UVs.
    """
    points, indices = _welded(corners)
    has_area = areas_of(points[indices]) > 1e-9
    subdivided = _subdivided(np.concatenate([points[indices[has_area]], values[has_area]], axis=2), longest)
    points, indices = _welded(subdivided[..., :3])
    has_area = areas_of(points[indices]) > 1e-9
    indices, values = indices[has_area], subdivided[has_area, :, 3:].astype(np.float32)
    firsts, faces = _without_doubles(indices)
    own, is_flipped = indices[firsts], np.zeros(len(firsts), bool)
    _orient(own, _twins(own, any_way=True), areas_of(points[own]), is_flipped)
    own[is_flipped] = own[is_flipped, ::-1]
    surface = _with_local_frames(points[own], _twins(own, any_way=False))
    local = np.einsum("nkc,nc->nk", points[indices] - points[own].mean(axis=1)[faces, None], surface.axes[faces])
    are_flipped = is_flipped[faces] & (np.bincount(faces)[faces] == 1)
    # A double with the same UVs is drawn with its face.
    sums = values[..., :2].sum(axis=1)
    is_own = np.abs(sums - sums[firsts[faces]]).max(axis=1) > 1e-6
    is_own[firsts] = True
    triangles = faces.astype(np.int32), local.astype(np.complex64), values, are_flipped
    return surface, Triangles(*(each[is_own] for each in triangles))


def cut_apart(surface: Surface, at_edges: PerHalfedge) -> Surface:
    """Return the surface with a boundary at each edge of which either halfedge is flagged."""
    twins = np.where(at_edges | at_edges[surface.twins], -1, surface.twins).astype(np.int32)
    return surface._replace(twins=twins, corners=_fans(twins).reshape(-1, 3))


def edges_of(surface: Surface) -> PerHalfedge:
    """Return each halfedge as a vector in its own face's plane."""
    return (np.roll(surface.local, -1, axis=1) - surface.local).ravel()


def rotations_of(surface: Surface) -> PerHalfedge:
    """Return the rotation that transports a vector across each halfedge, from its twin's face to its own.

    It means nothing on a boundary.
    """
    edges = edges_of(surface)
    return unit(-edges * edges[surface.twins].conj())


def unit(vectors: ComplexPoints) -> ComplexPoints:
    """Return the vectors at length 1. A zero becomes 1."""
    return np.where(vectors == 0, 1, vectors) / np.where(vectors == 0, 1, np.abs(vectors))


@inlined
def length(vector: complex) -> float:
    """Return a vector's length, several times as fast as `abs`."""
    return math.sqrt(float(vector.real) ** 2 + float(vector.imag) ** 2)


@inlined
def rotation_across(local: PerCorner, edge: int, twin: int) -> complex:
    """Return the rotation from the plane of `twin`'s face to that of `edge`'s, as `rotations_of` does for all."""
    ours = local[edge // 3, (edge + 1) % 3] - local[edge // 3, edge % 3]
    rotation: complex = ours * (local[twin // 3, twin % 3] - local[twin // 3, (twin + 1) % 3]).conjugate() + 1e-20
    return rotation * (1 / length(rotation))


def _welded(corners: PerCorner) -> tuple[PerVertex, PerCorner]:
    """Return the distinct vertices in space, and each corner's index among them."""
    points = corners.reshape(-1, 3)
    steps = np.rint((points - points.min(axis=0)) * (_WELD_STEPS / (np.ptp(points, axis=0).max() + 1e-30)))
    keys = np.ravel_multi_index(tuple(steps.astype(np.int64).T), (_WELD_STEPS + 1,) * 3)
    _, firsts, indices = np.unique(keys, return_index=True, return_inverse=True)
    return points[firsts], indices.reshape(-1, 3).astype(np.int32)


def _subdivided(triangles: PerCorner, longest: float) -> PerCorner:
    """Return the triangles with their longest edges bisected until none is longer than `longest`.

    Each corner has its position first, and any values after it. Both sides of an edge end with the same vertices. The
    order is kept, so where UVs overlap, one part of the mesh wins all of their texels.
    """
    done: list[PerCorner] = []
    parents, ranks = np.arange(len(triangles)), []
    while len(triangles):
        count = len(triangles) + sum(map(len, done))
        require_memory(
            count * _TRIANGLE_BYTES, f"A mesh of {count:,} triangles", "Decimate it, or use a larger sample."
        )
        here, there = triangles[..., :3], np.roll(triangles[..., :3], -1, axis=1)
        lengths = np.linalg.norm(there - here, axis=2)
        is_long = lengths.max(axis=1) > longest
        # Ties go by place, so that a triangle and its double are cut alike.
        firsts = (lengths + np.einsum("nkc,c->nk", here + there, (3e-9, 5e-10, 7e-11)))[is_long].argmax(axis=1)
        a, b, c = (triangles[is_long, (firsts + n) % 3] for n in range(3))
        done.append(triangles[~is_long])
        ranks.append(parents[~is_long])
        parents = np.tile(parents[is_long], 2)
        triangles = np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
    return np.concatenate(done)[np.argsort(np.concatenate(ranks), kind="stable")]


def _without_doubles(indices: PerCorner) -> tuple[Indices, Indices]:
    """Return `(sets,)`, the first triangle on each distinct set of vertices, and `(triangles,)`, each one's set."""
    keys = np.sort(indices, axis=1)
    order = np.lexsort(keys.T)
    is_first, faces = np.r_[True, np.diff(keys[order], axis=0).any(axis=1)], np.empty(len(order), np.int64)
    faces[order] = np.cumsum(is_first) - 1
    return order[is_first], faces


def _twins(indices: PerCorner, any_way: bool) -> PerHalfedge:
    """Return each halfedge's twin, or −1. Twins run opposite ways, unless `any_way` will do.

    Where more than two faces meet at an edge, they pair off.
    """
    starts, ends = indices.ravel().astype(np.int64), np.roll(indices, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) << 32 | np.maximum(starts, ends)
    order = np.argsort(keys, kind="stable")
    ranks = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    ones, others = order[np.flatnonzero(ranks % 2) - 1], order[ranks % 2 == 1]
    twins, fit = np.full(len(keys), -1, np.int32), (starts[ones] != starts[others]) | any_way
    twins[ones[fit]], twins[others[fit]] = others[fit], ones[fit]
    return twins


@kernel
def _orient(indices: PerCorner, twins: PerHalfedge, areas: PerFace, is_flipped: PerFace) -> None:
    """Mark in `is_flipped` the faces that are wound against most of their shell, by area."""
    is_seen, shell = np.zeros(len(areas), np.bool_), np.empty(len(areas), np.int32)
    for first in range(len(areas)):
        if is_seen[first]:
            continue
        shell[0], is_seen[first], size, done, balance = first, True, 1, 0, 0.0
        while done < size:
            face, done = shell[done], done + 1
            balance += -areas[face] if is_flipped[face] else areas[face]
            for k in range(3):
                other, corner = divmod(twins[3 * face + k], 3)
                if other >= 0 and not is_seen[other]:
                    is_flipped[other] = is_flipped[face] != (indices[face, k] == indices[other, corner])
                    shell[size], is_seen[other], size = other, True, size + 1
        for n in range(size if balance < 0 else 0):
            is_flipped[shell[n]] = not is_flipped[shell[n]]


def _with_local_frames(corners: PerCorner, twins: PerHalfedge) -> Surface:
    """Return the surface of these corners in space, with each face's x axis along its first edge."""
    middles, along = corners.mean(axis=1), corners[:, 1] - corners[:, 0]
    across = np.cross(np.cross(along, corners[:, 2] - corners[:, 0]), along)
    x, y = (vectors / np.linalg.norm(vectors, axis=1, keepdims=True) for vectors in (along, across))
    local = np.einsum("nkc,nc->nk", corners - middles[:, None], x + 1j * y).astype(np.complex64)
    axes, areas = (x + 1j * y).astype(np.complex64), areas_of(corners).astype(np.float32)
    return Surface(_fans(twins).reshape(-1, 3), local, twins, axes, middles, areas)


@kernel
def _fans(twins: PerHalfedge) -> Indices:
    """Return `(3 * faces,)`: a vertex number for each corner, which is the first corner of its fan of joined faces."""
    fans = np.full(len(twins), -1, np.int32)
    for first in range(len(twins)):
        if fans[first] >= 0:
            continue
        corner = first
        while corner >= 0 and fans[corner] < 0:
            fans[corner], corner = first, twins[corner - corner % 3 + (corner + 2) % 3]
        edge = twins[first]
        while edge >= 0 and fans[edge - edge % 3 + (edge + 1) % 3] < 0:
            corner = edge - edge % 3 + (edge + 1) % 3
            fans[corner], edge = first, twins[corner]
    return fans
