"""Reading pictures of kinds: a user's labels, and painted layouts. Either may be smoothed or saved as a JPEG."""

from collections.abc import Sequence

import cv2
import numpy as np

from .....core.arrays import Image, Labels, Mask, Plane, Table, Values, Vector
from .....core.errors import TexloomError
from .....core.material import Material, main_role
from .....imaging.colour import as_rgb
from .....imaging.labels import LABEL_COLOURS
from ...method import MOST_KINDS
from .label_maps import argmax_labels

# Distances in RGB from 0 to 1. A wider `_NEAR` forgives harder JPEG, and joins colours that are alike.
_EXACT, _NEAR = 0.012, 0.13
_FAR = 0.2  # From here on a colour may be a mistake. Less catches more of them, and refuses JPEG's ringing.
_FLAT = 0.02  # More finds flat areas in a noisy file, and in a photo too.
# A kind's penalty for each pixel that it lies away. More cleans soft borders, and loses thin strokes.
_PER_PIXEL = 0.03
_OUTLIER_SHARE = 0.001  # More forgives more specks, and overlooks a small kind.


def colours_in(pictures: Sequence[Material]) -> Table:
    """Return label images' flat colours as `(kinds, 3)` RGB bytes: Texloom's own in order, then others by frequency."""
    flat = np.concatenate([rgb[_is_flat(rgb)] for rgb in map(_rgb, pictures)])
    every = np.concatenate([_rgb(picture).reshape(-1, 3) for picture in pictures])
    colours, counts = _unique_colours(every)
    if len(colours) > MOST_KINDS:
        colours, counts = _unique_colours(flat)
        found: list[Vector] = []
        while counts.sum() > _OUTLIER_SHARE * len(flat) and len(found) <= MOST_KINDS:
            found.append(colours[0])
            others = np.linalg.norm(colours / 255 - colours[0] / 255, axis=1) > _NEAR
            colours, counts = colours[others], counts[others]
        if len(found) > MOST_KINDS or len(flat) < 0.2 * len(every):
            raise TexloomError(
                f"The labels '{pictures[0].name}' are not an image of a few flat colours. "
                f"Paint each kind in one colour, with at most {MOST_KINDS} kinds."
            )
        colours = np.array(found)
    gaps = np.linalg.norm(colours[:, None] / 255 - LABEL_COLOURS / 255, axis=2)
    return colours[np.argsort(np.where(gaps.min(axis=1) < _NEAR, gaps.argmin(axis=1), MOST_KINDS), kind="stable")]


def snapped(picture: Material, colours: Table) -> Labels:
    """Return the kind of each pixel of a picture, as an index into `colours`.

    A blend of two colours may look like a third, so uncertain pixels favour nearby kinds.
    """
    rgb, palette = _rgb(picture), colours.astype(np.float32) / 255
    labels = argmax_labels(-_colour_distances(rgb, colour) for colour in palette)
    gaps = _colour_distances(rgb, palette[labels])
    if gaps.max() < _EXACT:
        return labels
    _refuse_outliers(picture, rgb, gaps, colours)
    crisp = _eroded(gaps < _EXACT, 3)

    def distance_to(kind: int) -> Plane:
        """Return each pixel's distance from where a kind is certain, less 3 px and at most 40."""
        own = labels == kind
        sure = (own & crisp) | _eroded(own & (gaps < _NEAR), 5)
        return cv2.distanceTransform((~sure).view(np.uint8), cv2.DIST_L2, 3).clip(3, 43).astype(np.uint8) - 3

    distances = np.stack([distance_to(kind) for kind in range(len(palette))])
    # A thin, soft stroke is sure nowhere. It must still win, unless it lies where two other kinds meet.
    most = np.where((distances < 12).sum(axis=0, dtype=np.uint8) >= 2, np.uint8(40), np.uint8(8))
    penalties = (np.minimum(distance, most).astype(np.float32) * _PER_PIXEL for distance in distances)
    return argmax_labels(
        -_colour_distances(rgb, colour) - penalty for colour, penalty in zip(palette, penalties, strict=True)
    )


def hex_of(colour: Vector) -> str:
    """Return a colour of three bytes as #RRGGBB."""
    return "#" + bytes(np.asarray(colour, np.uint8)).hex().upper()


def _refuse_outliers(picture: Material, rgb: Image, gaps: Plane, colours: Table) -> None:
    """Raise `TexloomError` if some area is far from every kind's colour, and is either flat or no mix of two of them.

    `gaps` holds each pixel's distance from the nearest of the `colours`.
    """
    far = gaps > _FAR
    points, unmixed = rgb[far], np.ones(np.count_nonzero(far), bool)
    for index, first in enumerate(colours / np.float32(255)):
        for second in colours[:index] / np.float32(255):
            step = second - first
            share = (((points - first) * step).sum(axis=1) / (step**2).sum()).clip(0, 1)
            unmixed &= np.linalg.norm(points - first - share[:, None] * step, axis=1) > _FAR
    foreign = np.zeros_like(far)
    foreign[far] = unmixed
    outliers = _eroded(foreign, 5) | _eroded(far & _is_flat(rgb, 7, _FLAT / 4), 3)
    if outliers.mean() > _OUTLIER_SHARE / 10:
        y, x = np.argwhere(outliers)[np.count_nonzero(outliers) // 2]
        raise TexloomError(
            f"The colour {hex_of(np.rint(rgb[y, x] * 255))} at x={x}, y={y} in '{picture.name}' matches no kind. "
            f"Paint only with {', '.join(map(hex_of, colours))}."
        )


def _rgb(picture: Material) -> Image:
    """Return a picture's main map as contiguous RGB from 0 to 1."""
    return np.ascontiguousarray(as_rgb(picture[main_role(picture)].clip(0, 1)))


def _unique_colours(points: Table) -> tuple[Table, Vector]:
    """Return the different colours as `(count, 3)` bytes, from the most common, and how often each occurs."""
    codes, counts = np.unique((np.rint(points * 255).astype(np.int32) << [16, 8, 0]).sum(axis=1), return_counts=True)
    order = np.argsort(-counts, kind="stable")
    return (codes[order, None] >> [16, 8, 0] & 255).astype(np.uint8), counts[order]


def _colour_distances(rgb: Image, colour: Values) -> Plane:
    """Return each pixel's Euclidean distance from one colour, or from the same pixel of another image."""
    steps = rgb - colour
    return np.sqrt(np.einsum("yxc,yxc->yx", steps, steps))


def _is_flat(rgb: Image, side: int = 5, tolerance: float = _FLAT) -> Mask:
    """Return where no channel varies by the tolerance within a square of this side."""
    return cv2.morphologyEx(rgb, cv2.MORPH_GRADIENT, np.ones((side, side), np.uint8)).max(axis=2) < tolerance


def _eroded(selected: Mask, side: int) -> Mask:
    """Return the mask eroded by a square of this side."""
    return cv2.erode(selected.view(np.uint8), np.ones((side, side), np.uint8)).view(bool)
