"""The structure is laid as Wang tiles with content exchange (section 4), which are chosen on the fly.

A lattice has a node at the corners, the middle of the edges and the centre of every tile. Each node holds a patch of
the structure. Corners are drawn freely, an edge matches its two corners, and a centre matches all round it, so
neighbouring tiles agree and any tile can be made without the rest. A node's *rank* is 2 × (row mod 2) + column mod 2,
and a patch lies over those of lower rank. Lengths on the lattice are in steps between nodes.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from .....core.arrays import Indices, Pixels, Records, Table, Vector
from .....core.limits import require_few_patches
from .....core.progress import Progress
from .....imaging.compiled import Record, inlined, kernel
from .....imaging.parallel import each
from .contents import Contents
from .nodes import NodeLattice
from .noise import hashed, wrapped
from .strips import RepeatedStrip

INNER, OUTER = 0.56, 0.92
"""A patch's border lies between these radii. Patches then cover the plane, and no two of one rank meet."""
_FREE = -1.0  # No place on the exemplar is negative.
# Of the grid on which a border is cut. A finer one finds better seams, in proportion to its time.
_ANGLES, _RADII = 96, 12
_DRAWS, _REFINEMENTS = 24, 32  # More find better matches, take longer, and settle on the same few places.

Real = float | np.float32


class TilePose(NamedTuple):
    """A pose is the exemplar's y and x under a node, and the matrix from lattice steps to exemplar pixels."""

    y: np.float32
    x: np.float32
    yy: np.float32
    yx: np.float32
    xy: np.float32
    xx: np.float32


_POSE = np.dtype([(name, np.float32) for name in TilePose._fields])
_POINT = np.dtype([(name, np.float32) for name in ("dy", "dx", "weight")])


class _Lines(NamedTuple):
    """These are the rows of nodes, or their columns."""

    numbers: Indices
    """Each has a number on the endless plane, from which its random draws follow."""
    fixed: Vector
    """A repeated strip holds each at this coordinate of the exemplar. The others are `_FREE`."""


class Tiling(NamedTuple):
    """A tiling holds the patch of every node under a window."""

    poses: Records
    """They are `(rows, columns)`, with `TilePose`'s fields."""
    borders: Table
    """They are `(rows, columns, angles)`, with each patch's radius all round."""
    origin: tuple[int, int]
    """This is the row and column of the first node. Both are even."""


def plan_tiles(
    contents: Contents, lattice: NodeLattice, strip: RepeatedStrip | None, key: int, progress: Progress
) -> Tiling:
    """Return a content and a border for every node that the lattice's window depends on, chosen rank by rank."""
    rows, columns = nodes = lattice.nodes()
    require_few_patches(len(rows) * len(columns), _POSE.itemsize + 4 * _ANGLES)
    tiling = Tiling(
        np.zeros((len(rows), len(columns)), _POSE),
        np.full((len(rows), len(columns), _ANGLES), OUTER, np.float32),
        (rows[0], columns[0]),
    )

    def lines_along(axis: int) -> _Lines:
        """Return the rows of nodes for axis 0, or their columns for axis 1."""
        numbers = wrapped(np.array(nodes[axis]), lattice.periods[axis])
        if strip and strip.axis == axis:
            return _Lines(numbers, strip.positions(numbers, lattice.spacings[axis]))
        return _Lines(numbers, np.full(len(numbers), _FREE))

    row_lines, column_lines, polar = lines_along(0), lines_along(1), _polar_grid()
    for rank in range(4):
        place_row = partial(_place_row, contents, _ring(rank), polar, key, row_lines, column_lines, rank, tiling)
        each(place_row, range(rank // 2, len(rows), 2), progress.nth(rank, 4))
    return tiling


def _ring(rank: int) -> Records:
    """Return the `_POINT`s at which a patch of this rank is matched. What later patches cover weighs less."""
    angles = np.arange(96) * (math.tau / 96)
    points = np.stack([np.sin(angles), np.cos(angles)], axis=1) * np.tile([0.62, 0.74, 0.86], 32)[:, None]
    weights = np.ones(len(points))
    for later in range(rank + 1, 4):
        offsets = (points + divmod(rank, 2) - divmod(later, 2) + 1) % 2 - 1
        weights *= ((np.hypot(*offsets.T) - INNER) / (OUTER - INNER)).clip(0, 1)
    return _points(points[:, 0], points[:, 1], weights)[weights > 0.05]


def _polar_grid() -> Records:
    """Return the `_POINT`s through which a patch's border may run, angle by angle."""
    angles = np.arange(_ANGLES)[:, None] * math.tau / _ANGLES
    radii = INNER + (OUTER - INNER) * np.arange(_RADII) / (_RADII - 1)
    return _points((radii * np.sin(angles)).ravel(), (radii * np.cos(angles)).ravel(), 1.0)


def _points(dy: Vector, dx: Vector, weight: Vector | float) -> Records:
    """Return these offsets from a node and their weights as `_POINT` records."""
    points = np.empty(len(dy), _POINT)
    points["dy"], points["dx"], points["weight"] = dy, dx, weight
    return points


@inlined
def nearest_node(v: float, u: float, rank: int) -> tuple[int, int]:
    """Return the row and column of the node of this rank that is nearest to the lattice's point y = v, x = u."""
    row_parity, column_parity = rank >> 1, rank & 1
    row = 2 * math.floor((v - row_parity) / 2 + 0.5) + row_parity
    column = 2 * math.floor((u - column_parity) / 2 + 0.5) + column_parity
    return row, column


@inlined
def depth_inside(borders: Table, row: int, column: int, dy: float, dx: float) -> float:
    """Return how far an offset from a node lies inside its patch's border, or with a minus sign outside."""
    angle = (math.atan2(dy, dx) / math.tau + 1) * _ANGLES
    first, share = int(angle), angle % 1
    radius = borders[row, column, first % _ANGLES] * (1 - share) + borders[row, column, (first + 1) % _ANGLES] * share
    return radius - math.sqrt(dy * dy + dx * dx)


@inlined
def on_exemplar(pose: Record, dy: float, dx: float) -> tuple[float, float]:
    """Return the exemplar's y and x under an offset from a node."""
    return pose.y + pose.yy * dy + pose.yx * dx, pose.x + pose.xy * dy + pose.xx * dx


@inlined
def cell_of(table: Pixels, cell: Real, y: Real, x: Real) -> tuple[int, int]:
    """Return the row and column under a point of the exemplar, clamped to an image with one pixel for each `cell`."""
    return min(max(int(y / cell), 0), table.shape[0] - 1), min(max(int(x / cell), 0), table.shape[1] - 1)


@kernel
def _sample_beneath(contents: Contents, tiling: Tiling, row: int, column: int, points: Records, out: Table) -> None:
    """Write into `out`, `(points, 4)`, the guide as the patches of lower rank show it at points round a node."""
    guide, cell, poses, borders = contents.guide, contents.cell, tiling.poses, tiling.borders
    for index in range(len(points)):
        v, u = (row & 1) + points[index].dy, (column & 1) + points[index].dx
        for rank in range(2 * (row & 1) + (column & 1) - 1, -1, -1):
            i, j = nearest_node(v, u, rank)
            r, c = (
                min(max(i + row - (row & 1), 0), len(poses) - 1),
                min(max(j + column - (column & 1), 0), poses.shape[1] - 1),
            )
            if rank == 0 or depth_inside(borders, r, c, v - i, u - j) > 0:
                y, x = on_exemplar(poses[r, c], v - i, u - j)
                y, x = cell_of(guide, cell, y, x)
                for channel in range(4):
                    out[index, channel] = guide[y, x, channel]
                break


@kernel
def _misfits(contents: Contents, pose: TilePose, points: Records, beneath: Table, out: Vector) -> float:
    """Fill `out` with a content's squared difference from `beneath` at each point, and return its own contrast."""
    guide, cell = contents.guide, contents.cell
    contrast, last = np.float32(0), (0, 0)
    for index in range(len(points)):
        v, u = on_exemplar(pose, points[index].dy, points[index].dx)
        y, x = cell_of(guide, cell, v, u)
        error = np.float32(0)
        for channel in range(4):
            error += (guide[y, x, channel] - beneath[index, channel]) ** 2
            contrast += (guide[y, x, channel] - guide[last[0], last[1], channel]) ** 2 * (index > 0)
        out[index], last = error, (y, x)
    return contrast / len(points)  # type: ignore[return-value]


@kernel
def _exchange(
    contents: Contents, ring: Records, beneath: Table, state: int, draws: int, fixed_y: float, fixed_x: float
) -> TilePose:
    """Return the best match to `beneath` of `draws` random contents, moved about a little to fit better.

    `state` seeds the draws, and a fixed coordinate that is not `_FREE` overrules them.
    """
    centres, allowed, matrices, cell = contents.centres, contents.allowed, contents.matrices, contents.cell
    errors, least, zero = np.empty(len(ring), np.float32), np.inf, np.float32(0)
    best, wanted = TilePose(zero, zero, zero, zero, zero, zero), 0.0
    for index in range(1, len(ring)):
        for channel in range(4):
            wanted += (beneath[index, channel] - beneath[index - 1, channel]) ** 2 / len(ring)
    for trial in range(draws + _REFINEMENTS if draws > 1 else draws):
        first, second = hashed(state, 2 * trial), hashed(state, 2 * trial + 1)
        if trial < draws:
            centre, n = first % len(centres), second % len(matrices)
            y, x = centres[centre, 0], centres[centre, 1]
            yy, yx, xy, xx = matrices[n, 0, 0], matrices[n, 0, 1], matrices[n, 1, 0], matrices[n, 1, 1]
        else:
            reach = 8 if trial - draws < _REFINEMENTS // 2 else 2
            y, x, yy, yx, xy, xx = best
            y = np.float32(y + (first % (2 * reach + 1) - reach) * cell)
            x = np.float32(x + (second % (2 * reach + 1) - reach) * cell)
            if not allowed[cell_of(allowed, cell, y, x)]:
                continue
        y, x = y if fixed_y == _FREE else np.float32(fixed_y), x if fixed_x == _FREE else np.float32(fixed_x)
        pose = TilePose(y, x, yy, yx, xy, xx)
        contrast, error = _misfits(contents, pose, ring, beneath, errors), 0.0
        for index in range(len(ring)):
            error += errors[index] * ring[index].weight
        # Content blander than its surroundings differs little from anything, and would win too often.
        error /= (min(contrast, wanted) + 0.05) ** 0.8
        if trial == 0 or error < least:
            least, best = error, pose
    return best


@kernel
def min_cost_loop(costs: Table, path: Indices) -> None:
    """Write into `path` a column for each row of `costs`, making a cheap closed path that moves by one at most.

    Two free laps tell where to start, and one more finds the cheapest loop through that start.
    """
    angles, radii = costs.shape
    totals, start = np.zeros((2 * angles + 1, radii), np.float32), -1
    for laps in (2, 1):
        for step in range(laps * angles + (laps == 1)):
            for r in range(radii):
                before = min(
                    totals[step - 1, max(r - 1, 0)], totals[step - 1, r], totals[step - 1, min(r + 1, radii - 1)]
                )
                totals[step, r] = costs[step % angles, r] + (before if step else 0 if start in (-1, r) else np.inf)
        r = start
        for step in range(2 * angles - 1 if laps == 2 else angles - 1, angles * (laps - 1) - 1, -1):
            low, high = (0, radii) if r < 0 else (max(r - 1, 0), min(r + 2, radii))
            r = low
            for other in range(low, high):
                r = other if totals[step, other] < totals[step, r] else r
            path[step % angles] = r
        start = r


@kernel
def _place_row(
    contents: Contents,
    ring: Records,
    polar: Records,
    key: int,
    rows: _Lines,
    columns: _Lines,
    rank: int,
    tiling: Tiling,
    row: int,
) -> None:
    """Write into `tiling` the pose and the border of each node of this rank in one row."""
    beneath, costs = np.zeros((len(polar), 4), np.float32), np.empty(len(polar), np.float32)
    path, draws = np.empty(_ANGLES, np.int64), _DRAWS if rank else 1
    for column in range(rank & 1, len(columns.numbers), 2):
        state = hashed(hashed(key, rows.numbers[row]), columns.numbers[column])
        _sample_beneath(contents, tiling, row, column, ring, beneath)
        pose = _exchange(contents, ring, beneath, state, draws, rows.fixed[row], columns.fixed[column])
        node = tiling.poses[row, column]
        node.y, node.x, node.yy, node.yx, node.xy, node.xx = pose
        if rank:
            _sample_beneath(contents, tiling, row, column, polar, beneath)
            _misfits(contents, pose, polar, beneath, costs)
            min_cost_loop(costs.reshape(_ANGLES, _RADII), path)
            for angle in range(_ANGLES):
                tiling.borders[row, column, angle] = INNER + (OUTER - INNER) * path[angle] / (_RADII - 1)
