"""Height from tones, by one filter. Frequencies are in cycles to a pixel of the small copy, whatever the photo's size.

A sun adds the slope toward it to the brightness, which is the height shifted by a quarter of a cycle.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from scipy import fft

from ...core.arrays import Plane
from ...core.wrap import Wrap
from ...imaging.parallel import by_rows
from ...imaging.resample import blurred

# How much slope a tone stands for at each frequency. Broad tones are mostly stains, and the finest mostly noise.
_FREQUENCIES = np.log([1 / 400, 1 / 100, 1 / 32, 1 / 10, 1 / 3, 1, 3])
_SLOPES_IN_SHADE = 0, 0.15, 0.2, 0.5, 0.7, 0.55, 0.2
_SLOPES_IN_SUN = 0, 0.26, 0.24, 0.38, 0.66, 0.5, 0.2
_BROADEST = 0.015  # Below this frequency the height stops rising. Less gives taller swells.
_EMPHASIS = 0.4  # More favours the strongest frequencies more, until they ring.
_SMOOTHING = (
    4.0  # Of the spectrum, in its own steps. Less picks out single sinusoids, which then run all over the photo.
)
_MARGIN = 48  # In pixels of the small copy, where the photo does not tile. Less lets its far side leak in.
_CLEAR_SUN = 0.3  # The skewness at which a guessed sun counts for most. Less trusts a wrong guess more often.
_FROM_ABOVE = 0.1  # The skewness that a photo is taken to have before it is seen, as the sun is mostly overhead.


@dataclass(frozen=True)
class Filter:
    """These are the parts of the filter that are fitted to a photo."""

    sun: complex
    """It points right and up, and its length is how far it is trusted."""
    emphases: Plane
    """These are gains over the small copy's frequencies, with 0 in the middle."""


def fitted_filter(tone: Plane, sun: complex) -> Filter:
    """Return the filter that favours the frequencies which are stronger than others of their magnitude.

    Those are form, such as courses or wood grain. The rest is more often noise.
    """
    window = np.outer(*map(np.hanning, tone.shape)).astype(np.float32) ** 0.5
    powers = fft.fftshift(np.abs(fft.fft2((tone - tone.mean()) * window)) ** 2)
    radii = np.hypot(*np.meshgrid(*(fft.fftshift(fft.fftfreq(n)) for n in tone.shape[::-1])))
    powers = blurred((powers * radii**2).astype(np.float32), _SMOOTHING) + np.float32(1e-9)
    rings = (radii * 64).astype(int)
    usual = np.bincount(rings.ravel(), powers.ravel()) / np.bincount(rings.ravel()).clip(1)
    shares = powers / np.interp(radii * 64 - 0.5, np.arange(len(usual)), usual).clip(1e-9)
    return Filter(sun, (shares.clip(0.05, 4) ** _EMPHASIS).astype(np.float32))


def filtered(heights: Plane, sunlight: Plane | None, fitted: Filter, zoom: float, wrap: Wrap) -> Plane:
    """Return the height, about 0, that the mix of tones `heights` stands for, and the slopes in `sunlight` if given.

    One pixel of the small copy is `zoom` of these planes' pixels wide.
    """
    sun, (rows_known, columns_known) = fitted.sun, fitted.emphases.shape
    height, width = heights.shape
    margins = [0 if wraps else math.ceil(_MARGIN * zoom) for wraps in wrap]
    shape = [
        n if wraps else fft.next_fast_len(n + 2 * m, True)
        for n, m, wraps in zip(heights.shape, margins, wrap, strict=True)
    ]

    def spectrum(plane: Plane) -> Plane:
        """Return the half spectrum of a plane less its mean, mirrored beyond the edges that do not wrap."""
        sides = [(m, whole - n - m) for m, whole, n in zip(margins, shape, plane.shape, strict=True)]
        return fft.rfft2(np.pad(plane - np.float32(plane.mean(dtype=np.float64)), sides, "symmetric"))

    total, lit = spectrum(heights), spectrum(sunlight) if sunlight is not None else None
    across, down = ((zoom * each).astype(np.float32) for each in (fft.rfftfreq(shape[1]), fft.fftfreq(shape[0])))

    def apply_gains(top: int, bottom: int) -> None:
        """Turn some rows of `total` into the height's spectrum, in place."""
        rows = down[top:bottom, None]
        radii = np.sqrt(across**2 + rows**2) + np.float32(1e-9)
        logs, reach = np.log(radii), 1 / np.sqrt(radii**2 + _BROADEST**2)
        total[top:bottom] *= np.interp(logs, _FREQUENCIES, _SLOPES_IN_SHADE) * reach
        if lit is not None:
            toward = (across * sun.real - rows * sun.imag) / radii
            total[top:bottom] += lit[top:bottom] * (1j * toward * np.interp(logs, _FREQUENCIES, _SLOPES_IN_SUN) * reach)
        x, y = np.broadcast_arrays(across * columns_known + columns_known // 2, rows * rows_known + rows_known // 2)
        places = np.dstack([x, y]).astype(np.float32)
        total[top:bottom] *= cv2.remap(fitted.emphases, places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)

    by_rows(apply_gains, total.shape)
    return np.ascontiguousarray(fft.irfft2(total, shape)[margins[0] :, margins[1] :][:height, :width])


def guessed_sun(sunlight: Plane, wrap: Wrap) -> complex:
    """Return the direction of the sun as right + i up. Its length, up to 1, is how sure that is.

    Its axis is where the spectrum of the small copy is strongest. Its side is the one that gives narrow hollows and
    round tops, and not the reverse, which is often unclear.
    """
    window = np.outer(*map(np.hanning, sunlight.shape)).astype(np.float32)
    logs = np.log(np.abs(fft.rfft2((sunlight - sunlight.mean()) * window)) + 1e-6)
    frequencies = fft.rfftfreq(sunlight.shape[1]) - 1j * fft.fftfreq(len(sunlight))[:, None]
    is_used = (np.abs(frequencies) > 0.03) & (np.abs(frequencies) < 0.4) & (frequencies.real > 0)
    logs, frequencies = logs[is_used], frequencies[is_used]
    axis = np.exp(0.5j * np.angle(np.sum((logs - logs.mean()) * frequencies**2 / np.abs(frequencies) ** 3)))
    height = filtered(0 * sunlight, sunlight, Filter(complex(axis), np.ones((2, 2), np.float32)), 1, wrap)
    band = blurred(height, 0.8, wrap) - blurred(height, 4, wrap)
    skewness = _FROM_ABOVE * axis.imag - np.mean(band**3, dtype=np.float64) / (band.std(dtype=np.float64) ** 3 + 1e-9)
    return complex(axis * math.tanh(skewness / _CLEAR_SUN))
