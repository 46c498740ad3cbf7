"""Blend analyses its two inputs once, for any number of seeds and factors."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Plane, Table, Values
from ...core.material import Material, harmonised, main_role
from ...core.wrap import Wrap
from ...imaging.colour import luma
from ...imaging.components import subsampled
from ...imaging.masks import without_hidden_colour
from ...imaging.orientation import structure_tensors
from ...imaging.parallel import each
from ...imaging.pyramid import laplacian_pyramid
from ...imaging.resample import resized

FLAT = 1e-6
"""A level with less contrast than this holds only rounding errors."""
_COARSEST_SIDE = 16  # Of the sample, in its residual. Less mixes larger forms, which then ghost.
_STRUCTURE_SIDE = 256  # Of the copy that is searched for lines. A larger one sees thinner joints, and more grain.


@dataclass(frozen=True)
class Pyramid:
    """This is the Laplacian pyramid of one channel, with its finest level first."""

    levels: list[Plane]
    residual: Plane
    contrasts: list[float]
    """Each is a level's root mean square, which equation 3 calls g for A and h for B."""

    @classmethod
    def of(cls, channel: Plane, level_count: int, wrap: Wrap) -> "Pyramid":
        """Return the pyramid of a channel, with this many levels above its residual."""
        *bands, residual = laplacian_pyramid(np.ascontiguousarray(channel), level_count, wrap)
        return cls(bands, residual, [root_mean_square(band) for band in bands])

    @property
    def mean(self) -> float:
        """Return the channel's mean, as its residual has it."""
        return float(self.residual.mean(dtype=np.float64))

    def scale(self, level: int) -> float:
        """Return the factor that gives a level unit contrast, or 0 if it is flat."""
        return 1 / self.contrasts[level] if self.contrasts[level] > FLAT else 0.0


@dataclass(frozen=True)
class Side:
    """A side is one of the two inputs at the result's size, with the pyramid of its brightness."""

    material: Material
    brightness: Plane
    pyramid: Pyramid
    colours: Table
    """They are a sample of the main map's pixels."""
    structure: float
    """It is 0 for grain, and 1 for joints, planks or other long lines, which would show through a mix as ghosts."""


@dataclass(frozen=True)
class Pair:
    """A pair holds both sides, with the same maps, and what is known of them together."""

    a: Side
    b: Side
    wrap: Wrap
    role: str
    """The decision is made on the map of this role."""
    sample_side: int
    """This is the short side of the smaller input before it was grown, which sets the scale of its features."""
    has_heights: bool
    difference: float
    """It is 0 for inputs whose details can mix, and 1 for palettes or contrasts too far apart for that."""

    @property
    def shape(self) -> tuple[int, int]:
        """Return the height and width of both sides, and of the result."""
        return self.a.material.shape

    @property
    def level_count(self) -> int:
        """Return the number of levels in each pyramid, apart from the residual."""
        return len(self.a.pyramid.levels)

    @property
    def structure(self) -> float:
        """Return the structure of the side that has more."""
        return max(self.a.structure, self.b.structure)


def analyse_pair(a: Material, b: Material, sample_side: int, wrap: Wrap) -> Pair:
    """Return the pair of two materials of one size, which came from samples of `sample_side` pixels or more."""
    has_heights = "height" in a and "height" in b
    materials = harmonised([without_hidden_colour(a), without_hidden_colour(b)])
    role = main_role(materials[0])
    sample_side = min(sample_side, *a.shape)
    levels = level_count_for(sample_side)

    def analyse_side(material: Material) -> Side:
        """Return the side of one material."""
        brightness = np.ascontiguousarray(luma(material[role]))
        colours = subsampled(material[role].reshape(brightness.size, -1)).astype(np.float64)
        pyramid = Pyramid.of(brightness, levels, wrap)
        return Side(material, brightness, pyramid, colours, _structure(brightness, sample_side))

    first, second = each(analyse_side, materials)
    return Pair(first, second, wrap, role, sample_side, has_heights, _difference(first, second))


def level_count_for(sample_side: int) -> int:
    """Return the number of levels that leaves a sample of this side a residual of about `_COARSEST_SIDE` pixels."""
    return max(2, round(math.log2(sample_side / _COARSEST_SIDE)))


def root_mean_square(values: Values) -> float:
    """Return the root mean square of the values, estimated from a fixed sample if there are many."""
    return math.sqrt(np.square(subsampled(values.reshape(-1)), dtype=np.float64).mean())


def _ramp(value: float, low: float, high: float) -> float:
    """Return 0 up to `low` and 1 from `high` on, and rise linearly between them."""
    return min(max((value - low) / (high - low), 0.0), 1.0)


def _structure(brightness: Plane, sample_side: int) -> float:
    """Return `Side.structure`, from the share of the edges that keep their direction over a distance."""
    part = brightness[:sample_side, :sample_side]
    small = resized(part, (min(sample_side, _STRUCTURE_SIDE),) * 2)
    small = small / max(float(small.std()), FLAT)
    # Any smooth blob keeps its direction for a few pixels, so the distance grows with the size of the grain.
    feature_size = np.diff(small).std() + np.diff(small.T).std()
    feature_size /= np.diff(small, 2).std() + np.diff(small.T, 2).std() + FLAT
    tensors = structure_tensors(small[..., None], min(max(4 * float(feature_size), 4), 16), (False, False))
    aligned = np.hypot(tensors[..., 0], tensors[..., 1]).mean() / max(tensors[..., 2].mean(), FLAT)
    return _ramp(float(aligned), 0.26, 0.38)


def _difference(a: Side, b: Side) -> float:
    """Return `Pair.difference`, from the gap between the mean colours and the ratio of the fine contrasts."""
    gap = np.linalg.norm(a.colours.mean(axis=0) - b.colours.mean(axis=0))
    spread = math.sqrt(sum(side.colours.var(axis=0).sum() for side in (a, b)) / 2)
    low, high = sorted(math.hypot(*side.pyramid.contrasts[:3]) + FLAT for side in (a, b))
    return max(_ramp(float(gap) / (spread + FLAT), 0.5, 2.5), _ramp(high / low, 1.5, 4))
