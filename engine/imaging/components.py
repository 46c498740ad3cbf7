"""Principal components of pixel values."""

import numpy as np

from ..core.arrays import Matrix, Table, Values, Vector
from .channels import moments, products

_ENOUGH_POINTS = 2**16  # More make a mean or an axis slightly surer, in proportion to their time.


def subsampled(points: Values, most: int = _ENOUGH_POINTS) -> Values:
    """Return at most `most` rows, drawn the same way each time and with no stride that could beat against a pattern."""
    return points if len(points) <= most else points[np.sort(np.random.default_rng(0).integers(0, len(points), most))]


def principal_axes(points: Table) -> tuple[Vector, Matrix, Vector]:
    """Return the mean of `(count, channels)` points, their principal axes as columns, and the variance along each.

    The axis of the largest variance comes first.
    """
    points = subsampled(points).astype(np.float64)
    mean = moments(points)[0]
    variances, axes = np.linalg.eigh(products(points - mean, points - mean) / len(points))
    axes = axes * np.where(axes[np.abs(axes).argmax(axis=0), np.arange(len(axes))] < 0, -1, 1)
    return mean.astype(np.float32), axes[:, ::-1].astype(np.float32), variances[::-1].clip(0).astype(np.float32)
