"""Mixing the Laplacian coefficients of image and texture (section 3.2.2)."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Plane
from ...core.wrap import Wrap
from ...imaging.parallel import by_rows
from ...imaging.pyramid import collapsed
from ...imaging.resample import blurred, resized
from ...imaging.smooth_maximum import smooth_maximum

_HARDEST = 625  # k at a smoothness of 0. That puts the paper's 25 in the middle, and 1 at the end.


def added_detail(image: Sequence[Plane], texture: Sequence[Plane], smoothness: float, wrap: Wrap) -> Plane:
    """Return what equation 7 adds to the image, once collapsed.

    `image` is a whole Laplacian pyramid, and `texture` has the same levels but no residual.
    """
    k = _HARDEST ** (1 - smoothness)
    levels = [_level_change(ours, theirs, k) for ours, theirs in zip(image[:-1], texture, strict=True)]
    return collapsed([*levels, np.zeros_like(image[-1])], wrap)


def without_tone(detail: Plane, levels: int, wrap: Wrap) -> Plane:
    """Return the detail without what is coarser than this many levels, so that the image keeps its large-scale tone.

    Mixing by a maximum is not linear, so the collapse of mixed levels is no longer free of coarser ones.
    """
    return detail - blurred(detail, 2**levels, wrap)


def by_coherence(directional: Sequence[Plane], isotropic: Sequence[Plane], coherence: Plane, wrap: Wrap) -> list[Plane]:
    """Return the levels of two textures blended by equation 9, over the contrast that this averaging leaves."""
    norm = np.hypot(coherence, 1 - coherence)
    return [
        first * resized(coherence / norm, first.shape, wrap)
        + second * resized((1 - coherence) / norm, first.shape, wrap)
        for first, second in zip(directional, isotropic, strict=True)
    ]


def _level_change(image: Plane, texture: Plane, k: float) -> Plane:
    """Return the signed smooth maximum of one level of each pyramid, less the image's own coefficients."""
    change = np.empty_like(image)

    def mix_rows(top: int, bottom: int) -> None:
        """Write these rows of the change."""
        a, b = image[top:bottom], texture[top:bottom]
        u, v = np.abs(a), np.abs(b)
        change[top:bottom] = np.copysign(smooth_maximum(u, v, k), np.where(v > u, b, a)) - a

    by_rows(mix_rows, image.shape)
    return change
