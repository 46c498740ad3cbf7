"""A rough map of how deep each place lies inside a stone, brick or leaf, for patches to cut round them."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..core.arrays import Plane
from ..core.material import Material, main_role
from ..imaging.colour import luma
from ..imaging.resample import blurred, resized
from .elements.segmentation import Segmentation, weighted_median

LEAST_ELEMENT = 0.02
"""Elements below this share of the side are grain, which a seam may cut. Less makes seams wind round noise."""


@dataclass(frozen=True, eq=False)
class Interiors:
    """These say where the stones, bricks or leaves are. Seams avoid them, and patches are matched by them."""

    depth: Plane
    """At any resolution, it is 0 in the gaps, and rises to 1 inside an element."""
    weight: float
    """They count this much in a match, where 1 is as much as all the maps together."""
    cut_cost: float
    """It costs this much to cut through one, as a share of what a mismatch of that depth would cost."""
    are_known: bool = False
    """They are known and not guessed, so even where a patch borders nothing yet, its edge goes round them."""


def interiors_of(segmentation: Segmentation, width: float) -> Interiors:
    """Return the interiors of a segmentation whose usual element is `width` of its pixels wide.

    A doubtful element is shallower, and so cheaper to cut.
    """
    outlines = cv2.morphologyEx(segmentation.labels.astype(np.float32), cv2.MORPH_GRADIENT, np.ones((2, 2))) > 0
    inside = cv2.distanceTransform((~outlines).view(np.uint8), cv2.DIST_L2, 3).clip(0, 1e4)
    scores = (segmentation.scores / (weighted_median(segmentation.scores, segmentation.scores) + 1e-9)).clip(0.4, 1) * (
        segmentation.scores > 0
    )
    depth = (1 - np.exp(-inside / (0.1 * width + 0.5))) * scores[segmentation.labels]
    return Interiors(blurred(depth.astype(np.float32), 0.6), 0.5, 1.5, are_known=True)


def find_interiors(material: Material, shape: tuple[int, int], size: float) -> Interiors | None:
    """Return what stands out in the height map, or else lies between dark crevices, or None if that is only grain.

    They are looked for at `shape`, where a typical one is `size` pixels wide.
    """
    if "height" in material and np.ptp(material["height"]) > 0:
        height = resized(material["height"], shape)[..., 0]
        relief = height - blurred(height, max(size, min(shape) / 16))
        low, high = np.percentile(relief, [10, 60])
        return Interiors(((relief - low) / (high - low + 1e-9)).clip(0, 1).astype(np.float32), 0.5, 1.5, are_known=True)
    if size < LEAST_ELEMENT * min(shape):
        return None
    brightness = blurred(luma(resized(material[main_role(material)], shape)), 0.7)
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(min(size, 16) / 2) + 3,) * 2)
    crevices = cv2.morphologyEx(brightness, cv2.MORPH_BLACKHAT, disc)
    inside = cv2.distanceTransform((crevices < np.percentile(crevices, 80)).view(np.uint8), cv2.DIST_L2, 3)
    return Interiors(1 - np.exp(-inside.clip(0, 1e4) / np.float32(0.3 * size)), 0.25, 0.3)
