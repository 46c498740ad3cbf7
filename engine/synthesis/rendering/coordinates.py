"""The coordinate map: for each pixel of a result, the point of the exemplar that it shows."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Indices, Labels, Matrices, Plane, Points, Records
from ...core.limits import require_memory
from ...core.wrap import NO_WRAP, Wrap, periods_of
from ...imaging.compiled import Record, inlined, kernel, single

NONE = -1
"""The label of a pixel that shows nothing."""
FIXED = -1
"""The piece of pixels that must stay as they are, such as those round a hole that is being filled."""

PLACEMENT = np.dtype(
    [(name, np.int32) for name in ("piece", "top", "left")]
    + [(name, np.float32) for name in ("y", "x", "yy", "yx", "xy", "xx")]
    + [(f"normal_{name}", np.float32) for name in ("yy", "yx", "xy", "xx")]
)
"""An affine map from the result to the exemplar.

The result's pixel (`top`, `left`) shows the point (`y`, `x`). A step down adds (`yy`, `xy`) to that, and a step to the
right adds (`yx`, `xx`). On a torus, steps are counted downward and to the right from that pixel, across the edges.
The `normal_` matrix rotates normals, and on a plane it is the same one. `piece` numbers the patch, stone or brick:
the placements of one piece share their tone offsets.
"""

RUN = np.dtype([(name, np.int32) for name in ("label", "column", "length")] + [("y", np.float32), ("x", np.float32)])
"""Pixels of one row that one placement maps with no jump, and the point of the exemplar that the first one shows."""

_NO_POSITIONS, _FULL_COVERAGE = np.zeros((0, 0, 2), np.float32), np.zeros((0, 0), np.uint8)


class CoordinateMap(NamedTuple):
    """A label for each pixel, and an affine map for each label. Kernels take it as it is."""

    labels: Labels
    """In int32: an index into `placements`, or `NONE`."""
    placements: Records
    """Of `PLACEMENT`."""
    periods: tuple[int, int] = (0, 0)
    """The result's height and width along the axes that wrap, and 0 along the others."""
    positions: Points = _NO_POSITIONS
    """Empty, or `(height, width, 2)` in float32 where pieces are warped. Placements then give only the derivatives."""
    coverage: Plane = _FULL_COVERAGE
    """Empty, or how much each pixel hides of what lies under it, in 255ths."""
    top: int = 0
    """The row of the result at which these arrays start."""

    @classmethod
    def blank(
        cls,
        shape: tuple[int, int],
        placements: Records,
        wrap: Wrap = NO_WRAP,
        *,
        warped: bool = False,
        soft: bool = False,
    ) -> Self:
        """Return a map that shows nothing yet. It has `positions` if it is `warped`, and `coverage` if it is `soft`."""
        require_memory(shape[0] * shape[1] * (4 + 8 * warped + soft), f"A result of {shape[1]}x{shape[0]} px")
        return cls(
            np.full(shape, NONE, np.int32),
            placements,
            periods_of(shape, wrap),
            np.zeros((*shape, 2), np.float32) if warped else _NO_POSITIONS,
            np.zeros(shape, np.uint8) if soft else _FULL_COVERAGE,
        )

    @classmethod
    def of_points(cls, labels: Indices, placements: Records, positions: Points) -> Self:
        """Return a map of one row, which shows `(count, 2)` points of the exemplar through these placements."""
        labels, positions = np.ascontiguousarray(labels, np.int32), np.ascontiguousarray(positions, np.float32)
        return cls(labels[None], placements, (0, 0), positions[None])

    @classmethod
    def joined(cls, rows: Sequence[Self]) -> Self:
        """Return one row with the points of several, at full coverage. In each, point `n` must have placement `n`."""
        placements, is_shown = (
            np.concatenate([r.placements for r in rows]),
            np.concatenate([r.labels[0] != NONE for r in rows]),
        )
        labels = np.where(is_shown, np.arange(len(placements)), NONE)
        return cls.of_points(labels, placements, np.concatenate([row.positions[0] for row in rows]))

    @property
    def shape(self) -> tuple[int, int]:
        """Return the height and width in pixels."""
        return self.labels.shape[0], self.labels.shape[1]

    @property
    def wrap(self) -> Wrap:
        """Return whether the result wraps vertically and horizontally."""
        return self.periods[0] > 0, self.periods[1] > 0

    def pieces(self) -> Labels:
        """Return the piece that each pixel shows.

        It is −1 where that is `FIXED`, and also where the pixel shows nothing.
        """
        return np.append(self.placements["piece"], np.int32(FIXED))[self.labels]

    def strip(self, top: int, bottom: int) -> Self:
        """Return a view of the rows from `top` up to `bottom`."""
        labels, positions, coverage = (each[top:bottom] for each in (self.labels, self.positions, self.coverage))
        return self._replace(labels=labels, positions=positions, coverage=coverage, top=self.top + top)


def make_placements(
    linear: Matrices, sources: Points | None = None, corners: Points | None = None, pieces: Indices | None = None
) -> Records:
    """Return a `PLACEMENT` for each 2x2 matrix, which takes a step (down, right) on a flat result to the exemplar.

    Each shows its point of `sources` at its pixel of `corners`. Both are 0 unless given, and each is its own piece.
    """
    placements = np.zeros(len(linear), PLACEMENT)
    placements["piece"] = np.arange(len(linear)) if pieces is None else pieces
    for name, entries in zip(("yy", "yx", "xy", "xx"), linear.reshape(-1, 4).T, strict=True):
        placements[name] = placements[f"normal_{name}"] = entries
    if sources is not None:
        placements["y"], placements["x"] = sources.T
    if corners is not None:
        placements["top"], placements["left"] = corners.T
    return placements


def translations(sources: Points, pieces: Indices | None = None) -> Records:
    """Return a `PLACEMENT` for each point, which shows it at the result's corner with no rotation or scale."""
    return make_placements(np.broadcast_to(np.eye(2, dtype=np.float32), (len(sources), 2, 2)), sources, pieces=pieces)


@inlined
def wrapped(index: int, period: int) -> int:
    """Return the index modulo the period, or as it is if the period is 0."""
    if period and not 0 <= index < period:
        return index % period
    return index


@inlined
def position_of(placement: Record, periods: tuple[int, int], row: int, column: int) -> tuple[float, float]:
    """Return the y and x on the exemplar that a `PLACEMENT` shows on a pixel of the result."""
    down, right = single(wrapped(row - placement.top, periods[0])), single(wrapped(column - placement.left, periods[1]))
    return (
        placement.y + placement.yy * down + placement.yx * right,
        placement.x + placement.xy * down + placement.xx * right,
    )


@kernel
def find_runs(coordinates: CoordinateMap, row: int, runs: Records) -> int:
    """Write the `RUN`s of one row into `runs`, and return their number. Each pixel of a warped map is a run."""
    labels, placements, periods, positions = (
        coordinates.labels[row],
        coordinates.placements,
        coordinates.periods,
        coordinates.positions,
    )
    count = end = 0
    while end < len(labels):
        start, label, end = end, labels[end], end + 1
        if label == NONE:
            continue
        run, count = runs[count], count + 1
        if len(positions):
            run.y, run.x = positions[row, start, 0], positions[row, start, 1]
        else:
            run.y, run.x = position_of(placements[label], periods, coordinates.top + row, start)
            # A piece that goes all round a torus jumps where it meets itself.
            last = (
                start + periods[1] - wrapped(start - placements[label].left, periods[1]) if periods[1] else len(labels)
            )
            while end < min(last, len(labels)) and labels[np.uint64(end)] == label:
                end += 1
        run.label, run.column, run.length = label, start, end - start
    return count
