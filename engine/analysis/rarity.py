"""How often each of a sample's stones or bricks should be laid."""

import numpy as np

from ..core.arrays import Table, Vector

# From this many times the usual gap in tone to its nearest fellow, one is a landmark. Less makes results bland.
_ODD = 3.5
_RAREST = 0.03  # Of a common one's share. Less leaves a landmark out altogether, and more lets it be counted.
_MOST_FAVOUR = 1.7  # More matches the sample's look more closely, and repeats a few bricks.


def commonness(tones: Table) -> Vector:
    """Return a weight for each of `(count, channels)` tones: 1 for most, and less for one that is like no other."""
    if len(tones) < 4:
        return np.ones(len(tones))
    gaps = np.sqrt(sum((tone[:, None] - tone) ** 2 for tone in tones.T))
    nearest = np.partition(gaps, 1, axis=1)[:, 1]
    usual = max(_ODD * float(np.median(nearest)), float(np.median(gaps)), 12.0)
    return ((usual / (nearest + 1e-9)) ** 3).clip(_RAREST, 1)


def balancing_factors(statistics: Table, areas: Vector, wanted: Vector) -> Vector:
    """Return factors near 1 for the `areas` that bring the mean of `(count, measures)` near to the `wanted` one."""
    weights, spreads = areas / areas.sum(), statistics.std(axis=0) + 1e-6
    mean = np.einsum("n,nm->m", weights, statistics)
    centred = (statistics - mean) / spreads
    covariance = np.einsum("n,nm,nl->ml", weights, centred, centred) + 0.15 * np.eye(len(mean))
    corrections = np.einsum("nm,m->n", centred, np.linalg.solve(covariance, (wanted - mean) / spreads))
    return (1 + corrections).clip(1 / _MOST_FAVOUR, _MOST_FAVOUR)
