"""Mixing the Laplacian coefficients of image and texture (section 3.2.2)."""

from collections.abc import Sequence

import numpy as np

from ...core.material import Array
from ...core.wrap import Wrap
from ...imaging.parallel import by_rows
from ...imaging.pyramid import collapsed
from ...imaging.resample import blurred, resized
from ...imaging.smooth_maximum import smooth_maximum

_HARDEST = 625  # k at a smoothness of 0. That puts the paper's 25 in the middle, and 1 at the end.


def added_detail(image: Sequence[Array], texture: Sequence[Array], smoothness: float, wrap: Wrap) -> Array:
    """What equation 7 adds to the image. `image` is a whole pyramid, and `texture` has no residual."""
    k = _HARDEST ** (1 - smoothness)
    levels = [_level_change(ours, theirs, k) for ours, theirs in zip(image[:-1], texture, strict=True)]
    return collapsed([*levels, np.zeros_like(image[-1])], wrap)


def without_tone(detail: Array, levels: int, wrap: Wrap) -> Array:
    """Mixed levels are no longer free of coarser ones. Taking those out again keeps the image's large-scale tone."""
    return detail - blurred(detail, 2**levels, wrap)


def by_coherence(directional: Sequence[Array], isotropic: Sequence[Array], coherence: Array, wrap: Wrap) -> list[Array]:
    """Equation 9, over the contrast that averaging two unrelated textures leaves."""
    norm = np.hypot(coherence, 1 - coherence)
    return [
        first * resized(coherence / norm, first.shape, wrap)
        + second * resized((1 - coherence) / norm, first.shape, wrap)
        for first, second in zip(directional, isotropic, strict=True)
    ]


def _level_change(image: Array, texture: Array, k: float) -> Array:
    change = np.empty_like(image)

    def mix_rows(top: int, bottom: int) -> None:
        a, b = image[top:bottom], texture[top:bottom]
        u, v = np.abs(a), np.abs(b)
        change[top:bottom] = np.copysign(smooth_maximum(u, v, k), np.where(v > u, b, a)) - a

    by_rows(mix_rows, image.shape)
    return change
