"""Telling whether a sample is made of stripes that cross it, one way or both ways as in a tartan."""

import numpy as np

from ..core.arrays import Image
from ..imaging.resample import analysed_shape, blurred, resized

_SIDE = 96  # Of the copy that is judged. A larger one takes the weave of a cloth for what the stripes do not explain.
_LEAST_SHARE = 0.88  # That stripes must explain. Less takes in planks, whose grain would be cut along straight lines.


def has_stripes(guide: Image) -> bool:
    """Return whether the means of its rows and columns explain a sample's detail. A slope of light is no detail."""
    image = resized(guide, analysed_shape(guide.shape, _SIDE))[..., :3].astype(np.float32)
    detail = image - blurred(image, min(image.shape[:2]) / 12)
    left_over = detail - detail.mean(axis=1, keepdims=True) - detail.mean(axis=0, keepdims=True)
    variance = detail.var(axis=(0, 1)).sum()
    return bool(
        variance > 0.15 * image.var(axis=(0, 1)).sum()
        and left_over.var(axis=(0, 1)).sum() < (1 - _LEAST_SHARE) * variance
    )
