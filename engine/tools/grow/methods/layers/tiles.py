"""Wang tiles with content exchange (section 4), chosen on the fly.

A lattice has a node at the corners, the middle of the edges and the centre of every tile. Each node holds a patch of
the structure. Corners are drawn freely, an edge matches its two corners, and a centre matches all round it, so
neighbouring tiles agree and any tile can be made without the rest. A node's *rank* is 2 × (row mod 2) + column mod 2,
and a patch lies over those of lower rank. Lengths on the lattice are in steps between nodes.
"""

import math
from dataclasses import dataclass

import numpy as np

from .....core.limits import require_few_patches
from .....core.material import Array
from .....core.progress import Progress
from .....imaging.compiled import inlined, kernel
from .....imaging.parallel import each
from .contents import Contents
from .lanes import Lanes
from .nodes import NodeLattice
from .noise import scrambled, wrapped

INNER, OUTER = 0.56, 0.92
"""A patch's border lies between these radii. Patches then cover the plane, and no two of one rank meet."""
_FREE = -1.0
_ANGLES, _RADII = 96, 12
_DRAWS, _REFINEMENTS = 24, 32


@dataclass(frozen=True)
class Tiling:
    poses: Array
    """`(rows, columns, 6)`: the sheet's y and x under each node, and the matrix from lattice steps to sheet pixels."""
    borders: Array
    """`(rows, columns, angles)`: each patch's radius all round."""
    origin: tuple[int, int]
    """The row and column of the first node. Both are even."""


def plan_tiles(contents: Contents, lattice: NodeLattice, lanes: Lanes | None, key: int, progress: Progress) -> Tiling:
    rows, columns = nodes = lattice.nodes()
    require_few_patches(len(rows) * len(columns), 4 * (6 + _ANGLES))
    tiling = Tiling(
        np.zeros((len(rows), len(columns), 6), np.float32),
        np.full((len(rows), len(columns), _ANGLES), OUTER, np.float32),
        (rows[0], columns[0]),
    )
    names = tuple(wrapped(np.array(line), period) for line, period in zip(nodes, lattice.periods, strict=True))
    fixed = tuple(
        lanes.positions(line, lattice.steps[axis]) if lanes and lanes.axis == axis else np.full(len(line), _FREE)
        for axis, line in enumerate(names)
    )
    tables = contents.guide, contents.spots, contents.room, contents.matrices, np.float32(contents.cell)
    for rank in range(4):
        ring = _ring(rank)

        def place_row(row: int, rank: int = rank, ring: Array = ring) -> None:
            _place_row(tables, ring, key, names, fixed, row, rank, tiling.poses, tiling.borders)

        each(place_row, range(rank // 2, len(rows), 2), progress.nth(rank, 4))
    return tiling


def _ring(rank: int) -> Array:
    """The y, x and weight of the points at which a patch is matched. What later patches cover counts less."""
    angles = np.arange(96) * (math.tau / 96)
    points = np.stack([np.sin(angles), np.cos(angles)], axis=1) * np.tile([0.62, 0.74, 0.86], 32)[:, None]
    weights = np.ones(len(points))
    for later in range(rank + 1, 4):
        offsets = (points + divmod(rank, 2) - divmod(later, 2) + 1) % 2 - 1
        weights *= ((np.hypot(*offsets.T) - INNER) / (OUTER - INNER)).clip(0, 1)
    return np.column_stack([points, weights])[weights > 0.05].astype(np.float32)


@inlined
def nearest_node(v: float, u: float, rank: int) -> tuple[int, int]:
    down, across = rank >> 1, rank & 1
    return 2 * math.floor((v - down) / 2 + 0.5) + down, 2 * math.floor((u - across) / 2 + 0.5) + across


@inlined
def depth_inside(borders: Array, row: int, column: int, down: float, across: float) -> float:
    """How far a point lies inside a patch's border, or with a minus sign outside."""
    turn = (math.atan2(down, across) / math.tau + 1) * _ANGLES
    first, share = int(turn), turn % 1
    radius = borders[row, column, first % _ANGLES] * (1 - share) + borders[row, column, (first + 1) % _ANGLES] * share
    return radius - math.sqrt(down * down + across * across)


@inlined
def on_sheet(pose: Array, down: float, across: float) -> tuple[float, float]:
    return pose[0] + pose[2] * down + pose[3] * across, pose[1] + pose[4] * down + pose[5] * across


@inlined
def cell_of(table: Array, cell: float, y: float, x: float) -> tuple[int, int]:
    return min(max(int(y / cell), 0), table.shape[0] - 1), min(max(int(x / cell), 0), table.shape[1] - 1)


@kernel
def _beneath(tables: tuple, poses: Array, borders: Array, row: int, column: int, points: Array, out: Array) -> None:
    """The guide as the patches of lower rank show it, at points round a node."""
    guide, cell = tables[0], tables[4]
    for index in range(len(points)):
        v, u = (row & 1) + points[index, 0], (column & 1) + points[index, 1]
        for rank in range(2 * (row & 1) + (column & 1) - 1, -1, -1):
            i, j = nearest_node(v, u, rank)
            r, c = (
                min(max(i + row - (row & 1), 0), len(poses) - 1),
                min(max(j + column - (column & 1), 0), poses.shape[1] - 1),
            )
            if rank == 0 or depth_inside(borders, r, c, v - i, u - j) > 0:
                y, x = on_sheet(poses[r, c], v - i, u - j)
                y, x = cell_of(guide, cell, y, x)
                for channel in range(4):
                    out[index, channel] = guide[y, x, channel]
                break


@kernel
def _misfits(tables: tuple, pose: Array, points: Array, beneath: Array, out: Array) -> float:
    """Fill `out` with a content's squared difference at each point. Returns its contrast along the points."""
    guide, cell = tables[0], tables[4]
    contrast, last = np.float32(0), (0, 0)
    for index in range(len(points)):
        v, u = on_sheet(pose, points[index, 0], points[index, 1])
        y, x = cell_of(guide, cell, v, u)
        error = np.float32(0)
        for channel in range(4):
            error += (guide[y, x, channel] - beneath[index, channel]) ** 2
            contrast += (guide[y, x, channel] - guide[last[0], last[1], channel]) ** 2 * (index > 0)
        out[index], last = error, (y, x)
    return contrast / len(points)  # type: ignore[return-value]


@kernel
def _exchange(tables: tuple, ring: Array, beneath: Array, state: int, draws: int, fixed: tuple, best: Array) -> None:
    """The best of some random contents, moved about a little to fit better."""
    _, spots, room, matrices, cell = tables
    pose, errors, least = np.empty(6, np.float32), np.empty(len(ring), np.float32), np.inf
    wanted = 0.0
    for index in range(1, len(ring)):
        for channel in range(4):
            wanted += (beneath[index, channel] - beneath[index - 1, channel]) ** 2 / len(ring)
    for trial in range(draws + _REFINEMENTS * (draws > 1)):
        first, second = scrambled(state, 2 * trial), scrambled(state, 2 * trial + 1)
        if trial < draws:
            pose[0], pose[1] = spots[first % len(spots), 0], spots[first % len(spots), 1]
            for entry in range(4):
                pose[2 + entry] = matrices[second % len(matrices), entry]
        else:
            reach = 2 + 6 * (trial - draws < _REFINEMENTS // 2)
            for entry in range(6):
                pose[entry] = best[entry]
            pose[0] += (first % (2 * reach + 1) - reach) * cell
            pose[1] += (second % (2 * reach + 1) - reach) * cell
            if not room[cell_of(room, cell, pose[0], pose[1])]:
                continue
        for axis in range(2):
            pose[axis] = pose[axis] if fixed[axis] == _FREE else fixed[axis]
        contrast, error = _misfits(tables, pose, ring, beneath, errors), 0.0
        for index in range(len(ring)):
            error += errors[index] * ring[index, 2]
        # Content blander than its surroundings differs little from anything, and would win too often.
        error /= (min(contrast, wanted) + 0.05) ** 0.8
        if trial == 0 or error < least:
            least = error
            for entry in range(6):
                best[entry] = pose[entry]


@kernel
def cheapest_loop(costs: Array, path: Array) -> None:
    """A column for each row of `costs`, moving by one at most, and closed. Two laps tell where to start."""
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
    tables: tuple, ring: Array, key: int, names: tuple, fixed: tuple, row: int, rank: int, poses: Array, borders: Array
) -> None:
    rows, columns = names
    polar, path = np.zeros((_ANGLES * _RADII, 3), np.float32), np.empty(_ANGLES, np.int64)
    for index in range(len(polar)):
        angle, radius = index // _RADII * math.tau / _ANGLES, INNER + (OUTER - INNER) * (index % _RADII) / (_RADII - 1)
        polar[index, 0], polar[index, 1] = radius * math.sin(angle), radius * math.cos(angle)
    beneath, costs = np.zeros((len(polar), 4), np.float32), np.empty(len(polar), np.float32)
    for column in range(rank & 1, len(columns), 2):
        state = scrambled(scrambled(key, rows[row]), columns[column])
        _beneath(tables, poses, borders, row, column, ring, beneath)
        _exchange(
            tables, ring, beneath, state, _DRAWS if rank else 1, (fixed[0][row], fixed[1][column]), poses[row, column]
        )
        if rank:
            _beneath(tables, poses, borders, row, column, polar, beneath)
            _misfits(tables, poses[row, column], polar, beneath, costs)
            cheapest_loop(costs.reshape(_ANGLES, _RADII), path)
            for angle in range(_ANGLES):
                borders[row, column, angle] = INNER + (OUTER - INNER) * path[angle] / (_RADII - 1)
