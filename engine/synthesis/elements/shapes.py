"""A sample's elements in every pose that they may take, and how often each is laid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analysis.elements.finding import Elements
from ...analysis.rarity import commonness
from ...core.material import Array
from ...imaging.radial import areas_of, corners_of, radial_functions, rays_of, relative_radii
from ...imaging.randomness import stratified

_ROTATION_COUNTS = {"none": 1, "half": 2, "quarter": 4, "any": 12}
_TILT = 0.25  # Radians that a round element may lean to fit. More fits better, and loses the sample's direction.
_FEW = 12  # Fewer elements are also mirrored, unless that would turn their light. More bends a sample's slant.
_SIDE_LIGHT = 0.2  # More turns elements that are lit from one side, and less lets them be stamped in one pose.
_MOST_EDGE_CORRECTION = 2.5  # Large elements are cut off more often. More makes up for that fully, and repeats them.


@dataclass(frozen=True)
class Shapes:
    """Shape n is element `n // poses` in pose `n % poses`."""

    elements: Elements
    rotations: Array
    """`(poses, 2, 2)`: maps from the result to the exemplar."""
    shares: Array
    """Of each element, among all that are laid."""

    @cached_property
    def radials(self) -> Array:
        own = self.elements.radials
        posed = [relative_radii(own, (rays_of(own) @ rotation.T)[None]) for rotation in self.rotations]
        return radial_functions(1 / np.stack(posed, axis=1).reshape(-1, own.shape[1] - 1))

    @cached_property
    def areas(self) -> Array:
        return areas_of(self.radials)

    @property
    def mean_area(self) -> float:
        return float((self.shares * self.elements.areas).sum())

    def rotations_of(self, shapes: Array) -> Array:
        return self.rotations[shapes % len(self.rotations)]

    def drawn(self, count: int, random: np.random.Generator) -> Array:
        """Shapes in a random order, among which each element has its share."""
        elements = np.searchsorted(np.cumsum(self.shares), stratified(count, random)).clip(0, len(self.shares) - 1)
        return elements * len(self.rotations) + random.integers(0, len(self.rotations), count)


@dataclass(frozen=True)
class Arrangement:
    """Elements on a torus."""

    size: tuple[int, int]
    centres: Array
    shapes: Array


def make_shapes(elements: Elements, sample: tuple[int, int], rotation: str, mirror: bool) -> Shapes:
    """`sample` is the height and width of the frame that the elements had to lie whole in."""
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
