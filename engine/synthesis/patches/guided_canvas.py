"""A canvas that is being covered, with what its patches show of a guide."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Labels, Mask, Records, Stack, Vector
from ...imaging.compiled import kernel
from .canvas import FIRST_PATCH, Canvas, run_at
from .guides import Guide
from .outlines import Window
from .poses import Affine, Pose, affine_of
from .seams import Cut, Target, cut_into


@dataclass(frozen=True)
class GuidedCanvas:
    """A canvas together with a picture of the guide as its patches show it, which new patches are matched against."""

    canvas: Canvas
    guide: Guide
    shown: Labels
    """The guide's packed features, as the patches that were laid so far have put them on the canvas."""

    @classmethod
    def on(cls, canvas: Canvas, guide: Guide, base: Labels | None) -> "GuidedCanvas":
        """Return the guided canvas for a blank one, and write any `base` into its labels.

        `base` has the labels of a sample that is being mended, which lies at the exemplar's top left.
        """
        shown = np.zeros(canvas.labels.shape, np.int32)
        if base is not None:
            canvas.labels[:] = base
            rows, columns = (
                np.arange(n).clip(0, most - 1) for n, most in zip(base.shape, guide.packed_features.shape, strict=True)
            )
            shown[:] = guide.values.view(np.int32)[..., 0].take(rows, axis=0).take(columns, axis=1)
        return cls(canvas, guide, shown)

    def lay(
        self,
        index: int,
        window: Window,
        target: Target,
        finalists: Records,
        seam_share: float = 1.0,
        judged: Target | None = None,
    ) -> tuple[Pose, Cut]:
        """Cut a seam for each `MATCH` of the `finalists`, paste the best as patch `index`, and return its pose and cut.

        `seam_share` is how much of a finalist's score is its seam's cost. Seams may be `judged` on a part of the target
        only.
        """
        shape, canvas, label = (len(finalists), *window.shape), self.canvas, FIRST_PATCH + index
        patch_features, taken = np.empty(shape, np.int32), np.empty(shape, np.uint8)
        winner, cost, numbers = _lay(
            (judged or target, target),
            judged is not None,
            self.guide.packed_features,
            self.guide.cut_costs,
            finalists,
            seam_share,
            window.anchor,
            patch_features,
            taken,
            (canvas.labels, self.shown),
            canvas.periods,
            (window.top, window.left),
            label,
        )
        canvas.placements[label] = window.top, window.left, *window.shape, *numbers
        chosen = Cut(
            Affine(*numbers),
            patch_features[winner],
            np.frombuffer(taken[winner].tobytes(), bool).reshape(window.shape),
            cost,
        )
        return Pose.of(finalists[winner]), chosen


@kernel
def _lay(
    targets: tuple[Target, Target],
    cuts_again: bool,
    packed_features: Labels,
    cut_costs: tuple[int, int],
    finalists: Records,
    seam_share: float,
    anchor: tuple[int, int],
    patch_features: Stack,
    taken: Stack,
    layers: tuple[Labels, Labels],
    periods: tuple[int, int],
    corner: tuple[int, int],
    label: int,
) -> tuple[int, int, tuple[float, ...]]:
    """Return the best finalist's index, its seam's cost and its `Affine`, after pasting it on the `layers`.

    Finalists are judged on the first of the `targets`. If it `cuts_again`, the winner is cut on the second. Each one's
    features and mask are written into `patch_features` and `taken`.
    """
    seams, winner = np.empty(len(finalists), np.int32), 0
    for attempt in range(len(finalists) + cuts_again):
        is_again = attempt == len(finalists)
        i = winner if is_again else attempt
        affine = affine_of(finalists[i], anchor)
        seams[i] = cut_into(
            targets[1] if is_again else targets[0], packed_features, cut_costs, affine, patch_features[i], taken[i]
        )
        if attempt == len(finalists) - 1:
            winner = _best(finalists, seams, seam_share)
    _paste(layers[0], layers[1], periods, corner, taken[winner], patch_features[winner], label)
    yy, yx, y0, xy, xx, x0 = affine_of(finalists[winner], anchor)
    return winner, seams[winner], (yy, yx, y0, xy, xx, x0)


@kernel
def _best(finalists: Records, seams: Vector, seam_share: float) -> int:
    """Return the index of the finalist with the best score, which mixes its seam's cost, its error and its penalty."""
    errors, costs, least, winner = 0.0, 1e-9, math.inf, 0
    for i in range(len(seams)):
        errors, costs = errors + finalists[i].error, costs + seams[i]
    for i in range(len(seams)):
        score = seam_share * seams[i] * errors / costs + (1 - seam_share) * finalists[i].error + finalists[i].penalty
        if score < least:
            least, winner = score, i
    return winner


@kernel
def _paste(
    labels: Labels,
    shown: Labels,
    periods: tuple[int, int],
    corner: tuple[int, int],
    taken: Mask,
    patch_features: Labels,
    label: int,
) -> None:
    """Write a patch's label and features on the pixels that it has `taken` of the window at `corner`."""
    for row in range(taken.shape[0]):
        column = 0
        while column < taken.shape[1]:
            y, x, length = run_at(labels, periods, corner[0] + row, corner[1] + column, taken.shape[1] - column)
            takes, new, owners, old = taken[row, column:], patch_features[row, column:], labels[y, x:], shown[y, x:]
            for i in range(length if y >= 0 else 0):
                if takes[i]:
                    owners[i], old[i] = label, new[i]
            column += length
