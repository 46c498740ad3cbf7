"""Warping two parents into register. Columns and rows move whole, so that level and upright lines stay straight."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ....core.material import Array
from ....imaging.resample import with_channel_axis
from .features import Features

_KNOTS = 20  # Of each warp. More bring close edges together, and squeeze what lies between them.
_STRETCHING, _BENDING = 0.0003, 0.015  # Beside a tie's squared miss. More leaves steps where edges should meet.
_REACH, _OUTLINE_REACH = 0.04, 0.1  # Of the side: how far apart two edges may be, and still be taken for one.
_PART_REACH = 0.5  # Of the side: how far apart two parents may have the same part.
_MOST_SINE = 0.7  # The sine of the angle from which two edges are not one.


@dataclass(frozen=True)
class SeparableWarp:
    shifts: tuple[Array, Array]
    """For each column and each row, from the first parent to the second. Each goes half of the way."""

    def source_coordinates(self, which: int) -> tuple[Array, Array]:
        """The x of each column and the y of each row, in the first parent or the second."""
        horizontal, vertical = (np.arange(len(shift)) + (which - 0.5) * shift for shift in self.shifts)
        return horizontal, vertical

    def sample(self, which: int, image: Array, points: Array, interpolation: int = cv2.INTER_LINEAR) -> Array:
        """One parent's image at these places of the hybrid."""
        x, y = (
            np.interp(at, np.arange(len(line)), line)
            for at, line in zip(points.T, self.source_coordinates(which), strict=True)
        )
        return _remapped(image, x[None], y[None], interpolation)[0]

    def warped(self, which: int, image: Array, shape: tuple[int, ...], interpolation: int = cv2.INTER_LINEAR) -> Array:
        """One parent's image, of any size, as it lies in a hybrid of this shape."""
        lines = []
        for shift, length, source in zip(self.shifts, shape[1::-1], image.shape[1::-1], strict=True):
            at = (np.arange(length) + 0.5) / length
            moves = np.interp(at * len(shift) - 0.5, np.arange(len(shift)), shift) / len(shift)
            lines.append(((at + (which - 0.5) * moves) * source - 0.5).astype(np.float32))
        x, y = np.meshgrid(*lines)
        return _remapped(image, x, y, interpolation)


@dataclass(frozen=True)
class ParentPair:
    features: tuple[Features, Features]

    def fit_warp(self, constraints: Array, start: SeparableWarp | None = None) -> SeparableWarp:
        """The gentlest further warp that keeps the ties: rows of a place, a direction, and the move along it."""
        height, width = self.features[0].shape
        rows = np.hstack(
            [
                _spline_basis(constraints[:, 0], width) * constraints[:, 2:3],
                _spline_basis(constraints[:, 1], height) * constraints[:, 3:4],
            ]
        )
        knots = np.split(np.linalg.solve(self._stiffness + rows.T @ rows, rows.T @ constraints[:, 4]), 2)
        horizontal, vertical = (basis @ own for basis, own in zip(self._spline_bases, knots, strict=True))
        return SeparableWarp(
            (horizontal + start.shifts[0], vertical + start.shifts[1]) if start else (horizontal, vertical)
        )

    def refine_warp(self, warp: SeparableWarp, seams: list[Array]) -> SeparableWarp:
        """So that edges of both parents that cross a seam close together meet on it."""
        constraints = np.vstack([self._edge_constraints(warp, seam) for seam in seams])
        return self.fit_warp(constraints, warp) if len(constraints) else warp

    def _edge_constraints(self, warp: SeparableWarp, seam: Array) -> Array:
        (ours, our_angles, our_outlines), (theirs, their_angles, their_outlines) = (
            _edge_crossings(parent, warp, which, seam) for which, parent in enumerate(self.features)
        )
        reach = max(self.features[0].shape) * np.where(our_outlines, _OUTLINE_REACH, _REACH)[:, None]
        angle_costs = (1 - (our_angles[:, None] * their_angles.conj()).real) / (2 * _MOST_SINE**2)
        costs = ((ours[:, None] - theirs) / reach) ** 2 + angle_costs * np.where(our_outlines, 0.3, 1)[:, None]
        costs = np.minimum(costs + (our_outlines[:, None] != their_outlines), 1)
        first, second = linear_sum_assignment(costs)
        first, second = (found[costs[first, second] < 1] for found in (first, second))
        starts, ends = (
            np.column_stack([np.interp(at, np.arange(len(seam)), line) for line in seam.T])
            for at in (ours[first], theirs[second])
        )
        angles = np.angle(our_angles[first] + their_angles[second]) / 2
        normals = np.column_stack([np.cos(angles), np.sin(angles)])
        return np.column_stack([(starts + ends) / 2, normals, ((ends - starts) * normals).sum(axis=1)])

    def split_matches(self, warp: SeparableWarp, inside: Array) -> float:
        """How many parts that both parents have lie on two sides of a seam, so that a hybrid has both or neither."""
        points, weights = self._matched_parts
        is_inside = []
        for which, own in enumerate(points):
            x, y = (
                (np.interp(at, line, np.arange(len(line))) * length / len(line)).astype(int)
                for at, line, length in zip(own.T, warp.source_coordinates(which), inside.shape[::-1], strict=True)
            )
            is_inside.append(inside[y, x] > 0.5)
        return float(weights[is_inside[0] != is_inside[1]].sum())

    @cached_property
    def _matched_parts(self) -> tuple[list[Array], Array]:
        """The places of such parts in each parent, and how much they count: a window among many hardly does."""
        ours, theirs = (parent.regions.small_parts for parent in self.features)
        apart = (
            cdist(ours["centre"], theirs["centre"], "sqeuclidean") / (_PART_REACH * max(self.features[0].shape)) ** 2
        )
        costs = np.minimum(cdist(ours["appearance"], theirs["appearance"], "sqeuclidean") + apart, 1)
        first, second = linear_sum_assignment(costs)
        alike = [(cdist(own["appearance"], own["appearance"]) < 0.15).sum(axis=1) for own in (ours, theirs)]
        repeats = np.maximum(np.maximum(alike[0][first], alike[1][second]) / 2, 1)
        return [ours["centre"][first], theirs["centre"][second]], np.sqrt(1 - costs[first, second]) / repeats**2

    @cached_property
    def cumulative_areas(self) -> list[Array]:
        """Of both subjects, up to each column and up to each row."""
        return [(self.features[0].subject + self.features[1].subject).sum(axis=axis).cumsum() for axis in range(2)]

    @cached_property
    def ellipse(self) -> Array:
        """The centre and the radii of the one that is most like the subjects."""
        found = cv2.moments(self.features[0].subject + self.features[1].subject + np.float32(1e-9))
        centre, squares = np.array([[found["m10"], found["m01"]], [found["mu20"], found["mu02"]]]) / found["m00"]
        return np.array([centre, 2 * np.sqrt(squares)])

    @cached_property
    def _spline_bases(self) -> list[Array]:
        return [_spline_basis(np.arange(length), length) for length in self.features[0].shape[::-1]]

    @cached_property
    def _stiffness(self) -> Array:
        """The frame's edges stay, and an empty margin takes up any stretch."""
        stiffness = np.zeros((2 * _KNOTS,) * 2)
        for axis, basis in enumerate(self._spline_bases):
            taken = np.mean([parent.subject.max(axis=axis) for parent in self.features], axis=0)
            weights = 0.05 + taken @ basis / basis.sum(axis=0)
            slopes, curvatures = (np.diff(np.eye(_KNOTS), order, axis=0) for order in (1, 2))
            own = slice(axis * _KNOTS, (axis + 1) * _KNOTS)
            stiffness[own, own] = 100 * basis[[0, -1]].T @ basis[[0, -1]]
            stiffness[own, own] += _STRETCHING * slopes.T * np.minimum(weights[1:], weights[:-1]) @ slopes
            stiffness[own, own] += _BENDING * curvatures.T * np.minimum(weights[2:], weights[:-2]) @ curvatures
        return stiffness


def _spline_basis(positions: Array, length: int) -> Array:
    """Quadratic B-splines at places along a line."""
    away = np.abs((positions / max(length - 1, 1) * (_KNOTS - 2) + 0.5)[:, None] - np.arange(_KNOTS))
    return np.where(away < 0.5, 0.75 - away**2, 0.5 * np.maximum(1.5 - away, 0) ** 2)


def _edge_crossings(parent: Features, warp: SeparableWarp, which: int, seam: Array) -> tuple[Array, Array, Array]:
    """Where edges cross a seam, in steps along it, with their doubled angles, and whether they leave or enter it."""
    steps = np.pad(np.abs(np.diff(warp.sample(which, parent.premultiplied, seam), axis=0)).max(axis=1), 2)
    wide = np.convolve(steps, (1, 1, 1), "same")
    peaks = 1 + np.flatnonzero(
        (steps[1:-1] > steps[:-2]) & (steps[1:-1] >= steps[2:]) & (wide[1:-1] > parent.edge_threshold)
    )
    at = peaks - 1.5 + (steps[peaks + 1] - steps[peaks - 1]) / wide[peaks]
    near = np.rint(at).astype(int).clip(0, len(seam) - 1)
    tensors, subject = (warp.sample(which, image, seam) for image in (parent.edges, parent.subject))
    doubled_angles = tensors[near, 0] + 1j * tensors[near, 1]
    outlines = np.rint(subject[(near + 2).clip(0, len(seam) - 1)] - subject[(near - 2).clip(0)])
    return at, doubled_angles / (np.abs(doubled_angles) + 1e-9), outlines


def _remapped(image: Array, x: Array, y: Array, interpolation: int) -> Array:
    moved = cv2.remap(
        image, np.asarray(x, np.float32), np.asarray(y, np.float32), interpolation, borderMode=cv2.BORDER_REPLICATE
    )
    return with_channel_axis(moved, image)
