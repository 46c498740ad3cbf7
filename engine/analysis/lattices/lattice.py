"""A sample's lattice: the phase of its pattern at every place.

Places are (y, x) in pixels from the sample's top left corner, so the first pixel's centre is at (0.5, 0.5).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...core.material import Array

MOST_STRETCH = 0.26
"""By what share a pattern may be stretched to fit another, or a result. More fits more sizes, and deforms units."""
FIELD = (48, 48)  # The grid of the bends. A finer one follows single courses better, and their noise too.


@dataclass(frozen=True)
class Lattice:
    size: tuple[int, int]
    reciprocal_basis: Array
    """One row of cycles per pixel, down and across, for courses. Two for units."""
    deformation: Array
    """A small map over the sample of what adds to each wave's phase: perspective, a lens's bulge, uneven laying."""
    regularity: float = 0.0
    """The share of the sample's detail that one repeated unit explains."""
    outliers: Array | None = None
    """A small mask of where the sample does not keep to the pattern."""
    gentle_deformation: Array | None = None
    """Bends that deform no unit, for when the strays cannot be left out."""
    is_exact: bool = False
    """Its units keep to it to a fraction of a pixel, as made things do."""

    def deformation_at(self, points: Array) -> Array:
        """For places of any shape that ends in 2."""
        y, x = np.moveaxis((points * np.divide(FIELD, self.size) - 0.5).astype(np.float32), -1, 0)
        y, x = (one.reshape(-1, one.shape[-1]) for one in (y, x))
        deformation = cv2.remap(self.deformation, x, y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        return deformation.reshape(*points.shape[:-1], -1)

    def phases(self, points: Array) -> Array:
        """In cycles."""
        return np.einsum("...c,kc->...k", points, self.reciprocal_basis) + self.deformation_at(points)


def centres(shape: tuple[int, ...], size: tuple[int, ...]) -> Array:
    """`(height, width, 2)`: the places of the pixels of an image of `shape` that spans a sample of `size`."""
    return (np.moveaxis(np.indices(shape[:2]), 0, 2) + 0.5) * np.divide(size[:2], shape[:2])


def fold(values: Array, phases: Array, weight: Array, bins: int) -> tuple[Array, Array]:
    """The mean of `(count, channels)` values over one period, and the flat index into it of each of them."""
    grid = (bins,) * phases.shape[1]
    cells = np.ravel_multi_index(tuple(np.floor(phases * bins).astype(int).T), grid, mode="wrap")
    counts = np.bincount(cells, weight, math.prod(grid)) + 1e-6
    return np.stack([np.bincount(cells, v * weight, len(counts)) / counts for v in values.T], axis=1), cells


def monomials(points: Array, size: tuple[int, ...]) -> Array:
    y, x = np.moveaxis(points / size * 2 - 1, -1, 0)
    return np.stack([y, x, y * y, y * x, x * x, y * y * x, y * x * x], axis=-1)


def shared_lattices(lattices: Sequence[Lattice | None]) -> list[Lattice]:
    """The samples' lattices in terms of the first one's waves, or none unless all have much the same pattern."""
    first = lattices[0]
    shared: list[Lattice] = []
    for lattice in lattices:
        if first is None or lattice is None or len(lattice.reciprocal_basis) != len(first.reciprocal_basis):
            return []
        mixing = np.rint(first.reciprocal_basis @ np.linalg.pinv(lattice.reciprocal_basis))
        basis = mixing @ lattice.reciprocal_basis
        if (np.hypot(*(basis - first.reciprocal_basis).T) > MOST_STRETCH * np.hypot(*first.reciprocal_basis.T)).any():
            return []
        deformation = (lattice.deformation @ mixing.T).astype(np.float32)
        shared.append(replace(lattice, reciprocal_basis=basis, deformation=deformation) if shared else lattice)
    return shared
