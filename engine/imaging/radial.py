"""Star-shaped outlines, each held as its radial function: a table over the directions round its centre.

A table holds the reciprocal of the outline's distance. A point's |y| + |x| times its direction's entry is then its
relative radius: how many times as far from the centre as the outline it lies. The directions are spread evenly along
the square |y| + |x| = 1, so a lookup needs no arc tangent, and is exact on a straight side. The first entry is repeated
at the end, so `radials` is `(outlines, rays + 1)`.
"""

from functools import cache

import numpy as np

from ..core.arrays import Points, Table, Vector
from .compiled import inlined, kernel, single

ROUGH_RAYS = 24
"""These are enough to tell one shape from another. Every table has a multiple of this."""


@cache
def directions(rays: int) -> Points:
    """Return `(rays, 2)` points spread evenly round the square, from the x axis toward the y axis."""
    position = np.arange(rays) * 4 / rays
    y = np.where(position < 1, position, np.where(position < 3, 2 - position, position - 4))
    return np.column_stack([y, (1 - np.abs(y)) * np.where(np.abs(position - 2) < 1, -1, 1)]).astype(np.float32)


def radial_functions(reaches: Table) -> Table:
    """Return the tables of outlines that lie at these `(outlines, rays)` multiples of the `directions`."""
    return (1 / np.concatenate([reaches, reaches[:, :1]], axis=1)).astype(np.float32)


def rays_of(radials: Table) -> Points:
    """Return the `directions` that these tables are over."""
    return directions(radials.shape[1] - 1)


def thinned(radials: Table, rays: int = ROUGH_RAYS) -> Table:
    """Return the tables with only this many rays, which must divide their own number."""
    return np.ascontiguousarray(radials[:, :: (radials.shape[1] - 1) // rays])


def refined(radials: Table, rays: int) -> Table:
    """Return the same polygons in tables of this many rays."""
    return radial_functions(1 / relative_radii(radials, directions(rays)[None]))


def corners_of(radials: Table) -> Points:
    """Return each outline as a polygon about its centre, `(outlines, rays, 2)`."""
    return rays_of(radials) / radials[:, :-1, None]


def areas_of(radials: Table) -> Vector:
    """Return each outline's area in square pixels."""
    return (2 / (radials.shape[1] - 1) / (radials[:, :-1] * radials[:, 1:])).sum(axis=1)


def centroids_of(radials: Table) -> Points:
    """Return the step from each outline's centre to its centroid."""
    reaches = 1 / radials
    sectors = reaches[:, :-1] * reaches[:, 1:]
    weights = (sectors + np.roll(sectors, 1, 1)) * reaches[:, :-1] / (3 * sectors.sum(axis=1, keepdims=True))
    return np.einsum("nr,rc->nc", weights, rays_of(radials))


def radii_of(radials: Table) -> Vector:
    """Return the distance from each outline's centre to its furthest corner."""
    return (np.hypot(*rays_of(radials).T) / radials[:, :-1]).max(axis=1)


def convex_hulls(radials: Table) -> Table:
    """Return the tables of the outlines' convex hulls."""
    hulls = radials.copy()
    _make_convex(hulls, rays_of(radials))
    return hulls


@kernel
def _make_convex(radials: Table, rays: Points) -> None:
    """Make each outline convex in place, by Graham's scan from the corner that is furthest out."""
    count, kept = len(rays), np.empty(len(rays) + 1, np.int64)
    for table in radials:
        start, size = table[:count].argmin(), 0
        for step in range(count + 1):
            ray = (start + step) % count
            while size > 1 and table[kept[size - 1]] > _on_chord(table, rays, kept[size - 2], ray, kept[size - 1]):
                size -= 1
            kept[size] = ray
            size += 1
        for n in range(size - 1):
            for ray in range(kept[n] + 1, kept[n] + (kept[n + 1] - kept[n]) % count):
                table[ray % count] = _on_chord(table, rays, kept[n], kept[n + 1], ray % count)
        table[count] = table[0]


@inlined
def _on_chord(table: Vector, rays: Points, first: int, last: int, ray: int) -> float:
    """Return a ray's entry for the chord between corners `first` and `last`, or infinity if they span 180° or more."""
    span = rays[first, 1] * rays[last, 0] - rays[first, 0] * rays[last, 1]
    before = rays[first, 1] * rays[ray, 0] - rays[first, 0] * rays[ray, 1]
    after = rays[ray, 1] * rays[last, 0] - rays[ray, 0] * rays[last, 1]
    return (after * table[first] + before * table[last]) / span if span > 1e-6 else np.inf


def relative_radii(radials: Table, points: Points) -> Table:
    """Return the relative radii of `(outlines, count, 2)` points about each outline's own centre. Inside is below 1."""
    y, x = np.moveaxis(points, 2, 0)
    length, rays = np.abs(y) + np.abs(x) + 1e-9, radials.shape[1] - 1
    place = np.where(x < 0, 2 - y / length, y / length % 4) * (rays / 4)
    ray = np.minimum(place.astype(int), rays - 1)
    before, after = (np.take_along_axis(radials, ray + n, 1) for n in (0, 1))
    return length * (before + (after - before) * (place - ray))


@inlined
def bearing(y: float, x: float) -> float:
    """Return a point's direction, as its share of the way round the square, from 0 to just under 1."""
    share = single(0.25) * y / (abs(y) + abs(x) + single(1e-9))
    return min(single(0.5) - share if x < 0 else share + single(share < 0), single(0.99999))


@inlined
def looked_up(radials: Table, outline: int, position: float) -> float:
    """Return an outline's entry at a `bearing`, interpolated between its two nearest rays."""
    place = position * single(radials.shape[1] - 1)
    ray = np.uint32(place)
    before = radials[outline, ray]
    return before + (radials[outline, ray + np.uint32(1)] - before) * (place - single(int(ray)))


@inlined
def relative_radius(radials: Table, outline: int, y: float, x: float) -> float:
    """Return the relative radius of one point about an outline's centre, for kernels. Inside is below 1."""
    return (abs(y) + abs(x)) * looked_up(radials, outline, bearing(y, x))
