"""Sums over images of a few channels. Numpy's own sums loop over the channels innermost, and take ten times as long."""

import cv2
import numpy as np

from ..core.arrays import Image, Mask, Matrix, Pixels, Plane, Table, Values, Vector


def pixels_where(image: Pixels, mask: Mask) -> Table:
    """Return `image[mask]`, for a mask of its height and width."""
    return image.reshape(mask.size, *image.shape[2:]).compress(mask.ravel(), axis=0)


def moments(values: Values, mask: Mask | None = None) -> tuple[Vector, Vector]:
    """Return the mean and the standard deviation of each channel, which is the last axis.

    They are taken over all other axes, or where an image's `mask` is true.
    """
    rows = values.reshape(-1, values.shape[-1]) if mask is None else pixels_where(values, mask)
    planes = np.array(rows.T, np.float64, order="C")
    return planes.mean(axis=1).astype(values.dtype), planes.std(axis=1).astype(values.dtype)


def total_variance(values: Values, mask: Mask | None = None) -> float:
    """Return the sum of the channels' variances, over the same values as `moments`."""
    return float(np.square(moments(values, mask)[1], dtype=np.float64).sum())


def products(these: Table, those: Table) -> Matrix:
    """Return `these.T @ those`, added in one fixed order, where BLAS might depend on the number of threads."""
    return np.einsum("in,jn->ij", np.ascontiguousarray(these.T), np.ascontiguousarray(those.T))


def channel_sums(image: Image) -> Plane:
    """Return the sum of each pixel's channels, for a float image."""
    return cv2.transform(image, np.ones((1, image.shape[2]), image.dtype)).reshape(image.shape[:2])


def magnitudes(down: Values, across: Values) -> Values:
    """Return the lengths of vectors from their two components.

    This is quicker than `np.hypot`. OpenCV's differs in its last bit from one run to the next, and so would a result.
    """
    return np.sqrt(down * down + across * across)
