"""Precomputing each point's set of candidates by PatchMatch (Barnes et al. 2009; Risser et al. 2010, section 2)."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Image, Indices, Mask, Points, Stack
from ...core.progress import SILENT, Progress
from ...imaging.compiled import kernel
from ...imaging.parallel import each
from ...imaging.randomness import next_state

SEPARATION = 0.05
"""Two candidates from one exemplar lie at least this share of its size apart."""
_SWEEPS = 3  # More come nearer to the exhaustive search, in proportion to their time.
_SMALL = 80  # In a larger level, every other point is searched for, and the rest follow their neighbours.


@dataclass(frozen=True)
class Search:
    """How candidates are searched for."""

    per_exemplar: int
    """Each point gets this many candidates from each exemplar."""
    depth: int
    """The multiscale descriptor has this many levels."""
    distance_cost: float = 0.0
    """A match at the far side of the image costs this many variances more. Aligned exemplars match best nearby."""


def find_candidates(
    descriptors: Stack, allowed: Stack, search: Search, progress: Progress = SILENT
) -> tuple[Indices, Indices, Indices]:
    """Return the exemplar, the row and the column of each point's best `allowed` matches.

    `descriptors` is `(exemplars, rows, columns, components)`. The rows and columns that are returned have that shape
    with matches in place of components, and the exemplars are `(matches,)`, since they are the same for all points. An
    allowed point is among its own matches.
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
        """Write the matches of one exemplar's points in one of the targets into `found`."""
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
    source: Image,
    target: Image,
    allowed: Mask,
    allowed_points: Points,
    stride: int,
    separation: float,
    distance_cost: np.float32,
    rank: int,
    best: Indices,
) -> None:
    """Write each point's nearest match into `best[rank]`, at least `separation` from its matches of lower rank.

    `source` and `target` are descriptors, and `best` is `(ranks, rows, columns, 2)`. Only every `stride`th row and
    column is searched for. In each sweep a point tries one random match, two that propagate from its neighbours, and
    six at shrinking distances round its best.
    """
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
def _fill_skipped(allowed: Mask, stride: int, best: Points) -> None:
    """Give the points that the search skipped the match of the point before them, moved along if that is allowed."""
    rows, columns = allowed.shape
    for y in range(rows):
        for x in range(columns):
            down, across = y % stride, x % stride
            v, u = best[y - down, x - across, 0], best[y - down, x - across, 1]
            moves = v + down < rows and u + across < columns and allowed[v + down, u + across]
            best[y, x, 0], best[y, x, 1] = v + down * moves, u + across * moves
