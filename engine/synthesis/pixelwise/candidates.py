"""Candidate sets by PatchMatch (Barnes et al. 2009; Risser et al., "Precomputation")."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...core.material import Array
from ...core.progress import SILENT, Progress
from ...imaging.compiled import kernel
from ...imaging.parallel import each
from ...imaging.randomness import next_state

SEPARATION = 0.05
"""The least distance between two candidates from one exemplar, as a share of its size."""
_SWEEPS = 3  # More come nearer to the exhaustive search, in proportion to their time.
_SMALL = 80  # In a larger level, every other point is searched for, and the rest follow their neighbours.


@dataclass(frozen=True)
class Search:
    per_exemplar: int
    depth: int
    """Levels in the multiscale descriptor."""
    distance_cost: float = 0.0
    """What a match at the far side of the image costs, in variances. Aligned exemplars match best nearby."""


def find_candidates(
    descriptors: Array, allowed: Array, search: Search, progress: Progress = SILENT
) -> tuple[Array, Array, Array]:
    """The exemplar, row and column of each point's best matches. An allowed point is among its own.

    `descriptors` is `(exemplars, rows, columns, components)`. Matches lie along the last axis of what is returned.
    """
    count, rows, columns = allowed.shape
    targets = [index for index in range(count) if allowed[index].any()]
    found = np.empty((count, rows, columns, len(targets), search.per_exemplar, 2), np.int32)
    side = max(rows, columns)
    separation, distance_cost = (
        SEPARATION * side + (2 if side > _SMALL else 0.5),
        np.float32(search.distance_cost / side**2),
    )

    stride = 2 if side > _SMALL else 1
    points = np.moveaxis(np.indices((rows, columns), np.int32), 0, 2)

    def match(pair: tuple[int, int]) -> None:
        source, target = pair[0], targets[pair[1]]
        allowed_points = np.ascontiguousarray(np.argwhere(allowed[target]), np.int32)
        best = np.empty((search.per_exemplar, rows, columns, 2), np.int32)
        tables = descriptors[source], descriptors[target], allowed[target], allowed_points
        for rank in range(search.per_exemplar):
            _patch_match(*tables, stride, separation, distance_cost, rank, best)
            _fill_skipped(allowed[target], stride, best[rank])
        if source == target:
            np.copyto(best[0], points, where=allowed[source][..., None])
        found[source, :, :, pair[1]] = np.moveaxis(best, 0, 2)

    each(match, itertools.product(range(count), range(len(targets))), progress)
    found = found.reshape(count, rows, columns, -1, 2)
    return np.repeat(np.array(targets, np.int32), search.per_exemplar), found[..., 0], found[..., 1]


@kernel
def _patch_match(
    source: Array,
    target: Array,
    allowed: Array,
    allowed_points: Array,
    stride: int,
    separation: float,
    distance_cost: np.float32,
    rank: int,
    best: Array,
) -> None:
    """Fill `best[rank]` with each point's nearest match that keeps `separation` from those of lower rank."""
    rows, columns, components = source.shape
    errors = np.full((rows, columns), np.inf, np.float32)
    lines, length = (rows - 1) // stride + 1, (columns - 1) // stride + 1
    state = np.uint64(rank + 1)
    for sweep in range(_SWEEPS):
        back = stride if sweep % 2 else -stride
        for index in range(lines * length):
            y, x = divmod(lines * length - 1 - index if sweep % 2 else index, length)
            y, x = y * stride, x * stride
            radius = max(rows, columns) >> sweep
            for trial in range(9):
                if errors[y, x] < 1e-6:
                    break
                state = next_state(state)
                first, second = np.int64(state >> np.uint64(48)), np.int64(state >> np.uint64(32)) & 0xFFFF
                if trial == 0 and sweep == 0 and rank == 0 and allowed[y, x]:
                    v, u = y, x
                elif trial == 0:
                    drawn = ((first << 16 | second) * len(allowed_points)) >> 32
                    v, u = allowed_points[drawn, 0], allowed_points[drawn, 1]
                elif trial < 3:
                    down, across = (back, 0) if trial == 1 else (0, back)
                    if not (0 <= y + down < rows and 0 <= x + across < columns):
                        continue
                    v, u = best[rank, y + down, x + across, 0] - down, best[rank, y + down, x + across, 1] - across
                else:
                    radius = 1 if trial == 8 else max(radius // 3, 1)
                    v = best[rank, y, x, 0] + (first * (2 * radius + 1) >> 16) - radius
                    u = best[rank, y, x, 1] + (second * (2 * radius + 1) >> 16) - radius
                if not (0 <= v < rows and 0 <= u < columns and allowed[v, u]):
                    continue
                error = distance_cost * np.float32((v - y) ** 2 + (u - x) ** 2)
                if error >= errors[y, x]:
                    continue
                for earlier in range(rank):
                    if (v - best[earlier, y, x, 0]) ** 2 + (u - best[earlier, y, x, 1]) ** 2 < separation * separation:
                        error += np.float32(1e9)
                for c in range(components):
                    error += (source[y, x, c] - target[np.uint32(v), np.uint32(u), c]) ** 2
                if error < errors[y, x]:
                    errors[y, x], best[rank, y, x, 0], best[rank, y, x, 1] = error, v, u


@kernel
def _fill_skipped(allowed: Array, stride: int, best: Array) -> None:
    rows, columns = allowed.shape
    for y in range(rows):
        for x in range(columns):
            down, across = y % stride, x % stride
            v, u = best[y - down, x - across, 0], best[y - down, x - across, 1]
            moves = v + down < rows and u + across < columns and allowed[v + down, u + across]
            best[y, x, 0], best[y, x, 1] = v + down * moves, u + across * moves
