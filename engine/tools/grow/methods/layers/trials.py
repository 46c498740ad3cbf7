"""The windows are tried on a part of the sample, as the paper's user does by eye (figure 14)."""

from dataclasses import dataclass

import cv2
import numpy as np

from .....core.arrays import Image, Mask
from .....imaging.colour import luma
from .....imaging.parallel import each
from .....imaging.pyramid import laplacian_pyramid
from .clusters import find_clusters
from .estimation import estimate_noises
from .noise import BLOCK, NoiseField
from .options import WINDOWS
from .structure import separate_layers

_TOLERANCE = 0.025  # More allows a larger window, which repeats less and loses fine patterns.


@dataclass(frozen=True)
class Trial:
    """A trial has the two layers that one window gives, and a result with fresh noise over the same structure."""

    window: int
    structure: Image
    noise: Image
    result: Image


def best_window(image: Image, usable: Mask) -> int:
    """Return the largest window whose trial keeps the sample's fine patterns, or else the one that comes nearest."""
    part = busiest_part(image, usable)
    grey = np.ascontiguousarray(luma(image[part])[..., None])
    tried = trials(grey, usable[part], 1)
    misfits = [_misfit(grey, trial.result) for trial in tried]
    return max(t.window for t, misfit in zip(tried, misfits, strict=True) if misfit <= max(_TOLERANCE, min(misfits)))


def busiest_part(image: Image, usable: Mask) -> tuple[slice, slice]:
    """Return the block that has the most contrast and is mostly usable. A bland one would pass any trial."""
    tops, lefts = (np.linspace(0, max(n - BLOCK, 0), -(-n // BLOCK) + 1).astype(int) for n in usable.shape)
    parts = [np.s_[top : top + BLOCK, left : left + BLOCK] for top in tops for left in lefts]
    return max(parts, key=lambda part: usable[part].mean() ** 2 * (image[part][::2, ::2].std() + 1e-6))


def trials(image: Image, usable: Mask, kinds: int | None) -> list[Trial]:
    """Return a trial of each window on an image that is no larger than a block."""
    found, channel_scales = find_clusters(image, usable, 8, kinds), np.ones(image.shape[2], np.float32)

    def trial(window: int) -> Trial:
        """Return the trial of one window."""
        layers = separate_layers(image, image, found, window, channel_scales)
        result = layers.structure.copy()
        field = NoiseField(estimate_noises(layers, found, usable, channel_scales), 0, 1, (0, 0))
        field.add(result, found.masks(soft=False) * layers.strength[..., None], 0, 0)
        return Trial(window, layers.structure, layers.noise, result)

    return each(trial, WINDOWS)


def _misfit(sample: Image, result: Image) -> float:
    """Return how much two levels' responses to some random filters differ in distribution, over their spread."""
    filters = np.random.default_rng(0).standard_normal((8, 5, 5)).astype(np.float32)
    gaps = []
    for bands in zip(*(laplacian_pyramid(image, 2)[:2] for image in (sample, result)), strict=True):
        ours, theirs = (np.sort([cv2.filter2D(band, -1, f).ravel()[::3] for f in filters]) for band in bands)
        gaps.append(np.abs(ours - theirs).mean() / (ours.std() + 1e-9))
    return float(np.mean(gaps))
