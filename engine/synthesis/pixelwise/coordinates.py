"""From the cells of a pixel method to a coordinate map at full size: Lefebvre and Hoppe's magnification (2005)."""

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Image
from ...core.wrap import Wrap, periods_of
from ..rendering.coordinates import CoordinateMap, translations
from ..rendering.layout import Layout

SAMPLE, Y, X = range(3)
"""The channels of an image of sources."""


def magnified(exemplar: ExemplarAtlas, sources: Image, cell: int, shape: tuple[int, int], wrap: Wrap) -> Layout:
    """Return the layout in which each cell of `cell` pixels goes on from its source. Its pieces are the samples.

    `sources` is `(rows, columns, 3)` of whole numbers: the sample, y and x of each cell's first pixel. Cells that
    continue each other share a placement, so only true seams are mixed, over the width of one cell.
    """
    rows, columns = np.indices(sources.shape[:2], np.int32, sparse=True)
    tops = np.array([box.top for box in exemplar.boxes], np.int32)
    down, right = tops[sources[..., SAMPLE]] + sources[..., Y] - cell * rows, sources[..., X] - cell * columns
    keys = ((down.astype(np.int64) << 40) + (right.astype(np.int64) << 16) + sources[..., SAMPLE]).ravel()
    heads = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])  # Sorting only the runs' first cells is much faster.
    _, firsts, numbers = np.unique(keys[heads], return_index=True, return_inverse=True)
    labels = numbers.astype(np.int32).repeat(np.diff(heads, append=len(keys))).reshape(down.shape)
    chosen = np.unravel_index(heads[firsts], down.shape)
    placements = translations(np.column_stack([down[chosen], right[chosen]]), sources[..., SAMPLE][chosen])
    for axis, length in enumerate(shape):
        labels = labels.take(np.arange(length) // cell, axis, mode="clip") if labels.shape[axis] != length else labels
    return Layout(exemplar, CoordinateMap(labels, placements, periods_of(shape, wrap)), feather=cell / 2)
