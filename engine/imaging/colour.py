"""Small conversions of colour."""

import numpy as np

from ..core.arrays import Image, Plane, Values
from ..core.material import LUMA


def luma(values: Image) -> Plane:
    """Return the Rec. 709 luma of an RGB map, or the first channel of a grey one."""
    if values.shape[2] < 3:
        return values[..., 0]
    return values[..., 0] * LUMA[:1] + values[..., 1] * LUMA[1:2] + values[..., 2] * LUMA[2:]


def as_rgb(values: Values) -> Values:
    """Return the first three channels, or the first one three times if there are fewer."""
    return values[..., :3] if values.shape[-1] >= 3 else values[..., [0, 0, 0]]


def grey_or_rgb(values: Image) -> Image:
    """Return a view of the first three channels, or of the first one if there are fewer."""
    return values[..., : 3 if values.shape[2] >= 3 else 1]


def log_compressed(values: Values) -> Values:
    """Return the values with those beyond −1..1 on a log scale, so that a few highlights do not rule a comparison."""
    if values.min() >= -1 and values.max() <= 1:
        return values
    size = np.abs(values)
    return np.copysign(np.where(size > 1, 1 + np.log(np.maximum(size, 1)), size), values)
