"""Regions come from masks, or are cut out by GrabCut (Rother et al. 2004) from a box or strokes (section 3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...core.arrays import Image, Labels, Mask, Plane
from ...core.errors import TexloomError
from ...core.material import Material, main_role
from ...core.wrap import NO_WRAP
from ...imaging.geodesic import geodesic_blur, steps_between
from ...imaging.masks import mask_values
from ...imaging.resample import resized, within
from .options import AugmentOptions

_CUT_PIXELS = 2**17  # More keep thinner parts of an object, and GrabCut slows down steeply.
_ROUNDS = 4  # More move the cut very little, and each takes as long as the first.
_GREEN, _RED = (0, 1, 0), (1, 0, 0)
_INK_TOLERANCE = 0.25  # More accepts softer strokes, and the image's own reds and greens.


@dataclass(frozen=True)
class Region:
    """A region is a part of the image that has a texture and a strength of its own."""

    texture: Material
    strength: float
    share: Plane | float
    """The region has this much of each pixel. The shares of all regions add up to 1 at most."""


def assign_regions(selections: Sequence[Plane], textures: Sequence[Material], options: AugmentOptions) -> list[Region]:
    """Return a region for each selection, and one for the rest of the image if a texture or strength is left for it.

    The earlier selection wins an overlap. With no selection, the rest is the whole image.
    """
    count, strengths = len(selections), options.strengths or (options.strength,)
    for name, given in (("textures", len(textures)), ("strengths", len(strengths))):
        if given not in (1, count, count + 1):
            raise TexloomError(
                f"There are {given} {name} for {count} regions. Give one, or one for each mask, box and picture of "
                "strokes, and perhaps one more for the rest of the image."
            )
    has_rest = count + 1 in (len(textures), len(options.strengths))
    strengths = (*(strengths * count if len(strengths) == 1 and count else strengths), options.strength)
    regions = []
    left: Plane | float = 1.0
    for index, selection in enumerate(selections):
        share = np.minimum(selection, left)
        left = left - share
        regions.append(Region(textures[index % len(textures)], strengths[index], share))
    if has_rest:
        regions.append(Region(textures[-1], strengths[count], left))
    return regions


def from_mask(mask: Material, shape: tuple[int, int]) -> Plane:
    """Return a mask's values from 0 to 1 at this shape. Raise `TexloomError` if it is all black."""
    values = mask_values(mask, shape)
    if not values.any():
        raise TexloomError(f"The mask '{mask.name}' is empty. Paint it white where the detail should go.")
    return values


def from_box(colours: Image, box: Sequence[int]) -> Plane:
    """Return the coverage of the object in a box, which is its left, top, right and bottom in pixels."""
    height, width = colours.shape[:2]
    shape = within(colours.shape, _CUT_PIXELS)
    inside = np.zeros((height, width), np.float32)
    inside[box[1] : box[3], box[0] : box[2]] = 1
    labels = np.where(resized(inside, shape) > 0.5, cv2.GC_PR_FGD, cv2.GC_BGD)
    if labels.min() == labels.max():
        raise TexloomError(
            f"The box {' '.join(map(str, box))} holds all of the {width}x{height} px image, or none of it. "
            "Draw it round one object, with some background left outside."
        )
    cut = _grab_cut(colours, labels)
    if not cut.any():
        raise TexloomError(f"Nothing stands out in the box {' '.join(map(str, box))}. Use strokes or a mask instead.")
    return cut * inside


def from_strokes(colours: Image, strokes: Material) -> Plane:
    """Return the coverage of the object under green strokes, and not under red ones.

    The strokes may be painted on a blank picture, or on a copy of the image.
    """
    shape = within(colours.shape, _CUT_PIXELS)
    inside, outside = (_stroke_mask(strokes, ink, colours, shape) for ink in (_GREEN, _RED))
    if not inside.any():
        raise TexloomError(f"'{strokes.name}' has no green strokes. Paint pure green on the object, and red round it.")
    if not outside.any():  # Then the frame of the picture is taken for background.
        outside = np.pad(outside[1:-1, 1:-1], 1, constant_values=True)
    to_inside, to_outside = (cv2.distanceTransform((~m).view(np.uint8), cv2.DIST_L2, 3) for m in (inside, outside))
    guess = np.where(to_inside < to_outside, cv2.GC_PR_FGD, cv2.GC_PR_BGD)
    return _grab_cut(colours, np.select([inside, outside], [cv2.GC_FGD, cv2.GC_BGD], guess))


def _stroke_mask(strokes: Material, ink: tuple[int, ...], colours: Image, shape: tuple[int, int]) -> Mask:
    """Return where there are strokes of one pure colour, at this shape."""

    def has_ink(values: Image) -> Mask:
        """Return where the values are near that colour."""
        return np.abs(values[..., :3].clip(0, 1) - np.array(ink, np.float32)).max(axis=2) < _INK_TOLERANCE

    painted = has_ink(strokes[main_role(strokes)])
    if "alpha" in strokes:
        painted &= strokes["alpha"][..., 0] > 0.5
    if strokes.shape == colours.shape[:2]:  # On a copy of the image, its own reds and greens are no strokes.
        painted &= np.abs(strokes[main_role(strokes)][..., :3] - colours).max(axis=2) > 0.02
    return resized(painted.astype(np.float32), shape) > 0.1


def _grab_cut(colours: Image, labels: Labels) -> Plane:
    """Return the foreground's coverage from 0 to 1, at the size of `colours`.

    The cut starts from OpenCV's `labels` on a small copy. Its border then settles on the edges of the full image.
    """
    small = np.broadcast_to(resized(colours, labels.shape).clip(0, 1), (*labels.shape, 3))
    labels = labels.astype(np.uint8)
    if min(np.count_nonzero(labels & 1), np.count_nonzero(~labels & 1)) >= 5:  # one for each Gaussian of its models
        cv2.setRNGSeed(0)
        models = np.zeros((1, 65)), np.zeros((1, 65))
        pixels = np.ascontiguousarray(small * 255 + 0.5, np.uint8)
        cv2.grabCut(pixels, labels, (0, 0, 0, 0), *models, _ROUNDS, cv2.GC_INIT_WITH_MASK)
    rough = resized((labels & 1).astype(np.float32), colours.shape)[..., None]
    zoom = len(colours) / len(labels)
    snapped = geodesic_blur(rough, 1 + 30 * zoom * steps_between(colours), 2 * zoom, NO_WRAP)[..., 0]
    return (3 * snapped - 1).clip(0, 1)
