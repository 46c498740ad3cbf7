"""Mixing Laplacian coefficients by the weighted smooth maximum (section 3.2).

The winner of each coefficient and its boost are decided on brightness, and then serve every map.
"""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Indices, Plane, Values, Vector
from ...imaging.components import subsampled
from ...imaging.parallel import by_rows
from ...imaging.pyramid import collapsed, gaussian_pyramid
from ...imaging.smooth_maximum import smooth_maximum
from .factor import TABLED_FACTORS, table_index
from .pair import FLAT, Pair, Pyramid

_SMOOTHNESS = 4.0  # k, for coefficients of unit contrast. More comes nearer to a hard maximum, and boosts less.
_SAMPLES = 4096  # Coefficients that a level's gain is measured on. More are steadier, and take longer.
# The factors at which it is measured. It is smooth, so more would add only time.
_KNOTS = np.linspace(0, 1, 17, dtype=np.float32)


@dataclass(frozen=True)
class CoefficientMix:
    """A mix holds the winner and the weight of every Laplacian coefficient, and applies them to any channel."""

    pair: Pair
    factors: list[Indices]
    """They hold the factor at each level, as its `table_index`."""
    weights: list[Plane]
    """The winner of each coefficient is multiplied by its weight's magnitude. The weight is negative where A wins."""

    def details(self, a: Pyramid, b: Pyramid) -> Plane:
        """Return the collapse of the mixed levels of one channel of A and B, without a residual."""
        levels = [self._level(a, b, level) for level in range(self.pair.level_count)]
        return collapsed([*levels, np.zeros_like(a.residual)], self.pair.wrap)

    def _level(self, a: Pyramid, b: Pyramid, level: int) -> Plane:
        """Return one mixed level, at the target amplitude of equation 3."""
        amplitudes = self._amplitudes(a, b, level)
        mixed = np.empty_like(a.levels[level])

        def mix_rows(top: int, bottom: int) -> None:
            """Write these rows of the level."""
            first, second = (side.levels[level][top:bottom] * side.scale(level) for side in (a, b))
            mixed[top:bottom] = _weighted(first, second, self.weights[level][top:bottom])
            mixed[top:bottom] *= amplitudes[self.factors[level][top:bottom]]

        by_rows(mix_rows, mixed.shape)
        return mixed

    def _amplitudes(self, a: Pyramid, b: Pyramid, level: int) -> Vector:
        """Return a level's gain at `TABLED_FACTORS`: equation 3's amplitude over the contrast that mixing gives.

        That contrast is measured on a sample of coefficients. The division stands in for the 1 / sqrt(pq + ε) of
        equation 2, which grows without bound near 0 and 1.
        """
        guides = self.pair.a.pyramid, self.pair.b.pyramid
        u, v, first, second = (_sampled_coefficients(side, level) for side in (*guides, a, b))
        reached = np.sqrt(np.square(_weighted(first, second, _weights(u, v, _KNOTS[:, None]))).mean(axis=1))
        wanted = (1 - TABLED_FACTORS) * a.contrasts[level] + TABLED_FACTORS * b.contrasts[level]
        return (wanted / np.maximum(np.interp(TABLED_FACTORS, _KNOTS, reached), 0.3)).astype(np.float32)


def mix_coefficients(pair: Pair, factor: Plane) -> CoefficientMix:
    """Return the mix that the two brightness pyramids give under a factor."""
    factors = gaussian_pyramid(factor, pair.level_count - 1, pair.wrap)

    def decide(level: int) -> Plane:
        """Return the weights of one level."""
        weights = np.empty_like(factors[level])

        def decide_rows(top: int, bottom: int) -> None:
            """Write these rows of the weights."""
            a, b = (side.pyramid.levels[level][top:bottom] * side.pyramid.scale(level) for side in (pair.a, pair.b))
            weights[top:bottom] = _weights(a, b, factors[level][top:bottom])

        by_rows(decide_rows, weights.shape)
        return weights

    indices = [table_index(each) for each in factors]
    return CoefficientMix(pair, indices, [decide(level) for level in range(pair.level_count)])


def _weights(a: Values, b: Values, t: Values) -> Values:
    """Return equations 6 to 8 for coefficients of unit contrast, as a multiple of the stronger one, negative for A.

    It has the shape that `a`, `b` and the factor `t` broadcast to. The floor of 0.001 lets the factor decide between
    two flat inputs.
    """
    u, v = (1 - t) * (np.abs(a) + 1e-3), t * (np.abs(b) + 1e-3)
    boost = smooth_maximum(u, v, _SMOOTHNESS) / np.maximum(u, v)
    return boost * np.where(v > u, t, t - 1)


def _weighted(a: Values, b: Values, weights: Values) -> Values:
    """Return, element by element, `b` times a positive weight or `a` times the magnitude of a negative one."""
    return b * np.maximum(weights, 0) - a * np.minimum(weights, 0)


def _sampled_coefficients(pyramid: Pyramid, level: int) -> Vector:
    """Return a few coefficients of a level at unit contrast, from the same positions in any pyramid of its size."""
    some = subsampled(pyramid.levels[level].reshape(-1), _SAMPLES) * pyramid.scale(level)
    return some / max(float(np.sqrt(np.square(some).mean())), FLAT)
