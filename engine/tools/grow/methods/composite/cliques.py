"""A clique type is a kind of pixel pair, and its histogram counts the pairs' values (steps 2, 5 and 6)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .....core.arrays import Indices, Labels, Plane, Points, Table
from .....core.wrap import NO_WRAP, Wrap
from .....imaging.compiled import kernel

# A clique type is a row of four whole numbers, which is also how a model stores it.
TAIL, HEAD, OFFSET = 0, 1, slice(2, 4)


@dataclass(frozen=True)
class Binning:
    """A binning counts a pair of values by their difference, or for labels by their co-occurrence.

    Values run from 0 up to `value_count`. Either way, the bin is `origin + stride * tail + head`.
    """

    value_count: int
    by_difference: bool = True

    @property
    def bins(self) -> int:
        """Return the number of bins in a histogram of pairs."""
        return 2 * self.value_count - 1 if self.by_difference else self.value_count**2

    @property
    def origin(self) -> int:
        """Return the bin of a pair of zeros."""
        return self.value_count - 1 if self.by_difference else 0

    @property
    def stride(self) -> int:
        """Return how far the bin moves when the tail's value rises by one."""
        return -1 if self.by_difference else self.value_count

    @cached_property
    def swapped(self) -> Indices:
        """Return, for each bin, the bin of the same pair with head and tail swapped."""
        bins = np.arange(self.bins)
        return bins[::-1].copy() if self.by_difference else bins.reshape(self.value_count, -1).T.flatten()


@dataclass(frozen=True)
class Statistics:
    """These are the reference histograms of one band, or of the label map at one scale. Each sums to 1."""

    binning: Binning
    singles: Table
    """They are `(kinds, values)`, with each kind's histogram of single pixels."""
    cliques: Table
    """Each row holds the tail's kind, the head's kind, and the offset in y and x from tail to head."""
    pairs: Table
    """They are `(cliques, bins)`, with each clique type's histogram."""


@dataclass(frozen=True)
class LabelledImage:
    """This is a plane of whole values with a kind for each pixel. Pixels with the label `kinds` are not counted."""

    values: Plane
    labels: Labels
    kinds: int
    binning: Binning
    wrap: Wrap = NO_WRAP

    def singles(self) -> Table:
        """Return the counts of each value, by `(kind, value)`."""
        codes = self.labels.astype(np.int16) * self.binning.value_count + self.values
        counts = np.bincount(codes.ravel(), minlength=(self.kinds + 1) * self.binning.value_count)
        return counts.reshape(self.kinds + 1, -1)[:-1]

    def histograms(self, offsets: Points, every: int = 1) -> Table:
        """Return counts of pairs by `(offset, tail's kind, head's kind, bin)`, with tails in `every` so many rows."""
        binning, side, reach = self.binning, self.kinds + 1, int(np.abs(offsets).max(initial=0))
        values, labels = self.values.astype(np.int16), self.labels.astype(np.int16)
        tails = labels * (side * binning.bins) + values * binning.stride + binning.origin
        heads = labels * binning.bins + values
        for axis, wraps in enumerate(self.wrap):
            margins = [(reach, reach) if each == axis else (0, 0) for each in range(2)]
            void = self.kinds * binning.bins
            heads = np.pad(heads, margins, "wrap") if wraps else np.pad(heads, margins, constant_values=void)
        counts = np.zeros((len(offsets), side * side * binning.bins), np.int32)
        _count(tails, heads, np.ascontiguousarray(offsets + reach, np.int64), every, counts)
        return counts.reshape(len(offsets), side, side, binning.bins)[:, :-1, :-1]

    def pairs(self, cliques: Table) -> Table:
        """Return the counts of some clique types, by `(clique, bin)`."""
        offsets, which = np.unique(cliques[:, OFFSET], axis=0, return_inverse=True)
        return self.histograms(offsets)[which.ravel(), cliques[:, TAIL], cliques[:, HEAD]]

    def statistics(self, cliques: Table) -> Statistics:
        """Return this image's normalised histograms, for single pixels and for these clique types."""
        return Statistics(self.binning, normalised(self.singles()), cliques, normalised(self.pairs(cliques)))


def offsets_within(reach: int) -> Points:
    """Return `(count, 2)`: every (y, x) offset of up to `reach` pixels, shortest first, without their opposites."""
    steps = np.mgrid[: reach + 1, -reach : reach + 1].reshape(2, -1).T
    squares = (steps**2).sum(axis=1)
    wanted = (squares <= reach**2) & ((steps[:, 0] > 0) | (steps[:, 1] > 0))
    return steps[wanted][np.argsort(squares[wanted], kind="stable")]


def normalised(counts: Table) -> Table:
    """Return `(..., bins)` counts scaled to sum to 1 along the last axis, or zeros where there are none."""
    return counts.astype(np.float32) / np.maximum(counts.sum(axis=-1, keepdims=True), 1e-20).astype(np.float32)


def weights(counts: Table, offsets: Points) -> Table:
    """Return the weights of equations 1 and 2, from the number of cliques by `(offset, tail's kind, head's kind)`."""
    most, lengths = max(counts.max(), 1), np.hypot(*offsets.T)
    of_pair = np.maximum(counts.max(axis=0), counts.max(axis=0).T)
    between = (1 - lengths**2 / (lengths.max() + 1) ** 2)[:, None, None] * of_pair / most
    return np.where(np.eye(counts.shape[1], dtype=bool), counts / most, between)


@kernel
def _count(tails: Plane, heads: Plane, corners: Points, every: int, counts: Table) -> None:
    """Add the pairs at each offset to its row of `counts`, in which a pair's index is its tail's plus its head's.

    `heads` is padded, and `corners` holds each offset plus that padding.
    """
    for index in range(len(corners)):
        histogram = counts[index]
        for y in range(0, len(tails), every):
            tail, head = tails[y], heads[y + corners[index, 0], corners[index, 1] :]
            for x in range(len(tail)):
                histogram[np.uint16(tail[x] + head[x])] += 1
