"""A canvas that is being covered, with what its patches show of a guide."""

from dataclasses import dataclass

import numpy as np

from ...core.material import Array
from ...imaging.compiled import kernel
from .canvas import FIRST_PATCH, Canvas, run_at
from .exemplar import Guide
from .outlines import Window
from .poses import Pose
from .seams import Cut, Site, cut


@dataclass(frozen=True)
class GuidedCanvas:
    canvas: Canvas
    guide: Guide
    shown: Array
    """The guide's words, as the patches laid so far have put them on the canvas."""

    @classmethod
    def on(cls, canvas: Canvas, guide: Guide, base: Array | None) -> "GuidedCanvas":
        """`base` has the labels of a sample that is being mended, which lies at the sheet's top left."""
        shown = np.zeros(canvas.labels.shape, np.int32)
        if base is not None:
            canvas.labels[:] = base
            rows, columns = (
                np.arange(n).clip(0, most - 1) for n, most in zip(base.shape, guide.words.shape, strict=True)
            )
            shown[:] = guide.values.view(np.int32)[..., 0][np.ix_(rows, columns)]
        return cls(canvas, guide, shown)

    def site(self, window: Window, zones: Array) -> Site:
        labels, shown = (
            self.canvas.copy_of(a, window.top, window.left, zones.shape) for a in (self.canvas.labels, self.shown)
        )
        return Site(labels, shown, zones, window.core)

    def try_pose(self, window: Window, site: Site, pose: Pose) -> Cut:
        return cut(site, self.guide, pose.affine(window.anchor))

    def paste(self, index: int, window: Window, chosen: Cut) -> None:
        self.canvas.placements[FIRST_PATCH + index] = window.top, window.left, *window.shape, *chosen.affine
        corner, label = (window.top, window.left), FIRST_PATCH + index
        _paste(self.canvas.labels, self.shown, self.canvas.periods, corner, chosen.taken, chosen.offered, label)


@kernel
def _paste(
    labels: Array,
    shown: Array,
    periods: tuple[int, int],
    corner: tuple[int, int],
    taken: Array,
    offered: Array,
    label: int,
) -> None:
    for row in range(taken.shape[0]):
        column = 0
        while column < taken.shape[1]:
            y, x, length = run_at(labels, periods, corner[0] + row, corner[1] + column, taken.shape[1] - column)
            takes, new, owners, old = taken[row, column:], offered[row, column:], labels[y, x:], shown[y, x:]
            for i in range(length if y >= 0 else 0):
                if takes[i]:
                    owners[i], old[i] = label, new[i]
            column += length
