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
    """Place elements on the `space`, and return the shape of each.

    They take up about the share `density` of it, and keep `gap` pixels apart where they can. Those that overlap push
    each other apart, and any that then still overlap are dropped.
    """
    chosen = shapes.drawn(max(1, round(density * space.area / shapes.mean_area)), random)
    hulls = thinned(convex_hulls(shapes.radials))
    space.spread(shapes.areas[chosen], random, is_even=density >= _SPARSE)
    spaced, tight = (_dilated(hulls, gap / parts)[chosen] for parts in (2, 4))
    for iteration in range(_ITERATIONS):
        near, moves = space.near(1.25 * radii_of(spaced)), np.zeros((len(chosen), 2), np.float32)
        is_settled = not all(_push_apart(moves, spaced, corners_of(spaced), *near, _PUSH).any() for _ in range(_PUSHES))
        space.move(moves)
        progress.report((iteration + 1) / _ITERATIONS)
        if is_settled and not moves.any():
            break
    is_clear = _push_apart(0 * moves, tight, corners_of(tight), *space.near(radii_of(tight)), 0.0) == 0
    is_clear[0] |= not is_clear.any()
    space.keep(is_clear)
    return chosen[is_clear]


def _dilated(radials: Table, margin: float) -> Table:
    """Return the radial functions of the outlines with every corner `margin` pixels further from the centre."""
    return radial_functions((1 + margin / np.hypot(*corners_of(radials).T).T) / radials[:, :-1])


@kernel
def _push_apart(
    moves: Points, radials: Table, corners: Points, neighbours: Records, starts: Indices, push: float
) -> Vector:
    """Push each overlapping pair apart along the line through its centres, and return each element's overlap.

    Both move by the share `push` of the overlap, which is added to `moves` in place. An overlap is in pixels, and
    counts for the later element of its pair.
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
    """Return how many pixels the deepest of a polygon's `corners` lies inside an outline, along the outline's ray.

    The polygon is rotated by `cos` and `sin`, and its centre is at (y, x) from the outline's.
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
