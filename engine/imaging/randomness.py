"""Seeded randomness. Each use draws from a stream of its own, so adding one never shifts another."""

import math
import zlib

import numpy as np

from ..core.arrays import Plane, Vector
from ..core.wrap import Wrap
from .compiled import inlined
from .resample import resized

GOLDEN_STEP = (math.sqrt(5) - 1) / 2
"""Its multiples, modulo 1, are spread evenly however many of them are taken."""


def stream(seed: int, purpose: str, *indices: int) -> np.random.Generator:
    """Return the generator for one use of a seed. Rewording `purpose` changes every result's pixels."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), *indices])


def smooth_noise(shape: tuple[int, int], wavelength: float, random: np.random.Generator, octaves: int = 3) -> Plane:
    """Return fractal value noise of about unit variance, which tiles in both directions at any size.

    `wavelength` is the width of the coarsest octave's cells, in pixels.
    """
    tiling: Wrap = (True, True)
    noise: Plane = np.zeros((1, 1), np.float32)
    for octave in range(octaves):
        cells = tuple(min(n, max(2, math.ceil(n * 2**octave / wavelength))) for n in shape)
        layer = (random.standard_normal(cells) * 0.87 * 0.5**octave).astype(np.float32)
        noise = resized(noise, cells, tiling, sharp=True) + layer
    return resized(noise, shape, tiling, sharp=True)


def stratified(count: int, random: np.random.Generator) -> Vector:
    """Return one number from each of `count` equal parts of 0 to 1, in a random order."""
    return (random.permutation(count) + random.random(count)) / count


@inlined
def next_state(state: np.uint64) -> np.uint64:
    """Return the next state of Knuth's linear congruential generator, for kernels. Only the high bits are random."""
    return state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
