"""The outlines of the patches: irregular superpixels of the result, and the order in which to fill them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...material import Array
from ...options import Wrap
from ..randomness import smooth_noise
from ..resample import resized
from ..superpixels import superpixels

OWN_DEPTH = 1.25
"""A patch must be able to fill all that lies this near its superpixel. That leaves no gap at any resolution."""

_OUTLINED_PATCH = 16  # pixels across a patch while outlining. The seams add the finer detail.
_GUIDE_SHARE = 0.2  # λ in equation 1
_COMPACTNESS = 0.15
_NOISE_CONTRAST = 0.2
_BATCH = 8


@dataclass(frozen=True)
class Window:
    """An outline on a canvas of some resolution. On a torus it may start before the edge or end beyond it."""

    top: int
    left: int
    depth: Array
    """The distance from the superpixel's border, negative inside, in the outline's own units."""
    margin: float
    """How far the patch may reach beyond its superpixel, and how far its seam may retreat into it."""
    anchor: tuple[int, int]
    """The place in the window that a pose refers to."""
    reach: tuple[float, float, float]
    """Half the height, half the width and the radius of what must lie on usable pixels of the sheet."""


@dataclass(frozen=True)
class Outline:
    canvas: tuple[int, int]
    box: tuple[int, int, int, int]
    """Top, left, bottom and right, with the margin."""
    depth: Array
    margin: float
    centre: tuple[float, float]
    reach: tuple[float, float, float]

    def window(self, shape: tuple[int, ...]) -> Window:
        down, across = shape[0] / self.canvas[0], shape[1] / self.canvas[1]
        top, left, bottom, right = (round(n * k) for n, k in zip(self.box, (down, across) * 2, strict=True))
        anchor = int(self.centre[0] * down // 1) - top, int(self.centre[1] * across // 1) - left
        reach = self.reach[0] * down + 0.5, self.reach[1] * across + 0.5, self.reach[2] * max(down, across) + 0.7
        return Window(top, left, resized(self.depth, (bottom - top, right - left)), self.margin, anchor, reach)


def outline_patches(
    shape: tuple[int, int],
    patch_size: float,
    overlap: float,
    largest: float,
    turning: bool,
    wrap: Wrap,
    random: np.random.Generator,
    image: Array | None = None,
) -> list[Outline]:
    """Outlines that cover the result, none more than `largest` across, whichever way it points if it is `turning`.

    Their borders follow the edges of `image`, which is Lab over 100 at any size, and noise where it is flat.
    """
    scale = max(1.0, patch_size / _OUTLINED_PATCH)
    canvas = max(1, int(shape[0] / scale)), max(1, int(shape[1] / scale))
    spacing = patch_size / scale
    noise = _NOISE_CONTRAST * smooth_noise(canvas, spacing, random, octaves=2)[..., None]
    edges = np.zeros_like(noise) if image is None else resized(image, canvas)
    labels = superpixels(edges, noise, _GUIDE_SHARE, spacing, _COMPACTNESS, wrap, random, 2 if image is None else 4)
    around = min([n for n, wraps in zip(canvas, wrap, strict=True) if wraps], default=math.inf)
    margin = max(OWN_DEPTH, min(overlap * spacing, around / 8))
    room = [largest * n / full for n, full in zip(canvas, shape, strict=True)]
    order = np.argsort(labels, axis=None, kind="stable")
    regions = np.split(order, np.cumsum(np.bincount(labels.ravel()))[:-1])
    return [
        outline
        for pixels in regions
        for outline in _fitted(np.stack(np.divmod(pixels, canvas[1])), canvas, wrap, margin, room, turning)
    ]


def _fitted(
    pixels: Array, canvas: tuple[int, int], wrap: Wrap, margin: float, room: Sequence[float], turning: bool
) -> Iterator[Outline]:
    """The region's outline, or those of its halves if it would not fit on the sheet or would meet itself."""
    pixels = np.stack([_unwrapped(p, n) if wraps else p for p, n, wraps in zip(pixels, canvas, wrap, strict=True)])
    low, high = pixels.min(axis=1), pixels.max(axis=1) + 1
    centre, pad = (low + high) / 2, math.ceil(margin) + 2
    radius = float(np.hypot(*(pixels + 0.5 - centre[:, None])).max()) + OWN_DEPTH + 0.5
    halves = (high - low) / 2 + OWN_DEPTH - 0.5
    excess = 2 * (np.full(2, radius) if turning else halves) - room
    excess = np.where(wrap, np.maximum(excess, high - low + 2 * pad - canvas), excess)
    if excess.max() > 0 and pixels.shape[1] > 1:
        axis = int(np.argmax((high - low) * (1 + 99 * (excess > 0) * (high - low > 1))))
        for half in (pixels[axis] + 0.5 < centre[axis], pixels[axis] + 0.5 >= centre[axis]):
            yield from _fitted(pixels[:, half] % np.array(canvas)[:, None], canvas, wrap, margin, room, turning)
        return
    start = np.where(wrap, low - pad, np.maximum(low - pad, -1))
    stop = np.where(wrap, high + pad, np.minimum(high + pad, np.add(canvas, 1)))
    inside = np.zeros(stop - start, np.uint8)
    inside[pixels[0] - start[0], pixels[1] - start[1]] = 1
    outward, inward = (cv2.distanceTransform(mask, cv2.DIST_L2, 5) for mask in (1 - inside, inside))
    depth = np.where(inside, np.float32(0.5) - inward, outward - np.float32(0.5))
    box = int(start[0]), int(start[1]), int(stop[0]), int(stop[1])
    yield Outline(canvas, box, depth, margin, (centre[0], centre[1]), (halves[0], halves[1], radius))


def _unwrapped(places: Array, period: int) -> Array:
    """Coordinates on a circle, moved on by a period where that brings them together."""
    if places.min() > 0 or places.max() < period - 1:
        return places
    taken = np.unique(places)
    last_before_gap = taken[np.argmax(np.diff(taken))]
    return np.where(places <= last_before_gap, places + period, places)


def batches(outlines: Sequence[Outline], wrap: Wrap, urgency: Array | None = None) -> list[list[int]]:
    """Groups of outlines that do not touch, so that they can be filled at once, growing outward from the middle.

    Those of the least `urgency` come first, if it is given.
    """
    boxes = np.array([outline.box for outline in outlines], float)
    centres, halves = (boxes[:, :2] + boxes[:, 2:]) / 2, (boxes[:, 2:] - boxes[:, :2]) / 2
    canvas = np.array(outlines[0].canvas)
    distances = np.hypot(*(centres % canvas - canvas / 2).T) if urgency is None else urgency
    waiting: list[int] = np.argsort(-distances, kind="stable").tolist()
    groups: list[list[int]] = []
    while waiting:
        # Looking no further ahead than the growing front is long keeps every patch next to finished ones.
        ahead = min(3 * _BATCH, 1 + int(2.5 * (len(outlines) - len(waiting)) ** 0.5))
        front = waiting[: -ahead - 1 : -1]
        gaps = np.abs(centres[front, None] - centres[front])
        gaps = np.where(wrap, np.abs(gaps - canvas * np.rint(gaps / canvas)), gaps)
        touching = (gaps < halves[front, None] + halves[front]).all(axis=2).tolist()
        chosen: list[int] = []
        for index, touches in enumerate(touching):
            if len(chosen) < _BATCH and not any(touches[other] for other in chosen):
                chosen.append(index)
        groups.append([front[index] for index in chosen])
        waiting[-ahead:] = [outline for outline in front[::-1] if outline not in groups[-1]]
    return groups
