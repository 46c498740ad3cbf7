"""Segmentation works on superpixels as the vertices of a graph, each with its mean colour and structure."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from .....core.arrays import Flags, Image, Indices, Labels, Mask, Matrix, Table
from .....core.wrap import NO_WRAP
from .....imaging.randomness import stream
from .....imaging.resample import blurred
from .....imaging.superpixels import superpixels

_COMPACTNESS = 16.0  # More gives rounder superpixels, which straddle more borders.
_LEAST_DIFFERENCE = 1.0  # Features are never magnified so far that a smaller difference counts.
_WITHIN_A_KIND = 0.75  # the share of neighbouring superpixels that is taken to be of one kind
_BY_CHANCE = 1.6  # how much more than its neighbours a feature may vary in a plain noise


@dataclass(frozen=True)
class SuperpixelGraph:
    """The vertices are superpixels about `spacing` pixels apart, with a row of `colours` and `structures` for each."""

    spacing: float
    of_pixel: Labels
    """It holds each pixel's vertex."""
    colours: Table
    structures: Table
    neighbours: Indices
    """They are `(edges, 2)`, and join the vertices whose centres lie close together."""

    @classmethod
    def of(cls, colour: Image, structure: Image, usable: Mask, spacing: float) -> "SuperpixelGraph":
        """Return the graph of the SLIC superpixels that hold usable pixels."""
        tones = blurred(colour, spacing / 8)
        cells = superpixels(tones, tones[..., :1], 0.0, spacing, _COMPACTNESS, NO_WRAP, stream(0, "cells"))
        seen, members = np.unique(cells[usable], return_inverse=True)
        pairs = KDTree(group_means(np.argwhere(usable), members)).query_pairs(1.5 * spacing, output_type="ndarray")
        of_pixel = np.searchsorted(seen, cells).clip(0, len(seen) - 1)
        return cls(
            spacing, of_pixel, group_means(colour[usable], members), group_means(structure[usable], members), pairs
        )

    @cached_property
    def region_features(self) -> Table:
        """Return `(vertices, features)`: colour and structure, in units of their variation within a kind.

        They lie on the axes that vary more overall.
        """
        return _region_features(np.hstack([self.colours, self.structures]), self.neighbours)

    def subgraph(self, chosen: Flags) -> "SuperpixelGraph":
        """Return some of the vertices as a graph of their own, for which `to_pixels` no longer holds."""
        pairs = (np.cumsum(chosen) - 1)[self.neighbours[chosen[self.neighbours].all(axis=1)]]
        return replace(self, colours=self.colours[chosen], structures=self.structures[chosen], neighbours=pairs)

    def to_pixels(self, groups: Indices) -> Labels:
        """Return each pixel's group, given each vertex's."""
        return groups[self.of_pixel]

    def contact(self, first: Flags, second: Flags) -> float:
        """Return the share of the smaller selection's neighbours that belong to the other."""
        between = np.count_nonzero(first[self.neighbours] & second[self.neighbours[:, ::-1]])
        return int(between) / max(1, min(int(np.count_nonzero(each[self.neighbours])) for each in (first, second)))


def group_means(values: Table, groups: Indices) -> Table:
    """Return `(groups, columns)`: the mean of the rows in each group. Groups are numbered from 0, and none is empty."""
    return np.stack([np.bincount(groups, column) for column in values.T], axis=1) / np.bincount(groups)[:, None]


def whitening(centred: Table) -> Matrix:
    """Return the `(columns, columns)` matrix W for which `centred @ W` has a variance of at most 1 in any direction."""
    variances, axes = np.linalg.eigh(_covariance(centred))
    return axes / np.sqrt(variances.clip(0) + _LEAST_DIFFERENCE**2)


def _region_features(means: Table, neighbours: Indices) -> Table:
    """Return `(vertices, features)`: the means whitened by the steps between neighbours, the most varied axis last.

    The largest steps cross borders, and are left out. Each axis fades as its variance nears what chance would give.
    With too few neighbours, there is one column of zeros.
    """
    if len(neighbours) < 2 * means.shape[1]:
        return np.zeros((len(means), 1))
    steps = kept = (means[neighbours[:, 0]] - means[neighbours[:, 1]]) / np.sqrt(2)
    for _ in range(3):
        matrix = whitening(kept)
        sizes = np.linalg.norm(np.einsum("ni,ij->nj", steps, matrix), axis=1)
        kept = steps[sizes <= np.quantile(sizes, _WITHIN_A_KIND)]
    white = np.einsum("ni,ij->nj", means - means.mean(axis=0), matrix)
    variances, axes = np.linalg.eigh(_covariance(white))
    return np.einsum("ni,ij->nj", white, axes * np.sqrt((1 - _BY_CHANCE / variances.clip(1e-6)).clip(0)))


def _covariance(centred: Table) -> Matrix:
    """Return the `(columns, columns)` covariance of rows whose mean is zero."""
    return np.einsum("ni,nj->ij", centred, centred, dtype=np.float64) / len(centred)
