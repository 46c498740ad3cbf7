"""Gaussian and Laplacian pyramids (Burt and Adelson 1983) that wrap where the image tiles, at any size."""

import cv2
import numpy as np

from ..core.arrays import Pixels
from ..core.wrap import NO_WRAP, Wrap
from .resample import window, with_channel_axis


def reduced(image: Pixels, wrap: Wrap = NO_WRAP) -> Pixels:
    """Return the next coarser level: blurred and halved, rounding up. Coarse pixel i lies on fine pixel 2i."""
    coarse = with_channel_axis(cv2.pyrDown(image), image)
    for axis in np.flatnonzero(wrap).tolist():
        # OpenCV mirrors at edges. Redo just the first and last line, from a strip that straddles the edge.
        for line in {0, coarse.shape[axis] - 1}:
            strip = _strip(image, axis, 2 * line - 2, 5, 2, wrap)
            _put_line(coarse, axis, line, with_channel_axis(cv2.pyrDown(strip), image), 1, 1)
    return coarse


def expanded(coarse: Pixels, shape: tuple[int, ...], wrap: Wrap = NO_WRAP) -> Pixels:
    """Return a level interpolated to the `shape` of the next finer one."""
    fine = with_channel_axis(cv2.pyrUp(coarse, dstsize=(shape[1], shape[0])), coarse)
    for axis in np.flatnonzero(wrap).tolist():
        for line in {0, *range(max(2 * coarse.shape[axis] - 2, 0), shape[axis])}:
            strip = _strip(coarse, axis, line // 2 - 1, 3, 1, wrap)
            _put_line(fine, axis, line, with_channel_axis(cv2.pyrUp(strip), coarse), 2 + line % 2, 2)
    return fine


def _strip(image: Pixels, axis: int, start: int, lines: int, margin: int, wrap: Wrap) -> Pixels:
    """Return `lines` lines from `start` along `axis`, with a wrapped margin at their ends if both axes wrap."""
    margin = margin if all(wrap) else 0
    length = image.shape[1 - axis] + 2 * margin
    if axis == 0:
        return window(image, start, -margin, (lines, length), wrap)
    return window(window(image, 0, start, (len(image), lines), wrap), -margin, 0, (length, lines), wrap)


def _put_line(target: Pixels, axis: int, line: int, strip: Pixels, taken: int, margin: int) -> None:
    """Copy line `taken` of a strip to `line` of the target, without the strip's `margin` if it has one."""
    into, source = np.moveaxis(target, axis, 0)[line], np.moveaxis(strip, axis, 0)[taken]
    start = margin if len(source) >= len(into) + 2 * margin else 0
    into[:] = source[start : start + len(into)]


def gaussian_pyramid(image: Pixels, levels: int, wrap: Wrap = NO_WRAP) -> list[Pixels]:
    """Return the image and `levels` ever smaller copies of it."""
    pyramid = [image]
    for _ in range(levels):
        pyramid.append(reduced(pyramid[-1], wrap))
    return pyramid


def laplacian_pyramid(image: Pixels, levels: int, wrap: Wrap = NO_WRAP) -> list[Pixels]:
    """Return `levels` bands from fine to coarse, and then the low-pass residual."""
    pyramid = gaussian_pyramid(image, levels, wrap)
    for level in range(levels):
        smooth = expanded(pyramid[level + 1], pyramid[level].shape, wrap)
        pyramid[level] = np.subtract(pyramid[level], smooth, out=smooth)
    return pyramid


def collapsed(pyramid: list[Pixels], wrap: Wrap = NO_WRAP) -> Pixels:
    """Return the image that a Laplacian pyramid adds up to."""
    image = pyramid[-1]
    for band in pyramid[-2::-1]:
        image = expanded(image, band.shape, wrap)
        image += band
    return image
