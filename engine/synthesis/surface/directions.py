"""Direction fields: which way a sample runs on each face, as a unit complex number in the face's plane.

A direction has no sign, so it is held as its square while it is smoothed. `radius` is always that
of a patch, and sets the scale of the smoothing.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse, spatial
from scipy.sparse import csgraph, linalg

from ...core.arrays import Indices, PerFace, PerHalfedge, Points, Values, Vector
from .halfedges import Surface, cut_apart, edges_of, normals_of, rotations_of, unit

_MOST_CELLS = 20_000  # Of the surface, that are solved for. More follow finer forms of a vast mesh, and take longer.
_SHARP = 0.7  # In radians, of an edge. More takes the corners of a box for its form, and less misses a coarse branch.
_FORM_REACH = 1.2  # Of a patch's radius. More sees a trunk under its knots, and loses its branches.
_LONG_SHELL = 1.6  # Its length over its width. Less lays the grain along a shape that is only a little squat.
_FALLBACK, _STROKE = 0.12, 30.0  # Beside a clear form, which has 1. More of either overrules it sooner.


def second_axis(up: Vector) -> Vector:
    """Return the `(3,)` unit axis in space that floors follow, since `up` has no direction on them."""
    return np.array([0, 1, 0] if abs(up[2]) > 0.5 else [0, 0, 1], float)


def with_floors_apart(surface: Surface, up: Vector) -> Surface:
    """Return the surface cut at the sharp edges across which `up` does not carry on, as between a wall and its top."""
    constraints, others = _projected(surface, up), surface.twins // 3
    gaps = np.abs(constraints.repeat(3) - rotations_of(surface) * constraints[others])
    return cut_apart(surface, (surface.twins >= 0) & (np.abs(_dihedral_angles(surface)) > 0.6) & (gaps > 0.35))


def along_axis(surface: Surface, up: Vector, radius: float) -> PerFace:
    """Return a smooth direction field that follows `up` on walls, and the `second_axis` on floors."""
    constraints = _projected(surface, up) ** 2 + 1e-3 * _projected(surface, second_axis(up)) ** 2
    return _FaceGroups(surface, radius).direction(constraints, radius / 4)


def along_strokes(surface: Surface, strokes: Sequence[Points], radius: float) -> PerFace:
    """Return a smooth direction field that follows polylines in space, and the more closely the nearer they are."""
    places, steps = [], []
    for stroke in strokes:
        lengths = np.r_[0, np.cumsum(np.linalg.norm(np.diff(stroke, axis=0), axis=1))]
        even = np.linspace(0, lengths[-1], 2 + min(int(4 * lengths[-1] / radius), 1000))
        points = np.column_stack([np.interp(even, lengths, values) for values in stroke.T])
        places.append((points[1:] + points[:-1]) / 2)
        steps.append(np.diff(points, axis=0) / (even[1] + 1e-9))
    distances, nearest = spatial.cKDTree(np.concatenate(places)).query(surface.middles)
    constraints = np.einsum("nc,nc->n", surface.axes, np.concatenate(steps)[nearest]) ** 2
    weights = _FALLBACK / 4 + _STROKE / (1 + (4 * (distances - distances.min()) / radius) ** 4)
    return _FaceGroups(surface, radius).direction(constraints * weights, radius / 2)


def along_form(surface: Surface, up: Vector, radius: float) -> PerFace:
    """Return a smooth field of the direction of least curvature, as along a branch.

    Where the surface has none, the field follows its shell's long axis, or else `up`.
    """
    cells, angles, edges = _FaceGroups(surface, radius), _dihedral_angles(surface), edges_of(surface)
    angles = np.where((surface.twins >= 0) & (np.abs(angles) < _SHARP), angles, 0) * np.abs(edges) / 2
    creases, bulges = ((angles * each).reshape(-1, 3).sum(axis=1) / surface.areas for each in (unit(edges) ** 2, 1))
    creases, bulges = (cells.smoothed(each, 1, _FORM_REACH * radius) for each in (creases, bulges))
    constraints = creases * np.sign(bulges) / (np.maximum(np.abs(bulges), np.abs(creases)) + 0.02 / radius)
    fallback = np.einsum("nc,nc->n", surface.axes, _shell_axes(surface, up)) ** 2
    fallback += 1e-2 * _projected(surface, second_axis(up)) ** 2
    return cells.direction(constraints * np.abs(constraints) ** 2 + _FALLBACK * fallback, radius / 4)


def _projected(surface: Surface, vector: Vector) -> PerFace:
    """Return a vector in space as it falls on each face's plane."""
    return np.einsum("nc,c->n", surface.axes, vector)


def _dihedral_angles(surface: Surface) -> PerHalfedge:
    """Return the angle between the normals across each halfedge, in radians. It is positive where convex."""
    normals, others = normals_of(surface), surface.twins // 3
    ours, theirs = normals.repeat(3, axis=0), normals[others]
    outward = np.einsum("nc,nc->n", surface.axes.repeat(3, axis=0), theirs) * (-1j * unit(edges_of(surface))).conj()
    return np.arctan2(outward.real, np.einsum("nc,nc->n", ours, theirs))


def _groups(surface: Surface, is_joined: PerHalfedge) -> PerFace:
    """Return each face's connected component, where only the flagged halfedges connect."""
    edges, count = np.flatnonzero(is_joined & (surface.twins >= 0)), len(surface.areas)
    links = sparse.coo_matrix((np.ones(len(edges), bool), (edges // 3, surface.twins[edges] // 3)), (count, count))
    groups: PerFace = csgraph.connected_components(links, directed=False)[1]
    return groups


def _sums(groups: Indices, values: Values) -> Values:
    """Return `(groups, ...)`: the sum of the rows of `values` in each group. `groups` has each row's group number."""
    sums: Values = sparse.csr_matrix((np.ones(len(groups)), (groups, np.arange(len(groups))))) @ values
    return sums


def _shell_axes(surface: Surface, up: Vector) -> PerFace:
    """Return `(faces, 3)`: the long axis of each face's shell, or `up` if the shell is squat."""
    shells, areas = _groups(surface, np.ones(len(surface.twins), bool)), surface.areas[:, None]
    offsets = surface.middles - (_sums(shells, areas * surface.middles) / _sums(shells, areas))[shells]
    spreads = _sums(shells, areas * np.einsum("ni,nj->nij", offsets, offsets).reshape(-1, 9))
    variances, axes = np.linalg.eigh(spreads.reshape(-1, 3, 3))
    return np.where(variances[:, 2:] > _LONG_SHELL**2 * variances[:, 1:2], axes[..., 2], up)[shells]


class _FaceGroups:
    """Small, nearly flat groups of faces, so that a dense mesh costs no more to smooth over than a coarse one."""

    def __init__(self, surface: Surface, radius: float) -> None:
        side, normals = max(radius / 4, np.sqrt(surface.areas.sum() / _MOST_CELLS)), normals_of(surface)
        keys = np.column_stack([np.floor(surface.middles / side), np.rint(1.2 * normals)]).astype(np.int32)
        are_alike = keys.repeat(3, axis=0) == keys[surface.twins // 3]
        self._of = _groups(surface, are_alike.all(axis=1))
        if self._of.max() > 2 * _MOST_CELLS:  # The faces of a rough scan point every way.
            self._of = _groups(surface, are_alike[:, :3].all(axis=1))
        self._face_areas, self._areas = surface.areas, np.bincount(self._of, surface.areas)
        usual = np.einsum("nc,nc->n", normals, _sums(self._of, normals * surface.areas[:, None])[self._of])
        order = np.lexsort([-usual, self._of])
        planes = surface.axes[order[np.searchsorted(self._of[order], np.arange(len(self._areas)))]][self._of]
        x, y = (np.einsum("nc,nc->n", planes, axis) for axis in (surface.axes.real, surface.axes.imag))
        self._rotations = unit(x - 1j * y) ** 2
        edges = np.flatnonzero((surface.twins >= 0) & (self._of.repeat(3) != self._of[surface.twins // 3]))
        here, there = edges // 3, surface.twins[edges] // 3
        self._pairs, widths = (self._of[here], self._of[there]), np.sqrt(self._areas)
        self._weights = 2 * np.abs(edges_of(surface)[edges]) / (widths[self._pairs[0]] + widths[self._pairs[1]])
        self._transports = self._rotations[here] * rotations_of(surface)[edges] ** 2 * self._rotations[there].conj()

    def direction(self, constraints: PerFace, reach: float) -> PerFace:
        """Return a unit direction for each face, which keeps to the longer of these squared `constraints` and is smooth
        between.
        """
        return np.sqrt(unit(self.smoothed(constraints, np.abs(constraints) + 1e-6, reach, True))).astype(np.complex64)

    def smoothed(self, values: PerFace, trust: PerFace | float, reach: float, are_weighted: bool = False) -> PerFace:
        """Return the values smoothed over about `reach`, by a screened Poisson solve that holds each by its `trust`.

        Complex values are squared directions, and are transported between faces. Values that `are_weighted` have been
        multiplied by their trust already.
        """
        is_rotated, count = np.iscomplexobj(values), len(self._areas)
        rotations, transports = (self._rotations, self._transports) if is_rotated else (1, 1)
        pulls = _sums(self._of, values * rotations * self._face_areas * (1 if are_weighted else trust)) / reach**2
        own = np.bincount(self._of, self._face_areas * trust) / reach**2
        system = sparse.diags(own + np.bincount(self._pairs[0], self._weights, count))
        system = system - sparse.coo_matrix((self._weights * transports, self._pairs), (count, count))
        return np.atleast_1d(linalg.spsolve(system.tocsc(), pulls))[self._of] * np.conj(rotations)
