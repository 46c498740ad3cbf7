"""The decision of a pixel method: a map of coordinates, perhaps smaller than the result."""

from dataclasses import dataclass

import numpy as np

from ...analysis.exemplar import Box, ExemplarAtlas
from ...core.material import Array
from ...core.progress import SILENT, Progress
from ...core.wrap import Wrap
from ...imaging.compiled import kernel
from ...imaging.parallel import by_rows

SAMPLE, Y, X = range(3)
"""The channels of a map of coordinates."""
_BOX = np.dtype([(name, np.int64) for name in Box._fields])
_TAP = np.dtype([("cell", np.int32), ("offset", np.int32), ("weight", np.float32)])


@dataclass(frozen=True)
class CoordinateMap:
    """Lefebvre and Hoppe's magnification: a pixel continues the four cells round it, and mixes them bilinearly.

    Inside a piece all four name the same exemplar pixel, so only joins are mixed, over the width of one cell.
    """

    shape: tuple[int, int]
    sources: Array
    """`(rows, columns, 3)`: the sample, y and x for each cell's first pixel."""
    cell: int
    """The side of a cell in pixels."""
    wrap: Wrap

    def render(self, exemplar: ExemplarAtlas, progress: Progress) -> dict[str, Array]:
        roles = exemplar.material.items()
        return {
            role: self.gather(values, exemplar, progress.nth(index, len(roles)))
            for index, (role, values) in enumerate(roles)
        }

    def gather(self, values: Array, exemplar: ExemplarAtlas, progress: Progress = SILENT) -> Array:
        """The result's version of any map that is laid out like the exemplar."""
        out = np.empty((*self.shape, values.shape[2]), np.float32)
        boxes, rows, columns = np.array(list(exemplar.boxes), _BOX), self._taps(0), self._taps(1)
        by_rows(lambda a, b: _magnify(values, boxes, self.sources, rows[a:b], columns, out[a:b]), self.shape, progress)
        return out

    def _taps(self, axis: int) -> Array:
        """For each line of the result and both cells beside it: the cell, the line's offset in it, and its weight."""
        cells, length = self.sources.shape[axis], self.shape[axis]
        line = np.arange(length)[:, None]
        between, share = np.divmod((line + 0.5) / self.cell - 0.5, 1)
        near = between + np.array([0, 1])
        turns, near = np.divmod(near, cells) if self.wrap[axis] else (0 * near, near.clip(0, cells - 1))
        taps = np.empty(near.shape, _TAP)
        taps["cell"], taps["offset"] = near, line - near * self.cell - turns * length
        taps["weight"] = np.hstack([1 - share, share])
        return taps


@kernel
def _magnify(values: Array, boxes: Array, sources: Array, rows: Array, columns: Array, out: Array) -> None:
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            total = np.float32(0)
            for i in range(2):
                for j in range(2):
                    down, across = rows[y, i], columns[x, j]
                    weight = down.weight * across.weight
                    if weight == 0:
                        continue
                    box = boxes[sources[down.cell, across.cell, SAMPLE]]
                    v = min(max(sources[down.cell, across.cell, Y] + down.offset, 0), box.height - 1)
                    u = min(max(sources[down.cell, across.cell, X] + across.offset, 0), box.width - 1)
                    # A running mean, so that four equal values give exactly that value.
                    for c in range(out.shape[2]):
                        value = values[box.top + v, u, c]
                        before = out[y, x, c] if total else value
                        out[y, x, c] = before + (value - before) * weight / (total + weight)
                    total += weight
