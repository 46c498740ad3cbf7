"""Clique partitioning: group the vertices of a complete graph so that the weights inside the groups sum highest.

Weights are positive for alike and negative for unlike, so the number of groups needs no choosing. The exact problem is
NP-hard. This moves single vertices and merges whole groups until neither gains.
"""

import numpy as np

from .....core.material import Array

_MOST_PASSES = 12  # It stops once nothing moves, so this only bounds the time.


def partition(weights: Array) -> Array:
    """A group number from 0 up for each vertex of a symmetric matrix. The diagonal is ignored."""
    groups = np.arange(len(weights))
    for _ in range(_MOST_PASSES):
        moved = _moved(weights, groups)
        merged = _moved(_group_weights(weights, moved), np.arange(moved.max() + 1))[moved]
        if np.array_equal(merged, groups):
            break
        groups = merged
    return groups


def _moved(weights: Array, groups: Array) -> Array:
    """Each vertex in turn joins the group that pulls it most, or an empty one if all repel it."""
    groups = groups.copy()
    for vertex in np.random.default_rng(0).permutation(len(groups)):
        gains = np.bincount(groups, weights[vertex], groups.max() + 2)
        gains[groups[vertex]] -= weights[vertex, vertex]
        if gains[best := gains.argmax()] > gains[groups[vertex]] + 1e-6:
            groups[vertex] = best
    return np.unique(groups, return_inverse=True)[1]


def _group_weights(weights: Array, groups: Array) -> Array:
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    return np.add.reduceat(np.add.reduceat(weights[order], starts)[:, order], starts, axis=1)
