"""Clique partitioning groups the vertices of a complete graph so that the weights inside the groups sum highest.

Weights are positive for alike and negative for unlike, so the number of groups needs no choosing. The exact problem is
NP-hard. This moves single vertices and merges whole groups until neither gains.
"""

import numpy as np

from .....core.arrays import Indices, Table

_MOST_PASSES = 12  # It stops once nothing moves, so this only bounds the time.


def partition(weights: Table) -> Indices:
    """Return a group number from 0 up for each vertex of a symmetric matrix of weights. The diagonal is ignored."""
    groups = np.arange(len(weights))
    for _ in range(_MOST_PASSES):
        moved = _moved(weights, groups)
        merged = _moved(_group_weights(weights, moved), np.arange(moved.max() + 1))[moved]
        if np.array_equal(merged, groups):
            break
        groups = merged
    return groups


def _moved(weights: Table, groups: Indices) -> Indices:
    """Return `(vertices,)` group numbers, after each joins the group that attracts it most, or a new one if none."""
    groups = groups.copy()
    for vertex in np.random.default_rng(0).permutation(len(groups)):
        gains = np.bincount(groups, weights[vertex], groups.max() + 2)
        gains[groups[vertex]] -= weights[vertex, vertex]
        if gains[best := gains.argmax()] > gains[groups[vertex]] + 1e-6:
            groups[vertex] = best
    return np.unique(groups, return_inverse=True)[1]


def _group_weights(weights: Table, groups: Indices) -> Table:
    """Return `(groups, groups)`: the sum of the `(vertices, vertices)` weights between each two groups."""
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    return np.add.reduceat(np.add.reduceat(weights[order], starts)[:, order], starts, axis=1)
