"""A sample's elements in every pose that they may take, and how often each is laid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analysis.elements.finding import Elements
from ...analysis.rarity import commonness
from ...core.arrays import Indices, Matrices, Points, Table, Vector
from ...imaging.radial import areas_of, corners_of, radial_functions, rays_of, relative_radii
from ...imaging.randomness import stratified

_ROTATION_COUNTS = {"none": 1, "half": 2, "quarter": 4, "any": 12}
_TILT = 0.25  # Radians that a round element may rotate to fit. More fits better, and loses the sample's direction.
_FEW = 12  # Fewer elements are also mirrored, unless that would flip their light. More bends a sample's slant.
_SIDE_LIGHT = 0.2  # More rotates elements that are lit from one side, and less lets them be stamped in one pose.
_MOST_EDGE_CORRECTION = 2.5  # Large elements are cut off more often. More makes up for that fully, and repeats them.


@dataclass(frozen=True)
class Shapes:
    """The shapes that may be laid. Shape n is element `n

    poses` in pose `n % poses`.
    """

    elements: Elements
    rotations: Matrices
    """Each pose has a 2x2 rotation or reflection, which takes a step on the result to the exemplar."""
    shares: Vector
    """This is each element's share of all that are laid."""

    @cached_property
    def radials(self) -> Table:
        """Return `(shapes, rays + 1)`: the radial function of each shape, as it lies on the result."""
        own = self.elements.radials
        posed = [relative_radii(own, (rays_of(own) @ rotation.T)[None]) for rotation in self.rotations]
        return radial_functions(1 / np.stack(posed, axis=1).reshape(-1, own.shape[1] - 1))

    @cached_property
    def areas(self) -> Vector:
        """Return the area of each shape in square pixels."""
        return areas_of(self.radials)

    @property
    def mean_area(self) -> float:
        """Return the expected area of an element that is laid, in square pixels."""
        return float((self.shares * self.elements.areas).sum())

    def rotations_of(self, shapes: Indices) -> Matrices:
        """Return `(len(shapes), 2, 2)`: the matrix of the pose of each shape that these indices name."""
        return self.rotations[shapes % len(self.rotations)]

    def drawn(self, count: int, random: np.random.Generator) -> Indices:
        """Return `(count,)` indices of shapes, in random order and poses, among which each element has its share."""
        elements = np.searchsorted(np.cumsum(self.shares), stratified(count, random)).clip(0, len(self.shares) - 1)
        return elements * len(self.rotations) + random.integers(0, len(self.rotations), count)


@dataclass(frozen=True)
class Arrangement:
    """Elements on a torus of this height and width, each with a centre and an index into `Shapes`."""

    size: tuple[int, int]
    centres: Points
    shapes: Indices


def make_shapes(elements: Elements, sample: tuple[int, int], rotation: str, mirror: bool) -> Shapes:
    """Return the elements in the poses that the options `rotation` and `mirror` allow, and any that would not show.

    `sample` is the height and width of the frame that they had to lie whole in. A large element is less likely to, so
    its share is divided by that chance.
    """
    most = _TILT / elements.elongation
    tilts = [0] if elements.is_loose or elements.are_squared else [0, -most, most]
    down, across = elements.side_light < _SIDE_LIGHT
    flips = [(1, 1), (-1, -1)] if down and across and not elements.is_loose and rotation == "none" else [(1, 1)]
    if mirror or (across and len(elements) < _FEW):
        flips += [(y, -x) for y, x in flips]
    angles = [
        n * 2 * np.pi / _ROTATION_COUNTS[rotation] + tilt for n in range(_ROTATION_COUNTS[rotation]) for tilt in tilts
    ]
    rotations = [
        np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) * flip
        for flip in flips
        for angle in angles
    ]
    chance_whole = (1 - np.ptp(corners_of(elements.radials), axis=1) / sample).clip(0).prod(axis=1)
    shares = commonness(elements.tones) / chance_whole.clip(1 / _MOST_EDGE_CORRECTION)
    return Shapes(elements, np.round(rotations, 12).astype(np.float32), shares / shares.sum())
