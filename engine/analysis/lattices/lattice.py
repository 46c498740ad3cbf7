"""A sample's lattice: the phase of its pattern at every point.

A pattern has courses, which repeat one way, or units (unit cells), which repeat two ways. Points are (y, x) in pixels
from the sample's top left corner, so the first pixel's centre is at (0.5, 0.5).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...core.arrays import Image, Indices, Mask, Matrix, Points, Table, Values, Vector

MOST_STRETCH = 0.26
"""A pattern may stretch by this share to fit another, or a result. More fits more sizes, and deforms units."""
FIELD = (48, 48)  # The grid of a deformation field. A finer one follows single courses better, and their noise too.


@dataclass(frozen=True)
class Lattice:
    """A lattice gives each point of a sample one phase for each row of its reciprocal basis."""

    size: tuple[int, int]
    """This is the sample's height and width."""
    reciprocal_basis: Matrix
    """Each row is in cycles per pixel, down and across. Courses have one row, and units have two."""
    deformation: Image
    """This field spans the sample, and adds to each phase for perspective, a lens's bulge or uneven laying."""
    regularity: float = 0.0
    """One repeated unit explains this share of the sample's detail."""
    outliers: Mask | None = None
    """This mask on the field's grid is true where the sample does not keep to the pattern."""
    gentle_deformation: Image | None = None
    """This field visibly bends no unit, and serves when the outliers cannot be left out."""
    is_exact: bool = False
    """Its units keep to it to a fraction of a pixel, as made things do."""

    def deformation_at(self, points: Points) -> Values:
        """Return `(..., phases)`: the deformation field, in cycles, at `(..., 2)` points of the sample."""
        y, x = np.moveaxis((points * np.divide(FIELD, self.size) - 0.5).astype(np.float32), -1, 0)
        y, x = (one.reshape(-1, one.shape[-1]) for one in (y, x))
        deformation = cv2.remap(self.deformation, x, y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        return deformation.reshape(*points.shape[:-1], -1)

    def phases(self, points: Points) -> Values:
        """Return `(..., phases)`: the phases, in cycles, at `(..., 2)` points of the sample."""
        return np.einsum("...c,kc->...k", points, self.reciprocal_basis) + self.deformation_at(points)


def centres(shape: tuple[int, ...], size: tuple[int, ...]) -> Points:
    """Return `(height, width, 2)`: the centres of the pixels of an image of `shape` that spans a sample of `size`."""
    return (np.moveaxis(np.indices(shape[:2]), 0, 2) + 0.5) * np.divide(size[:2], shape[:2])


def fold(values: Table, phases: Table, weight: Vector, bins: int) -> tuple[Table, Indices]:
    """Return the mean unit of `(count, channels)` values, and the index of the cell of it that each value falls in.

    The unit is `(cells, channels)`: a flattened grid with this many `bins` along each phase.
    """
    grid = (bins,) * phases.shape[1]
    cells = np.ravel_multi_index(tuple(np.floor(phases * bins).astype(int).T), grid, mode="wrap")
    counts = np.bincount(cells, weight, math.prod(grid)) + 1e-6
    return np.stack([np.bincount(cells, v * weight, len(counts)) / counts for v in values.T], axis=1), cells


def monomials(points: Points, size: tuple[int, ...]) -> Values:
    """Return `(..., 7)`: each point's y, x, y², yx, x², y²x and yx², where y and x span −1 to 1 over `size`."""
    y, x = np.moveaxis(points / size * 2 - 1, -1, 0)
    return np.stack([y, x, y * y, y * x, x * x, y * y * x, y * x * x], axis=-1)


def shared_lattices(lattices: Sequence[Lattice | None]) -> list[Lattice]:
    """Return the samples' lattices in terms of the first one's basis, or none unless all have much the same pattern."""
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
