"""A mesh as one connected surface of small faces, whatever its winding, its doubles and its splits."""

import math
from typing import NamedTuple

import numpy as np

from ...core.limits import require_memory
from ...core.material import Array
from ...imaging.compiled import inlined, kernel

_WELD_STEPS = 2**20  # Along the mesh. Points that round to one step are one. Three of these must fit in 63 bits.
_TRIANGLE_BYTES = 1200  # At the peak. More refuses jobs that would fit.


class Surface(NamedTuple):
    """Edge `3 * face + k` runs from corner `k` to the next."""

    corners: Array
    """`(faces, 3)`: points, which faces share only if edges join them there."""
    local: Array
    """`(faces, 3)`: the corners in the face's own plane, about its middle, counterclockwise."""
    twins: Array
    """For each edge, the same edge of the next face, or −1."""
    axes: Array
    """`(faces, 3)`: times a vector in space, its place in the face's plane."""
    middles: Array
    areas: Array


class Triangles(NamedTuple):
    """All that are drawn. Doubles share a face."""

    faces: Array
    local: Array
    """`(triangles, 3)`: the corners in that face's plane."""
    values: Array
    """`(triangles, 3, count)`: u, v and whatever else came with each corner."""
    are_flipped: Array
    """They are wound against their neighbours, so they are seen from behind."""


def areas_of(corners: Array) -> Array:
    return np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2


def normals_of(surface: Surface) -> Array:
    return np.cross(surface.axes.real, surface.axes.imag)


def make_surface(corners: Array, values: Array, longest: float) -> tuple[Surface, Triangles]:
    """No edge is longer than `longest`. Triangles without area are left out."""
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


def cut_apart(surface: Surface, at_edges: Array) -> Surface:
    twins = np.where(at_edges | at_edges[surface.twins], -1, surface.twins).astype(np.int32)
    return surface._replace(twins=twins, corners=_fans(twins).reshape(-1, 3))


def edges_of(surface: Surface) -> Array:
    """Each in its own face's plane."""
    return (np.roll(surface.local, -1, axis=1) - surface.local).ravel()


def rotations_of(surface: Surface) -> Array:
    """For each edge that has a twin, what takes a vector from the next face's plane to its own."""
    edges = edges_of(surface)
    return unit(-edges * edges[surface.twins].conj())


def unit(vectors: Array) -> Array:
    return np.where(vectors == 0, 1, vectors) / np.where(vectors == 0, 1, np.abs(vectors))


@inlined
def length(vector: complex) -> float:
    """Several times as fast as `abs`."""
    return math.sqrt(float(vector.real) ** 2 + float(vector.imag) ** 2)


@inlined
def rotation_across(local: Array, edge: int, twin: int) -> complex:
    """One of `rotations_of`."""
    ours = local[edge // 3, (edge + 1) % 3] - local[edge // 3, edge % 3]
    rotation: complex = ours * (local[twin // 3, twin % 3] - local[twin // 3, (twin + 1) % 3]).conjugate() + 1e-20
    return rotation * (1 / length(rotation))


def _welded(corners: Array) -> tuple[Array, Array]:
    points = corners.reshape(-1, 3)
    steps = np.rint((points - points.min(axis=0)) * (_WELD_STEPS / (np.ptp(points, axis=0).max() + 1e-30)))
    keys = np.ravel_multi_index(tuple(steps.astype(np.int64).T), (_WELD_STEPS + 1,) * 3)
    _, firsts, indices = np.unique(keys, return_index=True, return_inverse=True)
    return points[firsts], indices.reshape(-1, 3).astype(np.int32)


def _subdivided(triangles: Array, longest: float) -> Array:
    """Each halves its own longest edge until none is too long. Both sides of an edge so end with the same points.

    Their order is kept. Where UVs overlap, one part of the mesh then wins all of their texels.
    """
    done: list[Array] = []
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


def _without_doubles(indices: Array) -> tuple[Array, Array]:
    """The first triangle of each face, and each triangle's face."""
    keys = np.sort(indices, axis=1)
    order = np.lexsort(keys.T)
    is_first, faces = np.r_[True, np.diff(keys[order], axis=0).any(axis=1)], np.empty(len(order), np.int64)
    faces[order] = np.cumsum(is_first) - 1
    return order[is_first], faces


def _twins(indices: Array, any_way: bool) -> Array:
    """Where more than two faces meet at an edge, they pair off."""
    starts, ends = indices.ravel().astype(np.int64), np.roll(indices, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) << 32 | np.maximum(starts, ends)
    order = np.argsort(keys, kind="stable")
    ranks = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    ones, others = order[np.flatnonzero(ranks % 2) - 1], order[ranks % 2 == 1]
    twins, fit = np.full(len(keys), -1, np.int32), (starts[ones] != starts[others]) | any_way
    twins[ones[fit]], twins[others[fit]] = others[fit], ones[fit]
    return twins


@kernel
def _orient(indices: Array, twins: Array, areas: Array, is_flipped: Array) -> None:
    """Mark the faces that are wound against most of their shell."""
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


def _with_local_frames(corners: Array, twins: Array) -> Surface:
    middles, along = corners.mean(axis=1), corners[:, 1] - corners[:, 0]
    across = np.cross(np.cross(along, corners[:, 2] - corners[:, 0]), along)
    x, y = (vectors / np.linalg.norm(vectors, axis=1, keepdims=True) for vectors in (along, across))
    local = np.einsum("nkc,nc->nk", corners - middles[:, None], x + 1j * y).astype(np.complex64)
    axes, areas = (x + 1j * y).astype(np.complex64), areas_of(corners).astype(np.float32)
    return Surface(_fans(twins).reshape(-1, 3), local, twins, axes, middles, areas)


@kernel
def _fans(twins: Array) -> Array:
    """For each corner, the first corner of the fan of faces round its point."""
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
