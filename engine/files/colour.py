"""From a decoded image's own colour to the engine's: straight alpha, and sRGB in place of an embedded profile."""

import io
from dataclasses import replace

import numpy as np

from ..core.errors import warn
from ..core.material import Array
from .decoding import Decoded


def straightened(image: Decoded) -> Decoded:
    """A colour image with straight alpha."""
    if not image.premultiplied:
        return image
    pixels = image.pixels.copy()
    top = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1
    alpha = pixels[..., -1:] / np.float32(top)
    with np.errstate(all="ignore"):
        colour = np.where(alpha > 0, pixels[..., :-1] / alpha, pixels[..., :-1])
    pixels[..., :-1] = colour if top == 1 else np.rint(colour).clip(0, top)
    return replace(image, pixels=pixels, premultiplied=False)


def in_srgb(image: Decoded, file: str) -> Array:
    """The colour channels of an 8- or 16-bit image, converted from its embedded profile."""
    from PIL import Image, ImageCms

    colour = image.pixels[..., : 1 if image.pixels.shape[2] < 3 else 3]
    grey, steps = colour.shape[2] == 1, np.arange(0, 256, 1 if colour.shape[2] == 1 else 5, dtype=np.uint8)
    lattice = steps[None] if grey else np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), 3).reshape(1, -1, 3)
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(image.profile))
        if profile.profile.xcolor_space.strip() == "CMYK":  # The decoder has made it RGB already.
            return colour
        convert = ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), "L" if grey else "RGB", "RGB")
    except (OSError, ImageCms.PyCMSError):
        warn(f"The colour profile in '{file}' cannot be used, so it was read as sRGB.")
        return colour
    shifts = np.asarray(convert.apply(Image.fromarray(lattice)), np.float32)[0] - lattice.reshape(lattice.shape[1], -1)
    if np.abs(shifts).max() <= 2:  # one of the many profiles that are sRGB
        return colour
    if image.depth == 8:
        return np.asarray(convert.apply(Image.fromarray(colour.squeeze(2) if grey else colour)))[..., : colour.shape[2]]
    return _shifted(colour, shifts.reshape(*[len(steps)] * colour.shape[2], 3) / 255)


def _shifted(colour: Array, shifts: Array) -> Array:
    """Pillow converts 8 bits only. Adding its interpolated shifts keeps the levels of a 16-bit image."""
    from scipy.ndimage import map_coordinates

    values = colour / np.float32(65535)
    places = np.moveaxis(values, 2, 0) * (len(shifts) - 1)
    moved = [values[..., c] + map_coordinates(shifts[..., c], places, order=1) for c in range(colour.shape[2])]
    return np.rint(np.stack(moved, axis=2).clip(0, 1) * 65535).astype(np.uint16)
