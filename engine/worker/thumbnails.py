"""Small pictures in the form that Blender's icons take."""

import numpy as np

from ..core.arrays import Image


def icon_pixels(colour: Image, alpha: Image | None = None) -> Image:
    """Return a grey or RGB image and its alpha as premultiplied RGBA floats, with the bottom row first."""
    pixels = np.ones((*colour.shape[:2], 4), np.float32)
    pixels[..., :3] = colour[..., :3].clip(0, 1)
    if alpha is not None:
        pixels *= alpha.clip(0, 1)
    return pixels[::-1]
