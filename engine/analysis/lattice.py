"""A sample's lattice: the phase of its pattern at every place.

Places are (y, x) in pixels from the sample's top left corner, so the first pixel's centre is at (0.5, 0.5).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ..core.material import Array
from ..core.wrap import NO_WRAP
from ..imaging.orientation import structure_tensors
from ..imaging.parallel import each
from ..imaging.resample import analysed_shape, blurred, resized, with_channel_axis
from .periods import likely_waves

MOST_STRETCH = 0.26
"""By what share a pattern may be stretched to fit another, or a result. More fits more sizes, and deforms units."""
_LEAST_REGULARITY = 0.07  # Less finds patterns in gravel, and more misses them in worn walls.
_LEAST_AGREEMENT = 0.35  # With the mean unit. More leaves out more strays, and leaves less to grow from.
_MOST_STRAIN = {1: 0.35, 2: 0.16}  # For courses and for units. More keeps more of the sample, and shows bent bricks.
_BINS = 24  # Of a period. More resolve thinner joints, and leave fewer pixels to each mean.
_POINTS = 2**14  # The pixels that are fitted. More give a steadier fit, in proportion to their time.
_FIELD = (48, 48)  # The grid of the bends. A finer one follows single courses better, and their noise too.
# The bins by which a course or unit may be out of step. More lets it slip onto its neighbour.
_STRAYS = np.arange(-6, 7)
# For courses and for units: the bins of a period, and the share of the sample's side that is judged together.
_PASSES = {1: ((24, 0.3), (24, 0.2), (48, 0.12), (96, 0.08), (96, 0.08)), 2: ((24, 0.3), (40, 0.15), (48, 0.08))}


@dataclass(frozen=True)
class Lattice:
    size: tuple[int, int]
    waves: Array
    """One row of cycles per pixel, down and across, for courses. Two for units."""
    bends: Array
    """A small map over the sample of what adds to each wave's phase: perspective, a lens's bulge, uneven laying."""
    regularity: float = 0.0
    """The share of the sample's detail that one repeated unit explains."""
    strays: Array | None = None
    """A small mask of where the sample does not keep to the pattern."""
    gentle_bends: Array | None = None
    """Bends that deform no unit, for when the strays cannot be left out."""

    def bends_at(self, places: Array) -> Array:
        """For places of any shape that ends in 2."""
        y, x = np.moveaxis((places * np.divide(_FIELD, self.size) - 0.5).astype(np.float32), -1, 0)
        y, x = (one.reshape(-1, one.shape[-1]) for one in (y, x))
        bends = cv2.remap(self.bends, x, y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        return bends.reshape(*places.shape[:-1], -1)

    def phases(self, places: Array) -> Array:
        """In cycles."""
        return np.einsum("...c,kc->...k", places, self.waves) + self.bends_at(places)


def centres(shape: tuple[int, ...], size: tuple[int, ...]) -> Array:
    """`(height, width, 2)`: the places of the pixels of an image of `shape` that spans a sample of `size`."""
    return (np.moveaxis(np.indices(shape[:2]), 0, 2) + 0.5) * np.divide(size[:2], shape[:2])


def fold(values: Array, phases: Array, weight: Array, bins: int = _BINS) -> tuple[Array, Array]:
    """The mean of `(count, channels)` values over one period, and the flat index into it of each of them."""
    grid = (bins,) * phases.shape[1]
    cells = np.ravel_multi_index(tuple(np.floor(phases * bins).astype(int).T), grid, mode="wrap")
    counts = np.bincount(cells, weight, math.prod(grid)) + 1e-6
    return np.stack([np.bincount(cells, v * weight, len(counts)) / counts for v in values.T], axis=1), cells


def find_lattice(image: Array, usable: Array) -> Lattice | None:
    """`image` has a sample's principal components as channels."""
    shape, size = analysed_shape(usable.shape), usable.shape
    weight = (resized(usable.astype(np.float32), shape) > 0.99).astype(np.float32)
    if min(shape) < 24 or weight.mean() < 0.2:
        return None
    features = _features(resized(image, shape).astype(np.float32), weight)
    hypotheses = [waves * np.divide(shape, size) for waves in likely_waves(features, weight)]
    if not hypotheses:
        return None
    picked = np.flatnonzero(weight)
    picked = picked[np.random.default_rng(0).random(len(picked)) < _POINTS / len(picked)]
    places, values = centres(shape, size).reshape(-1, 2)[picked], features.reshape(weight.size, -1)[picked]
    # Units must explain more than their courses alone do. A plank is like itself anywhere along its length.
    found = each(lambda waves: _with_perspective(waves, size, places, values), hypotheses)
    best = max(found, key=lambda one: one.regularity / 1.15 ** len(one.waves))
    if best.regularity < _LEAST_REGULARITY:
        return None
    rates, even = np.hypot(*best.waves.T), best
    if rates.max() > 2 * rates.min():
        best = _with_rows_first(best, int(rates.argmin()), places, values)
    finest = 2 * shape[0] / size[0] / rates.min()
    for bins, length in _PASSES[len(best.waves)]:
        for wave in range(len(best.waves)):
            best = _with_uneven_laying(best, wave, places, values, max(_BINS, min(bins, int(finest))), length)
    strained = _strained(best, even)
    gentle = even.bends if strained.mean() > 0.05 else best.bends
    return replace(best, strays=_out_of_step(best, places, values) | strained, gentle_bends=gentle)


def _features(image: Array, weight: Array) -> Array:
    """Two bands of tone and one of edges, each softly limited, so that a few bold bricks do not drown their joints."""
    smooth = blurred(image[..., :2], 0.6)
    edges = np.hypot(*(cv2.Sobel(smooth, cv2.CV_32F, dx, 1 - dx) for dx in (0, 1))).sum(axis=2, keepdims=True)
    layers = np.dstack([smooth, blurred(np.sqrt(edges), 1.0)])
    bands = layers - blurred(layers, min(image.shape[:2]) / 31)
    spreads = bands[weight > 0].std(axis=0) + np.array([0.3, 1, 0.05], np.float32)
    tones = np.tanh(bands / (2 * spreads)) * np.array([1, 0.7, 0.8], np.float32)
    # The rows of a herringbone differ only in their slant.
    tensors = structure_tensors(smooth, 3.0, NO_WRAP)
    slant = tensors[..., 1:2] / (tensors[..., 2:] + tensors[..., 2].mean() + np.float32(1e-3))
    return np.dstack([tones, slant - slant[weight > 0].mean()]) * weight[..., None]


def _monomials(places: Array, size: tuple[int, ...]) -> Array:
    y, x = np.moveaxis(places / size * 2 - 1, -1, 0)
    return np.stack([y, x, y * y, y * x, x * x, y * y * x, y * x * x], axis=-1)


def _with_perspective(waves: Array, size: tuple[int, ...], places: Array, values: Array) -> Lattice:
    """Register the sample to its own mean unit (Lucas and Kanade 1981) by a polynomial, from its middle outward."""
    terms, count, level = _monomials(places, size), len(waves), np.einsum("nc,kc->nk", places, waves)
    bends = np.zeros((count, terms.shape[1]))
    for radius in (0.3, 0.4, 0.5, 0.6, 0.75, 0.9, 1.2, 2, 9):
        trust = np.exp(-(terms[:, 2] + terms[:, 4]) / radius**2)
        unit, cells = fold(values, level + np.einsum("nm,km->nk", terms, bends), trust)
        grid = unit.reshape(*(_BINS,) * count, -1)
        # At first only the unit's broad shape pulls, which reaches joints that are far out of step.
        sharp, slopes = _slopes(grid), _slopes(_softened(grid, min(2.0, 1.2 / radius)))
        stiffness = np.einsum("bkc,blc->bkl", slopes, sharp).mean(axis=0)
        pulls = np.einsum("nkc,nc->nk", slopes[cells], values - unit[cells]) * trust[:, None]
        centred = terms - np.einsum("n,nm->m", trust, terms) / trust.sum()
        spread = np.einsum("nm,nl->ml", centred * trust[:, None], centred) + 2e-3 * trust.sum() * np.eye(terms.shape[1])
        bends += np.linalg.pinv(stiffness) @ np.einsum("nk,nm->km", pulls, centred) @ np.linalg.inv(spread)
    unit, cells = fold(values, level + np.einsum("nm,km->nk", terms, bends), np.ones(len(values)))
    explained = 1 - (values - unit[cells]).var(axis=0).sum() / (values.var(axis=0).sum() + 1e-9)
    field = np.einsum("yxm,km->yxk", _monomials(centres(_FIELD, size), size)[..., 2:], bends[:, 2:])
    waves = waves + bends[:, :2] * 2 / size
    # The mean of a few units explains a share of each by chance.
    chance = max(len(unit) / len(values), 1 / abs(np.linalg.det(waves * size)) if count == 2 else 0)
    return Lattice((size[0], size[1]), waves, field.astype(np.float32), float(explained - chance))


def _slopes(grid: Array) -> Array:
    """`(cells, waves, channels)`: how a unit changes with each phase."""
    axes = range(grid.ndim - 1)
    slopes = np.stack([np.roll(grid, -1, k) - np.roll(grid, 1, k) for k in axes], axis=-2) * (len(grid) / 2)
    return slopes.reshape(-1, *slopes.shape[-2:])


def _softened(grid: Array, sigma: float) -> Array:
    return blurred(grid.reshape(len(grid), -1, grid.shape[-1]), sigma, (True, True)).reshape(grid.shape)


def _with_rows_first(lattice: Lattice, long: int, places: Array, values: Array) -> Lattice:
    """Tall units, as in a herringbone, also match when slid along a diagonal. Their rows alone do not."""
    rows = Lattice(lattice.size, lattice.waves[long, None], np.zeros((*_FIELD, 1), np.float32))
    for length in (0.4, 0.3, 0.3):
        rows = _with_uneven_laying(rows, 0, places, values, _BINS, length)
    bends = lattice.bends.copy()
    bends[..., long] = rows.bends[..., 0]
    lattice = replace(lattice, bends=bends)
    for bins in (12, _BINS):
        lattice = _with_uneven_laying(lattice, 1 - long, places, values, bins, 0.3)
    return lattice


def _with_uneven_laying(lattice: Lattice, wave: int, places: Array, values: Array, bins: int, length: float) -> Lattice:
    """Follow courses that are a little higher or lower than the rest, smoothly enough that no joint bends."""
    phases = lattice.phases(places)
    unit, cells = fold(values, phases, np.ones(len(values)), bins)
    grid = unit.reshape(*(bins,) * len(lattice.waves), -1)
    misfits = [-np.einsum("nc,nc->n", values, np.roll(grid, -s, wave).reshape(unit.shape)[cells]) for s in _STRAYS]
    kernel = _course_kernel(lattice, length)

    def smoothed(field: Array) -> Array:
        return with_channel_axis(
            cv2.filter2D(field.astype(np.float32), -1, kernel, borderType=cv2.BORDER_CONSTANT), field
        )

    costs = smoothed(_on_field(misfits, places, lattice))
    sureness = costs.mean(axis=2) - costs.min(axis=2) + 1e-9
    costs = (costs - costs.min(axis=2, keepdims=True)) / sureness[..., None] + 0.3 * (_STRAYS / _STRAYS.max()) ** 2
    odds = np.exp(-10 * costs)
    strays = (odds * _STRAYS).sum(axis=2) / odds.sum(axis=2) / bins
    bends = lattice.bends.copy()
    bends[..., wave] += smoothed(strays * sureness**2) / (smoothed(sureness**2) + 0.1 * np.mean(sureness**2))
    return replace(lattice, bends=bends)


def _on_field(measures: list[Array], places: Array, lattice: Lattice) -> Array:
    spots = np.ravel_multi_index(tuple((places * np.divide(_FIELD, lattice.size)).astype(int).T), _FIELD)
    sums = [np.bincount(spots, measure, math.prod(_FIELD)) for measure in measures]
    return np.stack(sums, axis=1).reshape(*_FIELD, -1).astype(np.float32)


def _out_of_step(lattice: Lattice, places: Array, values: Array) -> Array:
    unit, cells = fold(values, lattice.phases(places), np.ones(len(values)))
    products = [np.einsum("nc,nc->n", one, unit[cells]) for one in (values, unit[cells])]
    period = _FIELD[0] / min(lattice.size) / np.hypot(*lattice.waves.T).max()
    sums = blurred(_on_field(products, places, lattice), max(2.5, 0.35 * period))
    agreement = sums[..., 0] / (sums[..., 1] + 1e-9)
    strays = agreement < min(_LEAST_AGREEMENT, np.percentile(agreement, 25))
    return cv2.morphologyEx(strays.view(np.uint8), cv2.MORPH_OPEN, np.ones((7, 7), np.uint8)).view(bool)


def _strained(lattice: Lattice, even: Lattice) -> Array:
    """Where bringing the units into step would visibly bend them."""
    moves = np.einsum("yxk,ck->yxc", lattice.bends - even.bends, np.linalg.pinv(lattice.waves))
    down, across = np.gradient(moves, *np.divide(lattice.size, _FIELD), axis=(0, 1))
    strain = blurred(np.sqrt((down**2 + across**2).sum(axis=2)).astype(np.float32), 1.5)
    return strain > max(_MOST_STRAIN[len(lattice.waves)], np.percentile(strain, 75))


def _course_kernel(lattice: Lattice, length: float) -> Array:
    """A Gaussian on the field's grid, narrow across the widest course and long along it."""
    wave = lattice.waves[np.argmin(np.hypot(*lattice.waves.T))]
    period, side = 1 / np.hypot(*wave), min(lattice.size)
    y, x = np.moveaxis(np.moveaxis(np.indices((41, 41)) - 20, 0, 2) * np.divide(lattice.size, _FIELD), 2, 0)
    across, along = (y * wave[0] + x * wave[1]) * period, (y * wave[1] - x * wave[0]) * period
    kernel = np.exp(-0.5 * ((across / max(0.2 * period, side / 48)) ** 2 + (along / (side * length)) ** 2))
    return (kernel / kernel.sum()).astype(np.float32)


def shared_lattices(lattices: Sequence[Lattice | None]) -> list[Lattice]:
    """The samples' lattices in terms of the first one's waves, or none unless all have much the same pattern."""
    first = lattices[0]
    shared: list[Lattice] = []
    for lattice in lattices:
        if first is None or lattice is None or len(lattice.waves) != len(first.waves):
            return []
        mixing = np.rint(first.waves @ np.linalg.pinv(lattice.waves))
        waves = mixing @ lattice.waves
        if (np.hypot(*(waves - first.waves).T) > MOST_STRETCH * np.hypot(*first.waves.T)).any():
            return []
        bends = (lattice.bends @ mixing.T).astype(np.float32)
        shared.append(replace(lattice, waves=waves, bends=bends) if shared else lattice)
    return shared
