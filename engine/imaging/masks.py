"""Reading a picture as a mask. White selects."""

import numpy as np

from ..core.material import LUMA, Array, Material, main_role
from .resample import resized


def luma(values: Array) -> Array:
    """The brightness of a grey or RGB map, without its channel axis."""
    return values[..., 0] if values.shape[2] < 3 else np.einsum("yxc,c->yx", values[..., :3], LUMA)


def mask_values(mask: Material, shape: tuple[int, int]) -> Array:
    """How strongly each pixel is selected, 0 to 1, scaled to fit `shape`. What is transparent is not selected."""
    role = main_role(mask)
    values = luma(mask[role]).clip(0, 1)
    if role != "alpha" and "alpha" in mask:
        values = values * mask["alpha"][..., 0].clip(0, 1)
    return resized(values, shape)
