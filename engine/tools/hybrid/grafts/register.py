"""Warping two parents into register. Columns and rows move whole, so that level and upright lines stay straight."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ....core.material import Array
from ....imaging.resample import with_channel_axis
from .looks import Look

_KNOTS = 20  # Of each warp. More bring close edges together, and squeeze what lies between them.
_STRETCHING, _BENDING = 0.0003, 0.015  # Beside a tie's squared miss. More leaves steps where edges should meet.
_REACH, _OUTLINE_REACH = 0.04, 0.1  # Of the side: how far apart two edges may be, and still be taken for one.
_TWIN_REACH = 0.5  # Of the side: how far apart two parents may have the same part.
_ASKEW = 0.7  # The sine of the angle from which two edges are not one.


@dataclass(frozen=True)
class Register:
    shifts: tuple[Array, Array]
    """For each column and each row, from the first parent to the second. Each goes half of the way."""

    def lines(self, side: int) -> tuple[Array, Array]:
        """The x of each column and the y of each row, in the first parent or the second."""
        across, down = (np.arange(len(shift)) + (side - 0.5) * shift for shift in self.shifts)
        return across, down

    def read(self, side: int, image: Array, places: Array, interpolation: int = cv2.INTER_LINEAR) -> Array:
        """One parent's image at these places of the hybrid."""
        x, y = (np.interp(at, np.arange(len(line)), line) for at, line in zip(places.T, self.lines(side), strict=True))
        return _remapped(image, x[None], y[None], interpolation)[0]

    def warped(self, side: int, image: Array, shape: tuple[int, ...], interpolation: int = cv2.INTER_LINEAR) -> Array:
        """One parent's image, of any size, as it lies in a hybrid of this shape."""
        lines = []
        for shift, length, source in zip(self.shifts, shape[1::-1], image.shape[1::-1], strict=True):
            at = (np.arange(length) + 0.5) / length
            moves = np.interp(at * len(shift) - 0.5, np.arange(len(shift)), shift) / len(shift)
            lines.append(((at + (side - 0.5) * moves) * source - 0.5).astype(np.float32))
        x, y = np.meshgrid(*lines)
        return _remapped(image, x, y, interpolation)


@dataclass(frozen=True)
class Couple:
    looks: tuple[Look, Look]

    def register(self, ties: Array, start: Register | None = None) -> Register:
        """The gentlest further warp that keeps the ties: rows of a place, a direction, and the move along it."""
        height, width = self.looks[0].shape
        rows = np.hstack([_basis(ties[:, 0], width) * ties[:, 2:3], _basis(ties[:, 1], height) * ties[:, 3:4]])
        knots = np.split(np.linalg.solve(self._stiffness + rows.T @ rows, rows.T @ ties[:, 4]), 2)
        across, down = (basis @ own for basis, own in zip(self._bases, knots, strict=True))
        return Register((across + start.shifts[0], down + start.shifts[1]) if start else (across, down))

    def tightened(self, register: Register, seams: list[Array]) -> Register:
        """So that edges of both parents that cross a seam close together meet on it."""
        ties = np.vstack([self._ties(register, seam) for seam in seams])
        return self.register(ties, register) if len(ties) else register

    def _ties(self, register: Register, seam: Array) -> Array:
        (ours, our_ways, our_rims), (theirs, their_ways, their_rims) = (
            _crossings(look, register, side, seam) for side, look in enumerate(self.looks)
        )
        reach = max(self.looks[0].shape) * np.where(our_rims, _OUTLINE_REACH, _REACH)[:, None]
        askew = (1 - (our_ways[:, None] * their_ways.conj()).real) / (2 * _ASKEW**2)
        costs = ((ours[:, None] - theirs) / reach) ** 2 + askew * np.where(our_rims, 0.3, 1)[:, None]
        costs = np.minimum(costs + (our_rims[:, None] != their_rims), 1)
        first, second = linear_sum_assignment(costs)
        first, second = (found[costs[first, second] < 1] for found in (first, second))
        starts, ends = (
            np.column_stack([np.interp(at, np.arange(len(seam)), line) for line in seam.T])
            for at in (ours[first], theirs[second])
        )
        angles = np.angle(our_ways[first] + their_ways[second]) / 2
        normals = np.column_stack([np.cos(angles), np.sin(angles)])
        return np.column_stack([(starts + ends) / 2, normals, ((ends - starts) * normals).sum(axis=1)])

    def parted_twins(self, register: Register, inside: Array) -> float:
        """How many parts that both parents have lie on two sides of a seam, so that a hybrid has both or neither."""
        places, weights = self._twins
        sides = []
        for side, own in enumerate(places):
            x, y = (
                (np.interp(at, line, np.arange(len(line))) * length / len(line)).astype(int)
                for at, line, length in zip(own.T, register.lines(side), inside.shape[::-1], strict=True)
            )
            sides.append(inside[y, x] > 0.5)
        return float(weights[sides[0] != sides[1]].sum())

    @cached_property
    def _twins(self) -> tuple[list[Array], Array]:
        """The places of such parts in each parent, and how much they count: a window among many hardly does."""
        ours, theirs = (look.paints.parts for look in self.looks)
        apart = cdist(ours["place"], theirs["place"], "sqeuclidean") / (_TWIN_REACH * max(self.looks[0].shape)) ** 2
        costs = np.minimum(cdist(ours["looks"], theirs["looks"], "sqeuclidean") + apart, 1)
        first, second = linear_sum_assignment(costs)
        alike = [(cdist(own["looks"], own["looks"]) < 0.15).sum(axis=1) for own in (ours, theirs)]
        crowds = np.maximum(np.maximum(alike[0][first], alike[1][second]) / 2, 1)
        return [ours["place"][first], theirs["place"][second]], np.sqrt(1 - costs[first, second]) / crowds**2

    @cached_property
    def areas(self) -> list[Array]:
        """Of both subjects, up to each column and up to each row."""
        return [(self.looks[0].subject + self.looks[1].subject).sum(axis=axis).cumsum() for axis in range(2)]

    @cached_property
    def ellipse(self) -> Array:
        """The centre and the radii of the one that is most like the subjects."""
        found = cv2.moments(self.looks[0].subject + self.looks[1].subject + np.float32(1e-9))
        centre, squares = np.array([[found["m10"], found["m01"]], [found["mu20"], found["mu02"]]]) / found["m00"]
        return np.array([centre, 2 * np.sqrt(squares)])

    @cached_property
    def _bases(self) -> list[Array]:
        return [_basis(np.arange(length), length) for length in self.looks[0].shape[::-1]]

    @cached_property
    def _stiffness(self) -> Array:
        """The frame's edges stay, and an empty margin takes up any stretch."""
        stiffness = np.zeros((2 * _KNOTS,) * 2)
        for axis, basis in enumerate(self._bases):
            taken = np.mean([look.subject.max(axis=axis) for look in self.looks], axis=0)
            weights = 0.05 + taken @ basis / basis.sum(axis=0)
            slopes, bends = (np.diff(np.eye(_KNOTS), order, axis=0) for order in (1, 2))
            own = slice(axis * _KNOTS, (axis + 1) * _KNOTS)
            stiffness[own, own] = 100 * basis[[0, -1]].T @ basis[[0, -1]]
            stiffness[own, own] += _STRETCHING * slopes.T * np.minimum(weights[1:], weights[:-1]) @ slopes
            stiffness[own, own] += _BENDING * bends.T * np.minimum(weights[2:], weights[:-2]) @ bends
        return stiffness


def _basis(places: Array, length: int) -> Array:
    """Quadratic B-splines at places along a line."""
    away = np.abs((places / max(length - 1, 1) * (_KNOTS - 2) + 0.5)[:, None] - np.arange(_KNOTS))
    return np.where(away < 0.5, 0.75 - away**2, 0.5 * np.maximum(1.5 - away, 0) ** 2)


def _crossings(look: Look, register: Register, side: int, seam: Array) -> tuple[Array, Array, Array]:
    """Where edges cross a seam, in steps along it, with their doubled angles, and whether they leave or enter it."""
    steps = np.pad(np.abs(np.diff(register.read(side, look.picture, seam), axis=0)).max(axis=1), 2)
    wide = np.convolve(steps, (1, 1, 1), "same")
    peaks = 1 + np.flatnonzero((steps[1:-1] > steps[:-2]) & (steps[1:-1] >= steps[2:]) & (wide[1:-1] > look.least_step))
    at = peaks - 1.5 + (steps[peaks + 1] - steps[peaks - 1]) / wide[peaks]
    near = np.rint(at).astype(int).clip(0, len(seam) - 1)
    tensors, subject = (register.read(side, image, seam) for image in (look.edges, look.subject))
    ways = tensors[near, 0] + 1j * tensors[near, 1]
    rims = np.rint(subject[(near + 2).clip(0, len(seam) - 1)] - subject[(near - 2).clip(0)])
    return at, ways / (np.abs(ways) + 1e-9), rims


def _remapped(image: Array, x: Array, y: Array, interpolation: int) -> Array:
    moved = cv2.remap(
        image, np.asarray(x, np.float32), np.asarray(y, np.float32), interpolation, borderMode=cv2.BORDER_REPLICATE
    )
    return with_channel_axis(moved, image)
