"""The coefficients vote on who wins each pixel (section 3.3), and islands and height may add to the score.

A score is a map of how far B is ahead of A. The factor sets the threshold that it must pass, so that B's share of the
area is the factor, and its patches only ever spread as the factor rises.
"""

import cv2
import numpy as np

from ...core.arrays import Plane, Values
from ...core.material import Material, main_role
from ...core.wrap import Wrap
from ...imaging.channels import magnitudes
from ...imaging.colour import luma
from ...imaging.components import subsampled
from ...imaging.pyramid import collapsed
from ...imaging.randomness import smooth_noise, stream
from ...imaging.resample import blurred, padded
from .pair import FLAT, Pair, Pyramid, level_count_for

_TORUS: Wrap = (True, True)
_QUANTILES = 1024  # Fewer would make B's share rise in visible steps.
_NOISE = 0.35  # Noise in the vote. More makes seeds differ more, and borders follow the inputs less.
_FLATTENING = 0.8  # How far the side with no joints is flattened. More makes it planar, and loses its own relief.
_BRIGHTNESS = 0.6  # In the vote. More lets lit shapes win whole, and brightens the result.


def coefficient_vote(pair: Pair, separation: float, seed: int) -> Plane:
    """Return B's standardised score, to which each level adds by whose coefficients are the stronger.

    Coefficients are normalised as in equations 4 and 5. The further the sides are to be kept apart, the more the coarse
    levels count, so that patches are larger than the details in them.
    """
    votes = []
    for level in range(pair.level_count):
        a, b = (side.pyramid.levels[level] * side.pyramid.scale(level) for side in (pair.a, pair.b))
        votes.append(_level_vote(np.abs(b) - np.abs(a), b - a, level, separation, pair.wrap))
    return _total_score(votes, pair.a.pyramid, separation, pair.wrap, stream(seed, "vote"))


def one_sided_score(tile: Material, sample_side: int, random: np.random.Generator) -> Plane:
    """Return one seamless material's part of the vote at a separation of 1. B's score is its own part less A's."""
    pyramid = Pyramid.of(luma(tile[main_role(tile)]), level_count_for(sample_side), _TORUS)
    scaled = (band * pyramid.scale(level) for level, band in enumerate(pyramid.levels))
    votes = [_level_vote(np.abs(band), band, level, 1.0, _TORUS) for level, band in enumerate(scaled)]
    return _total_score(votes, pyramid, 1.0, _TORUS, random)


def _level_vote(stronger: Plane, brighter: Plane, level: int, separation: float, wrap: Wrap) -> Plane:
    """Return one level's vote, from how much stronger and how much brighter B's coefficients are than A's."""
    return (blurred(stronger, 1, wrap) * 2 + _BRIGHTNESS * brighter) * (1.1 + 0.3 * separation) ** level


def _total_score(
    votes: list[Plane], like: Pyramid, separation: float, wrap: Wrap, random: np.random.Generator
) -> Plane:
    """Return the standardised collapse of the levels' votes, with smooth noise added. `like` gives the shapes."""
    noise = smooth_noise((len(votes[0]), votes[0].shape[1]), 2.0 ** (len(votes) + 1), random)
    total = collapsed([*votes, np.zeros_like(like.residual)], wrap)
    return standardised(standardised(total) + _NOISE * (1 + separation) * noise)


def height_score(pair: Pair) -> Plane:
    """Return B's height less A's, with the side that has fewer joints flattened.

    Height maps are stretched to their full range, so dunes would otherwise rival stones.
    """
    structure_gap = _FLATTENING * (pair.b.structure - pair.a.structure)
    return (
        min(1 + structure_gap, 1) * pair.b.material["height"][..., 0]
        - min(1 - structure_gap, 1) * pair.a.material["height"][..., 0]
    )


def combined_scores(score: Plane, other: Plane, weight: float) -> Plane:
    """Return the standardised mix of two scores, in which `other` has this weight.

    Even at full weight a trace of `score` stays, to break the ties of a flat `other`.
    """
    return standardised((1.02 - weight) * score + weight * standardised(other))


def standardised(values: Plane) -> Plane:
    """Return the values with a mean of 0 and a standard deviation of 1, or zeros if they are flat."""
    some = subsampled(values.reshape(-1)).astype(np.float64)
    return (values - float(some.mean())) * (1 / float(some.std()) if some.std() > FLAT else 0.0)


def score_threshold(score: Values, factor: Plane) -> Plane:
    """Return, for each pixel, the score that is exceeded on the share of the area that its factor names."""
    falling = np.sort(subsampled(score.reshape(-1)))[::-1]
    table = falling[np.linspace(0, len(falling) - 1, _QUANTILES).astype(int)]
    return table[(factor * (_QUANTILES - 1) + 0.5).astype(np.int16)]


def winner_mask(score: Plane, threshold: Plane, factor: Plane, wrap: Wrap) -> Plane:
    """Return 1 where B's score passes its threshold and 0 where it does not, with a border about a pixel wide."""
    margin = score - threshold
    wider = padded(score, 1, wrap)
    slope = magnitudes(*(cv2.Sobel(wider, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (0, 1)))[1:-1, 1:-1]
    mask = 0.5 + margin / (1.5 * slope + FLAT)
    # The last hundredth fades out the stray pixels that lie beyond the table, and keeps a painted edge's antialiasing.
    return mask.clip(np.maximum(100 * factor - 99, 0), np.minimum(100 * factor, 1))
