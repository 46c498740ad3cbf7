"""Which of a sample's stones or bricks the eye would count."""

import numpy as np

from ..core.material import Array

# From this many times the usual gap in tone to its nearest fellow, one is a landmark. Less makes results bland.
_ODD = 3.5
_RAREST = 0.03  # Of a common one's share. Less leaves a landmark out altogether, and more lets it be counted.


def commonness(tones: Array) -> Array:
    """For `(count, channels)`: 1 for most, and less for one whose colour is like no other's."""
    if len(tones) < 4:
        return np.ones(len(tones))
    gaps = np.sqrt(sum((tone[:, None] - tone) ** 2 for tone in tones.T))
    nearest = np.partition(gaps, 1, axis=1)[:, 1]
    usual = max(_ODD * float(np.median(nearest)), float(np.median(gaps)), 12.0)
    return ((usual / (nearest + 1e-9)) ** 3).clip(_RAREST, 1)
