"""The canvas: which patch owns each pixel of the result, and where each patch lies on the sheet."""

import math
from dataclasses import dataclass

import numpy as np

from ...material import Array
from ...options import Wrap
from ..compiled import inlined, kernel
from .outlines import Window
from .stock import CHANNELS

EMPTY, OUTSIDE = -1, -2
"""The labels of a pixel that no patch has filled yet, and of one beyond the edge of a plane."""

# A placement is a row of ten numbers: its window's top, left, height and width, and then the two rows of the affine
# map from a place in that window to the sheet.
WINDOW, AFFINE = slice(0, 4), slice(4, 10)


@dataclass(frozen=True)
class Canvas:
    labels: Array
    placements: Array
    wrap: Wrap

    @classmethod
    def blank(cls, shape: tuple[int, int], patches: int, wrap: Wrap) -> "Canvas":
        return cls(np.full(shape, EMPTY, np.int32), np.zeros((patches, 10)), wrap)

    @property
    def periods(self) -> tuple[int, int]:
        """The length of each axis that wraps, or 0."""
        return self.labels.shape[0] * self.wrap[0], self.labels.shape[1] * self.wrap[1]

    def labels_in(self, top: int, left: int, shape: tuple[int, ...]) -> Array:
        labels = np.empty(shape, np.int32)
        _copy_labels(self.labels, self.periods, top, left, labels)
        return labels

    def look(self, window: Window, guide: Array) -> tuple[Array, Array]:
        """The labels in a window, and what the guide shows on those of its pixels that are filled and within reach."""
        labels = self.labels_in(window.top, window.left, window.depth.shape)
        values = np.zeros((*labels.shape, CHANNELS), np.uint8)
        words, corner = guide.view(np.uint32), (window.top, window.left)
        _show(labels, window.depth, window.margin, corner, self.placements, self.periods, words, values.view(np.uint32))
        return labels, values

    def paste(self, index: int, window: Window, pose: Array, taken: Array) -> None:
        self.placements[index] = window.top, window.left, *taken.shape, *affine_of(pose, window.anchor)
        _paste(self.labels, self.periods, window.top, window.left, taken, index)

    def continued(self, index: int, y: int, x: int, near: tuple[int, int]) -> Array:
        """The pose that carries patch `index` on to the pixel (y, x), by way of `near`, one of its own pixels."""
        top, left, _, _, yy, yx, y0, xy, xx, x0 = self.placements[index].tolist()
        (down, across), periods = (near[0] - top, near[1] - left), self.periods
        down = (down % periods[0] if periods[0] else down) + y - near[0]
        across = (across % periods[1] if periods[1] else across) + x - near[1]
        flip = math.copysign(1, yy * xx - yx * xy)
        return np.array([yy * down + yx * across + y0, xy * down + xx * across + x0, math.atan2(-xy, yy), flip])


def affine_of(pose: Array, anchor: tuple[int, int]) -> tuple[float, ...]:
    """A pose is the sheet's y and x under the anchor, an angle, and 1 or −1 to mirror from left to right."""
    y, x, angle, flip = pose.tolist()
    cos, sin = round(math.cos(angle), 12), round(math.sin(angle), 12)
    yy, yx, xy, xx = cos, sin * flip, -sin, cos * flip
    return yy, yx, y - yy * anchor[0] - yx * anchor[1], xy, xx, x - xy * anchor[0] - xx * anchor[1]


@inlined
def wrapped(place: int, period: int) -> int:
    """A place at most two periods off, brought onto an axis that wraps."""
    if period and not 0 <= place < period:
        return place % period
    return place


@inlined
def nearest(place: float, size: int) -> int:
    return min(max(int(place + 0.5), 0), size - 1)


@inlined
def source_of(placements: Array, index: int, y: int, x: int, periods: tuple[int, int]) -> tuple[float, float]:
    """The place on the sheet that a patch has for a pixel in its window."""
    down = wrapped(y - int(placements[index, 0]), periods[0])
    across = wrapped(x - int(placements[index, 1]), periods[1])
    return (
        placements[index, 4] * down + placements[index, 5] * across + placements[index, 6],
        placements[index, 7] * down + placements[index, 8] * across + placements[index, 9],
    )


@kernel
def _copy_labels(labels: Array, periods: tuple[int, int], top: int, left: int, out: Array) -> None:
    for row in range(out.shape[0]):
        y = wrapped(top + row, periods[0])
        for column in range(out.shape[1]):
            x = wrapped(left + column, periods[1])
            out[row, column] = labels[y, x] if 0 <= y < labels.shape[0] and 0 <= x < labels.shape[1] else OUTSIDE


@kernel
def _show(
    labels: Array,
    depth: Array,
    margin: float,
    corner: tuple[int, int],
    placements: Array,
    periods: tuple[int, int],
    guide: Array,
    out: Array,
) -> None:
    for row in range(labels.shape[0]):
        for column in range(labels.shape[1]):
            if labels[row, column] >= 0 and depth[row, column] < margin + 1:
                y, x = source_of(placements, labels[row, column], corner[0] + row, corner[1] + column, periods)
                out[row, column, 0] = guide[nearest(y, guide.shape[0]), nearest(x, guide.shape[1]), 0]


@kernel
def _paste(labels: Array, periods: tuple[int, int], top: int, left: int, taken: Array, index: int) -> None:
    for row in range(taken.shape[0]):
        for column in range(taken.shape[1]):
            if taken[row, column]:
                labels[wrapped(top + row, periods[0]), wrapped(left + column, periods[1])] = index
