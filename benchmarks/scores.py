"""Scores of a grown texture against its sample. Lower is better for each.

Images are float `(height, width, channels)`. No score suffices alone: plain tiling has a perfect `texture`, white
noise has a perfect `repeat`, and none of them notices a stone that was cut in half.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from scipy import fft, ndimage, signal
from skimage.feature import peak_local_max

# More points and directions lower the distances' own noise, and take longer.
_POINTS, _DIRECTIONS = 2**14, 128
# Four octaves of 7 px patches see shapes of up to about 50 px.
_OCTAVES, _PATCH = 4, 7
# Lines on either side that set what step is usual at a place. More are steadier, but less local.
_NEARBY_LINES = 4
# Detail is what a blur of this many pixels removes. Within `_NEAR` px, a likeness is grain and no repeat.
_DETAIL_SIGMA, _NEAR = 2, 24
# The band that holds joints and bricks, without their grain or the light: two blurs, in pixels.
_PATTERN_SIGMAS = 1.5, 10
# A period is a peak of autocorrelation this high, and this many pixels from the origin. Lower ones come by chance.
_LEAST_PEAK, _LEAST_PERIOD = 0.2, 12
# A period may be found this far off, in pixels and as a share, because a pattern is stretched to make it tile.
_SLACK, _STRETCH = 2, 0.05
# The steps across a border, in pixels: what is skipped on each side, how far each is then averaged away from the
# border, and how far along it. The first sees a cut. The others look past a feather, at structure and at tone.
_STEPS = (0, 1, 1), (2, 2, 1), (2, 4, 16)
# Borders are moved eight ways to find the usual step. None is along an axis, and the median passes over the two that
# may slide a straight border along itself. Shorter moves stay on the seam, and longer ones leave out a wider margin.
_MOVES = [(y, x) for a, b in ((7, 17), (17, 7)) for y in (-a, a) for x in (-b, b)]
_TINY = 1e-9  # keeps a flat image from dividing by zero


class TextureScores(NamedTuple):
    colour: float
    texture: float
    repeat: float
    seam: float


def score(sample: np.ndarray, result: np.ndarray) -> TextureScores:
    return TextureScores(colour(sample, result), texture(sample, result), repeat(result), seam(sample, result))


def colour(sample: np.ndarray, result: np.ndarray) -> float:
    """The sliced Wasserstein distance between the two sets of colours, in units of the sample's contrast."""
    return _patch_distance(sample, result, side=1)


def texture(sample: np.ndarray, result: np.ndarray) -> float:
    """The same distance between small patches, averaged over the octaves of a Laplacian pyramid."""
    octaves = zip(_octaves(sample), _octaves(result), strict=False)
    return float(np.mean([_patch_distance(wanted, found, _PATCH) for wanted, found in octaves]))


def repeat(image: np.ndarray) -> float:
    """The greatest correlation of the fine detail with a distant shift of itself, round the torus."""
    grey = image.mean(axis=2)
    spectrum = fft.rfft2(grey - ndimage.gaussian_filter(grey, _DETAIL_SIGMA))
    covariance = fft.irfft2(spectrum * spectrum.conj(), grey.shape)
    down, across = np.meshgrid(*(fft.fftfreq(n, 1 / n) for n in grey.shape), indexing="ij", sparse=True)
    return float(covariance[down**2 + across**2 > _NEAR**2].max() / (covariance[0, 0] + _TINY))


def seam(sample: np.ndarray, result: np.ndarray) -> float:
    """The most abrupt line anywhere on the result's torus, over the sample's most abrupt one. About 1 if it tiles.

    The wrap-around edge counts as one line among all, so rolling the result cannot hide a seam or earn a better score.
    Rows are compared with rows and columns with columns, and the worse of the two counts. Whole lines are
    averaged, so this cannot see the seam round a patch, which `border` does.
    """
    return max(
        _abruptness(result, axis, wraps=True) / max(_abruptness(sample, axis, wraps=False), 1.0) for axis in (0, 1)
    )


def border(image: np.ndarray, labels: np.ndarray) -> float:
    """Return the mean step across the borders between labels, over that across the same borders moved aside.

    It is the worst of three kinds of step, and about 1 where the borders have nothing to do with the image. Borders
    that follow joints or outlines score high even if they are seamless. Those near the image's edges are left out.
    """
    pixels, normals, pairs = _crossings(labels)
    ratios = []
    for gap, depth, length in _STEPS:
        stretches = np.unique(np.column_stack([pairs, pixels[0] // length]), axis=0, return_inverse=True)[1].ravel()
        on, *aside = (_step(image, pixels + move, normals, range(gap, gap + depth), stretches) for move in [0, *_MOVES])
        ratios.append((on + _TINY) / (np.median(aside) + _TINY))
    return float(max(ratios))


def pattern(sample: np.ndarray, result: np.ndarray) -> float:
    """The share of the sample's periods that the result lost, each weighted by its strength. 0 if there are none."""
    reach = min(sample.shape[:2] + result.shape[:2]) // 2
    wanted, found = _autocorrelation(sample, reach), _autocorrelation(result, reach)
    strengths, losses = [], []
    for peak in peak_local_max(wanted, _PATCH, threshold_abs=_LEAST_PEAK, exclude_border=False):
        period = float(np.linalg.norm(peak - reach))
        if period > _LEAST_PERIOD:
            slack = _SLACK + round(_STRETCH * period)
            best = found[tuple(slice(max(at - slack, 0), at + slack + 1) for at in peak)].max()
            strengths.append(wanted[tuple(peak)])
            losses.append(np.clip(1 - best / strengths[-1], 0, 1))
    return float(np.average(losses, weights=strengths)) if losses else 0.0


def contrast(image: np.ndarray) -> float:
    """The standard deviation of the fine detail in brightness."""
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    return float(np.std(grey - cv2.GaussianBlur(grey, (0, 0), _DETAIL_SIGMA)))


def _patch_distance(sample: np.ndarray, result: np.ndarray, side: int) -> float:
    """Along one direction, the Wasserstein distance is the mean gap between equal ranks."""
    random = np.random.default_rng(0)
    directions = random.standard_normal((_DIRECTIONS, side * side * sample.shape[2]), np.float32)
    wanted, found = (np.sort(directions @ _random_patches(image, side, random).T) for image in (sample, result))
    return float(np.mean(np.abs(found - wanted)) / (np.mean(wanted.std(axis=1)) + _TINY))


def _random_patches(image: np.ndarray, side: int, random: np.random.Generator) -> np.ndarray:
    """One flattened patch in each row."""
    tops, lefts = (random.integers(length - side + 1, size=(_POINTS, 1)) for length in image.shape[:2])
    down, across = np.divmod(np.arange(side * side), side)
    return image[tops + down, lefts + across].reshape(_POINTS, -1)


def _octaves(image: np.ndarray) -> Iterator[np.ndarray]:
    """Laplacian bands from the finest on, as long as they have room for patches."""
    for _ in range(_OCTAVES):
        height, width = image.shape[:2]
        if min(height, width) < 2 * _PATCH:
            return
        half = np.atleast_3d(cv2.pyrDown(image))
        yield image - np.atleast_3d(cv2.pyrUp(half, dstsize=(width, height)))
        image = half


def _abruptness(image: np.ndarray, axis: int, *, wraps: bool) -> float:
    """The greatest ratio of the step between two lines to the greatest step near it.

    A joint or an edge in a photograph is spread over a few lines. A cut is one step, with nothing like it nearby.
    """
    lines = np.moveaxis(image, axis, 0)
    steps = np.abs(lines - np.roll(lines, 1, axis=0)).mean(axis=(1, 2))
    if not wraps:
        steps = steps[1:]
    others = np.arange(-_NEARBY_LINES, _NEARBY_LINES + 1) != 0
    nearby = ndimage.maximum_filter(steps, footprint=others, mode="wrap" if wraps else "constant")
    return float(np.max((steps + _TINY) / (nearby + _TINY)))


def _crossings(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the neighbouring pixels whose labels differ, the step from the first to the second, and their labels.

    The pixels are `(2, count, 2)`, and the others `(count, 2)`. The pixel of the lower label comes first.
    """
    margin = np.max(_MOVES) + max(gap + depth for gap, depth, _ in _STEPS)
    inner = labels[margin:-margin, margin:-margin]
    firsts = [np.argwhere(np.diff(inner, axis=axis)) + margin for axis in (0, 1)]
    pixels = np.concatenate([[each, each + step] for each, step in zip(firsts, ((1, 0), (0, 1)), strict=True)], axis=1)
    if not pixels.size:
        raise ValueError(f"The labels have no border that lies {margin} px clear of the edges.")
    pairs = labels[pixels[..., 0], pixels[..., 1]]
    pixels = np.where((pairs[0] < pairs[1])[:, None], pixels, pixels[::-1])
    return pixels, pixels[1] - pixels[0], np.sort(pairs.T)


def _step(image: np.ndarray, pixels: np.ndarray, normals: np.ndarray, depths: range, stretches: np.ndarray) -> float:
    """Return the summed size of the steps in colour between the pixels at these depths on the two sides.

    Steps keep their sign within each stretch of border, so that grain cancels and a step in tone adds up.
    """
    steps = np.zeros((len(normals), image.shape[2]))
    for depth in depths:
        steps += image[tuple((pixels[1] + depth * normals).T)] - image[tuple((pixels[0] - depth * normals).T)]
    return float(np.linalg.norm([np.bincount(stretches, channel) for channel in steps.T], axis=0).sum())


def _autocorrelation(image: np.ndarray, reach: int) -> np.ndarray:
    """For shifts of up to `reach` either way, with no shift in the middle. Each is a mean over its own overlap."""
    grey = image.mean(axis=2)
    fine, coarse = (ndimage.gaussian_filter(grey, sigma) for sigma in _PATTERN_SIGMAS)
    (height, width), shifts = grey.shape, np.arange(-reach, reach + 1)
    sums = signal.correlate(fine - coarse, fine - coarse, method="fft")[np.ix_(height - 1 + shifts, width - 1 + shifts)]
    means = sums / np.outer(height - np.abs(shifts), width - np.abs(shifts))
    return means / (means[reach, reach] + _TINY**2)
