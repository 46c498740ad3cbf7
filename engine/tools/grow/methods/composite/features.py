"""Segmentation compares each pixel's colour and the structure round it. One unit of either is just visible."""

import cv2
import numpy as np

from .....core.arrays import Image, Pixels, Plane
from .....core.material import Material, main_role
from .....imaging.colour import as_rgb
from .....imaging.resample import blurred, resized

# What the whole range of each counts, where lightness has 100. More splits kinds by that map alone.
_OTHER_MAPS = {"alpha": 60.0, "metallic": 40.0, "roughness": 20.0}
_CHROMA = 1.6  # Shadows change lightness within one kind, so hue says more.
_SCALES = (0.7, 1.5, 3.0)  # In pixels. A coarser one tells coarser grains apart, and blurs the borders between kinds.
_MEDIAN = 15  # In pixels. A narrower one takes coarse grain away, and a wider one leaves the corners of regions.
_SPECK_SCALES = (1.0, 2.5)
# Beside colour. More tells kinds of one colour apart, and splits one whose grain varies.
_PER_OCTAVE, _PER_DIRECTION, _PER_HUE_OCTAVE, _PER_SKEW = 9.0, 14.0, 11.0, 22.0
_FAINT = 0.3  # Contrast below this is noise of the file.


def colours(material: Material, shape: tuple[int, int]) -> Image:
    """Return the CIELAB of the main map at this shape, followed by the maps that tell one substance from another."""
    role = main_role(material)
    main = resized(material[role], shape)
    if main.min() < 0 or main.max() > 1:
        low, high = np.percentile(main, [0.5, 99.5]).astype(np.float32)
        main = ((main - min(low, 0)) / (max(high, 1) - min(low, 0))).clip(0, 1)
    lab = cv2.cvtColor(np.ascontiguousarray(as_rgb(main)), cv2.COLOR_RGB2Lab) * np.array(
        [1, _CHROMA, _CHROMA], np.float32
    )
    others = [name for name in _OTHER_MAPS if name in material and name != role]
    return np.dstack([lab, *(resized(material[name], shape).clip(0, 1) * _OTHER_MAPS[name] for name in others)])


def structure(colour: Image) -> Image:
    """Return channels that describe the texture round each pixel of `colours`' result, at each of a few scales.

    They are the contrast and its direction, the contrast of hue, and whether specks are pale or dark.
    """
    lightness, hues = _without_steps(colour[..., 0]), np.dstack([_without_steps(colour[..., axis]) for axis in (1, 2)])
    parts = [_PER_OCTAVE * _log_contrast(lightness - blurred(lightness, 0.6), 2)[..., None]]
    for scale in _SPECK_SCALES:
        smooth, grey = blurred(hues, scale), blurred(lightness, 0.7 * scale)
        band = grey - blurred(grey, 2 * scale)
        signs = np.tanh(4 * band / (blurred(np.abs(band), 4 * scale) + np.float32(_FAINT / 3)))
        parts += [_PER_HUE_OCTAVE * _log_contrast(smooth - blurred(smooth, 2 * scale), 1.5 + scale)]
        parts += [_PER_SKEW * blurred(signs, 2 + scale)[..., None]]
    for scale in _SCALES:
        smooth = blurred(lightness, scale)
        dy, dx = np.gradient(smooth - blurred(smooth, 2 * scale))
        size = np.hypot(dy, dx) * scale + np.float32(1e-6)
        # Weighted by size, not by its square, so that one bold edge does not rule its surroundings.
        tensor = np.dstack([size, (dx**2 - dy**2) * scale**2 / size, 2 * dy * dx * scale**2 / size])
        tensor = blurred(tensor, 1.5 + scale)
        contrast = tensor[..., :1] + np.float32(_FAINT / 2)
        parts += [_PER_OCTAVE * np.log2(contrast), _PER_DIRECTION * tensor[..., 1:] / contrast]
    return np.dstack(parts)


def _without_steps(plane: Plane) -> Plane:
    """Return a plane less its local median, which takes out the step between two regions.

    That step would otherwise pass for a bold texture along their border.
    """
    low, step = plane.min(), np.ptp(plane) / np.float32(255) + np.float32(1e-6)
    return plane - step * cv2.medianBlur(np.rint((plane - low) / step).astype(np.uint8), _MEDIAN)


def _log_contrast(band: Pixels, sigma: float) -> Pixels:
    """Return the base-2 logarithm of a band-passed image's mean magnitude round each pixel."""
    return np.log2(blurred(np.abs(band), sigma) + np.float32(_FAINT / 3))
