"""The leveller: smooth offsets that cancel the steps in tone along each piece's seams, and fade toward its middle.

It stands in for Poisson blending: the steps are spread by normalised convolution. Each piece has a coarse grid of its
own over the part of the exemplar that it shows, so the result may be a plane, a torus or a mesh.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Image, Plane, Records, Table, Vector
from ...imaging.compiled import kernel, single
from ...imaging.parallel import each
from .coordinates import FIXED, RUN, CoordinateMap, find_runs

_GRID = np.dtype([("start", np.int64), *((name, np.int32) for name in ("top", "left", "rows", "columns"))])
"""A piece's grid: the index of its first cell among all, and its corner and size on the exemplar, in cells."""

_FAR_SHARE = 0.5  # How much the wide blur counts beside the narrow one. More follows the steps less closely.
_FADING = 0.2  # Of a straight seam's widely blurred weight. More fades the offsets sooner, and leaves more of a step.
_CHUNK = 64  # Pieces for one thread at a time.


class Levelling(NamedTuple):
    """The scales at which tone is levelled, in pixels of the exemplar."""

    cell: float
    """The side of a grid's cell, and the deviation by which steps are smoothed along a seam."""
    reach: float
    """The deviation by which they are spread into a piece. An offset has faded at about twice that."""

    def scaled(self, factor: float, least_cell: float = 2.0) -> "Levelling":
        """Return the scales for an exemplar that was resized by `factor`, with no cell smaller than `least_cell`."""
        cell = max(self.cell * factor, least_cell)
        return Levelling(cell, max(self.reach * factor, cell))


class ToneOffsets(NamedTuple):
    """What is added to one map, for every piece. Kernels take it as it is."""

    grids: Records
    """A `_GRID` for each piece. A piece that has none, or an empty one, gets no offset."""
    values: Table
    """`(channels, cells)`: the grids' rows, one after another."""
    cell: float


class Leveller:
    """Points along the seams, sorted into the grids of their pieces, ready to level any map."""

    def __init__(self, points: CoordinateMap, levelling: Levelling) -> None:
        """Take a row of points that goes all round each piece. A grid is the box round its piece's points."""
        pieces = points.pieces()[0]
        self._levelling, self._is_movable = levelling, pieces != FIXED
        pieces = pieces[self._is_movable]
        rows, columns = np.floor((points.positions[0, self._is_movable].T + 0.5) / levelling.cell).astype(np.int32)
        grids: Records = np.zeros(pieces.max(initial=0) + 1, _GRID)
        for first, count, cells in (("top", "rows", rows), ("left", "columns", columns)):
            low, high = np.full(len(grids), 2**29, np.int32), np.full(len(grids), -(2**29), np.int32)
            np.minimum.at(low, pieces, cells)
            np.maximum.at(high, pieces, cells)
            grids[first], grids[count] = low, (high + 1 - low).clip(0)
        sizes = grids["rows"].astype(np.int64) * grids["columns"]
        grids["start"] = np.cumsum(sizes) - sizes
        self._grids, self._cell_count = grids, int(sizes.sum())
        corners = grids["start"] - grids["top"].astype(np.int64) * grids["columns"] - grids["left"]
        self._cells = corners[pieces] + rows.astype(np.int64) * grids["columns"][pieces] + columns

    def offsets(self, steps: Table, weights: Vector) -> ToneOffsets:
        """Return offsets that come close to `steps`, which is `(points, channels)`, and fade away from the points.

        A point's weight is the length of seam that it stands for, in pixels of the exemplar. It may be 0.
        """
        (cell, reach), channels = self._levelling, steps.shape[1]
        weights = weights[self._is_movable]
        sums = np.empty((self._cell_count, channels + 1), np.float32)
        for c, column in enumerate([*(steps[self._is_movable].T * weights), weights]):
            sums[:, c] = np.bincount(self._cells, column, self._cell_count)
        near, far = _gaussian_taps(1.0), _gaussian_taps(reach / cell) * single(math.sqrt(_FAR_SHARE))
        least = _FADING * cell * cell / (math.sqrt(math.tau) * reach)
        values = np.empty((channels, self._cell_count), np.float32)
        firsts = range(0, len(self._grids), _CHUNK)
        each(lambda first: _spread(self._grids[first : first + _CHUNK], sums, near, far, least, values), firsts)
        return ToneOffsets(self._grids, values, float(cell))


def _gaussian_taps(sigma: float) -> Vector:
    """Return a Gaussian's weights out to about two deviations each way. They add up to 1."""
    bell = np.exp(-0.5 * (np.arange(-int(2 * sigma) - 1, int(2 * sigma) + 2) / sigma) ** 2)
    return (bell / bell.sum()).astype(np.float32)


@kernel
def _spread(grids: Records, sums: Table, near: Vector, far: Vector, least: float, values: Table) -> None:
    """Write each cell's weighted mean of the steps round it, which fades where their weight falls below `least`.

    For each cell, `sums` has the weighted steps in it, and last their weight.
    """
    channels = len(values)
    for grid in grids:
        count = grid.rows * grid.columns
        own = sums[grid.start : grid.start + count].reshape(grid.rows, grid.columns * (channels + 1))
        total = np.zeros_like(own)
        _add_blurred(own, channels + 1, near, total)
        _add_blurred(own, channels + 1, far, total)
        blurred = total.reshape(count, channels + 1)
        for n in range(count):
            scale = single(1 / (blurred[n, channels] + least))
            for c in range(channels):
                values[c, grid.start + n] = blurred[n, c] * scale


@kernel
def _add_blurred(image: Plane, stride: int, taps: Vector, total: Plane) -> None:
    """Add a separable blur of an image to `total`. A pixel is `stride` numbers of a row, and is 0 beyond the edges."""
    (rows, length), reach = image.shape, len(taps) // 2
    line = np.zeros(length + 2 * reach * stride, np.float32)
    middle = line[reach * stride :]
    for row in range(rows):
        for i in range(length):
            middle[i] = 0
        for other in range(max(row - reach, 0), min(row + reach + 1, rows)):
            source, tap = image[other], taps[other - row + reach]
            for i in range(length):
                middle[i] += tap * source[i]
        for index in range(len(taps)):
            source, target, tap = line[index * stride :], total[row], taps[index]
            for i in range(length):
                target[i] += tap * source[i]


@kernel
def add_offsets(offsets: ToneOffsets, coordinates: CoordinateMap, out: Image) -> None:
    """Add its piece's offset to each pixel of `out`, interpolated linearly between the cells' centres."""
    width, channels = out.shape[1:]
    runs, nodes, shares = np.empty(width, RUN), np.empty((4, width), np.uint32), np.empty((2, width), np.float32)
    for row in range(len(out)):
        count = _find_nodes(offsets, coordinates.placements, runs[: find_runs(coordinates, row, runs)], nodes, shares)
        columns, uppers, lowers, rights, downs, acrosses = nodes[0], nodes[1], nodes[2], nodes[3], shares[0], shares[1]
        for c in range(channels):
            values, line = offsets.values[c], out[row].ravel()[c:]
            for i in range(count):
                a, b = values[uppers[i]], values[np.uint32(uppers[i] + rights[i])]
                p, q = values[lowers[i]], values[np.uint32(lowers[i] + rights[i])]
                above, below = a + acrosses[i] * (b - a), p + acrosses[i] * (q - p)
                line[np.uint64(columns[i] * channels)] += above + downs[i] * (below - above)


@kernel
def _find_nodes(offsets: ToneOffsets, placements: Records, runs: Records, nodes: Table, shares: Table) -> int:
    """Write the cells round each pixel of the runs that has an offset, and return the number of those pixels.

    The rows of `nodes` are the pixel's column, the cells to its upper and lower left, and the step to those on its
    right. The rows of `shares` are how far down and how far to the right it lies between them.
    """
    grids, per_pixel, count = offsets.grids, single(1 / offsets.cell), np.uint64(0)
    for run in runs:
        own = placements[run.label]
        if not (0 <= own.piece < len(grids) and grids[own.piece].rows):
            continue
        grid = grids[own.piece]
        start, stride, column = np.int32(grid.start), grid.columns, run.column
        top = (run.y + single(0.5)) * per_pixel - single(0.5) - single(grid.top)
        left = (run.x + single(0.5)) * per_pixel - single(0.5) - single(grid.left)
        down, right, bottom, last = own.yx * per_pixel, own.xx * per_pixel, single(grid.rows - 1), single(stride - 1)
        for i in range(np.uint64(run.length)):
            y = min(max(top + down * np.float32(np.int32(i)), single(0)), bottom)
            x = min(max(left + right * np.float32(np.int32(i)), single(0)), last)
            upper = start + np.int32(y) * stride + np.int32(x)
            nodes[0, count + i], nodes[1, count + i] = column + np.int32(i), upper
            nodes[2, count + i], nodes[3, count + i] = upper + stride * (y < bottom), x < last
            shares[0, count + i], shares[1, count + i] = y - np.floor(y), x - np.floor(x)
        count += np.uint64(run.length)
    return int(count)
