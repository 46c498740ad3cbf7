"""Discs on a torus: spreading their centres, and finding those that overlap."""

import math

import numpy as np

from ...core.arrays import Indices, Points, Records, Table, Vector
from ...imaging.compiled import Record, inlined, kernel

NEIGHBOUR = np.dtype([("index", np.int32), *((name, np.float32) for name in ("down", "across", "cos", "sin"))])
"""Another disc, the step to its centre in pixels of this one's plane, and the rotation from that plane to its own.

On a small torus it may be the same disc again.
"""


def neighbours_of(centres: Points, radii: Vector, size: tuple[int, int]) -> tuple[Records, Indices]:
    """Return the `NEIGHBOUR`s that each disc overlaps, in one list, and where each disc's part of that starts.

    Those of disc n are `found[starts[n] : starts[n + 1]]`. `size` is the torus's height and width.
    """
    side = 2 * float(np.mean(radii))
    grid = max(1, int(size[0] / side)), max(1, int(size[1] / side))
    cells = np.ravel_multi_index(tuple((centres * np.divide(grid, size)).astype(int).T), grid, mode="clip")
    order = np.argsort(cells, kind="stable")
    firsts = np.searchsorted(cells[order], np.arange(grid[0] * grid[1] + 1))
    starts, found = np.zeros(len(centres) + 1, np.int64), np.empty(16 * len(centres), NEIGHBOUR)
    while True:
        _find_overlaps(centres, radii.astype(np.float32), size, grid, order, firsts, starts, found)
        if starts[-1] <= len(found):
            return found[: starts[-1]], starts
        found = np.empty(starts[-1], NEIGHBOUR)


@kernel
def _find_overlaps(
    centres: Points,
    radii: Vector,
    size: tuple[int, int],
    grid: tuple[int, int],
    order: Indices,
    firsts: Indices,
    starts: Indices,
    found: Records,
) -> None:
    """Write what `neighbours_of` returns into `starts` and `found`. What does not fit is only counted.

    The discs in cell n of a uniform `grid` are `order[firsts[n] : firsts[n + 1]]`.
    """
    largest, count = radii.max(), 0
    tall, wide = size[0] / grid[0], size[1] / grid[1]
    for one in range(len(centres)):
        y, x, reach = centres[one, 0], centres[one, 1], radii[one] + largest
        for row in range(math.floor((y - reach) / tall), math.floor((y + reach) / tall) + 1):
            for column in range(math.floor((x - reach) / wide), math.floor((x + reach) / wide) + 1):
                cell = row % grid[0] * grid[1] + column % grid[1]
                down, across = row // grid[0] * size[0], column // grid[1] * size[1]
                for other in order[firsts[cell] : firsts[cell + 1]]:
                    below, beside = centres[other, 0] + down - y, centres[other, 1] + across - x
                    if below**2 + beside**2 < (radii[one] + radii[other]) ** 2 and (other != one or down or across):
                        if count < len(found):
                            own = found[count]
                            own.index, own.down, own.across, own.cos, own.sin = other, below, beside, 1, 0
                        count += 1
        starts[one + 1] = count


@inlined
def to_neighbour_plane(neighbour: Record, y: float, x: float) -> tuple[float, float]:
    """Return a step of a disc's own plane, rotated into that of its `NEIGHBOUR`."""
    return neighbour.cos * y + neighbour.sin * x, neighbour.cos * x - neighbour.sin * y


def spread_evenly(areas: Vector, size: tuple[int, int], random: np.random.Generator) -> Points:
    """Return `(count, 2)` centres in pixels, so that equal parts of the torus hold about equal sums of the areas.

    `size` is the torus's height and width.
    """
    centres = np.empty((len(areas), 2), np.float32)
    _bisect(np.r_[0, np.cumsum(areas, dtype=np.float64)], size, random.random((len(areas), 3)), centres)
    return ((centres + random.random(2) * size) % size).astype(np.float32)


def spread_in_rows(areas: Vector, height: float, size: tuple[int, int], random: np.random.Generator) -> Points:
    """Return `(count, 2)` centres in pixels, in horizontal rows of about this `height` with equal sums of the areas."""
    count = min(max(1, round(size[0] / height)), len(areas))
    rows = ((np.cumsum(areas) - areas / 2) / areas.sum() * count).astype(int)
    totals = np.bincount(rows, areas, count)
    along = (np.cumsum(areas) - areas / 2 - (np.cumsum(totals) - totals)[rows]) / totals[rows]
    return (
        np.column_stack([(rows + random.random()) / count, (along + random.random(count)[rows]) % 1]) * size
    ).astype(np.float32)


@kernel
def _bisect(totals: Vector, size: tuple[int, int], draws: Table, centres: Points) -> None:
    """Write a centre for each area into `centres`, near the middle of its own leaf of a random k-d tree.

    A rectangle's longer side is cut in proportion to two runs of the areas. `totals` are their running sums from 0, and
    `draws` has three uniform numbers for each.
    """
    waiting = [(0, len(centres), 0.0, 0.0, float(size[0]), float(size[1]))]
    while waiting:
        first, end, top, left, height, width = waiting.pop()
        if end - first == 1:
            centres[first, 0] = top + height * (0.25 + 0.5 * draws[first, 0])
            centres[first, 1] = left + width * (0.25 + 0.5 * draws[first, 1])
            continue
        middle = first + min(max(int((end - first) * (0.3 + 0.4 * draws[end - 1, 2]) + 0.5), 1), end - first - 1)
        share = (totals[middle] - totals[first]) / (totals[end] - totals[first])
        down, across = (height * share, 0.0) if height > width else (0.0, width * share)
        waiting.append((first, middle, top, left, down or height, across or width))
        waiting.append((middle, end, top + down, left + across, height - down, width - across))
