"""What Blend reads from its two inputs, once for any number of seeds and factors."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.material import Array, Material, harmonised, main_role
from ...core.wrap import Wrap
from ...imaging.colour import luma
from ...imaging.components import subsampled
from ...imaging.masks import without_hidden_colour
from ...imaging.orientation import structure_tensors
from ...imaging.parallel import each
from ...imaging.pyramid import laplacian_pyramid
from ...imaging.resample import resized

FLAT = 1e-6
"""A band with less contrast than this holds only rounding errors."""
_COARSEST_SIDE = 16  # Of the sample, in its residual. Less mixes larger forms, which then ghost.
_STRUCTURE_SIDE = 256  # Of the copy that is searched for lines. A larger one sees thinner joints, and more grain.


@dataclass(frozen=True)
class Pyramid:
    """The Laplacian pyramid of one channel."""

    levels: list[Array]
    residual: Array
    contrasts: list[float]
    """The root mean square of each level: g for A and h for B in equation 3."""

    @classmethod
    def of(cls, channel: Array, level_count: int, wrap: Wrap) -> "Bands":
        *bands, residual = laplacian_pyramid(np.ascontiguousarray(channel), level_count, wrap)
        return cls(bands, residual, [root_mean_square(band) for band in bands])

    @property
    def mean(self) -> float:
        return float(self.residual.mean(dtype=np.float64))

    def scale(self, level: int) -> float:
        """What gives a level unit contrast, or wipes it out if it is flat."""
        return 1 / self.contrasts[level] if self.contrasts[level] > FLAT else 0.0


@dataclass(frozen=True)
class Side:
    material: Material
    brightness: Array
    pyramid: Pyramid
    colours: Array
    """A sample of its pixels."""
    structure: float
    """0 for grain, and 1 for joints, planks or other long lines, which would show through a mix as ghosts."""


@dataclass(frozen=True)
class Pair:
    a: Side
    b: Side
    wrap: Wrap
    role: str
    """The map that the decision is made on."""
    sample_side: int
    """The short side of the smaller input before it was grown, which sets the scale of its features."""
    has_heights: bool
    difference: float
    """0 for inputs whose details can mix, and 1 for palettes or contrasts too far apart for that."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.a.material.shape

    @property
    def level_count(self) -> int:
        return len(self.a.pyramid.levels)

    @property
    def structure(self) -> float:
        return max(self.a.structure, self.b.structure)


def analyse_pair(a: Material, b: Material, sample_side: int, wrap: Wrap) -> Pair:
    has_heights = "height" in a and "height" in b
    materials = harmonised([without_hidden_colour(a), without_hidden_colour(b)])
    role = main_role(materials[0])
    sample_side = min(sample_side, *a.shape)
    levels = level_count_for(sample_side)

    def analyse_side(material: Material) -> Side:
        brightness = np.ascontiguousarray(luma(material[role]))
        colours = subsampled(material[role].reshape(brightness.size, -1)).astype(np.float64)
        pyramid = Pyramid.of(brightness, levels, wrap)
        return Side(material, brightness, pyramid, colours, _structure(brightness, sample_side))

    first, second = each(analyse_side, materials)
    return Pair(first, second, wrap, role, sample_side, has_heights, _difference(first, second))


def level_count_for(sample_side: int) -> int:
    return max(2, round(math.log2(sample_side / _COARSEST_SIDE)))


def root_mean_square(values: Array) -> float:
    return math.sqrt(np.square(subsampled(values.reshape(-1)), dtype=np.float64).mean())


def _ramp(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0.0), 1.0)


def _structure(brightness: Array, sample_side: int) -> float:
    """Judged by the share of the edges that keep their direction over a distance."""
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
    gap = np.linalg.norm(a.colours.mean(axis=0) - b.colours.mean(axis=0))
    spread = math.sqrt(sum(side.colours.var(axis=0).sum() for side in (a, b)) / 2)
    low, high = sorted(math.hypot(*side.pyramid.contrasts[:3]) + FLAT for side in (a, b))
    return max(_ramp(float(gap) / (spread + FLAT), 0.5, 2.5), _ramp(high / low, 1.5, 4))
