"""The regions that a map of edge strength encloses best, at whatever scale each of them lies.

The map's watershed basins are merged, weakest border first, into a tree (Arbeláez 2006). A region is a likely element
if it is compact, and its rim is much stronger than any border inside it.
"""

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Indices, Labels, Plane, Records, Vector
from ...imaging.compiled import inlined, kernel

_SPECK = 12.0  # Regions of about this many pixels merge early. More clears larger specks, and loses small stones.
_LEAST_AREA = 40  # In pixels. Less finds finer gravel, and takes grain for it.
_MOST_SHARE = 0.16  # Of the map, for one element. More takes two stones, or a patch of ground, for one.
_DIVIDING = 0.3  # How fast a border counts less as the part behind it shrinks. More lets clusters pass as one.
_CHANCE = 0.15  # The distinctness that regions of noise reach. Less keeps fainter stones, and cuts up plain ones.

_REGION = np.dtype(
    [(name, np.float64) for name in ("area", "y", "x", "yy", "yx", "xx", "strength", "divide", "cut")]
    + [(name, np.float64) for name in ("perimeter", "rim", "weakest")]
    + [(name, np.int64) for name in ("parent", "first")]
)
"""These are sums over a region's pixels. `divide` is the strength of its strongest inner border, weighted by the area
that this cuts off, and `cut` counts its pixels on the map's edge. `rim` is the harmonic mean strength of its outline,
`weakest` is that of the border along which it merged, and `first` starts its list of borders."""
_BORDER = np.dtype([("total", np.float64), ("length", np.float64), ("other", np.int64), ("next", np.int64)])
"""This is the summed strength and the length of a border with the `other` region. `next` is −1 at a list's end."""


class Enclosures(NamedTuple):
    """These are disjoint regions, and how well each is enclosed."""

    labels: Labels
    """They run from 1 up, and are 0 where there is none."""
    scores: Vector
    """Each label has one, from 0 for what noise would give, to 1 for a clean outline round a plain, compact face."""


def enclosed_regions(strength: Plane) -> Enclosures:
    """Return the cut through the merge tree that has the greatest sum of scores, each weighted by its area."""
    basins, count = basins_of(strength)
    regions = np.zeros(2 * count, _REGION)
    _measure(basins, strength, regions)
    regions = regions[: _merge(regions, _borders(basins, strength, regions), count)]
    scores = _scores(regions, strength.size)
    chosen = _best_cut(np.ascontiguousarray(regions["parent"]), scores * regions["area"])[:count]
    kept, numbers = np.unique(np.r_[-1, chosen], return_inverse=True)
    return Enclosures(numbers[1:].astype(np.int32)[basins], np.r_[0, scores[kept[1:]]])


@kernel
def basins_of(strength: Plane) -> tuple[Labels, int]:
    """Return the watershed basins as labels from 0 up, and their number.

    A pixel's label is that of the minimum in which a steepest descent from it ends.
    """
    height, width = strength.shape
    lowest, labels, count = np.empty(height * width, np.int32), np.empty(height * width, np.int32), 0
    for y in range(height):
        for x in range(width):
            row, column = y, x
            for v, u in ((y - 1, x), (y, x - 1), (y, x + 1), (y + 1, x)):
                if 0 <= v < height and 0 <= u < width:
                    gap = strength[v, u] - strength[row, column]
                    if gap < 0 or (gap == 0 and v * width + u < row * width + column):
                        row, column = v, u
            lowest[y * width + x], labels[y * width + x] = row * width + column, count
            count += row == y and column == x
    for pixel in range(len(labels)):
        minimum = pixel
        while lowest[minimum] != minimum:
            minimum = lowest[minimum]
        lowest[pixel], labels[pixel] = minimum, labels[minimum]
    return labels.reshape(height, width), count


@kernel
def _measure(basins: Labels, strength: Plane, regions: Records) -> None:
    """Add each pixel to the sums of its basin's `_REGION`, in place."""
    height, width = basins.shape
    for y in range(height):
        for x in range(width):
            region = regions[basins[y, x]]
            region.area += 1
            region.y, region.x = region.y + y, region.x + x
            region.yy, region.yx, region.xx = region.yy + y * y, region.yx + y * x, region.xx + x * x
            region.strength += strength[y, x]
            region.cut += y == 0 or x == 0 or y == height - 1 or x == width - 1


def _borders(basins: Labels, strength: Plane, regions: Records) -> Records:
    """Return each `_BORDER` twice, in linked lists, and set each region's `first` and `parent` to start with."""
    count, keys, heights = np.int64(len(regions)), [], []
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        differs = basins[here] != basins[there]
        one, other = basins[here][differs].astype(np.int64), basins[there][differs].astype(np.int64)
        keys += [one * count + other, other * count + one]
        heights += [np.maximum(strength[here], strength[there])[differs]] * 2
    pairs, which = np.unique(np.concatenate(keys), return_inverse=True)
    borders, owners = np.zeros(len(pairs), _BORDER), pairs // count
    borders["total"], borders["length"] = np.bincount(which, np.concatenate(heights)), np.bincount(which)
    borders["other"] = pairs % count
    borders["next"] = np.where(np.diff(owners, append=-1) == 0, np.arange(len(pairs)) + 1, -1)
    regions["first"], regions["parent"] = -1, np.arange(count)
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    regions["first"][owners[starts]] = starts
    return borders


@inlined
def _merge_cost(total: float, length: float, area: float) -> float:
    """Return a border's mean strength, lowered where the smaller of its regions, of this `area`, is a speck."""
    return total / length * area / (area + _SPECK)


@kernel
def _merge(regions: Records, borders: Records, count: int) -> int:
    """Merge the `count` basins, cheapest border first, and return the number of regions. Each merge adds one."""
    roots, slots = np.arange(len(regions)), np.full(len(regions), -1)
    queue = [(0.0, 0, 0, 0)][:0]
    for one in range(count):
        index = regions[one].first
        while index >= 0:
            border = borders[index]
            if one < border.other:
                area = min(regions[one].area, regions[border.other].area)
                heapq.heappush(queue, (_merge_cost(border.total, border.length, area), one, border.other, index))
            index = border.next
    while queue:
        _, one, other, index = heapq.heappop(queue)
        if roots[one] != one or roots[other] != other:
            continue
        _join(regions, one, other, count, borders[index].total, borders[index].length)
        roots[one] = roots[other] = count
        _gather_borders(regions, borders, roots, slots, (one, other), count)
        index = regions[count].first
        while index >= 0:
            border = borders[index]
            slots[border.other], area = -1, min(regions[count].area, regions[border.other].area)
            heapq.heappush(queue, (_merge_cost(border.total, border.length, area), count, border.other, index))
            index = border.next
        count += 1
    return count


@kernel
def _join(regions: Records, one: int, other: int, joined: int, total: float, length: float) -> None:
    """Write the union of two regions into `joined`. Their border has this `length` and this `total` of strength."""
    a, b, both = regions[one], regions[other], regions[joined]
    both.area, both.y, both.x, both.cut = a.area + b.area, a.y + b.y, a.x + b.x, a.cut + b.cut
    both.yy, both.yx, both.xx, both.strength = a.yy + b.yy, a.yx + b.yx, a.xx + b.xx, a.strength + b.strength
    # A border round a small part divides little, however long it is.
    both.divide = max(a.divide, b.divide, total / length * (2 * min(a.area, b.area)) ** _DIVIDING)
    a.parent = b.parent = joined
    a.weakest = b.weakest = total / length


@kernel
def _gather_borders(
    regions: Records, borders: Records, roots: Indices, slots: Indices, parts: tuple[int, int], joined: int
) -> None:
    """Link the borders of both parts into one list, with one entry for each neighbour, and note each part's rim.

    `roots` leads from a region to the one that now holds it. `slots` gets each neighbour's entry, for the caller to
    clear.
    """
    for part in parts:
        index, weakness, length = regions[part].first, 0.0, 0.0
        while index >= 0:
            border = borders[index]
            following, other = border.next, border.other
            weakness, length = weakness + border.length**2 / (border.total + 1e-9), length + border.length
            while roots[other] != other:
                roots[other] = roots[roots[other]]
                other = roots[other]
            if other != joined and slots[other] >= 0:
                borders[slots[other]].total += border.total
                borders[slots[other]].length += border.length
            elif other != joined:
                border.other, border.next = other, regions[joined].first
                slots[other] = regions[joined].first = index
            index = following
        regions[part].rim, regions[part].perimeter = length / weakness, length


def _scores(regions: Records, size: int) -> Vector:
    """Return each region's distinctness times the quality of its shape, from 0 to 1. The map has `size` pixels."""
    area = regions["area"]
    y, x = regions["y"] / area, regions["x"] / area
    yy, yx, xx = (
        regions["yy"] / area - y * y + 1 / 12,
        regions["yx"] / area - y * x,
        regions["xx"] / area - x * x + 1 / 12,
    )
    determinant = (yy * xx - yx * yx).clip(1e-6)
    # 1 for an ellipse, 0.95 for a rectangle, 0.83 for a triangle, and less for what has bays or holes.
    compactness = area / (4 * np.pi * np.sqrt(determinant))
    width = 4 * np.sqrt(determinant / (yy + xx))
    inside = np.maximum(regions["divide"] / area**_DIVIDING, regions["strength"] / area)
    distinctness = 1 - inside / ((np.minimum(regions["weakest"], regions["rim"]) + regions["rim"]) / 2 + 1e-9)
    shape = ((compactness - np.where(regions["cut"] > 0, 0.6, 0.7)) / 0.2).clip(0, 1) * ((width - 3) / 3).clip(0, 1)
    # Steps along a convex outline add up to those round its box. An outline that follows grain has more.
    raggedness = (regions["perimeter"] + regions["cut"]) / (8 * (np.sqrt(yy) + np.sqrt(xx)))
    shape *= ((1.75 - raggedness) / 0.6).clip(0, 1)
    fits = (area >= _LEAST_AREA) & (area <= _MOST_SHARE * size)
    return fits * shape * ((distinctness - _CHANCE) / (1 - _CHANCE)).clip(0)


@kernel
def _best_cut(parents: Indices, values: Vector) -> Indices:
    """Return `(regions,)`: each one's ancestor in the set of disjoint regions whose values add up to most, or −1.

    A region counts as its own ancestor. Children come before their parents.
    """
    below, chosen = np.zeros(len(parents)), np.full(len(parents), -1)
    for region in range(len(parents)):
        if parents[region] != region:
            below[parents[region]] += max(below[region], values[region])
    for region in range(len(parents) - 1, -1, -1):
        chosen[region] = chosen[parents[region]]
        if chosen[region] < 0 and values[region] > below[region]:
            chosen[region] = region
    return chosen
