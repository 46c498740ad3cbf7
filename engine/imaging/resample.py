"""Resizing, blurring and padding that keep the channel axis and know about wrapping."""

import math
from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from ..core.arrays import Image, Mask, Pixels, Plane
from ..core.material import Material, with_maps
from ..core.wrap import NO_WRAP, Wrap

_OVERSHOOT = 0.5  # Of the usual range of nine pixels. Less dulls grain, and more lets hard edges ring.


def with_channel_axis(result: Pixels, source: Pixels) -> Pixels:
    """Return an OpenCV result with the channel axis of its `source`, which OpenCV drops from one-channel images."""
    return result.reshape(*result.shape[:2], *source.shape[2:])


def padded(image: Pixels, margin: int | tuple[int, int], wrap: Wrap) -> Pixels:
    """Return the image with a margin that wraps around where it tiles, and mirrors elsewhere."""
    down, across = (margin, margin) if isinstance(margin, int) else margin
    vertical, horizontal = (cv2.BORDER_WRAP if wraps else cv2.BORDER_REFLECT_101 for wraps in wrap)
    if vertical == horizontal:
        return with_channel_axis(cv2.copyMakeBorder(image, down, down, across, across, vertical), image)
    taller = cv2.copyMakeBorder(image, down, down, 0, 0, vertical)
    return with_channel_axis(cv2.copyMakeBorder(taller, 0, 0, across, across, horizontal), image)


def window(image: Pixels, top: int, left: int, shape: tuple[int, ...], wrap: Wrap) -> Pixels:
    """Return a rectangle of the image, as a view if it lies inside. Past the edges it wraps, or repeats the edge."""
    for axis, start in enumerate((top, left)):
        if start >= 0 and start + shape[axis] <= image.shape[axis]:
            image = image[(slice(None),) * axis + (slice(start, start + shape[axis]),)]
        else:
            mode: Any = "wrap" if wrap[axis] else "clip"
            image = image.take(np.arange(start, start + shape[axis]), axis, mode=mode)
    return image


def without_ringing(resampled: Pixels, low: Pixels, high: Pixels) -> Pixels:
    """Return resampled pixels held near the range, `low` to `high`, of their neighbours in the source.

    Peaks of grain may pass that range, but only by as much as grain does.
    """
    slack = np.float32(_OVERSHOOT * np.median(high[::7, ::7] - low[::7, ::7]))
    return cv2.min(cv2.max(resampled, low - slack), high + slack)


def blurred(image: Pixels, sigma: float, wrap: Wrap = NO_WRAP) -> Pixels:
    """Return the image blurred by a Gaussian of `sigma` pixels. A wide blur is done on a smaller copy, for speed."""
    height, width = image.shape[:2]
    if sigma > 8:
        small = resized(image, (math.ceil(height * 4 / sigma), math.ceil(width * 4 / sigma)))
        down, across = (sigma * n / full for n, full in zip(small.shape[:2], (height, width), strict=True))
        return resized(_gaussian(small, down, across, wrap), (height, width), wrap)
    return _gaussian(image, sigma, sigma, wrap)


def _gaussian(image: Pixels, down: float, across: float, wrap: Wrap) -> Pixels:
    """Return the image blurred by a Gaussian with a vertical and a horizontal sigma."""
    margin = math.ceil(4 * max(down, across)) + 1 if any(wrap) else 0
    smooth = with_channel_axis(cv2.GaussianBlur(padded(image, margin, wrap), (0, 0), sigmaX=across, sigmaY=down), image)
    return np.ascontiguousarray(smooth[margin : margin + image.shape[0], margin : margin + image.shape[1]])


def resized(image: Pixels, shape: Sequence[int], wrap: Wrap = NO_WRAP, *, sharp: bool = False) -> Pixels:
    """Return the image at another height and width, or the same array if it has those.

    It is averaged where it shrinks, and interpolated where it grows: linearly, or by cubics if `sharp`.
    """
    height, width = shape[:2]
    if image.ndim == 3 and image.shape[2] > 4:  # OpenCV's limit
        parts = np.array_split(image, math.ceil(image.shape[2] / 4), axis=2)
        return np.concatenate([resized(np.ascontiguousarray(part), shape, wrap, sharp=sharp) for part in parts], axis=2)
    smaller = min(height, image.shape[0]), min(width, image.shape[1])
    if smaller != image.shape[:2]:
        image = with_channel_axis(cv2.resize(image, smaller[::-1], interpolation=cv2.INTER_AREA), image)
    if smaller == (height, width):
        return image
    interpolation = cv2.INTER_CUBIC if sharp else cv2.INTER_LINEAR
    if not any(wrap):
        return with_channel_axis(cv2.resize(image, (width, height), interpolation=interpolation), image)
    down, across = smaller[0] / height, smaller[1] / width
    to_source = np.array([[across, 0, across / 2 + 2.5], [0, down, down / 2 + 2.5]])
    flags = interpolation | cv2.WARP_INVERSE_MAP
    return with_channel_axis(cv2.warpAffine(padded(image, 3, wrap), to_source, (width, height), flags=flags), image)


def within(shape: tuple[int, ...], pixels: int) -> tuple[int, int]:
    """Return the height and width, shrunk in proportion if they make more than this many pixels."""
    zoom = min(1.0, math.sqrt(pixels / (shape[0] * shape[1])))
    return math.ceil(shape[0] * zoom), math.ceil(shape[1] * zoom)


def analysed_shape(shape: tuple[int, ...], side: int = 256) -> tuple[int, int]:
    """Return the shape shrunk to at most the area of a square of `side`, which is enough to judge a layout."""
    scale = min(1.0, side / math.sqrt(shape[0] * shape[1]))
    return max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))


def resized_material(material: Material, shape: tuple[int, int], wrap: Wrap = NO_WRAP) -> Material:
    """Return the material with every map resized to `shape`, by cubics where it grows."""
    if material.shape == shape:
        return material
    return with_maps(material, {role: resized(values, shape, wrap, sharp=True) for role, values in material.items()})


def filled(image: Image, known: Mask) -> Image:
    """Return the image with its unknown pixels filled smoothly from the known, by pull-push (Gortler et al. 1996)."""
    if known.all():
        return image
    if not known.any():
        return np.zeros_like(image)
    is_known = np.repeat(known[..., None], image.shape[2], axis=2)
    return np.where(is_known, image, _spread(np.where(is_known, image, np.float32(0)), known.astype(np.float32)))


def _spread(total: Image, weight: Plane) -> Image:
    """Return `total` over `weight`, worked out at half the size, with its gaps filled alike, and enlarged again."""
    half = tuple((n + 1) // 2 for n in weight.shape)
    total, shares = resized(total, half), resized(weight, half)
    weights = np.repeat(shares[..., None], total.shape[2], axis=2)
    means = total / np.maximum(weights, np.float32(1e-30))
    return resized(means if shares.min() > 0 else np.where(weights > 0, means, _spread(total, shares)), weight.shape)


def shrunk(values: Pixels, step: int) -> Pixels:
    """Return the mean of each whole square of `step` pixels. What is left over at the far edges is dropped."""
    rows, columns = values.shape[0] // step, values.shape[1] // step
    return resized(values[: rows * step, : columns * step], (rows, columns))


def reduced_by(image: Pixels, cell: int) -> Pixels:
    """Return the mean of each square of `cell` pixels. The last ones are completed by repeating the edge."""
    margins = [(0, -n % cell) for n in image.shape[:2]] + [(0, 0)] * (image.ndim - 2)
    whole = np.pad(image, margins, "edge") if any(after for _, after in margins) else image
    return resized(whole, (whole.shape[0] // cell, whole.shape[1] // cell))
