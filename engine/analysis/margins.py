"""Finding the transparent margin that cropping, rotating or stitching leaves round a photo."""

import cv2
import numpy as np

from ..core.arrays import Mask, Plane
from ..core.errors import warn
from ..core.material import Material
from ..imaging.masks import clearance

_VISIBLE = 0.02  # of alpha. Less takes compression noise for content.
_SOLID = 0.98  # The share of all that is visible that one piece must hold. Less takes a few leaves for a photo.
_THICK = 0.3  # Of the sample's side: a square that must fit in that piece. Less takes a coarse net for a photo.
_RIM = 0.04  # Of the sample's side: how far a soft edge is followed. More eats into a texture that is half clear.


def find_margin(material: Material) -> Mask | None:
    """Return the pixels outside the picture, or None if it has no margin. The gaps of a net or of leaves are inside."""
    if "alpha" not in material or len(material) == 1:
        return None
    alpha = material["alpha"][..., 0]
    visible = alpha > _VISIBLE
    if not visible.any() or (visible[[0, -1]].all() and visible[:, [0, -1]].all()):
        return None
    if _is_one_solid_piece(visible):
        return _with_soft_rim(_outside(visible), alpha)
    return _beyond_the_hull(visible)


def warn_of_margin(material: Material) -> None:
    """Warn that the material's margin was left out."""
    warn(f"The transparent margin round '{material.name}' was left out, or it would have become gaps in the texture.")


def _is_one_solid_piece(visible: Mask) -> bool:
    """Return whether nearly all that is visible is one thick piece with few holes.

    A cut-out that is full of holes has transparency on its edges too, where those cut through some.
    """
    _, _, boxes, _ = cv2.connectedComponentsWithStats(visible.view(np.uint8))
    is_one = boxes[1:, cv2.CC_STAT_AREA].max() >= _SOLID * visible.sum()
    outside = _outside(visible)
    has_few_holes = np.count_nonzero(~visible & ~outside) <= 0.25 * np.count_nonzero(outside)
    return bool(is_one and has_few_holes and 2 * clearance(visible).max() >= _THICK * min(visible.shape))


def _outside(visible: Mask) -> Mask:
    """Return the transparent pixels that are connected to the edge."""
    labels = cv2.connectedComponents(np.pad(~visible, 1, constant_values=True).view(np.uint8), connectivity=4)[1]
    return labels[1:-1, 1:-1] == labels[0, 0]


def _with_soft_rim(margin: Mask, alpha: Plane) -> Mask:
    """Return the margin together with the pixels near it that are less opaque than usual."""
    near = _distances_from(margin) <= max(2, _RIM * min(margin.shape))
    usual = np.median(alpha[~margin])
    return margin | (near & (alpha < usual - 0.002))


def _beyond_the_hull(visible: Mask) -> Mask | None:
    """Return what lies beyond a cut-out's convex hull, or None unless that is much wider than any gap inside."""
    hull = np.zeros(visible.shape, np.uint8)
    cv2.fillConvexPoly(hull, cv2.convexHull(cv2.findNonZero(visible.view(np.uint8))), 1)
    gaps, beyond = _distances_from(visible), hull == 0
    # A gap on the sample's edge has content on one side only, and so seems up to twice as wide.
    return beyond if beyond.any() and gaps[beyond].max() > 3 * gaps[~beyond].max() else None


def _distances_from(selected: Mask) -> Plane:
    """Return each pixel's distance to the nearest selected one."""
    return cv2.distanceTransform((~selected).view(np.uint8), cv2.DIST_L2, 3)
