"""Scattering rigid elements as densely as they lie in the sample, and as far apart."""

import math

import numpy as np

from ...core.arrays import Indices, Points, Records, Table, Vector
from ...core.progress import Progress
from ...imaging.compiled import kernel, single
from ...imaging.radial import convex_hulls, corners_of, radial_functions, radii_of, relative_radius, thinned
from .neighbours import to_neighbour_plane
from .shapes import Shapes
from .space import Space

_PUSHES = 6  # In an iteration, between two searches for neighbours. More saves time, and lets elements meet unseen.
_ITERATIONS = 8  # More settle a denser heap, so that fewer elements are dropped, and take longer.
_SPARSE = 0.2  # Below this density, centres are left to chance. More gives dense samples clumps that never part.
_PUSH = 0.7  # Of an overlap, for each of the two. More settles sooner, and may swing.


def scatter(
    shapes: Shapes, space: Space, density: float, gap: float, random: np.random.Generator, progress: Progress
) -> Indices:
    """Set the centres of elements in the `space`, and return `(kept,)`: the index of each among the `shapes`.

    They take up about the share `density` of it, and push each other `gap` pixels apart where they can. Of two that
    stay closer than about half of that, the later is dropped.
    """
    chosen = shapes.drawn(max(1, round(density * space.area / shapes.mean_area)), random)
    hulls = thinned(convex_hulls(shapes.radials))
    space.spread(shapes.areas[chosen], random, is_even=density >= _SPARSE)
    spaced, tight = (_dilated(hulls, gap / parts)[chosen] for parts in (2, 4))
    for iteration in range(_ITERATIONS):
        near, moves = space.near(1.25 * radii_of(spaced)), np.zeros((len(chosen), 2), np.float32)
        for _ in range(_PUSHES):
            if not _push_apart(moves, spaced, corners_of(spaced), *near, _PUSH).any():
                break
        space.move(moves)
        progress.report((iteration + 1) / _ITERATIONS)
        if not moves.any():
            break
    is_clear = _push_apart(0 * moves, tight, corners_of(tight), *space.near(radii_of(tight)), 0.0) == 0
    space.keep(is_clear)
    return chosen[is_clear]


def _dilated(radials: Table, margin: float) -> Table:
    """Return `(outlines, rays + 1)` tables, as in `imaging.radial`, with every corner `margin` pixels further out."""
    return radial_functions((1 + margin / np.hypot(*corners_of(radials).T).T) / radials[:, :-1])


@kernel
def _push_apart(
    moves: Points, radials: Table, corners: Points, neighbours: Records, starts: Indices, push: float
) -> Vector:
    """Push overlapping pairs apart, and return `(count,)`: each element's summed depth in earlier ones, in pixels.

    Both of a pair move along the line through their centres, by the share `push` of the depth. That is added to `moves`
    in place.
    """
    overlaps = np.zeros(len(moves), np.float32)
    for one in range(len(moves)):
        for neighbour in neighbours[starts[one] : starts[one + 1]]:
            other = neighbour.index
            if other >= one:
                continue
            ours = to_neighbour_plane(neighbour, moves[one, 0] - neighbour.down, moves[one, 1] - neighbour.across)
            v, u = ours[0] - moves[other, 0], ours[1] - moves[other, 1]
            cos, sin = neighbour.cos, neighbour.sin
            y, x = cos * v - sin * u, cos * u + sin * v
            deepest = max(
                _penetration(radials, other, corners[one], v, u, cos, sin),
                _penetration(radials, one, corners[other], -y, -x, cos, -sin),
            )
            if deepest > 0.05:
                overlaps[one] += deepest
                share = push * deepest / (math.hypot(y, x) + 1e-6)
                moves[one, 0], moves[one, 1] = moves[one, 0] + share * y, moves[one, 1] + share * x
                moves[other, 0], moves[other, 1] = moves[other, 0] - share * v, moves[other, 1] - share * u
    return overlaps


@kernel
def _penetration(radials: Table, outline: int, corners: Points, y: float, x: float, cos: float, sin: float) -> float:
    """Return how many pixels a polygon reaches into an outline along the outline's rays, or 0 if it does not.

    Only the `corners` that face the outline are tried. The polygon is rotated by `cos` and `sin`, and its centre is at
    (y, x) from the outline's.
    """
    deepest = single(0)
    for n in range(len(corners)):
        v, u = cos * corners[n, 0] + sin * corners[n, 1], cos * corners[n, 1] - sin * corners[n, 0]
        if v * y + u * x < 0:
            down, across = y + v, x + u
            radius = relative_radius(radials, outline, down, across)
            if radius < 1:
                deepest = max(deepest, (1 / (radius + single(1e-6)) - 1) * math.hypot(down, across))
    return deepest
