"""Each kind's noise has colour axes, histograms and a spectrum to estimate (equations 4 and 5, and section 6)."""

import numpy as np
from scipy import fft, ndimage

from .....core.arrays import Image, Mask, Pixels, Stack, Values, Vector
from .....imaging.gaussianise import gaussianise
from .clusters import Clusters
from .noise import MOST_COMPONENTS, SIDE, Noise
from .structure import SeparatedLayers, octaves, regression_slopes

_PADDED = SIDE * 3 // 2  # Lags up to half a window do not wrap round.
_MOST_WINDOWS = 64  # More give a smoother spectrum, in proportion to their time.
_FEW_PAIRS = 0.05  # of the pixels. Lags with fewer pairs than this are damped.


def estimate_noises(layers: SeparatedLayers, clusters: Clusters, usable: Mask, channel_scales: Vector) -> list[Noise]:
    """Return the noise of each cluster, measured where it is typical and with its local strength divided out."""
    stationary = _with_shared_power(layers) * channel_scales / np.maximum(layers.strength, 0.1)[..., None]
    noises = []
    for kind in range(clusters.count):
        region = (clusters.labels == kind) & usable
        clean = region & (clusters.typical | (clusters.count == 1)) & (layers.strength > 0.2)
        noise = estimate_noise(stationary, clean if 4 * clean.sum() > region.sum() else region)
        noises.append(Noise(noise.textons, noise.tables, noise.axes / channel_scales[:, None]))
    return noises


def estimate_noise(values: Image, mask: Mask) -> Noise:
    """Return the stationary noise that has the histograms and cross-spectra of the values within a mask.

    Its textons are the matrix square root of those cross-spectra, in the spatial domain.
    """
    values, mask = _fullest_windows(values, mask)
    gaussian = gaussianise(values.reshape(-1, *values.shape[2:]), mask.reshape(-1, SIDE))
    count = min(values.shape[3], MOST_COMPONENTS)
    power = masked_spectrum(gaussian.values.reshape(values.shape)[..., :count], _feathered(mask))
    eigenvalues, eigenvectors = np.linalg.eigh(power)
    root = np.einsum("yxik,yxk,yxjk->ijyx", eigenvectors, np.sqrt(eigenvalues.clip(0)), eigenvectors.conj())
    textons = fft.fftshift(fft.irfft2(root), axes=(2, 3))
    textons /= np.sqrt(np.square(textons).sum(axis=(1, 2, 3), keepdims=True)) + 1e-12
    return Noise(textons.astype(np.float32), gaussian.tables[:count], gaussian.axes[:, :count])


def masked_spectrum(windows: Stack, masks: Stack) -> Values:
    """Return the cross-spectra of `(count, SIDE, SIDE, channels)` windows, from the pairs of pixels inside the masks.

    This is equations 4 and 5. The result is complex, with a `(channels, channels)` matrix at each frequency of `rfft2`.
    """
    size = _PADDED, _PADDED
    weights = masks.astype(np.float32)
    spectra = fft.rfft2(np.moveaxis(windows, 3, 1) * weights[:, None], size)
    sums = fft.irfft2(np.einsum("niyx,njyx->ijyx", spectra, spectra.conj()), size)
    pairs = fft.irfft2((np.abs(fft.rfft2(weights, size)) ** 2).sum(axis=0), size)
    lags = fft.fftfreq(SIDE, 1 / SIDE).astype(int)
    taper = np.cos(np.pi * lags / SIDE) ** 2
    correlation = (sums / np.maximum(pairs, _FEW_PAIRS * pairs[0, 0]))[:, :, lags[:, None], lags]
    return fft.rfft2(correlation * np.outer(taper, taper)).transpose(2, 3, 0, 1)


def _feathered(masks: Stack) -> Stack:
    """Return `(windows, height, width)` weights from 0 to 1 that fade at the rim of each mask and window.

    A hard rim spreads error over all frequencies.
    """
    inside = ndimage.gaussian_filter(masks.astype(np.float32), (0, 3, 3), mode="constant")
    return masks * (2 * inside - 1).clip(0.02)


def _fullest_windows(values: Image, mask: Mask) -> tuple[Stack, Stack]:
    """Return the values and the mask in those windows that hold the most of the mask.

    They are `(windows, SIDE, SIDE, channels)` and `(windows, SIDE, SIDE)`.
    """
    corners = [(y, x) for y in range(0, len(mask), SIDE) for x in range(0, mask.shape[1], SIDE)]
    places = sorted((np.s_[y : y + SIDE, x : x + SIDE] for y, x in corners), key=lambda at: -mask[at].sum())

    def gathered(image: Pixels) -> Stack:
        """Return `(windows, SIDE, SIDE, ...)`: an image's part in each of the windows, padded with zeros."""
        parts = (image[at] for at in places[:_MOST_WINDOWS] if mask[at].any())
        return np.stack([np.pad(p, [(0, SIDE - n) for n in p.shape[:2]] + [(0, 0)] * (p.ndim - 2)) for p in parts])

    return gathered(values), gathered(mask)


def _with_shared_power(layers: SeparatedLayers) -> Image:
    """Return the noise, raised in each octave by the power that it shares with the structure.

    In the sample the two layers rise and fall together. Fresh noise does not, and would leave the sum dull.
    """
    raised = layers.noise.copy()
    for ours, theirs in zip(octaves(layers.noise), octaves(layers.structure), strict=True):
        raised += ours * (np.sqrt((1 + 2 * regression_slopes(ours, theirs)).clip(0.5, 9)) - 1)
    return raised
