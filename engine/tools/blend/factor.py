"""The blend factor t is a map, from 0 for A to 1 for B."""

import numpy as np

from ...core.arrays import Indices, Plane
from ...core.material import Material
from ...imaging.masks import mask_values
from ...imaging.randomness import smooth_noise, stream
from .options import BlendOptions

TABLED_FACTORS = np.linspace(0, 1, 256)
"""What depends on the factor alone is worked out for these, and then looked up by a byte."""
_NOISE_PATCHES = 5  # Along the result's mean side. More gives a finer mottle, and less a few large areas.
_NOISE_SLOPE = 0.45  # leaves about an eighth of the area to each side alone


def factor_map(options: BlendOptions, shape: tuple[int, int], seed: int) -> Plane:
    """Return the factor that the options ask for at this shape: a constant, a painted map, noise or a ramp."""
    factor = options.factor
    if isinstance(factor, Material):
        values = mask_values(factor, shape)
        # White must stay exactly 1 through the rounding of its luma and of scaling.
        return np.where(values > 1 - 1e-5, np.float32(1), values)
    if not isinstance(factor, str):
        return np.full(shape, factor, np.float32)
    if factor == "noise":
        wavelength = options.noise_size or (shape[0] * shape[1]) ** 0.5 / _NOISE_PATCHES
        noise = smooth_noise(shape, wavelength, stream(seed, "factor"))
        return (0.5 + _NOISE_SLOPE * (noise - noise.mean()) / max(float(noise.std()), 1e-6)).clip(0, 1)
    y, x = np.meshgrid(*(np.linspace(0, 1, n, dtype=np.float32) for n in shape), indexing="ij")
    if factor == "radial":
        return np.minimum(2 * np.hypot(y - 0.5, x - 0.5), 1)
    return x if factor == "horizontal" else y


def table_index(factor: Plane) -> Indices:
    """Return `(height, width)` bytes: the index of each pixel's factor in `TABLED_FACTORS`."""
    return (factor * 255 + 0.5).astype(np.uint8)


def transition_weight(factor: Plane, within: float = 0.06) -> Plane:
    """Return 1 where both sides have a share, falling to 0 over the last `within` before a factor of 0 or 1.

    It scales every change that a blend makes, because where only one input shows, nothing may touch it.
    """
    share: Plane = 1 - factor
    np.minimum(share, factor, out=share)
    share /= within
    return np.minimum(share, 1, out=share)
