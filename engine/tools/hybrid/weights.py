"""Risser et al. (2010) weigh exemplars in four ways: by image, by image and level, by pixel, and at random."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Stack, Table, Values, Vector
from ...core.errors import TexloomError
from ...core.material import Material
from ...imaging.masks import mask_values
from ...imaging.randomness import GOLDEN_STEP
from .alignment import warped
from .family import Family
from .options import HybridOptions

_LAST_RESORT = 1e-5  # Where every map is black, some parent must still give its pixels.
_RANDOM_SPREAD = 2.0  # In natural logarithms, at full strength. More makes results differ more, and mix fewer parents.


def weights_by_level(count: int, options: HybridOptions) -> Table:
    """Return the options' weights as `(levels, parents)`, from coarse to fine, with a greatest of 1 in each row.

    Raise `TexloomError` if a list does not fit the `count` of parents, or a row is all zero.
    """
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


def weights_by_pixel(family: Family, parents: Sequence[Material], maps: Sequence[Material]) -> Stack:
    """Return `(parents, height, width, 1)` weights on the canvas: each parent's extent, times its map if it has one."""
    masks = [
        warped(mask_values(mask, parent.shape)[..., None], pose, family.shape)
        for mask, parent, pose in zip(maps, parents, family.poses, strict=False)
    ]
    return np.stack(family.extents) * (np.stack(masks) if masks else 1) + np.float32(_LAST_RESORT)


def randomised(weights: Values, amount: float, random: np.random.Generator) -> Values:
    """Return the `(..., parents)` weights times a log-normal factor for each parent."""
    return weights * np.exp(_RANDOM_SPREAD * amount * random.standard_normal(weights.shape[-1]))


def lead_parent(seed: int, weights: Vector) -> int:
    """Return the index of the parent that a seed takes after.

    Golden-ratio steps give each parent its share of any run of seeds.
    """
    return int(np.searchsorted(np.cumsum(weights / weights.sum()), (seed + 0.5) * GOLDEN_STEP % 1))
