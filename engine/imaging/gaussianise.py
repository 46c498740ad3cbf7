"""The histogram transform of Heitz and Neyret 2018: to a standard Gaussian for each principal component, and back."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..core.arrays import Image, Mask, Matrix, Table, Vector
from .components import principal_axes, subsampled
from .parallel import by_rows
from .resample import blurred, with_channel_axis

REACH = 4.5
"""Tables run from minus to plus this many standard deviations."""
_ENTRIES = 2048  # More follow a histogram's steps more closely, and fall out of the processor's cache.
_ENOUGH_PIXELS = 2**18  # More catch rarer values, and take longer to sort.


@dataclass(frozen=True)
class Gaussianised:
    """An image after the histogram transform, with all that it takes to invert that."""

    values: Image
    """`(height, width, components)`, each standard normal over the usable pixels."""
    tables: Table
    """`(components, entries)`: the component's value at evenly spaced Gaussian values."""
    axes: Matrix
    mean: Vector
    """A pixel is `mean + axes @ components`."""


def gaussianise(values: Image, usable: Mask) -> Gaussianised:
    """Return the image's transform. Its axes and histograms are those of the `usable` pixels."""
    picked = subsampled(np.flatnonzero(usable), _ENOUGH_PIXELS)
    channels = values.shape[2]
    mean, axes, variances = principal_axes(values.reshape(-1, channels)[picked])
    components = with_channel_axis(cv2.transform(values - mean, axes.T), values)
    keys = _untied(components, np.sqrt(variances))
    scores = np.linspace(-REACH, REACH, _ENTRIES)
    tables, key_tables = (_quantiles(each.reshape(-1, channels)[picked], scores) for each in (components, keys))

    def transform(top: int, bottom: int) -> None:
        for c in range(channels):
            keys[top:bottom, :, c] = np.interp(keys[top:bottom, :, c], key_tables[c], scores)

    by_rows(transform, values.shape)
    return Gaussianised(keys, tables, np.ascontiguousarray(axes), mean)


def _untied(components: Image, spreads: Vector) -> Image:
    """Return keys to rank the components by, in which equal values differ by their surroundings, and then by chance.

    A mask or a flat area is one large tie. Left so, it is far from Gaussian, and blending would change its share.
    """
    keys = np.random.default_rng(0).random(components.shape, np.float32)
    keys *= spreads * np.float32(2e-5)
    keys += blurred(components, 2) * np.float32(1e-3)
    keys += components
    return keys


def _quantiles(points: Table, scores: Vector) -> Table:
    """Return `(columns, scores)`: each column's quantiles, at the standard Gaussian's probability for each score.

    The value of rank r among N is taken to lie at the probability (r + 0.5) / N.
    """
    density = np.exp(-0.5 * scores**2)
    ranks = (np.cumsum(density) - density / 2) / density.sum() * len(points) - 0.5
    ordered = np.sort(np.ascontiguousarray(points.T), axis=1)
    return np.array([np.interp(ranks, np.arange(len(points)), column) for column in ordered], np.float32)
