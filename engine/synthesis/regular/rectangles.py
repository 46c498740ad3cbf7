"""A result that is tiled with rectangles of the exemplar."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.material import Array, Material
from ...core.progress import Progress
from ...core.wrap import Wrap
from ...imaging.compiled import kernel, single
from ...imaging.parallel import each
from ...imaging.radial import bearing
from ..applier import apply
from ..mosaic import Mosaic, blank_spots, sketch_step

RECTANGLE = np.dtype(
    [("start", np.float64, 2), ("end", np.float64, 2), ("source", np.float64, 2), ("size", np.float64, 2)]
)
"""Its corners on the result, which may lie past a wrapping edge, and its corner and size on the exemplar. Each is
y and x, where an image's corner is at 0, 0. A negative size mirrors it."""
_CHUNK = 32  # Rectangles for one thread at a time.


@dataclass(frozen=True)
class Paving:
    exemplar: ExemplarAtlas
    shape: tuple[int, int]
    wrap: Wrap
    plan: Callable[[int], Array]
    """For a seed, `RECTANGLE`s that cover the result once."""
    rim: float
    """The pixels over which steps in tone are levelled."""

    def render(self, seed: int, progress: Progress) -> Material:
        return self._tiled(seed, 1, progress)

    def sketch(self, seed: int, progress: Progress) -> Material:
        """The main map of the same result, smaller."""
        return self._tiled(seed, sketch_step(self.shape, self.exemplar), progress)

    def _tiled(self, seed: int, step: int, progress: Progress) -> Material:
        rectangles, spots = self.plan(seed), blank_spots((round(self.shape[0] / step), round(self.shape[1] / step)))
        for name in ("start", "end"):
            rectangles[name] *= np.divide(spots.shape, self.shape)
        for name in ("source", "size"):
            rectangles[name] /= step
        firsts = range(0, len(rectangles), _CHUNK)
        each(lambda first: _fill(rectangles, first, self.wrap, self.rim / step, spots), firsts, progress.part(0, 0.3))
        rotations = np.eye(2) * np.sign(rectangles["size"])[:, None]
        return apply(Mosaic(spots, rotations, self.wrap), self.exemplar.sketched(step), progress.part(0.3, 1))


def transposed(rectangles: Array) -> Array:
    flipped = np.empty_like(rectangles)
    for name in RECTANGLE.names or ():
        flipped[name] = rectangles[name][:, ::-1]
    return flipped


@kernel
def _fill(rectangles: Array, first: int, wrap: Wrap, rim: float, spots: Array) -> None:
    height, width = spots.shape
    for piece in range(first, min(first + _CHUNK, len(rectangles))):
        laid = rectangles[piece]
        top, left, tall, wide = laid.start[0], laid.start[1], laid.end[0] - laid.start[0], laid.end[1] - laid.start[1]
        # The odd offset keeps an edge that lies on a pixel's centre from being rounded both ways.
        for row in range(math.ceil(top - 0.50137), math.ceil(laid.end[0] - 0.50137)):
            if not (wrap[0] or 0 <= row < height):
                continue
            down, line = (row + 0.5 - top) / tall, spots[row % height]
            y, to_side = laid.source[0] + down * laid.size[0] - 0.5, min(down, 1 - down) * tall
            for column in range(math.ceil(left - 0.50137), math.ceil(laid.end[1] - 0.50137)):
                is_inside = 0 <= column < width
                if not (wrap[1] or is_inside):
                    continue
                across, spot = (column + 0.5 - left) / wide, line[column if is_inside else column % width]
                spot.y, spot.x, spot.piece, spot.cover = y, laid.source[1] + across * laid.size[1] - 0.5, piece, 255
                inward = min(to_side, min(across, 1 - across) * wide)
                if inward < rim:
                    spot.rim = 255 * min(1, (rim - inward + 0.5) / rim) ** 2
                    spot.turn = 256 * bearing(single(down - 0.5), single(across - 0.5))
