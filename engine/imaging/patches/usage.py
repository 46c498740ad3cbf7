"""Spreading the use of the sample. Left alone, a search takes its blandest parts again and again."""

import cv2
import numpy as np

from ...material import Array
from ..resample import resized
from .stock import Stock

_CELLS_PER_PATCH = 10
_MOST_CELLS = 160
_PRICE_OF_A_USE = 0.22  # in units of the error of an unrelated patch
_HIGHEST_PRICE = 0.7


class Usage:
    """Counts how often each part of the sheet has been laid, and prices it by how far that is above its due."""

    def __init__(self, stock: Stock, appeal: Array | None = None) -> None:
        """`appeal`, at any resolution, is 1 where the sample should be used as often as usual and less elsewhere."""
        usable = stock.coarse.usable
        patch = stock.patch_size / stock.step
        cell = max(1.0, patch / _CELLS_PER_PATCH, usable.size**0.5 / _MOST_CELLS)
        grid = max(1, round(usable.shape[0] / cell)), max(1, round(usable.shape[1] / cell))
        self._scale = np.divide(grid, usable.shape)
        self._box = (max(1, round(patch / cell)) | 1,) * 2
        self._counts = np.zeros(grid, np.float32)
        # A patch must lie inside the sample, so few of them can cover its very edge.
        due = resized((stock.room / (0.2 * patch)).clip(0, 1), grid) * (1 if appeal is None else resized(appeal, grid))
        self._due = due / np.float32(due.sum() + 1e-9)

    def add(self, affine: Array, taken: Array) -> None:
        """Count the pixels of a window that a patch took, which `affine` maps to the coarse guide."""
        rows, columns = np.nonzero(taken[::2, ::2])
        places = [
            ((2 * (a * rows + b * columns) + c + 0.5) * scale).astype(int).clip(0, size - 1)
            for (a, b, c), scale, size in zip(affine.reshape(2, 3), self._scale, self._counts.shape, strict=True)
        ]
        counts = np.bincount(places[0] * self._counts.shape[1] + places[1], minlength=self._counts.size)
        self._counts += counts.reshape(self._counts.shape) * np.float32(4 * self._scale.prod())

    def prices(self) -> Array:
        """For a patch centred on each cell."""
        excess = cv2.blur(self._counts - self._due * self._counts.sum(), self._box, borderType=cv2.BORDER_CONSTANT)
        return np.float32(_HIGHEST_PRICE) * np.tanh(excess * np.float32(_PRICE_OF_A_USE / _HIGHEST_PRICE))
