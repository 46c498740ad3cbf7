"""Who wins each pixel: the vote of the coefficients (section 3.3), which islands and height may sway.

Each voice is a map of B's lead over A. The factor then sets the lead that B needs, so that B's share of the area is the
factor, and its patches only ever spread as the factor rises.
"""

import cv2
import numpy as np

from ...core.material import Array
from ...core.wrap import Wrap
from ...imaging.components import subsampled
from ...imaging.pyramid import collapsed
from ...imaging.randomness import smooth_noise, stream
from ...imaging.resample import blurred, padded
from .pair import FLAT, Pair

_QUANTILES = 1024  # Fewer would make B's share rise in visible steps.
_CHANCE = 0.35  # Noise in the vote. More makes seeds differ more, and borders follow the inputs less.
_FILLING_CALM = 0.8  # How far the side with no joints is flattened. More lays it level, and loses its own relief.
_BRIGHTNESS = 0.6  # In the vote. More lets lit shapes win whole, and brightens the result.


def coefficient_vote(pair: Pair, separation: float, seed: int) -> Array:
    """Each level votes for the side whose coefficients are the stronger, after equations 4 and 5.

    The further the sides are to be kept apart, the more the coarse levels count, so that patches are larger than the
    details in them.
    """
    votes = []
    for level in range(pair.levels):
        a, b = (side.bands.levels[level] * side.bands.scale(level) for side in (pair.a, pair.b))
        stronger = blurred(np.abs(b) - np.abs(a), 1, pair.wrap) * 2
        votes.append((stronger + _BRIGHTNESS * (b - a)) * (1.1 + 0.3 * separation) ** level)
    votes.append(np.zeros_like(pair.a.bands.residual))
    chance = smooth_noise(pair.shape, 2.0 ** (pair.levels + 1), stream(seed, "vote"))
    return standardised(standardised(collapsed(votes, pair.wrap)) + _CHANCE * (1 + separation) * chance)


def height_lead(pair: Pair) -> Array:
    """Height maps are stretched to their full range, so dunes would rival stones. The side with joints counts more."""
    lean = _FILLING_CALM * (pair.b.structure - pair.a.structure)
    return min(1 + lean, 1) * pair.b.material["height"][..., 0] - min(1 - lean, 1) * pair.a.material["height"][..., 0]


def swayed(lead: Array, other: Array, weight: float) -> Array:
    """Even at full weight a trace of `lead` stays, to break the ties of a flat `other`."""
    return standardised((1.02 - weight) * lead + weight * standardised(other))


def standardised(values: Array) -> Array:
    some = subsampled(values.reshape(-1)).astype(np.float64)
    return (values - float(some.mean())) * (1 / float(some.std()) if some.std() > FLAT else 0.0)


def lead_needed(lead: Array, factor: Array) -> Array:
    """For each pixel, the lead that is exceeded on the share of the area that its factor names."""
    falling = np.sort(subsampled(lead.reshape(-1)))[::-1]
    table = falling[np.linspace(0, len(falling) - 1, _QUANTILES).astype(int)]
    return table[(factor * (_QUANTILES - 1) + 0.5).astype(np.int16)]


def winners(lead: Array, factor: Array, wrap: Wrap) -> Array:
    """The mask: 0 where A wins and 1 where B does, with a border about a pixel wide."""
    margin = lead - lead_needed(lead, factor)
    wider = padded(lead, 1, wrap)
    slope = cv2.magnitude(*(cv2.Sobel(wider, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (0, 1)))[1:-1, 1:-1]
    mask = 0.5 + margin / (1.5 * slope + FLAT)
    # The last hundredth fades out the stray pixels that lie beyond the table, and keeps a painted edge's antialiasing.
    return mask.clip(np.maximum(100 * factor - 99, 0), np.minimum(100 * factor, 1))
