"""Registering two parents. Columns and rows move whole, so that horizontal and vertical lines stay straight."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ....core.arrays import ComplexPoints, Matrix, Pixels, Plane, Points, Table, Vector
from ....imaging.resample import with_channel_axis
from .features import Features

_KNOTS = 20  # Of each warp. More bring close edges together, and squeeze what lies between them.
_STRETCHING, _BENDING = 0.0003, 0.015  # Beside a constraint's squared error. More leaves steps between edges.
_REACH, _OUTLINE_REACH = 0.04, 0.1  # Of the side: how far apart two edges may be, and still be taken for one.
_PART_REACH = 0.5  # Of the side: how far apart two parents may have the same part.
_MOST_SINE = 0.7  # The sine of the angle from which two edges are not one.


@dataclass(frozen=True)
class SeparableWarp:
    """A separable warp takes two parents to the hybrid's frame, which lies halfway between them."""

    shifts: tuple[Vector, Vector]
    """They hold the displacement in pixels from the first parent to the second, for each column and for each row."""

    def source_coordinates(self, which: int) -> tuple[Vector, Vector]:
        """Return the x of each of the hybrid's columns and the y of each of its rows, in one parent."""
        horizontal, vertical = (np.arange(len(shift)) + (which - 0.5) * shift for shift in self.shifts)
        return horizontal, vertical

    def sample(self, which: int, image: Pixels, points: Points, interpolation: int = cv2.INTER_LINEAR) -> Table:
        """Return the values of one parent's working-size image at `(count, 2)` points of the hybrid, a row for each."""
        x, y = (
            np.interp(at, np.arange(len(line)), line)
            for at, line in zip(points.T, self.source_coordinates(which), strict=True)
        )
        return _remapped(image, x[None], y[None], interpolation)[0]

    def warped(
        self, which: int, image: Pixels, shape: tuple[int, ...], interpolation: int = cv2.INTER_LINEAR
    ) -> Pixels:
        """Return one parent's image, of any size, as it lies in a hybrid of this shape."""
        lines = []
        for shift, length, source in zip(self.shifts, shape[1::-1], image.shape[1::-1], strict=True):
            at = (np.arange(length) + 0.5) / length
            moves = np.interp(at * len(shift) - 0.5, np.arange(len(shift)), shift) / len(shift)
            lines.append(((at + (which - 0.5) * moves) * source - 0.5).astype(np.float32))
        x, y = np.meshgrid(*lines)
        return _remapped(image, x, y, interpolation)


@dataclass(frozen=True)
class ParentPair:
    """A parent pair is the two parents of a graft, with what is worked out once for all their seams."""

    features: tuple[Features, Features]

    def fit_warp(self, constraints: Table, start: SeparableWarp | None = None) -> SeparableWarp:
        """Return the smoothest warp that meets the constraints by least squares, added to `start` if there is one.

        A constraint is a row of five numbers: a point's x and y, a unit direction's x and y, and the displacement in
        pixels along that direction from the first parent to the second.
        """
        height, width = self.features[0].shape
        x, y, direction_x, direction_y, displacements = constraints.T
        along_x, along_y = _spline_basis(x, width), _spline_basis(y, height)
        rows = np.hstack([along_x * direction_x[:, None], along_y * direction_y[:, None]])
        knots = np.split(np.linalg.solve(self._stiffness + rows.T @ rows, rows.T @ displacements), 2)
        horizontal, vertical = (basis @ own for basis, own in zip(self._spline_bases, knots, strict=True))
        return SeparableWarp(
            (horizontal + start.shifts[0], vertical + start.shifts[1]) if start else (horizontal, vertical)
        )

    def refine_warp(self, warp: SeparableWarp, seams: list[Points]) -> SeparableWarp:
        """Return a warp under which edges of both parents that cross the seams close together meet on them."""
        constraints = np.vstack([self._edge_constraints(warp, seam) for seam in seams])
        return self.fit_warp(constraints, warp) if len(constraints) else warp

    def _edge_constraints(self, warp: SeparableWarp, seam: Points) -> Table:
        """Return `(matches, 5)`: a constraint of `fit_warp` for each two edges that are matched along a seam.

        The matches are an optimal assignment.
        """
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

    def split_matches(self, warp: SeparableWarp, inside: Plane) -> float:
        """Return the weighted count of small parts that both parents have, on opposite sides of a seam.

        A hybrid has such a part twice or not at all. `inside` comes from `Seam.inside`, at any size.
        """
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
    def _matched_parts(self) -> tuple[list[Points], Vector]:
        """Return the centres of the matched small parts in each parent, and a weight from 0 to 1 for each match.

        A poor match weighs little, and so does a part that has many like it, such as one window among many.
        """
        ours, theirs = (parent.regions.small_parts for parent in self.features)
        reach = _PART_REACH * max(self.features[0].shape)
        apart = cdist(ours["centre"], theirs["centre"], "sqeuclidean") / reach**2
        costs = np.minimum(cdist(ours["appearance"], theirs["appearance"], "sqeuclidean") + apart, 1)
        first, second = linear_sum_assignment(costs)
        alike = [(cdist(own["appearance"], own["appearance"]) < 0.15).sum(axis=1) for own in (ours, theirs)]
        repeats = np.maximum(np.maximum(alike[0][first], alike[1][second]) / 2, 1)
        return [ours["centre"][first], theirs["centre"][second]], np.sqrt(1 - costs[first, second]) / repeats**2

    @cached_property
    def cumulative_areas(self) -> list[Vector]:
        """Return the area of both subjects up to each column, and up to each row."""
        return [(self.features[0].subject + self.features[1].subject).sum(axis=axis).cumsum() for axis in range(2)]

    @cached_property
    def ellipse(self) -> Points:
        """Return `(2, 2)`: the (x, y) centre, then radii, of the axis-aligned ellipse of the subjects' moments."""
        found = cv2.moments(self.features[0].subject + self.features[1].subject + np.float32(1e-9))
        centre, squares = np.array([[found["m10"], found["m01"]], [found["mu20"], found["mu02"]]]) / found["m00"]
        return np.array([centre, 2 * np.sqrt(squares)])

    @cached_property
    def _spline_bases(self) -> list[Matrix]:
        """Return the `(width, _KNOTS)` and `(height, _KNOTS)` matrices from knots to shifts of columns and of rows."""
        return [_spline_basis(np.arange(length), length) for length in self.features[0].shape[::-1]]

    @cached_property
    def _stiffness(self) -> Matrix:
        """Return the `(2 * _KNOTS, 2 * _KNOTS)` quadratic form that penalises stretching and bending.

        The horizontal knots come first. It pins the frame's edges, and lets an empty margin take up any stretch.
        """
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


def _spline_basis(positions: Vector, length: int) -> Matrix:
    """Return the value of each knot's quadratic B-spline at positions along a line, as `(positions, knots)`."""
    away = np.abs((positions / max(length - 1, 1) * (_KNOTS - 2) + 0.5)[:, None] - np.arange(_KNOTS))
    return np.where(away < 0.5, 0.75 - away**2, 0.5 * np.maximum(1.5 - away, 0) ** 2)


def _edge_crossings(
    parent: Features, warp: SeparableWarp, which: int, seam: Points
) -> tuple[Vector, ComplexPoints, Vector]:
    """Return where one parent's edges cross a seam, their directions, and which of them are the subject's outline.

    Positions are in steps along the seam, and directions are unit numbers of twice the gradient's angle. The last is 1
    where the seam enters the subject, −1 where it leaves, and otherwise 0.
    """
    steps = np.pad(np.abs(np.diff(warp.sample(which, parent.premultiplied, seam), axis=0)).max(axis=1), 2)
    wide = np.convolve(steps, (1, 1, 1), "same")
    is_peak = (steps[1:-1] > steps[:-2]) & (steps[1:-1] >= steps[2:])
    peaks = 1 + np.flatnonzero(is_peak & (wide[1:-1] > parent.edge_threshold))
    at = peaks - 1.5 + (steps[peaks + 1] - steps[peaks - 1]) / wide[peaks]
    near = np.rint(at).astype(int).clip(0, len(seam) - 1)
    tensors, subject = (warp.sample(which, image, seam) for image in (parent.edges, parent.subject))
    doubled_angles = tensors[near, 0] + 1j * tensors[near, 1]
    outlines = np.rint(subject[(near + 2).clip(0, len(seam) - 1)] - subject[(near - 2).clip(0)])
    return at, doubled_angles / (np.abs(doubled_angles) + 1e-9), outlines


def _remapped(image: Pixels, x: Plane, y: Plane, interpolation: int) -> Pixels:
    """Return an image sampled at these coordinates, with its border repeated."""
    moved = cv2.remap(
        image, np.asarray(x, np.float32), np.asarray(y, np.float32), interpolation, borderMode=cv2.BORDER_REPLICATE
    )
    return with_channel_axis(moved, image)
