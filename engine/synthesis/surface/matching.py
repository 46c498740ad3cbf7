"""Finding the places of a tile that continue what a chart already shows."""

import cv2
import numpy as np

from ...analysis.guides import SPREAD
from ...core.arrays import Image, Mask, Plane, Vector
from ...imaging.compiled import kernel
from ...imaging.resample import blurred, reduced_by
from .tile import COARSE_STEP, Tile

_CANDIDATES = 5  # Each has its seam cut. More find a slightly better one, in proportion to their time.
_USAGE_PENALTY = 0.06  # For each time that a place was used. More spreads the use evenly, and accepts worse matches.
_SAME = 0.35  # A miss, where unrelated places have 2. More lays a pattern on where the surface has bent it away.
_CHANCE = 0.02  # More makes seeds differ more where all places match alike.


class Matcher:
    """The search of one tile, by FFT on a coarse copy. It counts the use of each part, and penalises the overused.

    A source is the point of the guide, as column + i row, that lies under the corner of a chart's image. `shown` is
    that image of the guide so far, and `weights` say how much each of its pixels counts.
    """

    def __init__(self, tile: Tile, random: np.random.Generator) -> None:
        self._tile, self._random = tile, random
        self._usage = np.zeros((tile.side // COARSE_STEP,) * 2, np.float32)

    def sources(self, shown: Image, weights: Plane, row: float | None) -> list[complex]:
        """Return the sources that match best, the best first. With a `row`, they keep in step with the courses."""
        tile, count = self._tile, _CANDIDATES if weights.any() else 1
        costs = _CHANCE * self._random.random(self._usage.shape, np.float32)
        costs += _USAGE_PENALTY * np.roll(self._usage - self._usage.min(), -(len(shown) // 2 // COARSE_STEP), (0, 1))
        if weights.any():
            costs += self._errors(shown, weights)
        rows: Vector = np.arange(len(costs), dtype=float) * COARSE_STEP
        if row is not None and tile.course_height:
            in_step = row + np.rint((rows - row) / tile.course_height) * tile.course_height
            costs[np.abs(in_step - rows) > COARSE_STEP / 2] = np.inf
            rows = in_step
        found = []
        for _ in range(count):
            y, x = np.unravel_index(costs.argmin(), costs.shape)
            costs[np.ix_(*((n + np.arange(-2, 3)) % len(costs) for n in (y, x)))] += 9
            found.append(self._refined(shown, weights, complex(x * COARSE_STEP, rows[y]), row is not None))
        return found

    def continues(self, shown: Image, weights: Plane, source: complex) -> bool:
        """Return whether the tile at this source is what the chart already shows."""
        tile, errors = self._tile, np.zeros((1, 1), np.float32)
        top, left = (round(n) + tile.margin for n in (source.imag, source.real))
        _compare(tile.wider.values, top, left, shown, weights, errors)
        return bool(5 * errors[0, 0] < _SAME * SPREAD**2 * weights[weights > 0.1].sum())

    def count_usage(self, source: complex, taken: Mask) -> None:
        """Count the pixels that a patch at this source has `taken` as used."""
        used = blurred(reduced_by(taken.astype(np.float32), COARSE_STEP), self._tile.radius / COARSE_STEP / 3)
        corner = (round(n / COARSE_STEP) for n in (source.imag, source.real))
        self._usage[np.ix_(*((n + np.arange(len(used))) % len(self._usage) for n in corner))] += used

    def _errors(self, shown: Image, weights: Plane) -> Plane:
        """Return the weighted squared difference at every coarse source, from 0 to 2.

        It is taken over the energy of both sides, since a plain difference favours the dullest places.
        """
        spectra, coarse = self._tile.spectra, reduced_by(weights, COARSE_STEP)
        weighted = reduced_by((shown - self._tile.mean) * weights[..., None], COARSE_STEP)

        def product(spectrum: Plane, plane: Plane) -> Plane:
            whole = np.zeros(self._usage.shape, np.float32)
            whole[: len(plane), : len(plane)] = plane
            return cv2.mulSpectrums(spectrum, cv2.dft(whole, nonzeroRows=len(plane)), 0, conjB=True)

        shared = sum(map(product, spectra, np.moveaxis(weighted, 2, 0)))
        likeness, energy = (
            cv2.idft(each, flags=cv2.DFT_SCALE | cv2.DFT_REAL_OUTPUT) for each in (shared, product(spectra[-1], coarse))
        )
        own = np.einsum("yxc,yxc,yx->", weighted, weighted, 1 / (coarse + np.float32(1e-6)))
        return 1 - 2 * likeness / (energy + own + coarse.sum())

    def _refined(self, shown: Image, weights: Plane, source: complex, keeps_row: bool) -> complex:
        """Return the best source near a coarse one, to a fraction of a pixel. It stays in its row if it `keeps_row`."""
        tile, reach = self._tile, COARSE_STEP // 2 + 1
        errors = np.zeros((1 if keeps_row else 2 * reach + 1, 2 * reach + 1), np.float32)
        top, left = round(source.imag) - len(errors) // 2, round(source.real) - reach
        _compare(tile.wider.values, top + tile.margin, left + tile.margin, shown, weights, errors)
        y, x = np.unravel_index(errors.argmin(), errors.shape)
        row = source.imag if keeps_row else top + _lowest(errors[:, x], int(y))
        return complex(left + _lowest(errors[y], int(x)), row)


def _lowest(values: Vector, index: int) -> float:
    """Return the position of the minimum of a parabola through the value at `index` and its two neighbours."""
    if not 0 < index < len(values) - 1:
        return index
    before, here, after = values[index - 1 : index + 2].tolist()
    return float(index + (before - after) / (2 * (before - 2 * here + after) + 1e-9))


@kernel
def _compare(guide: Image, top: int, left: int, shown: Image, weights: Plane, errors: Plane) -> None:
    """Add the weighted squared difference of a fifth of the pixels to `errors`, for sources from (`top`, `left`) on."""
    for row in range(len(shown)):
        for column in range(2 * row % 5, shown.shape[1], 5):
            weight = weights[row, column]
            for down in range(len(errors) if weight > 0.1 else 0):
                line = guide[top + row + down, left + column :]
                for across in range(errors.shape[1]):
                    squares = np.int32(0)
                    for c in range(4):
                        squares += (np.int32(line[across, c]) - np.int32(shown[row, column, c])) ** 2
                    errors[down, across] += weight * squares
