"""Charts: the faces round a point laid flat, with as little stretch as can be.

Faces are unfolded outward, as for a discrete exponential map (Schmidt et al. 2006), and then relaxed by the local and
global steps of as-rigid-as-possible parameterisation (Liu et al. 2008).
"""

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import ComplexPoints, Indices, PerCorner, PerFace, PerVertex, Values, Vector
from ...imaging.compiled import inlined, kernel
from .halfedges import Surface, length, rotation_across

_SLACK = 0.14  # Of the radius, by which a face may miss its corners. More wraps round tubes and corners, and stretches.
_MOST_DEVIATION, _BEND = (
    0.7,
    0.35,
)  # Radians off the direction: where a chart ends, and how far it bends. More stretches it.
_ROUNDS, _STEPS = 2, 14  # Of turning the faces, and of moving the points for each. More spread the stretch more evenly.


class Chart(NamedTuple):
    """Some faces of a surface, laid flat."""

    faces: Indices
    """From the middle outward."""
    places: ComplexPoints
    """`(faces, 3)`: their corners in the chart, about the first face's centroid."""


class Scratch(NamedTuple):
    """The space that `unfold` needs. Between two calls, `rotations` are 0 and `slots` are −1."""

    faces: Indices
    """The faces that were unfolded, in order."""
    rotations: PerFace
    """What rotates each face's plane into the chart."""
    slots: PerVertex
    """Each vertex's index among the `points`."""
    points: ComplexPoints


def scratch_for(surface: Surface) -> Scratch:
    """Return clean scratch space that is large enough for any chart of the surface."""
    faces, corners = len(surface.areas), len(surface.twins)
    return Scratch(
        np.empty(faces, np.int32), np.zeros(faces, complex), np.full(corners, -1, np.int32), np.empty(corners, complex)
    )


class Charter:
    """A maker of charts on one surface. It reuses its scratch space, so it serves one thread."""

    def __init__(self, surface: Surface, directions: PerFace | None) -> None:
        """Take the surface, and any direction field that its charts should keep along their y axis."""
        self._surface, self._scratch = surface, scratch_for(surface)
        self._directions = np.zeros(0, np.complex64) if directions is None else directions

    def chart_around(self, face: int, rotation: complex, radius: float) -> Chart:
        """Return the chart of the faces within about `radius` of a face, whose plane `rotation` rotates into the
        chart's.
        """
        surface, (faces, placed, slots, points) = self._surface, self._scratch
        count, known = unfold(surface, self._directions, face, rotation, float(radius), self._scratch)
        faces, points = faces[:count].copy(), points[:known].copy()
        own, local, rotations = slots[surface.corners[faces]], surface.local[faces], placed[faces]
        slots[surface.corners[faces]], placed[faces] = -1, 0
        weights = surface.areas[faces, None] / (np.abs(np.roll(local, -1, axis=1) - local) ** 2 + 1e-12)
        is_directed = len(self._directions) > 0
        if is_directed:
            rotations *= np.exp(-1j * (np.angle(-((rotations * self._directions[faces]) ** 2)) / 2).clip(-_BEND, _BEND))
        for _ in range(_ROUNDS):
            _relax(own, local, weights, rotations, points)
            if not is_directed:
                rotations = np.einsum("nk,nk->n", points[own], local.conj())
                rotations /= np.abs(rotations) + 1e-30
        return Chart(faces, points[own] - points[own[0]].mean())


def affines_of(local: ComplexPoints, places: Values) -> tuple[ComplexPoints, ComplexPoints, ComplexPoints]:
    """Return `origin`, `along` and `against` for each triangle, from its `(triangles, 3)` corners in two planes.

    The affine map `origin + along * z + against * conj(z)` takes its `local` corners to its `places`.
    """
    (a, b), (p, q) = ((each[:, 1:] - each[:, :1]).astype(np.complex128).T for each in (local, places))
    twice = a * b.conj() - b * a.conj() + 1e-30
    along, against = (p * b.conj() - q * a.conj()) / twice, (a * q - b * p) / twice
    return places[:, 0] - along * local[:, 0] - against * local[:, 0].conj(), along, against


def stretches_of(along: ComplexPoints, against: ComplexPoints) -> Vector:
    """Return the worst factor by which each such affine map lengthens or shortens a vector. It is 1 if rigid."""
    most, least = np.abs(along) + np.abs(against), np.abs(along) - np.abs(against)
    return np.maximum(most, 1 / least.clip(1e-3))


@inlined
def _rotation_from_neighbours(surface: Surface, rotations: PerFace, face: int) -> complex:
    """Return the mean of the rotations that a face's unfolded neighbours hand on, weighted by the shared edges."""
    total = 0j
    for edge in range(3 * face, 3 * face + 3):
        twin = surface.twins[edge]
        if twin >= 0 and rotations[twin // 3] != 0:
            width = length(surface.local[face, (edge + 1) % 3] - surface.local[face, edge % 3])
            total += width * rotations[twin // 3] * rotation_across(surface.local, twin, edge)
    return total * (1 / (length(total) + 1e-30))


@inlined
def _middle(
    surface: Surface, face: int, rotation: complex, slots: PerVertex, points: ComplexPoints
) -> tuple[complex, float]:
    """Return where a face's centroid lies by those of its corners that are placed, and how far it then misses one."""
    total, count, miss = 0j, 0, 0.0
    for k in range(3):
        if slots[surface.corners[face, k]] >= 0:
            total, count = (
                total + points[slots[surface.corners[face, k]]] - rotation * surface.local[face, k],
                count + 1,
            )
    middle = total * (1 / max(count, 1))
    for k in range(3):
        if slots[surface.corners[face, k]] >= 0:
            miss = max(
                miss, length(points[slots[surface.corners[face, k]]] - rotation * surface.local[face, k] - middle)
            )
    return middle, miss


@kernel
def unfold(
    surface: Surface, directions: PerFace, first: int, first_rotation: complex, radius: float, scratch: Scratch
) -> tuple[int, int]:
    """Unfold faces outward from the first into the `scratch`, and return the numbers of its faces and points.

    A face is left out if it would not meet its corners, as where the chart closes round a tube, or if it deviates too
    far from any `directions`.
    """
    faces, rotations, slots, points = scratch
    waiting, count, known = [(0.0, int(first))], 0, 0
    while waiting:
        distance, face = heapq.heappop(waiting)
        if rotations[face] != 0:
            continue
        rotation = _rotation_from_neighbours(surface, rotations, face) if count else first_rotation
        middle, miss = _middle(surface, face, rotation, slots, points)
        deviates = (
            len(directions)
            and distance > radius / 2
            and abs((rotation * directions[face]).real) > np.sin(_MOST_DEVIATION)
        )
        if rotation == 0 or miss > _SLACK * radius or deviates:
            continue
        faces[count], rotations[face], count = face, rotation, count + 1
        for k in range(3):
            if slots[surface.corners[face, k]] < 0:
                slots[surface.corners[face, k]], points[known] = known, middle + rotation * surface.local[face, k]
                known += 1
        for k in range(3):
            start, end = points[slots[surface.corners[face, k]]], points[slots[surface.corners[face, (k + 1) % 3]]]
            other, halfway = surface.twins[3 * face + k] // 3, length(start + end) / 2
            if other >= 0 and rotations[other] == 0 and min(length(start), length(end), halfway) < radius:
                heapq.heappush(waiting, (max(halfway, distance + 1e-9), int(other)))
    return count, known


@kernel
def _pull(corners: PerCorner, weights: PerCorner, points: ComplexPoints, forces: ComplexPoints) -> None:
    """Write the weighted graph Laplacian of the `points` into `forces`."""
    forces[:] = 0
    for face in range(len(corners)):
        for k in range(3):
            start, end = corners[face, k], corners[face, (k + 1) % 3]
            force = weights[face, k] * (points[end] - points[start])
            forces[end], forces[start] = forces[end] + force, forces[start] - force


@kernel
def _relax(corners: PerCorner, local: PerCorner, weights: PerCorner, rotations: PerFace, points: ComplexPoints) -> None:
    """Move the `points` in place, so that each edge comes close to its face's own edge under that face's rotation.

    This is the global step, by a few rounds of preconditioned conjugate gradients.
    """
    residuals, stiffness = np.zeros(len(points), np.complex128), np.full(len(points), 1e-9)
    for face in range(len(corners)):
        for k in range(3):
            start, end, weight = corners[face, k], corners[face, (k + 1) % 3], weights[face, k]
            miss = weight * (
                rotations[face] * (local[face, (k + 1) % 3] - local[face, k]) - points[end] + points[start]
            )
            residuals[end], residuals[start] = residuals[end] + miss, residuals[start] - miss
            stiffness[end], stiffness[start] = stiffness[end] + weight, stiffness[start] + weight
    step, forces, last = np.zeros_like(residuals), np.empty_like(residuals), np.inf
    for _ in range(_STEPS):
        left, resistance = 0.0, 1e-30
        for n in range(len(points)):
            left += (residuals[n].real ** 2 + residuals[n].imag ** 2) / stiffness[n]
        if left < 1e-6:
            return
        for n in range(len(points)):
            step[n] = residuals[n] * (1 / stiffness[n]) + step[n] * (left / last)
        _pull(corners, weights, step, forces)
        for n in range(len(points)):
            resistance += (step[n].conjugate() * forces[n]).real
        for n in range(len(points)):
            points[n], residuals[n] = (
                points[n] + left / resistance * step[n],
                residuals[n] - left / resistance * forces[n],
            )
        last = left
