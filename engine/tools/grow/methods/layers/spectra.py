"""Local spectra are estimated by Welch's method (Guingo et al., section 3.3)."""

import numpy as np
from scipy import fft, ndimage

from .....core.arrays import Image, Plane
from .....imaging.components import principal_axes
from .....imaging.parallel import by_rows
from .....imaging.resample import resized

_COMPONENTS = 6  # More tell finer differences between noises, and slow the filter and the clustering.


def local_spectra(grey: Plane, window: int) -> Image:
    """Return the principal components of each pixel's magnitude spectrum, without the local mean, as channels.

    Transforms of `window` pixels are averaged over nearly twice that. Their squares add up to the local variance.
    """
    magnitudes = _welch(grey, window)
    _, axes, _ = principal_axes(magnitudes.reshape(-1, magnitudes.shape[2]))
    reduced = np.einsum("yxf,fc->yxc", magnitudes, np.ascontiguousarray(axes[:, :_COMPONENTS]))
    hop = _hop(window)
    return resized(reduced, (len(reduced) * hop, reduced.shape[1] * hop))[: len(grey), : grey.shape[1]]


def _hop(window: int) -> int:
    """Return the pixels between transforms. Welch's average is smooth, so an overlap of three quarters is enough."""
    return max(1, window // 4)


def _welch(grey: Plane, window: int) -> Image:
    """Return the magnitude spectrum at every hop, with a channel for each frequency."""
    hop = _hop(window)
    wider = np.pad(grey, ((window - hop) // 2, window), "symmetric")
    rows, columns = (-(-n // hop) for n in grey.shape)
    segments = np.lib.stride_tricks.sliding_window_view(wider, (window, window))[::hop, ::hop][:rows, :columns]
    hann = np.sin(np.pi * (np.arange(window, dtype=np.float32) + 0.5) / window)
    taper = np.outer(hann, hann) / (window * np.sum(hann**2) / np.sqrt(window / 2))

    def power(top: int, bottom: int) -> Image:
        """Return the periodograms of these rows of segments."""
        some = segments[top:bottom]
        spectra = fft.rfft2((some - some.mean(axis=(2, 3), keepdims=True)) * taper.astype(np.float32))
        return (spectra.real**2 + spectra.imag**2).reshape(bottom - top, columns, -1)

    powers = np.concatenate(by_rows(power, (rows, columns * window * window // 8)))
    span = window // hop | 1
    return np.sqrt(ndimage.uniform_filter(powers, (span, span, 1), output=powers).clip(0))
