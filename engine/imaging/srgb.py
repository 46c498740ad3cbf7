"""The sRGB transfer curve, mirrored about zero and unclamped, so that float colour survives a round trip."""

import numpy as np

from ..core.material import Array


def to_linear(encoded: Array) -> Array:
    size = np.abs(encoded)
    return np.copysign(np.where(size <= 0.04045, size / 12.92, ((size + 0.055) / 1.055) ** 2.4), encoded)


def from_linear(linear: Array) -> Array:
    size = np.abs(linear)
    return np.copysign(np.where(size <= 0.0031308, size * 12.92, 1.055 * size ** (1 / 2.4) - 0.055), linear)
