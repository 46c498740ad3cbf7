"""Small conversions of colour."""

import numpy as np

from ..core.material import LUMA, Array


def luma(values: Array) -> Array:
    """The brightness of a grey or RGB map, without its channel axis."""
    return values[..., 0] if values.shape[2] < 3 else np.einsum("yxc,c->yx", values[..., :3], LUMA)
