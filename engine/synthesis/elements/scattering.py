"""Scattering rigid elements as densely as they lie in the sample, and as far apart."""

import math

import numpy as np

from ...core.material import Array
from ...core.progress import Progress
from ...imaging.compiled import kernel, single
from ...imaging.gauges import convex_hulls, corners_of, gauge, gauges_of, radii_of, thinned
from .neighbours import neighbours_of, spread_evenly
from .shapes import Placement, Shapes

_ROUNDS = 48  # More settle a denser heap, so that fewer elements are dropped, and take longer.
_SPARSE = 0.2  # Below this cover, places are left to chance. More gives dense samples clumps that never part.
_PUSH = 0.7  # Of an overlap, for each of the two. More settles sooner, and may swing.


def scatter(
    shapes: Shapes, size: tuple[int, int], cover: float, gap: float, random: np.random.Generator, progress: Progress
) -> Placement:
    """Elements that cover this share of the torus, and keep a `gap` where they can. None overlaps another."""
    chosen = shapes.drawn(max(1, round(cover * size[0] * size[1] / shapes.mean_area)), random)
    hulls = thinned(convex_hulls(shapes.gauges))
    centres = spread_evenly(shapes.areas[chosen], size, random)
    if cover < _SPARSE:
        centres = (random.random(centres.shape) * size).astype(np.float32)
    spaced = _widened(hulls, gap / 2)[chosen]
    for done in range(_ROUNDS):
        if done % 6 == 0:
            centres = (centres % size).astype(np.float32)
            near = neighbours_of(centres, 1.25 * radii_of(spaced), size)
        if not _push_apart(centres, spaced, corners_of(spaced), *near, _PUSH).any():
            break
        progress.report((done + 1) / _ROUNDS)
    centres, tight = (centres % size).astype(np.float32), _widened(hulls, gap / 4)[chosen]
    near = neighbours_of(centres, radii_of(tight), size)
    is_clear = _push_apart(centres, tight, corners_of(tight), *near, 0.0) == 0
    is_clear[0] |= not is_clear.any()
    return Placement(size, centres[is_clear], chosen[is_clear])


def _widened(gauges: Array, margin: float) -> Array:
    return gauges_of((1 + margin / np.hypot(*corners_of(gauges).T).T) / gauges[:, :-1])


@kernel
def _push_apart(centres: Array, gauges: Array, corners: Array, neighbours: Array, starts: Array, push: float) -> Array:
    """Move each pair that overlaps along the line through its centres. Returns the overlaps of the later of each."""
    overlaps = np.zeros(len(centres), np.float32)
    for one in range(len(centres)):
        for neighbour in neighbours[starts[one] : starts[one + 1]]:
            other = neighbour.index
            if other >= one:
                continue
            y = centres[one, 0] - centres[other, 0] - neighbour.down
            x = centres[one, 1] - centres[other, 1] - neighbour.across
            deepest = max(_depth(gauges, other, corners[one], y, x), _depth(gauges, one, corners[other], -y, -x))
            if deepest > 0.05:
                overlaps[one] += deepest
                share = push * deepest / (math.hypot(y, x) + 1e-6)
                centres[one, 0], centres[one, 1] = centres[one, 0] + share * y, centres[one, 1] + share * x
                centres[other, 0], centres[other, 1] = centres[other, 0] - share * y, centres[other, 1] - share * x
    return overlaps


@kernel
def _depth(gauges: Array, outline: int, corners: Array, y: float, x: float) -> float:
    """How deep the corners of a polygon at this offset reach into an outline."""
    deepest = single(0)
    for n in range(len(corners)):
        if corners[n, 0] * y + corners[n, 1] * x < 0:
            down, across = y + corners[n, 0], x + corners[n, 1]
            reach = gauge(gauges, outline, down, across)
            if reach < 1:
                deepest = max(deepest, (1 / (reach + single(1e-6)) - 1) * math.hypot(down, across))
    return deepest
