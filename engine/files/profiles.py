"""Converting colour from an embedded ICC profile to sRGB."""

import io
from typing import TYPE_CHECKING

import numpy as np

from ..core.arrays import Pixels, Values
from ..core.errors import warn

if TYPE_CHECKING:
    from PIL.Image import Image as PillowImage


def is_for_inks(profile: bytes) -> bool:
    """Return whether an ICC profile is for CMYK."""
    return profile[16:20] == b"CMYK"


def inks_in_srgb(image: "PillowImage", profile: bytes, file: str) -> Pixels:
    """Return a CMYK image as sRGB bytes, by its profile if it has a usable one."""
    from PIL import ImageCms

    try:
        if profile:
            source, target = ImageCms.ImageCmsProfile(io.BytesIO(profile)), ImageCms.createProfile("sRGB")
            return np.asarray(ImageCms.buildTransform(source, target, "CMYK", "RGB").apply(image))
    except (OSError, ImageCms.PyCMSError):
        warn(f"The colour profile in '{file}' cannot be used, so its inks were mixed by a rule of thumb.")
    return np.asarray(image.convert("RGB"))


def in_srgb(colour: Pixels, embedded: bytes, file: str) -> Pixels:
    """Return grey or RGB pixels of 8 or 16 bits, converted from an `embedded` profile to sRGB."""
    from PIL import Image, ImageCms

    grey, steps = colour.shape[2] == 1, np.arange(0, 256, 1 if colour.shape[2] == 1 else 5, dtype=np.uint8)
    lattice = steps[None] if grey else np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), 3).reshape(1, -1, 3)
    try:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(embedded))
        convert = ImageCms.buildTransform(profile, ImageCms.createProfile("sRGB"), "L" if grey else "RGB", "RGB")
    except (OSError, ImageCms.PyCMSError):
        warn(f"The colour profile in '{file}' cannot be used, so it was read as sRGB.")
        return colour
    shifts = np.asarray(convert.apply(Image.fromarray(lattice)), np.float32)[0] - lattice.reshape(lattice.shape[1], -1)
    if np.abs(shifts).max() <= 2:  # one of the many profiles that are sRGB
        return colour
    if colour.dtype == np.uint8:
        return np.asarray(convert.apply(Image.fromarray(colour.squeeze(2) if grey else colour)))[..., : colour.shape[2]]
    return _shifted(colour, shifts.reshape(*[len(steps)] * colour.shape[2], 3) / 255)


def _shifted(colour: Pixels, shifts: Values) -> Pixels:
    """Return 16-bit pixels plus `shifts`, interpolated from a table that has an axis for each channel.

    Pillow converts 8 bits only, and this keeps the finer steps.
    """
    from scipy.ndimage import map_coordinates

    values = colour / np.float32(65535)
    places = np.moveaxis(values, 2, 0) * (len(shifts) - 1)
    moved = [values[..., c] + map_coordinates(shifts[..., c], places, order=1) for c in range(colour.shape[2])]
    return np.rint(np.stack(moved, axis=2).clip(0, 1) * 65535).astype(np.uint16)
