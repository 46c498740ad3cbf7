"""The sRGB transfer curve, mirrored about zero and unclamped, so that float colour survives a round trip."""

import numpy as np

from ..core.arrays import Values


def to_linear(encoded: Values) -> Values:
    """Return the linear light of sRGB-encoded values."""
    size = np.abs(encoded)
    return np.copysign(np.where(size <= 0.04045, size / 12.92, ((size + 0.055) / 1.055) ** 2.4), encoded)


def from_linear(linear: Values) -> Values:
    """Return the sRGB encoding of linear light."""
    size = np.abs(linear)
    return np.copysign(np.where(size <= 0.0031308, size * 12.92, 1.055 * size ** (1 / 2.4) - 0.055), linear)
