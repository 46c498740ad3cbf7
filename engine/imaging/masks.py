"""Masks: reading a picture as one, and measuring distances in one. White selects."""

import cv2
import numpy as np

from ..core.material import Array, Material, main_role, with_maps
from ..core.wrap import Wrap
from .colour import luma
from .resample import filled, padded, resized


def mask_values(mask: Material, shape: tuple[int, int]) -> Array:
    """How strongly each pixel is selected, 0 to 1, scaled to fit `shape`. What is transparent is not selected."""
    role = main_role(mask)
    values = luma(mask[role]).clip(0, 1)
    if role != "alpha" and "alpha" in mask:
        values = values * mask["alpha"][..., 0].clip(0, 1)
    return resized(values, shape)


def clearance(usable: Array) -> Array:
    """For each pixel, the steps to the nearest unusable pixel or edge. A square of side 2n − 1 fits round it."""
    return cv2.distanceTransform(np.pad(usable, 1).astype(np.uint8), cv2.DIST_C, 3)[1:-1, 1:-1]


def without_hidden_colour(material: Material) -> Material:
    """What lies under fully transparent pixels is replaced by what is visible nearby, so that it cannot leak."""
    if "alpha" not in material or material["alpha"].min() > 0:
        return material
    visible = material["alpha"][..., 0] > 0
    return with_maps(material, {role: filled(v, visible) if role == "color" else v for role, v in material.items()})


def distances_to(mask: Array, wrap: Wrap, reach: int) -> Array:
    """From each pixel to the nearest true one. Those beyond `reach` may be overstated."""
    outside = padded((~mask).view(np.uint8), reach, wrap)
    return cv2.distanceTransform(outside, cv2.DIST_L2, 3)[reach : reach + mask.shape[0], reach : reach + mask.shape[1]]


def largest_box(usable: Array) -> tuple[slice, slice]:
    """The largest square of usable pixels, widened and then heightened as far as they allow."""
    room = clearance(usable)
    (y, x), reach = np.unravel_index(room.argmax(), room.shape), int(room.max())
    columns = _run_through(usable[y - reach + 1 : y + reach].all(axis=0), int(x))
    return _run_through(usable[:, columns].all(axis=1), int(y)), columns


def _run_through(line: Array, place: int) -> slice:
    gaps = np.flatnonzero(~line)
    return slice(gaps[gaps < place].max(initial=-1) + 1, gaps[gaps > place].min(initial=len(line)))
