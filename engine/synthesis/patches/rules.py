"""How a tool shapes and steers the patches."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ...analysis.interiors import Interiors
from ...core.arrays import Image, Indices, Matrix, Plane, Points, Table, Vector
from ...imaging.compiled import brief

FEATHER = 1.6
"""The usual reach of the mixing at a seam, in pixels. More hides a seam better, and blurs it."""
_ROTATION_COUNTS = {"none": 1, "half": 2, "quarter": 4}


@dataclass(frozen=True)
class Steering:
    """Features, such as a label or a phase, that a patch should have where it is laid.

    Both are `(height, width, up to 4)` at any resolution, with values within about ±3. A difference of √2 over a
    whole patch costs `weight` times the error of an unrelated patch.
    """

    on_exemplar: Image
    on_result: Image
    weight: float = 1.0


@dataclass(frozen=True)
class Orientation:
    """Patches rotate so that the exemplar's direction at their centre lies along the result's (section 3.1.2).

    Both fields are at any resolution. They hold angles modulo π, from the x axis toward the y axis, which points down.
    """

    on_exemplar: Plane
    on_result: Plane


@dataclass(frozen=True)
class Phase:
    """Patches keep in step with a pattern that repeats exactly on the exemplar, and fits the result."""

    reciprocal_basis: Matrix
    """One or two rows of cycles per pixel, down and across."""
    tops: Indices
    """The top row of each sample."""
    offsets: Table
    """For each sample and basis vector, the cycles by which the result's corner is ahead of the exemplar's."""
    shape: tuple[int, int]
    """The result's height and width."""
    is_exact: bool = False
    """Patches must keep in step to a fraction of a pixel, and may not shift to match an uneven joint."""

    def moves(self, on_exemplar: Points, on_result: Points) -> Points:
        """Return `(count, 2)`: the shortest moves, in pixels, that put exemplar points in phase with result points."""
        moves, on_result = np.empty(on_exemplar.shape), on_result + np.zeros(on_exemplar.shape)
        _find_moves(on_exemplar, on_result, self.reciprocal_basis, self.tops, self.offsets, self._periods, moves)
        return moves

    def slack(self, pixels: float) -> tuple[float, float]:
        """Return how far a search may move one down and across: this many pixels, or any distance along a course."""
        return (pixels if self._repeats[0] else math.inf), (pixels if self._repeats[1] else math.inf)

    @property
    def course_height(self) -> float | None:
        """Return the pixels after which the pattern's horizontal rows come again, or None if it has no such rows."""
        basis = self.reciprocal_basis
        waves = np.array(list(product(range(-2, 3), repeat=len(basis)))) @ basis
        rates = np.abs(waves[np.abs(waves[:, 1]) < 1e-9, 0])
        return float(1 / rates[rates > 1e-9].min()) if rates.max() > 1e-9 else None

    @cached_property
    def _repeats(self) -> list[bool]:
        """Return whether the pattern repeats downward, and whether it does across."""
        return [bool(rate > 1e-9) for rate in np.abs(self.reciprocal_basis).max(axis=0)]

    @cached_property
    def _periods(self) -> Matrix:
        """Return `(2, phases)`: the lattice vectors as columns of y and x, in pixels."""
        return np.linalg.pinv(self.reciprocal_basis)


@dataclass(frozen=True)
class PatchRules:
    """How patches are shaped, rotated, steered and judged. The defaults suit plain grain."""

    rotation: str = "none"
    """One of none, half, quarter and any. With an `orientation`, this rotation comes on top."""
    mirror: bool = False
    orientation: Orientation | None = None
    steering: Steering | None = None
    phase: Phase | None = None
    courses: int = 0
    """If not 0, patches are strips of this many of the phase's courses, which are horizontal or vertical."""
    interiors: Interiors | None = None
    aspect: float = 1.0
    """A patch's width over its height."""
    edges: Image | None = None
    """An image whose edges the patches' outlines follow: Lab over 100, at any resolution."""
    overlap: float = 0.22
    """How far a seam may stray from the outline, as a share of the patch size."""
    rolls: bool = False
    """Whether the result may be rolled round its torus, so that its edges fall on calm lines."""
    feather: float = FEATHER
    """How many pixels from a seam its two sides are mixed. Where seams run along thin joints, that blurs them."""
    energy: Vector | float = 1.0
    """The energy that the result should have at each scale, over the exemplar's."""
    variety: float = 1.0
    """How much an even use of the sample counts against a good match."""
    effort: int = 5
    """How many of the best matches have their seams cut and compared. Candidates are in proportion."""

    @property
    def rotates_freely(self) -> bool:
        """Return whether a patch may lie at any angle, and so needs a disc of room on the exemplar."""
        return self.rotation == "any" or self.orientation is not None

    @property
    def stretch(self) -> tuple[float, float]:
        """Return a patch's height and width over its size."""
        return self.aspect**-0.5, self.aspect**0.5

    def random_rotations(self, count: int, random: np.random.Generator) -> tuple[Vector, Vector]:
        """Return `count` angles in radians that the rules allow, and as many flips of 1 or −1."""
        if self.rotation == "any":
            angles: Vector = random.uniform(0, math.tau, count)
        else:
            angles = random.integers(0, _ROTATION_COUNTS[self.rotation], count) * (
                math.tau / _ROTATION_COUNTS[self.rotation]
            )
        return angles, 1.0 - 2 * random.integers(0, 2 if self.mirror else 1, count)


@brief
def _find_moves(
    on_exemplar: Points, on_result: Points, basis: Matrix, tops: Indices, offsets: Table, periods: Matrix, moves: Points
) -> None:
    """Write `Phase.moves` into `moves`, `(count, 2)` in pixels. The other arguments are the phase's fields."""
    for n in range(len(moves)):
        sample, down, across = 0, 0.0, 0.0
        while sample + 1 < len(tops) and tops[sample + 1] <= on_exemplar[n, 0]:
            sample += 1
        for k in range(len(basis)):
            cycles = (on_result[n, 0] - on_exemplar[n, 0]) * basis[k, 0] + (
                on_result[n, 1] - on_exemplar[n, 1]
            ) * basis[k, 1]
            cycles += offsets[sample, k] - np.rint(cycles + offsets[sample, k])
            down, across = down + cycles * periods[0, k], across + cycles * periods[1, k]
        moves[n, 0], moves[n, 1] = down, across
