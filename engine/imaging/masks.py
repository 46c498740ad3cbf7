"""Masks: reading a picture as one, and measuring distances in one. White selects."""

import cv2
import numpy as np

from ..core.arrays import Flags, Mask, Plane
from ..core.material import Material, main_role, with_maps
from ..core.wrap import Wrap
from .colour import luma
from .resample import filled, padded, resized


def mask_values(mask: Material, shape: tuple[int, int]) -> Plane:
    """Return how strongly each pixel is selected, 0 to 1, scaled to `shape`. What is transparent is not selected."""
    role = main_role(mask)
    values = luma(mask[role]).clip(0, 1)
    if role != "alpha" and "alpha" in mask:
        values = values * mask["alpha"][..., 0].clip(0, 1)
    return resized(values, shape)


def clearance(usable: Mask) -> Plane:
    """Return each pixel's chessboard distance to the nearest pixel that is unusable or outside.

    A usable square of side 2n − 1 fits round a pixel whose distance is n.
    """
    return cv2.distanceTransform(np.pad(usable, 1).astype(np.uint8), cv2.DIST_C, 3)[1:-1, 1:-1]


def without_hidden_colour(material: Material) -> Material:
    """Return the material with the colour under fully transparent pixels filled from nearby, so that it cannot leak."""
    if "alpha" not in material or material["alpha"].min() > 0:
        return material
    visible = material["alpha"][..., 0] > 0
    return with_maps(material, {role: filled(v, visible) if role == "color" else v for role, v in material.items()})


def distances_to(mask: Mask, wrap: Wrap, reach: int) -> Plane:
    """Return each pixel's distance to the nearest true one, in pixels. Those beyond `reach` may be overstated."""
    outside = padded((~mask).view(np.uint8), reach, wrap)
    return cv2.distanceTransform(outside, cv2.DIST_L2, 3)[reach : reach + mask.shape[0], reach : reach + mask.shape[1]]


def largest_box(usable: Mask) -> tuple[slice, slice]:
    """Return the rows and columns of the largest usable square, widened and then heightened as far as it can be."""
    room = clearance(usable)
    (y, x), reach = np.unravel_index(room.argmax(), room.shape), int(room.max())
    columns = _run_through(usable[y - reach + 1 : y + reach].all(axis=0), int(x))
    return _run_through(usable[:, columns].all(axis=1), int(y)), columns


def _run_through(line: Flags, place: int) -> slice:
    """Return the run of true values that holds the index `place`."""
    gaps = np.flatnonzero(~line)
    return slice(gaps[gaps < place].max(initial=-1) + 1, gaps[gaps > place].min(initial=len(line)))
