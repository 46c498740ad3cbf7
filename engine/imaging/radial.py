"""Outlines that can be seen whole from their centres, as tables over the directions round those.

A table holds the outline's gauge: how many times as far from the centre as the outline a point lies. Its directions
are spread evenly along the square |y| + |x| = 1, so a lookup needs no arc tangent, and is exact on a straight side.
The first entry is repeated at the end.
"""

from functools import cache

import numpy as np

from ..core.material import Array
from .compiled import inlined, kernel, single

ROUGH_RAYS = 24
"""Enough to tell one shape from another. Every table has a multiple of this."""


@cache
def directions(rays: int) -> Array:
    """`(rays, 2)` of y and x, turning from the x axis toward the y axis."""
    position = np.arange(rays) * 4 / rays
    y = np.where(position < 1, position, np.where(position < 3, 2 - position, position - 4))
    return np.column_stack([y, (1 - np.abs(y)) * np.where(np.abs(position - 2) < 1, -1, 1)]).astype(np.float32)


def radial_functions(reaches: Array) -> Array:
    """Tables for outlines that lie at these multiples of the `directions`."""
    return (1 / np.concatenate([reaches, reaches[:, :1]], axis=1)).astype(np.float32)


def rays_of(radials: Array) -> Array:
    return directions(radials.shape[1] - 1)


def thinned(radials: Array, rays: int = ROUGH_RAYS) -> Array:
    return np.ascontiguousarray(radials[:, :: (radials.shape[1] - 1) // rays])


def refined(radials: Array, rays: int) -> Array:
    """The same polygons, in tables of this many rays."""
    return radial_functions(1 / relative_radii(radials, directions(rays)[None]))


def corners_of(radials: Array) -> Array:
    """`(outlines, rays, 2)`: each outline as a polygon about its centre."""
    return rays_of(radials) / radials[:, :-1, None]


def areas_of(radials: Array) -> Array:
    return (2 / (radials.shape[1] - 1) / (radials[:, :-1] * radials[:, 1:])).sum(axis=1)


def centroids_of(radials: Array) -> Array:
    reaches = 1 / radials
    sectors = reaches[:, :-1] * reaches[:, 1:]
    weights = (sectors + np.roll(sectors, 1, 1)) * reaches[:, :-1] / (3 * sectors.sum(axis=1, keepdims=True))
    return np.einsum("nr,rc->nc", weights, rays_of(radials))


def radii_of(radials: Array) -> Array:
    """Of the circles round the outlines."""
    return (np.hypot(*rays_of(radials).T) / radials[:, :-1]).max(axis=1)


def convex_hulls(radials: Array) -> Array:
    hulls = radials.copy()
    _make_convex(hulls, rays_of(radials))
    return hulls


@kernel
def _make_convex(radials: Array, rays: Array) -> None:
    """Graham's scan, from the corner that is furthest out."""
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
def _on_chord(table: Array, rays: Array, first: int, last: int, ray: int) -> float:
    """The gauge that a straight side between two corners has along a ray. Infinite if they span half a turn."""
    span = rays[first, 1] * rays[last, 0] - rays[first, 0] * rays[last, 1]
    before = rays[first, 1] * rays[ray, 0] - rays[first, 0] * rays[ray, 1]
    after = rays[ray, 1] * rays[last, 0] - rays[ray, 0] * rays[last, 1]
    return (after * table[first] + before * table[last]) / span if span > 1e-6 else np.inf


def relative_radii(radials: Array, points: Array) -> Array:
    """For `(outlines, count, 2)` points about each outline's own centre."""
    y, x = np.moveaxis(points, 2, 0)
    length, rays = np.abs(y) + np.abs(x) + 1e-9, radials.shape[1] - 1
    place = np.where(x < 0, 2 - y / length, y / length % 4) * (rays / 4)
    ray = np.minimum(place.astype(int), rays - 1)
    before, after = (np.take_along_axis(radials, ray + n, 1) for n in (0, 1))
    return length * (before + (after - before) * (place - ray))


@inlined
def bearing(y: float, x: float) -> float:
    """A point's direction, from 0 to just under 1."""
    share = single(0.25) * y / (abs(y) + abs(x) + single(1e-9))
    return min(single(0.5) - share if x < 0 else share + single(share < 0), single(0.99999))


@inlined
def looked_up(radials: Array, outline: int, position: float) -> float:
    """The entry at a `bearing`."""
    place = position * single(radials.shape[1] - 1)
    ray = np.uint32(place)
    before = radials[outline, ray]
    return before + (radials[outline, ray + np.uint32(1)] - before) * (place - single(int(ray)))


@inlined
def relative_radius(radials: Array, outline: int, y: float, x: float) -> float:
    return (abs(y) + abs(x)) * looked_up(radials, outline, bearing(y, x))
