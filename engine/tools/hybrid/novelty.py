"""Steering each hybrid of a generation away from its parents, and from the hybrids before it."""

import numpy as np

from ...core.material import Array


class Novelty:
    """How new something is beside the parents, and beside all that has been noted since."""

    def __init__(self, parents: Array, wanted: float) -> None:
        """`wanted` is a share of the parents' variance."""
        self._known = parents.reshape(len(parents), -1)
        self._enough = wanted * float(self._known.var(axis=0).sum() + 1e-4 * self._known.shape[1]) + 1e-12

    def redundancy(self, thumbnail: Array) -> float:
        """1 for a copy, and 0 for what is as new as was asked for."""
        gaps = self._known - thumbnail.ravel()
        return max(0.0, 1 - float(np.einsum("nc,nc->n", gaps, gaps).min() + 1e-12) / self._enough) ** 2

    def note(self, thumbnail: Array) -> None:
        self._known = np.vstack([self._known, thumbnail.ravel()])
