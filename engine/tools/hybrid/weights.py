"""The paper's four kinds of exemplar weight: by image, by image and level, by pixel, and at random."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import TexloomError
from ...core.material import Array, Material
from ...imaging.masks import mask_values
from .alignment import warped
from .family import Family
from .options import HybridOptions

_LAST_RESORT = 1e-5  # Where every map is black, some parent must still give its pixels.
_RANDOM_SPREAD = 2.0  # In natural logarithms, at full strength. More makes results differ more, and mix fewer parents.


def given_weights(count: int, options: HybridOptions) -> Array:
    """`(scales, parents)`, from coarse to fine, after checking that every list fits the number of parents."""
    for name, given in (("weights", options.weights), ("weight maps", options.weight_maps)):
        if len(given) not in (0, count):
            raise TexloomError(f"There are {len(given)} {name} for {count} images. Give one for each, in their order.")
    if len(options.level_weights) % count:
        raise TexloomError(
            f"There are {len(options.level_weights)} level weights for {count} images. Give {count} for each scale."
        )
    weights = np.reshape(options.level_weights or [1.0] * count, (-1, count)) * (options.weights or 1)
    if not weights.any(axis=1).all():
        raise TexloomError("The weights are all zero, so no image may be used. Raise at least one, at every scale.")
    return weights / weights.max(axis=1, keepdims=True)


@dataclass(frozen=True)
class Weights:
    by_level: Array
    """`(levels, parents)`."""
    by_pixel: Array
    """`(parents, rows, columns)` at the finest level."""

    @classmethod
    def of(cls, family: Family, parents: Sequence[Material], scales: Array, maps: Sequence[Material]) -> "Weights":
        at = np.linspace(0, len(scales) - 1, len(family.levels))
        by_level = np.array([np.interp(at, np.arange(len(scales)), column) for column in scales.T]).T
        if not maps:
            return cls(by_level, family.extents + _LAST_RESORT)
        masks = (mask_values(mask, parent.shape)[..., None] for mask, parent in zip(maps, parents, strict=True))
        aligned = (warped(mask, pose, family.frame.shape) for mask, pose in zip(masks, family.poses, strict=True))
        return cls(
            by_level, np.stack([family.frame.framed(mask)[..., 0] for mask in aligned]) * family.extents + _LAST_RESORT
        )

    def randomised(self, amount: float, random: np.random.Generator) -> "Weights":
        factors = np.exp(_RANDOM_SPREAD * amount * random.standard_normal(self.by_level.shape[1]))
        return Weights(self.by_level * factors, self.by_pixel)

    def shares(self, level: int | slice = slice(None)) -> Array:
        """The chance of each parent, at one level or over all."""
        weights = np.atleast_2d(self.by_level[level]).mean(axis=0) * self.by_pixel.mean(axis=(1, 2))
        return weights / weights.sum()

    def tables(self, family: Family) -> list[Array]:
        """For each level, the weight of every place, with 1 for the most welcome parent at each point."""
        tables = []
        for weights, level in zip(self.by_level, family.levels, strict=True):
            grid = level.grid
            values = weights[:, None, None] * self.by_pixel[:, :: grid.stride, :: grid.stride]
            tables.append(grid.by_place((values / values.max(axis=0)).astype(np.float32), repeat_edges=False))
        return tables
