"""A result that is tiled with rectangles of the exemplar, such as bricks or runs of stripes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Labels, Points, Records
from ...core.progress import SILENT, Progress
from ...core.wrap import Wrap
from ...imaging.compiled import kernel
from ..rendering.coordinates import CoordinateMap, make_placements, wrapped
from ..rendering.layout import Layout, Synthesizer, sketch_step
from ..rendering.levelling import Levelling

RECTANGLE = np.dtype(
    [("start", np.float64, 2), ("end", np.float64, 2), ("source", np.float64, 2), ("size", np.float64, 2)]
)
"""A rectangle of the exemplar, stretched over one of the result.

`start` and `end` are its corners on the result, and may lie past a wrapping edge. `source` and `size` are its corner
and size on the exemplar, where a negative size mirrors it. Each is y and x, with an image's corner at 0, 0.
"""

_HALF = 0.50137  # Odd, so that an edge that lies on a pixel's centre is not rounded both ways.


@dataclass(frozen=True)
class Paving(Synthesizer):
    """Rectangles of an exemplar that cover a result of this shape."""

    exemplar: ExemplarAtlas
    shape: tuple[int, int]
    wrap: Wrap
    plan: Callable[[int], Records]
    """It takes a seed, and returns new `RECTANGLE`s that cover the result once."""
    levelling: Levelling | None
    has_elements: bool = False
    """Whether each rectangle is one brick."""
    has_courses: bool = False
    """Whether what they show runs horizontally."""

    def lay_out(self, seed: int, progress: Progress = SILENT, *, sketch: bool = False) -> Layout:
        """Return the layout of a seed's rectangles."""
        step = sketch_step(self.shape, self.exemplar) if sketch else 1
        rectangles, shape = self.plan(seed), (round(self.shape[0] / step), round(self.shape[1] / step))
        for name in ("start", "end"):
            rectangles[name] *= np.divide(shape, self.shape)
        for name in ("source", "size"):
            rectangles[name] /= step
        return Layout(
            self.exemplar.sketched(step),
            rectangle_map(rectangles, shape, self.wrap),
            self.levelling and self.levelling.scaled(1 / step),
            has_elements=self.has_elements,
            course_height=self._course_height(rectangles, shape[0]) if self.has_courses else None,
        )

    def _course_height(self, rectangles: Records, whole: int) -> float:
        """Return the height of the bricks if all have one, and else the `whole` height of the result."""
        heights = rectangles["end"][:, 0] - rectangles["start"][:, 0]
        return float(heights.mean() if self.has_elements and np.ptp(heights) < 0.5 else whole)


def rectangle_map(rectangles: Records, shape: tuple[int, int], wrap: Wrap) -> CoordinateMap:
    """Return the coordinate map that stretches each `RECTANGLE`'s source over the pixels whose centres lie in it."""
    firsts, ends = (np.ceil(rectangles[name] - _HALF).astype(np.int32) for name in ("start", "end"))
    scales = rectangles["size"] / (rectangles["end"] - rectangles["start"])
    sources = rectangles["source"] + (firsts + 0.5 - rectangles["start"]) * scales - 0.5
    coordinates = CoordinateMap.blank(shape, make_placements(np.eye(2) * scales[:, None], sources, firsts), wrap)
    _label_boxes(firsts, ends, coordinates.periods, coordinates.labels)
    return coordinates


def transposed(rectangles: Records) -> Records:
    """Return the `RECTANGLE`s with y and x swapped, on the result and on the exemplar."""
    flipped = np.empty_like(rectangles)
    for name in RECTANGLE.names or ():
        flipped[name] = rectangles[name][:, ::-1]
    return flipped


@kernel
def _label_boxes(firsts: Points, ends: Points, periods: tuple[int, int], labels: Labels) -> None:
    """Write each box's index on its pixels. What lies past an edge comes round the torus, or is left out."""
    for n in range(len(firsts)):
        for row in range(firsts[n, 0], ends[n, 0]):
            y = wrapped(row, periods[0])
            for column in range(firsts[n, 1], ends[n, 1] if 0 <= y < labels.shape[0] else firsts[n, 1]):
                x = wrapped(column, periods[1])
                if 0 <= x < labels.shape[1]:
                    labels[y, x] = n
