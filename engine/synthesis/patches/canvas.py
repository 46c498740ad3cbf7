"""The canvas: which patch owns each pixel of the result, and where each patch lies on the sheet."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.material import Array
from ...core.wrap import Wrap
from ...imaging.compiled import inlined, kernel
from .outlines import Window

EMPTY, OUTSIDE = -1, -2
"""The labels of a pixel that no patch has filled yet, and of one beyond the edge of a plane."""
LOOSE, LOCKED = 0, 1
"""The labels of a sample's own pixels while it is mended: those that a patch may cover, and those that must stay."""
FIRST_PATCH = 2

# A placement is a row of ten numbers: its window's top, left, height and width, and then the two rows of the affine
# map from a place in that window to the sheet.
WINDOW, AFFINE = slice(0, 4), slice(4, 10)


@dataclass(frozen=True)
class Canvas:
    labels: Array
    placements: Array
    """One for each label."""
    wrap: Wrap

    @classmethod
    def blank(cls, shape: tuple[int, int], patches: int, wrap: Wrap) -> "Canvas":
        placements = np.zeros((FIRST_PATCH + patches, 10))
        placements[:FIRST_PATCH] = 0, 0, *shape, 1, 0, 0, 0, 1, 0
        return cls(np.full(shape, EMPTY, np.int32), placements, wrap)

    @cached_property
    def periods(self) -> tuple[int, int]:
        """The length of each axis that wraps, or 0."""
        return self.labels.shape[0] * self.wrap[0], self.labels.shape[1] * self.wrap[1]

    def copy_of(self, layer: Array, top: int, left: int, shape: tuple[int, ...]) -> Array:
        """A window of the labels, or of another int32 array of their shape."""
        copy = np.empty(shape, np.int32)
        _copy_window(layer, self.periods, (top, left), copy)
        return copy

    def continuations(self, window: Window, labels: Array) -> Array:
        """For each patch that shows in the window, the pose that would carry it on (Ashikhmin's coherence)."""
        poses = np.empty((64, 4))
        corner = window.top, window.left
        return poses[: _continuations(labels, corner, window.anchor, self.placements, self.periods, poses)]


def affine_of(pose: Array, anchor: tuple[int, int]) -> tuple[float, ...]:
    """A pose is the sheet's y and x under the anchor, an angle, and 1 or −1 to mirror from left to right."""
    y, x, angle, flip = pose.tolist()
    cos, sin = (round(math.cos(angle), 12), round(math.sin(angle), 12)) if angle else (1.0, 0.0)
    yy, yx, xy, xx = cos, sin * flip, -sin, cos * flip
    return yy, yx, y - yy * anchor[0] - yx * anchor[1], xy, xx, x - xy * anchor[0] - xx * anchor[1]


@inlined
def wrapped(place: int, period: int) -> int:
    if period and not 0 <= place < period:
        return place % period
    return place


@inlined
def nearest(place: float, size: int) -> int:
    return min(max(int(place + 0.5), 0), size - 1)


@inlined
def run_at(layer: Array, periods: tuple[int, int], y: int, x: int, most: int) -> tuple[int, int, int]:
    """The row, column and length of a run from a place to the layer's edge. The row is −1 where the run is outside."""
    y, x = wrapped(y, periods[0]), wrapped(x, periods[1])
    if not 0 <= y < layer.shape[0] or x >= layer.shape[1]:
        return -1, 0, most
    return (-1, 0, min(most, -x)) if x < 0 else (y, x, min(most, layer.shape[1] - x))


@kernel
def _copy_window(layer: Array, periods: tuple[int, int], corner: tuple[int, int], copy: Array) -> None:
    for row in range(copy.shape[0]):
        column = 0
        while column < copy.shape[1]:
            y, x, length = run_at(layer, periods, corner[0] + row, corner[1] + column, copy.shape[1] - column)
            source, target = layer[max(y, 0), x:], copy[row, column:]
            for i in range(length):
                target[i] = source[i] if y >= 0 else OUTSIDE
            column += length


@kernel
def source_of(
    placements: Array, label: int, pixel: tuple[int, int], step: tuple[int, int], periods: tuple[int, int]
) -> tuple[float, float]:
    """The place on the sheet that a patch would show, some steps away from one of its own pixels."""
    down = wrapped(pixel[0] - int(placements[label, 0]), periods[0]) + step[0]
    across = wrapped(pixel[1] - int(placements[label, 1]), periods[1]) + step[1]
    return (
        placements[label, 4] * down + placements[label, 5] * across + placements[label, 6],
        placements[label, 7] * down + placements[label, 8] * across + placements[label, 9],
    )


@kernel
def _continuations(
    labels: Array,
    corner: tuple[int, int],
    anchor: tuple[int, int],
    placements: Array,
    periods: tuple[int, int],
    poses: Array,
) -> int:
    seen, count = np.empty(len(poses), np.int32), 0
    stride = max(1, min(labels.shape[0], labels.shape[1]) // 12)
    for row in range(0, labels.shape[0], stride):
        for column in range(0, labels.shape[1], stride):
            label = labels[row, column]
            is_new = label >= FIRST_PATCH and count < len(poses)
            for earlier in range(count):
                is_new = is_new and seen[earlier] != label
            if is_new:
                pixel, step = (corner[0] + row, corner[1] + column), (anchor[0] - row, anchor[1] - column)
                poses[count, 0], poses[count, 1] = source_of(placements, label, pixel, step, periods)
                yy, yx, xy, xx = placements[label, 4], placements[label, 5], placements[label, 7], placements[label, 8]
                poses[count, 2], poses[count, 3] = math.atan2(-xy, yy), 1.0 if yy * xx > yx * xy else -1.0
                seen[count] = label
                count += 1
    return count
