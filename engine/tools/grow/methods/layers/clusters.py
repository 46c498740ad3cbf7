"""The kinds of noise in a sample are found by k-means on its local spectra (section 3.3)."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import fft

from .....core.arrays import Image, Indices, Labels, Mask, Plane, Table, Values
from .....imaging.colour import luma
from .....imaging.components import subsampled
from .....imaging.resample import blurred
from .spectra import local_spectra

_MOST_FOUND = 4  # Unless more are asked for. Each has fewer pixels for its spectrum, and costs a transform a block.
_POINTS = 6000  # That k-means sees. More find rarer kinds, and take longer.
_LEAST_PIXELS = 400  # A kind with fewer has too few pairs of pixels for a spectrum.
_TONE, _HUE = 0.5, 1.5  # how much the local brightness and colour count beside the spectrum
_WORTHWHILE = 0.1  # The share of the variance that one more kind must explain. Less splits one noise by chance.
_BY_CHANCE = 2.0  # How much more than with random phases a plain noise's spectra may vary. More overlooks faint kinds.


@dataclass(frozen=True)
class Clusters:
    """These are the clusters of a sample's local spectra. Each is one kind of noise."""

    soft: Image
    """It has a channel for each kind, with convex weights that keep the order of the distances to the centres."""
    labels: Labels
    typical: Mask
    """It is true on the 90% of each kind that is nearest to its centre."""

    @property
    def count(self) -> int:
        """Return the number of kinds."""
        return self.soft.shape[2]

    def masks(self, soft: bool) -> Image:
        """Return the paper's masks as a channel for each kind, either soft or binary."""
        return self.soft if soft else np.eye(self.count, dtype=np.float32)[self.labels]


def find_clusters(image: Image, usable: Mask, window: int, count: int | None) -> Clusters:
    """Return `count` clusters from dark to light, or fewer if some would be too small. None finds their number.

    `window` is the side of the local spectra in pixels.
    """
    features = _features(image, window)
    points = features.reshape(-1, features.shape[2])[subsampled(np.flatnonzero(usable), _POINTS)]
    for tried in range(count or _natural_count(points, image, window), 0, -1):
        centres, labels, _ = _k_means(points, tried)
        if np.bincount(labels, minlength=tried).min() / len(points) * usable.sum() >= _LEAST_PIXELS:
            break
    distances = _squared_distances(features, centres[np.argsort(centres[:, -1], kind="stable")])
    labels, nearest = distances.argmin(axis=2).astype(np.uint8), distances.min(axis=2)
    limits = [np.quantile(nearest[(labels == kind) & usable], 0.9) for kind in range(len(centres))]
    closeness = ((nearest[..., None] + 1e-12) / (distances + 1e-12)) ** 2
    return Clusters(closeness / closeness.sum(axis=2, keepdims=True), labels, nearest <= np.array(limits)[labels])


def _features(image: Image, window: int) -> Image:
    """Return each pixel's local spectrum, mean hue and, last, mean brightness, which the paper's spectra include."""
    spectra = blurred(local_spectra(luma(image), window), window / 4)
    tone = blurred(image, window / 2)
    grey = tone.mean(axis=2, keepdims=True)
    return np.dstack([spectra, (tone - grey) * np.float32(_HUE), grey * np.float32(_TONE)])


def _natural_count(points: Table, image: Image, window: int) -> int:
    """Return 1 for a plain noise, and otherwise add kinds while each explains a good share of the points' variance."""
    if _is_plain(luma(image[:384, :384]), window):
        return 1
    errors = np.array([_k_means(points, count)[2] for count in range(1, _MOST_FOUND + 1)])
    return 2 + int(np.cumprod(-np.diff(errors)[1:] > _WORTHWHILE * errors[0]).sum())


def _is_plain(grey: Plane, window: int) -> bool:
    """Return whether the local spectra vary little more than they do once the phases are random."""
    white = fft.rfft2(np.random.default_rng(0).standard_normal(grey.shape, np.float32))
    shuffled = fft.irfft2(fft.rfft2(grey) * white / np.maximum(np.abs(white), 1e-9), grey.shape)
    ours, chance = (blurred(local_spectra(each, window), window).var(axis=(0, 1)).sum() for each in (grey, shuffled))
    return bool(ours <= _BY_CHANCE * chance + 1e-10)


def _k_means(points: Table, count: int) -> tuple[Table, Indices, float]:
    """Return the `(count, features)` centres, each point's nearest by index, and the mean squared distance to it."""
    cv2.setRNGSeed(0)
    centres = cv2.kmeans(points, count, None, (cv2.TERM_CRITERIA_MAX_ITER, 20, 0), 3, cv2.KMEANS_PP_CENTERS)[2]
    distances = _squared_distances(points, centres)
    return centres, distances.argmin(axis=1), float(distances.min(axis=1).mean()) + 1e-12


def _squared_distances(features: Values, centres: Table) -> Values:
    """Return `(..., centres)`: the squared distance from each of `(..., features)` vectors to each centre."""
    gaps = (features - centre for centre in centres)
    return np.stack([np.einsum("...c,...c->...", gap, gap) for gap in gaps], axis=-1)
