"""The canvas: which patch owns each pixel of the result, and where each patch lies on the exemplar."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Labels, Records
from ...core.wrap import Wrap, periods_of
from ...imaging.compiled import Record, inlined, kernel
from ..rendering.coordinates import FIXED, CoordinateMap, make_placements, wrapped
from .poses import Affine

EMPTY, OUTSIDE = -1, -2
"""The labels of a pixel that no patch has filled yet, and of one beyond the edge of a plane."""
EDITABLE, LOCKED = 0, 1
"""The labels of a sample's own pixels while it is mended: those that a patch may cover, and those that must stay."""
FIRST_PATCH = 2  # The label of patch 0.

PATCH = np.dtype(
    [(name, np.int64) for name in ("top", "left", "height", "width")] + [(name, np.float64) for name in Affine._fields]
)
"""A patch's window on the canvas, and the `Affine` map from that window to the exemplar."""


@dataclass(frozen=True)
class Canvas:
    """A result that is being covered with patches. Once it is full, it gives a coordinate map."""

    labels: Labels
    """In int32: the patch that owns each pixel, from `FIRST_PATCH` on, or one of the labels below that."""
    placements: Records
    """A `PATCH` for each label."""
    wrap: Wrap

    @classmethod
    def blank(cls, shape: tuple[int, int], patches: int, wrap: Wrap) -> "Canvas":
        """Return an empty canvas with room for this many patches. A sample's own labels map each pixel to itself."""
        placements = np.zeros(FIRST_PATCH + patches, PATCH)
        placements[:FIRST_PATCH] = 0, 0, *shape, *Affine(yy=1, yx=0, y0=0, xy=0, xx=1, x0=0)
        return cls(np.full(shape, EMPTY, np.int32), placements, wrap)

    @cached_property
    def periods(self) -> tuple[int, int]:
        """Return the height and the width along the axes that wrap, and 0 along the others."""
        return periods_of(self.labels.shape, self.wrap)

    def rolled(self, down: int, right: int) -> "Canvas":
        """Return a copy that is moved by this many pixels round its torus."""
        placements = self.placements.copy()
        placements["top"] += down
        placements["left"] += right
        return Canvas(np.roll(self.labels, (down, right), (0, 1)), placements, self.wrap)

    def coordinate_map(self) -> CoordinateMap:
        """Return the covered canvas as a coordinate map, in which a mended sample's own pixels are fixed."""
        laid, pieces = self.placements, np.arange(len(self.placements)) - FIRST_PATCH
        placements = make_placements(
            np.column_stack([laid[name] for name in ("yy", "yx", "xy", "xx")]).reshape(-1, 2, 2),
            np.column_stack([laid["y0"], laid["x0"]]),
            np.column_stack([laid["top"], laid["left"]]),
            np.where(pieces < 0, FIXED, pieces),
        )
        return CoordinateMap(self.labels, placements, self.periods)


@inlined
def nearest(place: float, size: int) -> int:
    """Return the index of the pixel that is nearest to a position, among `size` of them."""
    return min(max(int(place + 0.5), 0), size - 1)


@inlined
def run_at(layer: Labels, periods: tuple[int, int], y: int, x: int, most: int) -> tuple[int, int, int]:
    """Return the row, column and length of the pixels from (`y`, `x`) rightward to the layer's edge, up to `most`.

    The start is wrapped round the torus first. The row is −1 for a run that lies outside the layer.
    """
    y, x = wrapped(y, periods[0]), wrapped(x, periods[1])
    if not 0 <= y < layer.shape[0] or x >= layer.shape[1]:
        return -1, 0, most
    return (-1, 0, min(most, -x)) if x < 0 else (y, x, min(most, layer.shape[1] - x))


@kernel
def copy_window(layer: Labels, periods: tuple[int, int], corner: tuple[int, int], copy: Labels) -> None:
    """Write the window at `corner` of an int32 layer into `copy`, round the torus, and `OUTSIDE` beyond a plane."""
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
    placement: Record, pixel: tuple[int, int], step: tuple[int, int], periods: tuple[int, int]
) -> tuple[float, float]:
    """Return the y and x on the exemplar that a `PATCH` would show at a `step` from one of its own pixels."""
    down = wrapped(pixel[0] - placement.top, periods[0]) + step[0]
    across = wrapped(pixel[1] - placement.left, periods[1]) + step[1]
    return (
        placement.yy * down + placement.yx * across + placement.y0,
        placement.xy * down + placement.xx * across + placement.x0,
    )


@kernel
def find_continuations(
    labels: Labels,
    corner: tuple[int, int],
    anchor: tuple[int, int],
    placements: Records,
    periods: tuple[int, int],
    poses: Records,
) -> int:
    """Write a `POSE` that would continue each patch in a window of labels, and return their number.

    These are the coherent candidates of Ashikhmin (2001). The window lies at `corner` on the canvas, and the poses
    refer to its pixel `anchor`.
    """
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
                pose, laid = poses[count], placements[label]
                pose.y, pose.x = source_of(laid, pixel, step, periods)
                pose.angle = math.atan2(-laid.xy, laid.yy)
                pose.flip = 1.0 if laid.yy * laid.xx > laid.yx * laid.xy else -1.0
                seen[count] = label
                count += 1
    return count
