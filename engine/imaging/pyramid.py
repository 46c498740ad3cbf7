"""Gaussian and Laplacian pyramids that wrap where the image tiles, at any size."""

import cv2
import numpy as np

from ..core.material import Array
from ..core.wrap import NO_WRAP, Wrap
from .resample import window, with_channel_axis


def reduced(image: Array, wrap: Wrap = NO_WRAP) -> Array:
    """Blurred and halved, rounding up. Coarse pixel i lies on fine pixel 2i."""
    coarse = with_channel_axis(cv2.pyrDown(image), image)
    for axis in np.flatnonzero(wrap).tolist():
        # OpenCV mirrors at edges. Redo just the first and last line, from a strip that straddles the edge.
        for line in {0, coarse.shape[axis] - 1}:
            strip = _strip(image, axis, 2 * line - 2, 5, 2, wrap)
            _put_line(coarse, axis, line, with_channel_axis(cv2.pyrDown(strip), image), 1, 1)
    return coarse


def expanded(coarse: Array, shape: tuple[int, ...], wrap: Wrap = NO_WRAP) -> Array:
    """The inverse step of `reduced`, back to an image of `shape`."""
    fine = with_channel_axis(cv2.pyrUp(coarse, dstsize=(shape[1], shape[0])), coarse)
    for axis in np.flatnonzero(wrap).tolist():
        for line in {0, *range(max(2 * coarse.shape[axis] - 2, 0), shape[axis])}:
            strip = _strip(coarse, axis, line // 2 - 1, 3, 1, wrap)
            _put_line(fine, axis, line, with_channel_axis(cv2.pyrUp(strip), coarse), 2 + line % 2, 2)
    return fine


def _strip(image: Array, axis: int, start: int, lines: int, margin: int, wrap: Wrap) -> Array:
    """Some lines across `axis`, with a wrapped margin at their ends if the other axis wraps too."""
    margin = margin if all(wrap) else 0
    length = image.shape[1 - axis] + 2 * margin
    if axis == 0:
        return window(image, start, -margin, (lines, length), wrap)
    return window(window(image, 0, start, (len(image), lines), wrap), -margin, 0, (length, lines), wrap)


def _put_line(target: Array, axis: int, line: int, strip: Array, taken: int, margin: int) -> None:
    into, source = np.moveaxis(target, axis, 0)[line], np.moveaxis(strip, axis, 0)[taken]
    start = margin if len(source) >= len(into) + 2 * margin else 0
    into[:] = source[start : start + len(into)]


def gaussian_pyramid(image: Array, levels: int, wrap: Wrap = NO_WRAP) -> list[Array]:
    """The image and `levels` ever smaller copies."""
    pyramid = [image]
    for _ in range(levels):
        pyramid.append(reduced(pyramid[-1], wrap))
    return pyramid


def laplacian_pyramid(image: Array, levels: int, wrap: Wrap = NO_WRAP) -> list[Array]:
    """`levels` bands from fine to coarse, and then the residual."""
    pyramid = gaussian_pyramid(image, levels, wrap)
    for level in range(levels):
        smooth = expanded(pyramid[level + 1], pyramid[level].shape, wrap)
        pyramid[level] = np.subtract(pyramid[level], smooth, out=smooth)
    return pyramid


def collapsed(pyramid: list[Array], wrap: Wrap = NO_WRAP) -> Array:
    image = pyramid[-1]
    for band in pyramid[-2::-1]:
        image = expanded(image, band.shape, wrap)
        image += band
    return image
