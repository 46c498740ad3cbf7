"""Separating a sample into a structure layer and a noise layer (sections 5 and 6)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from .....core.arrays import Image, Plane, Vector
from .....imaging.colour import luma
from .....imaging.compiled import kernel
from .....imaging.components import subsampled
from .....imaging.parallel import by_rows
from .....imaging.resample import blurred
from .clusters import Clusters
from .spectra import local_spectra

_SPACINGS = (1, 2, 4, 2, 1)  # of the 5×5 taps in the five passes, which together span the paper's 16 px
_SHARP = (2.2, 3.5)  # Noise fades out between these multiples of its kind's median slope.
_ENVELOPE = 3.0  # The pixels over which the noise's strength is measured. Less copies the sample's own grain.
_MOST_RETURNED = 1.0  # More gives the structure crisper edges back, and some of the noise with them.


@dataclass(frozen=True)
class SeparatedLayers:
    """These are the paper's P and N, which add up to the sample."""

    structure: Image
    noise: Image
    strength: Plane
    """It is the local amplitude of the noise, which is about 1 on average and 0 along sharp borders."""


def separate_layers(
    values: Image, image: Image, clusters: Clusters, window: int, channel_scales: Vector
) -> SeparatedLayers:
    """Return the layers of all channels of `values`, by a joint bilateral filter on the local spectra of `image`.

    `channel_scales` makes the channels comparable.
    """
    residual = _decorrelated_residual(values, joint_bilateral(values, _guide(image, window), window))
    kept = _noise_share(image, clusters)
    energy = np.einsum("yxc,yxc,c->yx", residual, residual, channel_scales**2) * kept
    envelope = np.sqrt(blurred(energy, _ENVELOPE) / (blurred(kept, _ENVELOPE) + 1e-3))
    residual *= kept[..., None]
    return SeparatedLayers(values - residual, residual, kept * envelope / (envelope.mean() + np.float32(1e-12)))


def octaves(image: Image) -> Iterator[Image]:
    """Yield bands of frequency from fine to coarse, without what lies beyond the filter's reach."""
    for sigma in (0.7, 1.2, 2.4, 4.8, 8):
        smooth = blurred(image, sigma)
        yield image - smooth
        image = smooth


def regression_slopes(band: Image, other: Image) -> Vector:
    """Return, for each channel, the multiple of `band` that comes nearest to `other`."""
    own, shared = (np.einsum("yxc,yxc->c", band, each, dtype=float) for each in (band, other))
    return (shared / (own + 1e-20)).astype(np.float32)


def _decorrelated_residual(values: Image, filtered: Image) -> Image:
    """Return what the filter took away, less the part of each octave that follows the structure's own edges."""
    residual = values - filtered
    for ours, theirs in zip(octaves(filtered), octaves(values - filtered), strict=True):
        residual -= ours * regression_slopes(ours, theirs).clip(0, _MOST_RETURNED)
    return residual


def _guide(image: Image, window: int) -> Image:
    """Return the local spectra and mean colour, in units of their usual change over half a window."""
    tone = blurred(image, 0.25 + window / 4) / np.float32(np.sqrt(image.shape[2]))
    guide, lag = np.dstack([local_spectra(luma(image), window), tone]), window // 2
    changes = [subsampled(np.square(g[lag::3] - g[:-lag:3]).sum(axis=2).ravel()) for g in (guide, guide.swapaxes(0, 1))]
    return guide / np.float32(np.sqrt(np.median(np.concatenate(changes))) + 1e-4)


def joint_bilateral(values: Image, guide: Image, window: int) -> Image:
    """Return the values averaged among pixels whose guides are alike, in more and wider passes for a larger window."""
    for spacing in _SPACINGS[: 1 if window == 2 else 2 if window == 4 else None]:
        values = _filtered(values, guide, min(spacing, window // 4 or 1))
    return values


def _filtered(values: Image, guide: Image, spacing: int) -> Image:
    """Return one pass of the joint bilateral filter, with 5×5 taps that lie `spacing` pixels apart."""
    out = np.zeros_like(values)
    by_rows(lambda top, bottom: _filter_rows(values, guide, spacing, top, out[top:bottom]), values.shape)
    return out


@kernel
def _filter_rows(values: Image, guide: Image, spacing: int, top: int, out: Image) -> None:
    """Write the filtered rows from `top` on into `out`, which starts as zeros."""
    height, width, channels = values.shape
    for row in range(len(out)):
        for x in range(width):
            y, total = top + row, np.float32(0)
            for dy in range(-2, 3):
                for dx in range(-2, 3):
                    v, u = y + dy * spacing, x + dx * spacing
                    if 0 <= v < height and 0 <= u < width:
                        distance = np.float32(dy * dy + dx * dx) * np.float32(0.7)
                        for c in range(guide.shape[2]):
                            distance += (guide[y, x, c] - guide[v, u, c]) ** 2
                        weight = math.exp(np.float32(-0.5) * distance)
                        total += weight
                        for c in range(channels):
                            out[row, x, c] += weight * values[v, u, c]
            for c in range(channels):
                out[row, x, c] /= total


def _noise_share(image: Image, clusters: Clusters) -> Plane:
    """Return 1 where the residual is noise, and 0 in a band along edges too steep for the noise of their kind."""
    slope = np.sqrt(np.square(np.gradient(blurred(image, 0.8), axis=(0, 1))).sum(axis=(0, 3)))
    usual = np.array([np.median(slope[clusters.labels == kind]) for kind in range(clusters.count)], np.float32)
    # Beside a border, the smoother kind sets the standard.
    steepness = slope / (cv2.erode(usual[clusters.labels], np.ones((3, 3))) + np.float32(1e-5))
    sharp = ((steepness - _SHARP[0]) / (_SHARP[1] - _SHARP[0])).clip(0, 1)
    return (1 - blurred(cv2.dilate(sharp, np.ones((3, 3))), 0.7)).clip(0, 1)
