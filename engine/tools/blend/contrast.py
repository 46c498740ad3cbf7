"""Holding the result's fine contrast to the interpolation of the inputs' contrasts.

Equation 3 asks for that, but collapsing a pyramid loses part of what mixing put in, and borders between unlike tones
add contrast of their own. So it is measured on the result, among pixels of like factor, and corrected there.
"""

import numpy as np

from ...core.arrays import Plane, Vector
from ...imaging.components import subsampled
from ...imaging.pyramid import collapsed, gaussian_pyramid, laplacian_pyramid
from .factor import TABLED_FACTORS, table_index, transition_weight
from .pair import FLAT, Pair

_LEVELS = 2  # The finest, which are corrected. More would change the tone of whole patches.
_BLEED_LEVELS = 4  # More lowers a border's step more crisply, and bleeds further from it.
_BINS = 12  # Of the factor. More follow it more closely, with fewer pixels to measure each gain on.
_ALLOWANCE = 1.02  # Where borders are too strong, a little excess keeps them crisper.
_LEAST_DETAIL = 0.7  # the share of the wanted energy that details keep, when borders compete for it


def fine_contrast_change(brightness: Plane, mask: Plane, pair: Pair, factor: Plane) -> tuple[Plane, Plane]:
    """Return what to add to the brightness, and how much of the step from A's mean colour to B's to add to the colour.

    The second bleeds each side's colour into the other along their border, which lowers the step there. `mask` is 1
    where B won.
    """
    step, wrap = pair.b.pyramid.mean - pair.a.pyramid.mean, pair.wrap
    pyramid, bleeds = laplacian_pyramid(brightness, _LEVELS, wrap), laplacian_pyramid(mask, _BLEED_LEVELS, wrap)
    change, bleed = _correction(pyramid, bleeds, step, pair, factor)
    # Levels overlap, so a large correction falls short. A second one makes up the rest.
    pyramid = laplacian_pyramid(brightness + change + step * bleed, _LEVELS, wrap)
    bleeds = laplacian_pyramid(mask + bleed, _BLEED_LEVELS, wrap)
    more_change, more_bleed = _correction(pyramid, bleeds, step, pair, factor)
    return np.add(change, more_change, out=change), np.add(bleed, more_bleed, out=bleed)


def _correction(
    pyramid: list[Plane], bleeds: list[Plane], step: float, pair: Pair, factor: Plane
) -> tuple[Plane, Plane]:
    """Return one round of `fine_contrast_change`, from the pyramids of the brightness and of the mask.

    Both pyramids are used up, because Blend's memory peaks here. `step` is B's mean brightness less A's.
    """
    for level, t in enumerate(gaussian_pyramid(factor, _BLEED_LEVELS - 1, pair.wrap)):
        index = table_index(t)
        if level < _LEVELS:
            borders = bleeds[level] * step
            pyramid[level] -= borders
            inputs = pair.a.pyramid.levels[level], pair.b.pyramid.levels[level]
            detail_gain, border_gain = _gains(t, pyramid[level], borders, *inputs)
            pyramid[level] *= (detail_gain - 1)[index]
        else:
            # A border that lost only its finest levels would look out of focus. This makes it a crisp, lower step.
            border_gain = border_gain**0.7
        bleeds[level] *= (border_gain - 1)[index]
    return _collapsed_change(pyramid, factor, pair), _collapsed_change(bleeds, factor, pair)


def _collapsed_change(pyramid: list[Plane], factor: Plane, pair: Pair) -> Plane:
    """Return the collapse of a pyramid without its residual, fading to 0 where the factor is 0 or 1, and empty it."""
    pyramid[-1][:] = 0
    image = collapsed(pyramid, pair.wrap)
    pyramid.clear()
    image *= transition_weight(factor, within=0.01)
    return image


def _gains(*images: Plane) -> tuple[Vector, Vector]:
    """Return the gains of details and of borders that give one level its target contrast, at `TABLED_FACTORS`.

    The images are that level of the factor, of the result's details, of its borders, of A and of B.
    """
    t, details, borders, a, b = (subsampled(image.reshape(-1)).astype(np.float64) for image in images)
    bins = np.minimum(t * _BINS, _BINS - 1).astype(int)
    counts = np.bincount(bins)

    def mean(values: Vector) -> Vector:
        """Return the mean of the values in each bin that has any."""
        return np.bincount(bins, values)[counts > 0] / counts[counts > 0]

    centres, detail, border, shared = mean(t), mean(details**2), mean(borders**2), mean(details * borders)
    wanted = ((1 - centres) * np.sqrt(mean(a * a)) + centres * np.sqrt(mean(b * b))) ** 2
    wanted = np.clip(detail + 2 * shared + border, wanted, wanted * _ALLOWANCE**2)
    detail = detail + FLAT**2
    room = wanted - np.minimum(detail, _LEAST_DETAIL * wanted)
    border_gain = np.sqrt(room / (border + 2 * np.maximum(shared, 0) + FLAT**2)).clip(0, 1)
    # The detail gain g solves g²·detail + 2g·border_gain·shared + border_gain²·border = wanted.
    half = border_gain * shared / detail
    detail_gain = np.sqrt(np.maximum(half**2 + (wanted - border_gain**2 * border) / detail, 0)) - half
    first, second = (np.interp(TABLED_FACTORS, centres, gain).astype(np.float32) for gain in (detail_gain, border_gain))
    return first.clip(0.4, 1.5), second
