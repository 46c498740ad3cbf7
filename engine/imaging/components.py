"""Principal components of pixel values."""

import numpy as np

from ..core.material import Array
from .channels import moments, products

_ENOUGH_POINTS = 2**16  # More make a mean or an axis slightly surer, in proportion to their time.


def subsampled(points: Array, most: int = _ENOUGH_POINTS) -> Array:
    """At most `most` rows, drawn the same way each time and with no stride that could beat against a pattern."""
    return points if len(points) <= most else points[np.sort(np.random.default_rng(0).integers(0, len(points), most))]


def principal_axes(points: Array) -> tuple[Array, Array, Array]:
    """The mean of `(count, channels)` points, their axes as columns, and the variance along each, largest first."""
    points = subsampled(points).astype(np.float64)
    mean = moments(points)[0]
    variances, axes = np.linalg.eigh(products(points - mean, points - mean) / len(points))
    axes = axes * np.where(axes[np.abs(axes).argmax(axis=0), np.arange(len(axes))] < 0, -1, 1)
    return mean.astype(np.float32), axes[:, ::-1].astype(np.float32), variances[::-1].clip(0).astype(np.float32)
