"""Reading an image's pixels."""

import math

import numpy as np
from bpy.types import Image

from ...engine.core.arrays import Pixels
from ...engine.core.errors import TexloomError
from ...engine.core.limits import MAX_SIDE
from ...engine.imaging.srgb import from_linear
from ..stubs import pixel_array
from .colour_spaces import from_working_space, is_data


def raw_pixels(image: Image) -> Pixels:
    """Return the pixels as Blender holds them, with the bottom row first."""
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    pixel_array(image).foreach_get(pixels.ravel())
    return pixels


def file_pixels(image: Image) -> Pixels:
    """Return the pixels as a file would hold them: top row first, with straight alpha if there is any transparency.

    Float colour is in `float_space`.
    """
    if not 0 < max(image.size) <= MAX_SIDE:
        raise TexloomError(f"The image '{image.name}' is empty or beyond {MAX_SIDE} px a side. Reload it or scale it.")
    pixels = raw_pixels(image)
    if image.channels == 4:
        colour, alpha = pixels[..., :3], pixels[..., 3:]
        if (alpha == 1).all():
            pixels = colour
        elif _is_premultiplied(image):
            np.divide(colour, alpha, out=colour, where=alpha > 0)
    if image.is_float and not is_data(image) and image.channels >= 3:
        pixels[..., :3] = from_working_space(pixels[..., :3])
    return pixels[::-1] if image.is_float else (pixels[::-1] * np.float32(255) + np.float32(0.5)).astype(np.uint8)


def small_pixels(image: Image, side: int) -> Pixels:
    """Return encoded RGBA with the bottom row first, and at most `side` pixels each way."""
    width, height = image.size
    if not width or image.channels != 4:
        raise TexloomError(f"Blender cannot show '{image.name}'. Reload it, or pick another image.")
    pixels, step = raw_pixels(image), math.ceil(max(width, height) / side)
    small = np.ascontiguousarray(pixels[step // 2 :: step, step // 2 :: step] if min(width, height) > step else pixels)
    if image.is_float:
        small[..., :3] = from_linear(small[..., :3])
    return small


def _is_premultiplied(image: Image) -> bool:
    return image.is_float and not is_data(image) and image.alpha_mode in ("STRAIGHT", "PREMUL")
