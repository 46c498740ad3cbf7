"""Sums over images of a few channels. Numpy's own loop over the channels innermost, and take ten times as long."""

import cv2
import numpy as np

from ..core.material import Array


def pixels_where(image: Array, mask: Array) -> Array:
    """`image[mask]`, for a mask of its height and width."""
    return image.reshape(mask.size, *image.shape[2:]).compress(mask.ravel(), axis=0)


def moments(values: Array, mask: Array | None = None) -> tuple[Array, Array]:
    """The mean and the standard deviation of each channel, over all other axes or where an image's mask is true."""
    rows = values.reshape(-1, values.shape[-1]) if mask is None else pixels_where(values, mask)
    planes = np.array(rows.T, np.float64, order="C")
    return planes.mean(axis=1).astype(values.dtype), planes.std(axis=1).astype(values.dtype)


def total_variance(values: Array, mask: Array | None = None) -> float:
    return float(np.square(moments(values, mask)[1], dtype=np.float64).sum())


def products(these: Array, those: Array) -> Array:
    """`these.T @ those`, added in one fixed order, where BLAS might depend on the number of threads."""
    return np.einsum("in,jn->ij", np.ascontiguousarray(these.T), np.ascontiguousarray(those.T))


def channel_sums(image: Array) -> Array:
    """Of a float image, without the channel axis."""
    return cv2.transform(image, np.ones((1, image.shape[2]), image.dtype)).reshape(image.shape[:2])


def magnitudes(down: Array, across: Array) -> Array:
    """Quicker than `np.hypot`. OpenCV's differs in its last bit from one run to the next, and so would a result."""
    return np.sqrt(down * down + across * across)
