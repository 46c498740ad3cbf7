"""Finding the triangle under each pixel. Corners are complex: a column, and a row as the imaginary part."""

import math

import numpy as np

from ..core.arrays import ComplexPoints, Indices, Labels, PerFace
from .compiled import kernel


def rasterised(corners: ComplexPoints, shape: tuple[int, int], depths: PerFace | None = None) -> tuple[Labels, PerFace]:
    """Return each pixel's triangle or −1, and how many pixels of each triangle another one hides.

    `corners` is `(triangles, 3)`. The first triangle shows, or the nearest if each has one of the `depths`.
    """
    owners, hidden = np.full(shape, -1, np.int32), np.zeros(len(corners), np.int64)
    order = np.arange(len(corners)) if depths is None else np.argsort(depths, kind="stable")
    _fill(np.ascontiguousarray(corners, np.complex128), order, owners, hidden)
    return owners, hidden


@kernel
def _fill(corners: ComplexPoints, order: Indices, owners: Labels, hidden: PerFace) -> None:
    """Draw the triangles into `owners` in this `order`, and count in `hidden` the pixels that were taken already.

    A pixel on an edge goes to just one of its two triangles, since both work out the same crossing.
    """
    for index in order:
        own = corners[index]
        top, bottom = min(own[0].imag, own[1].imag, own[2].imag), max(own[0].imag, own[1].imag, own[2].imag)
        for row in range(max(math.ceil(top), 0), min(math.ceil(bottom), len(owners))):
            left, right = np.inf, -np.inf
            for k in range(3):
                a, b = (own[k], own[k - 1]) if own[k].imag < own[k - 1].imag else (own[k - 1], own[k])
                if a.imag <= row < b.imag:
                    crossing = a.real + (b.real - a.real) * ((row - a.imag) / (b.imag - a.imag))
                    left, right = min(left, crossing), max(right, crossing)
            for column in range(max(math.ceil(left), 0), min(math.ceil(right), owners.shape[1])):
                if owners[row, column] < 0:
                    owners[row, column] = index
                else:
                    hidden[index] += 1
