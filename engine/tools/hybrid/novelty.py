"""Steering each hybrid of a generation away from its parents, and from the hybrids before it."""

import numpy as np

from ...core.arrays import Image, Stack


class Novelty:
    """This measures how far a thumbnail is from the nearest of the parents and of the hybrids noted so far."""

    def __init__(self, parents: Stack, wanted: float) -> None:
        """Start from the parents' thumbnails. `wanted` is the squared distance to reach, in units of their variance."""
        self._known = parents.reshape(len(parents), -1)
        self._enough = wanted * float(self._known.var(axis=0).sum() + 1e-4 * self._known.shape[1]) + 1e-12

    def redundancy(self, thumbnail: Image) -> float:
        """Return 1 for a copy of a known thumbnail, falling to 0 for one that is as far from all as was wanted."""
        gaps = self._known - thumbnail.ravel()
        return max(0.0, 1 - float(np.einsum("nc,nc->n", gaps, gaps).min() + 1e-12) / self._enough) ** 2

    def note(self, thumbnail: Image) -> None:
        """Add a hybrid's thumbnail to the known ones."""
        self._known = np.vstack([self._known, thumbnail.ravel()])
