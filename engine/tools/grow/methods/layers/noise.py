"""Spatially varying noise (equation 2) can be made on any block of an endless plane."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from .....core.arrays import Image, Indices, Matrix, Stack, Table, Vector
from .....imaging.compiled import inlined, kernel
from .....imaging.gaussianise import REACH

SIDE = 64
"""This is the side of a global spectrum, the paper's T."""
BLOCK = 256  # Larger blocks waste less on their margins, and more on a small window.
MOST_COMPONENTS = 6  # More keep more of a set's variety, at time by their square. Saved models depend on it.
_GAUSSIAN = special.ndtri((np.arange(4096) + 0.5) / 4096).astype(np.float32)
GREATEST_WHITE = float(_GAUSSIAN[-1])


@dataclass(frozen=True)
class Noise:
    """This is one stationary noise. It is filtered white noise, mapped to the sample's histograms and channels."""

    textons: Stack
    """They are `(components, components, SIDE, SIDE)` filters, from white noises to standard Gaussian components."""
    tables: Table
    """They are `(components, entries)`, with each component's value at evenly spaced Gaussian values."""
    axes: Matrix
    """They are `(channels, components)`, and take the components to the maps' channels."""


class NoiseField:
    """A field sums the noises under their masks. All filter the same white noise, and so share their phases."""

    def __init__(self, noises: list[Noise], key: int, shrink: float, periods: tuple[int, int]) -> None:
        """Prepare the filters for pixels `shrink` times as wide as the sample's.

        `key` seeds the white noise. A period is the size of the result where it tiles, and otherwise 0.
        """
        self.key, self.periods, self.noises = key, periods, noises
        self.responses, self.axes = [], []
        for noise in noises:
            textons = _coarsened(noise.textons, shrink)
            remaining = np.sqrt(np.square(textons).sum(axis=(1, 2, 3))) + np.float32(1e-12)
            response = fft.rfft2(textons / remaining[:, None, None, None], (BLOCK + SIDE,) * 2)
            self.responses.append(response)
            self.axes.append(noise.axes * remaining)

    def add(self, out: Image, masks: Image, top: int, left: int) -> None:
        """Add the noise under `masks` to `out`, which lies at this corner of the plane and within one block.

        The whole block is filtered, whatever is asked.
        """
        steps = np.arange(BLOCK + SIDE, dtype=np.int64)  # By default, numpy 1 counts in 32 bits on Windows.
        lines = [steps + start - start % BLOCK for start in (top, left)]
        spectrum = fft.rfft2(white_noise(self.key, lines, self.periods, len(self.noises[0].textons)))
        for kind, (noise, response, axes) in enumerate(zip(self.noises, self.responses, self.axes, strict=True)):
            if masks[..., kind].any():
                gaussian = fft.irfft2(np.einsum("ijyx,jyx->iyx", response, spectrum))
                _add_matched(gaussian, SIDE + top % BLOCK, SIDE + left % BLOCK, noise.tables, axes, masks, kind, out)


def white_noise(key: int, lines: list[Indices], periods: tuple[int, int], count: int) -> Stack:
    """Return `(count, rows, columns)` Gaussian values, each hashed from its position and `key`.

    `lines` holds the numbers of the rows and then those of the columns, which wrap at `periods`.
    """
    rows, columns = map(wrapped, lines, periods)
    out = np.empty((count, len(rows), len(columns)), np.float32)
    _fill_white(key, rows, columns, _GAUSSIAN, out)
    return out


def wrapped(coordinates: Indices, period: int) -> Indices:
    """Return the coordinates modulo a period, or as they are if that is 0."""
    return (coordinates % period if period else coordinates).astype(np.int64)


@inlined
def hashed(state: int, value: int) -> int:
    """Return a 63-bit hash of the two, by SplitMix64's finaliser."""
    bits = np.uint64(state) + np.uint64(value + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(1))  # type: ignore[return-value]


@kernel
def _fill_white(key: int, rows: Indices, columns: Indices, gaussian: Vector, out: Stack) -> None:
    """Fill `out`, `(count, rows, columns)`, with the one of 4,096 `gaussian` quantiles that each position hashes to."""
    for layer in range(len(out)):
        for y in range(len(rows)):
            state = hashed(hashed(key, layer), rows[y])
            for x in range(len(columns)):
                out[layer, y, x] = gaussian[hashed(state, columns[x]) >> 51]


@kernel
def _add_matched(
    gaussian: Stack, top: int, left: int, tables: Table, axes: Matrix, masks: Image, kind: int, out: Image
) -> None:
    """Add one kind's noise to `out`: its `gaussian` components from this corner on, mapped to its histograms."""
    last = tables.shape[1] - 1
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            weight = masks[y, x, kind]
            for component in range(len(tables) if weight else 0):
                entry = int((gaussian[component, top + y, left + x] + REACH) / (2 * REACH) * last + 0.5)
                value = weight * tables[component, min(max(entry, 0), last)]
                for c in range(out.shape[2]):
                    out[y, x, c] += value * axes[c, component]


def _coarsened(textons: Stack, shrink: float) -> Stack:
    """Return the `(components, components, SIDE, SIDE)` filters for pixels `shrink` times as wide.

    This is the anti-aliasing of section 6. What such pixels cannot hold is cut, and the rest fades as in a mean.
    """
    if shrink == 1:
        return textons
    frequencies, taps = fft.fftfreq(SIDE), np.arange(SIDE) - SIDE // 2
    transform = np.exp(-2j * np.pi * np.outer(frequencies / shrink, taps)) * np.sinc(frequencies)[:, None]
    spectrum = np.einsum("ijvx,ux->ijvu", np.einsum("vy,ijyx->ijvx", transform, textons), transform) / shrink
    return fft.fftshift(fft.ifft2(spectrum).real, axes=(2, 3)).astype(np.float32)
