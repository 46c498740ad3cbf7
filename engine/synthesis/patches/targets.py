"""Reading the canvas where a patch is to go, in one call, so that threads seldom wait for the GIL."""

from typing import NamedTuple

import cv2
import numpy as np

from ...core.arrays import Labels, Mask, Plane, Records
from ...imaging.compiled import kernel
from ...imaging.stretching import stretch_line, stretched_across
from .canvas import copy_window, find_continuations
from .guided_canvas import GuidedCanvas
from .outlines import CORE, CORRIDOR, OWN, OWN_DEPTH, Outline, Window
from .poses import POSE
from .seams import Target
from .search import FEATURE_SAMPLE, sample_overlap

_CORRIDOR_LIMITS = 0.02, 0.1, 0.9  # The planned patch's share nearby at which the rim, band and core begin.
_MOST_NEIGHBOURS = 64


class TargetQuery(NamedTuple):
    """All that the search needs to know about the place of one patch."""

    target: Target
    samples: Records
    """`FEATURE_SAMPLE`s of the overlap with earlier patches."""
    continuations: Records
    """For each patch that shows in the window, the `POSE` that would continue it."""


def query_target(
    guided: GuidedCanvas, outline: Outline, window: Window, samples: int, planned: Mask | None = None
) -> TargetQuery:
    """Return the target in an outline's window, up to this many `samples` of its overlap, and coherent poses.

    The seam may run near the superpixel's border, or near the border of what the patch was `planned` to take.
    """
    if planned is None:
        nearness, limits = -outline.depth, (-outline.margin - 1, -outline.margin, outline.margin)
    else:
        nearness, limits = cv2.boxFilter(planned.view(np.uint8), cv2.CV_32F, (CORRIDOR,) * 2), _CORRIDOR_LIMITS
    shape, canvas = window.shape, guided.canvas
    target = Target(np.empty(shape, np.int32), np.empty(shape, np.int32), np.empty(shape, np.uint8), window.core)
    found = np.empty(samples, FEATURE_SAMPLE), np.empty(_MOST_NEIGHBOURS, POSE)
    layers = canvas.labels, guided.shown, canvas.placements, canvas.periods
    counts = _read_target(
        *layers, (window.top, window.left), window.anchor, window.frame, outline.depth, nearness, limits, target, *found
    )
    return TargetQuery(target, found[0][: counts[0]], found[1][: counts[1]])


@kernel
def _read_target(
    labels: Labels,
    shown: Labels,
    placements: Records,
    periods: tuple[int, int],
    corner: tuple[int, int],
    anchor: tuple[int, int],
    frame: tuple[int, int, int, int],
    depth: Plane,
    nearness: Plane,
    limits: tuple[float, float, float],
    target: Target,
    samples: Records,
    poses: Records,
) -> tuple[int, int]:
    """Fill in the `target`, the `samples` and the `poses`, and return the numbers of the last two."""
    copy_window(labels, periods, corner, target.labels)
    copy_window(shown, periods, corner, target.shown)
    _zone(frame, depth, nearness, limits, target.zones)
    target.zones[target.core] = CORE + OWN
    _clear_frame(target.zones)
    return (
        sample_overlap(target, anchor, samples),
        find_continuations(target.labels, corner, anchor, placements, periods, poses),
    )


@kernel
def _zone(
    frame: tuple[int, int, int, int], depth: Plane, nearness: Plane, limits: tuple[float, float, float], zones: Labels
) -> None:
    """Write each pixel's zone. `depth` and `nearness` span the `frame` at any resolution.

    A pixel is `OWN` by its depth, and is of the rim, the band or the core as its nearness passes the three `limits`.
    """
    (top, left, whole_height, whole_width), (height, width) = frame, zones.shape
    rim, band, core = np.float32(limits[0]), np.float32(limits[1]), np.float32(limits[2])
    depths = stretched_across(depth, whole_width, -left, width)
    nears = stretched_across(nearness, whole_width, -left, width)
    deep, near = np.empty(width, np.float32), np.empty(width, np.float32)
    for row in range(height):
        stretch_line(depths, row - top, whole_height, deep)
        stretch_line(nears, row - top, whole_height, near)
        line = zones[row]
        for i in range(width):
            line[i] = OWN * (deep[i] < np.float32(OWN_DEPTH)) + (near[i] > rim) + (near[i] > band) + (near[i] >= core)


@kernel
def _clear_frame(zones: Labels) -> None:
    """Put the outermost pixels in no zone, so that a seam can always run inside them."""
    for row in range(zones.shape[0]):
        zones[row, 0] = zones[row, -1] = 0
    for column in range(zones.shape[1]):
        zones[0, column] = zones[-1, column] = 0
