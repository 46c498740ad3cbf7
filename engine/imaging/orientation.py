"""Structure tensors, which say how an image is oriented round each pixel.

A tensor is held as (xx − yy, 2xy, xx + yy). The first two are the gradient's doubled angle as a vector of length
λ1 − λ2, and the third is λ1 + λ2. Averaging tensors treats opposite directions as one, which averaging angles cannot.
"""

import cv2
import numpy as np

from ..core.arrays import Image, Values
from ..core.wrap import Wrap
from .channels import channel_sums
from .resample import blurred, padded, with_channel_axis


def structure_tensors(image: Image, sigma: float, wrap: Wrap) -> Image:
    """Return `(height, width, 3)` tensors, averaged over the image's channels and by a Gaussian of `sigma` pixels."""
    wider = padded(image, 1, wrap)
    across, down = (
        with_channel_axis(cv2.Scharr(wider, cv2.CV_32F, dx, 1 - dx, scale=1 / 32), image)[1:-1, 1:-1] for dx in (1, 0)
    )
    xx, yy, xy = (channel_sums(p * q) for p, q in ((across, across), (down, down), (across, down)))
    return blurred(cv2.merge([xx - yy, 2 * xy, xx + yy]) / np.float32(image.shape[2]), sigma, wrap)


def coherence(tensors: Values, weak: float) -> Values:
    """Return 0 where no direction stands out, and nearly 1 along lines, for tensors in the last axis.

    This is equation 4 of Doyle and Mould 2018, where `weak` is K.
    """
    return np.hypot(tensors[..., 0], tensors[..., 1]) / (tensors[..., 2] + np.float32(weak))
