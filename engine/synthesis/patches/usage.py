"""Spreading the use of the sample. Left alone, a search takes its blandest parts again and again."""

import cv2
import numpy as np

from ...analysis.description import describe
from ...core.arrays import Mask, Plane
from ...imaging.compiled import kernel
from ...imaging.resample import resized
from .canvas import nearest
from .guides import PatchGuides
from .poses import Affine
from .rules import FEATHER, PatchRules

_CELLS_PER_PATCH = 10  # Across one. More count use more exactly, and slow every batch.
_MOST_CELLS = 160  # Across the exemplar, which bounds that time where patches are small.
# The share of the energy at each scale that levelling and feathering take away again.
_SEAM_LOSSES = np.array([0.02, 0.02, 0.03, 0.05], np.float32)
# Patches' worth of energy owed from the start. Less leaves a small hole bland, and more makes it busy.
_INITIAL_DEFICIT = 0.4
_ENERGY_PENALTY = 0.25  # More holds the sample's contrast closer, and accepts worse seams.
_USAGE_PENALTY = 0.22  # In errors of an unrelated patch. More uses the sample more evenly, and accepts worse seams.
_MOST_PENALTY = 0.7  # Below an unrelated patch's error, so that no penalty makes a misfit win.


class Usage:
    """Counts how often each part of the exemplar has been laid, and penalises it by how far that is above its due.

    Seams steer round strong features and so drop them. While the result has less energy than the sample, the parts
    that have more are favoured.
    """

    def __init__(self, guides: PatchGuides, rules: PatchRules) -> None:
        usable = guides.coarse.usable
        patch = guides.patch_size / guides.step
        cell = max(1.0, patch / _CELLS_PER_PATCH, usable.size**0.5 / _MOST_CELLS)
        grid = max(1, round(usable.shape[0] / cell)), max(1, round(usable.shape[1] / cell))
        self._scale = grid[0] / usable.shape[0], grid[1] / usable.shape[1]
        self._box = tuple(round(patch * k / cell) | 1 for k in rules.stretch[::-1])
        self._variety = rules.variety
        self._counts = np.zeros(grid, np.float32)
        # A patch must lie inside the sample, so few of them can cover its very edge.
        expected = resized((guides.clearances / (0.2 * patch)).clip(0, 1), grid)
        self._expected = expected / np.float32(expected.sum() + 1e-9)
        feathering = (1 - 0.5 / rules.feather) / (1 - 0.5 / FEATHER)  # the mix right at a seam, over the usual one
        self._energy = resized(describe(guides.exemplar).energy.relative, grid) - (
            rules.energy + feathering * _SEAM_LOSSES
        )
        self._patch_energy = cv2.blur(self._energy, self._box)

    def add(self, affine: Affine, taken: Mask) -> None:
        """Count the pixels of a window that a patch took, which `affine` maps to the coarse guide."""
        _count(taken, affine, self._scale, self._counts)

    def penalties(self) -> Plane:
        """Return the penalty for a patch centred on each cell of a grid over the exemplar, in errors of an unrelated
        patch.
        """
        excess = cv2.blur(self._counts - self._expected * self._counts.sum(), self._box, borderType=cv2.BORDER_CONSTANT)
        surplus = np.einsum("yx,yxs->s", self._counts, self._energy) / np.prod(self._box) - _INITIAL_DEFICIT
        costs = (
            self._variety * _USAGE_PENALTY * excess,
            _ENERGY_PENALTY * np.einsum("yxs,s->yx", self._patch_energy, surplus),
        )
        return np.float32(_MOST_PENALTY) * np.tanh(np.array(costs, np.float32) / np.float32(_MOST_PENALTY)).sum(axis=0)


@kernel
def _count(taken: Mask, affine: Affine, scale: tuple[float, float], counts: Plane) -> None:
    """Add the area that a patch has `taken` to the `counts` of the cells under it. `scale` is cells per pixel."""
    for row in range(0, taken.shape[0], 2):
        for column in range(0, taken.shape[1], 2):
            if taken[row, column]:
                y = (affine.yy * row + affine.yx * column + affine.y0 + 0.5) * scale[0] - 0.5
                x = (affine.xy * row + affine.xx * column + affine.x0 + 0.5) * scale[1] - 0.5
                counts[nearest(y, counts.shape[0]), nearest(x, counts.shape[1])] += 4 * scale[0] * scale[1]
