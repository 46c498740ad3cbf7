"""Fitting a lattice and its deformation field to a sample, on a small copy of it."""

import math
from dataclasses import replace

import cv2
import numpy as np

from ...core.arrays import Image, Indices, Mask, Matrix, Pixels, Plane, Points, Stack, Table, Values, Vector
from ...core.wrap import NO_WRAP
from ...imaging.channels import channel_sums, magnitudes, moments, products, total_variance
from ...imaging.compiled import kernel
from ...imaging.orientation import structure_tensors
from ...imaging.parallel import each
from ...imaging.resample import analysed_shape, blurred, resized, with_channel_axis
from .faint import faint_courses
from .lattice import FIELD, Lattice, centres, fold, monomials
from .periods import likely_bases
from .refinement import FinePoints, joint_frequency

_LEAST_REGULARITY = 0.07  # Less finds patterns in gravel, and more misses them in worn walls.
_LEAST_COURSES = 2.6  # Fewer let any two lines pass for a pattern, and more miss a sample of three planks.
_ROUGH = 0.25  # A regularity. More also lays neat walls brick by brick, which keeps their bond less strictly.
_WORTH_DEFORMING = 1.07  # The factor by which a deformation must explain more. Less bends true lines to stains.
_WORTH_FREE_FORM = 1.13  # The same for a free-form one. More leaves hand-laid paving out of step.
_BY_CHANCE = 0.012  # What a free-form field explains of any grain. More leaves a faint, uneven wall as it is.
_CLEAN = 0.4  # The share of the detail from which single joints are moved. Less lets stains move them.
_SURELY_EXACT = 0.62  # The share of the detail from which no deformation is tried. More takes longer on clean tiles.
_LEAST_AGREEMENT = 0.35  # With the mean unit. More leaves out more outliers, and leaves less to grow from.
_MOST_STRAIN = {1: 0.35, 2: 0.16}  # For courses and for units. More keeps more of the sample, and shows bent bricks.
_BINS = 24  # Of a period. More resolve thinner joints, and leave fewer pixels to each mean.
_POINTS = 2**14  # The pixels that are fitted. More give a steadier fit, in proportion to their time.
# The bins by which a course or unit may be out of step. More lets it slip onto its neighbour.
_SHIFTS = np.arange(-6, 7)
# For courses and for units: the bins of a period, and the share of the sample's side that is judged together.
_PASSES = {1: ((24, 0.3), (24, 0.2), (48, 0.12), (96, 0.08), (96, 0.08)), 2: ((24, 0.3), (40, 0.15), (48, 0.08))}


def find_lattice(image: Image, usable: Mask) -> Lattice | None:
    """Return the lattice of a sample's `byte_guide`, or None if it has no regular pattern."""
    if lattice := _by_autocorrelation(image, usable):
        return lattice
    if min(usable.shape) < 64 or (basis := faint_courses(image, usable)) is None:
        return None
    return Lattice((len(usable), usable.shape[1]), basis, np.zeros((*FIELD, 1), np.float32), is_exact=True)


def _by_autocorrelation(image: Image, usable: Mask) -> Lattice | None:
    """Return the lattice that the autocorrelation suggests, fitted to the sample, or None if it explains too little."""
    shape, size = analysed_shape(usable.shape), usable.shape
    weight = (resized(usable.astype(np.float32), shape) > 0.99).astype(np.float32)
    if min(shape) < 24 or weight.mean() < 0.2:
        return None
    features = _features(resized(image, shape).astype(np.float32), weight)
    hypotheses = [basis * np.divide(shape, size) for basis in likely_bases(features, weight)]
    hypotheses = [_finest_courses(basis, image, usable) if len(basis) == 1 else basis for basis in hypotheses]
    hypotheses = [basis for basis in hypotheses if len(basis) == 2 or np.abs(basis * size).sum() >= _LEAST_COURSES]
    if not hypotheses:
        return None
    picked = np.flatnonzero(weight)
    picked = picked[np.random.default_rng(0).random(len(picked)) < _POINTS / len(picked)]
    points, values = centres(shape, size).reshape(-1, 2)[picked], features.reshape(weight.size, -1)[picked]
    # Units must explain more than their courses alone do. A plank is like itself anywhere along its length.
    found = each(lambda basis: _with_polynomial(basis, size, points, values), hypotheses)
    # Fitting wins a few units as much again as chance gives them.
    found = [one for one in found if one.regularity >= _LEAST_REGULARITY + _unit_share(one.reciprocal_basis, size)]
    if not found:
        return None
    best = max(found, key=lambda one: one.regularity / 1.15 ** len(one.reciprocal_basis))
    if best.regularity < _ROUGH and found[0].regularity > 0.5 * best.regularity:
        best = found[0]  # Its courses, if it has any: the bricks of a rough wall are only about one size.
    return _with_simplest_deformation(best, image, usable, points, values)


def _with_simplest_deformation(best: Lattice, image: Image, usable: Mask, points: Points, values: Table) -> Lattice:
    """Return the lattice with its outliers, and with no deformation, a polynomial one or a free-form one.

    Each must explain clearly more of a sharp copy than the last. `values` has the small copy's features at `points`.
    """
    fine = FinePoints.of(image, usable, len(best.reciprocal_basis))
    rigid, rigid_fit = fine.registered(replace(best, deformation=0 * best.deformation), terms=2)
    if len(best.reciprocal_basis) == 1:  # Wavy grain can lead the fit astray from thin joints that are along an axis.
        rigid, rigid_fit = max((rigid, rigid_fit), fine.axis_aligned(best), key=lambda fitted: fitted[1])
    smooth, smooth_fit = (rigid, rigid_fit) if rigid_fit > _SURELY_EXACT else fine.registered(best, terms=7)
    if smooth_fit < _WORTH_DEFORMING * rigid_fit:
        smooth, smooth_fit = rigid, rigid_fit
    if smooth_fit <= _SURELY_EXACT:
        free = _with_free_form(smooth, points, values, analysed_shape(usable.shape)[0] / len(usable))
        if fine.explained(free) > max(_WORTH_FREE_FORM * smooth_fit, smooth_fit + _BY_CHANCE):
            strained = _strained(free, smooth)
            gentle = smooth.deformation if strained.mean() > 0.05 else free.deformation
            return replace(free, outliers=_outliers(free, points, values) | strained, gentle_deformation=gentle)
    if smooth_fit > _CLEAN:
        smooth = fine.line_by_line(smooth)
    return fine.with_whole_repeat(replace(smooth, outliers=_outliers(smooth, points, values), is_exact=True))


def _unit_share(basis: Matrix, size: tuple[int, ...]) -> float:
    """Return the share of the sample's area that one unit covers. It is 0 for a course, which has no end."""
    return float(1 / abs(np.linalg.det(basis * size))) if len(basis) == 2 else 0.0


def _finest_courses(basis: Matrix, image: Image, usable: Mask) -> Matrix:
    """Return the `(1, 2)` reciprocal basis of courses, in cycles per pixel, subdivided if it has missed joints.

    Among a few planks, two strong ones may hide the rest.
    """
    if np.abs(basis * usable.shape).sum() < 5:
        return joint_frequency(basis[0], image, usable)[None]
    return basis


def _with_free_form(lattice: Lattice, points: Points, values: Table, zoom: float) -> Lattice:
    """Return the lattice with a free-form deformation field, fitted from coarse to fine.

    `values` has the features at the `points`, and `zoom` is the small copy's size over the sample's.
    """
    frequencies = np.hypot(*lattice.reciprocal_basis.T)
    if frequencies.max() > 2 * frequencies.min():
        lattice = _with_rows_first(lattice, int(frequencies.argmin()), points, values)
    for bins, length in _PASSES[len(frequencies)]:
        for component in range(len(frequencies)):
            finest = max(_BINS, min(bins, int(2 * zoom / frequencies.min())))
            lattice = _refined(lattice, component, points, values, finest, length)
    return lattice


def _features(image: Image, weight: Plane) -> Image:
    """Return four channels that are 0 where the weight is: two bands of tone, one of edges, and the edges' slant.

    Each is softly limited, so that a few bold bricks do not drown their joints.
    """
    smooth = blurred(image[..., :2], 0.6)
    edges = channel_sums(magnitudes(*(cv2.Sobel(smooth, cv2.CV_32F, dx, 1 - dx) for dx in (0, 1))))
    layers = np.dstack([smooth, blurred(np.sqrt(edges), 1.0)])
    bands = layers - blurred(layers, min(image.shape[:2]) / 31)
    spreads = moments(bands, weight > 0)[1] + np.array([0.3, 1, 0.05], np.float32)
    tones = np.tanh(bands / (2 * spreads)) * np.array([1, 0.7, 0.8], np.float32)
    # The rows of a herringbone differ only in their slant.
    tensors = structure_tensors(smooth, 3.0, NO_WRAP)
    slant = tensors[..., 1:2] / (tensors[..., 2:] + tensors[..., 2].mean() + np.float32(1e-3))
    return np.dstack([tones, slant - slant[weight > 0].mean()]) * weight[..., None]


def _with_polynomial(basis: Matrix, size: tuple[int, ...], points: Points, values: Table) -> Lattice:
    """Return the lattice with a polynomial deformation field, such as perspective gives, and with its regularity.

    The sample is registered to its own mean unit (Lucas and Kanade 1981), from its middle outward.
    """
    terms = np.asfortranarray(monomials(points, size))  # So that sums run along the points.
    count, linear = len(basis), np.einsum("nc,kc->nk", points, basis)
    deformation = np.zeros((count, terms.shape[1]))
    for radius in (0.3, 0.4, 0.5, 0.6, 0.75, 0.9, 1.2, 2, 9):
        weights = np.exp(-(terms[:, 2] + terms[:, 4]) / radius**2)
        unit, cells = fold(values, linear + np.einsum("nm,km->nk", terms, deformation), weights, _BINS)
        grid = unit.reshape(*(_BINS,) * count, -1)
        # At first only the unit's broad shape pulls, which reaches joints that are far out of step.
        sharp, slopes = _slopes(grid), _slopes(_blurred_unit(grid, min(2.0, 1.2 / radius)))
        hessian = np.einsum("bkc,blc->bkl", slopes, sharp).mean(axis=0)
        gradients = (
            np.einsum("nkc,nc->kn", slopes.take(cells, axis=0), values - unit.take(cells, axis=0), order="C") * weights
        )
        centred = terms - np.einsum("n,nm->m", weights, terms) / weights.sum()
        spread = products(centred * weights[:, None], centred) + 2e-3 * weights.sum() * np.eye(terms.shape[1])
        deformation += np.linalg.pinv(hessian) @ products(gradients.T, centred) @ np.linalg.inv(spread)
    unit, cells = fold(values, linear + np.einsum("nm,km->nk", terms, deformation), np.ones(len(values)), _BINS)
    explained = 1 - total_variance(values - unit.take(cells, axis=0)) / (total_variance(values) + 1e-9)
    field = np.einsum("yxm,km->yxk", monomials(centres(FIELD, size), size)[..., 2:], deformation[:, 2:])
    basis = basis + deformation[:, :2] * 2 / size
    # The mean of a few units explains a share of each by chance.
    chance = max(len(unit) / len(values), _unit_share(basis, size))
    return Lattice((size[0], size[1]), basis, field.astype(np.float32), float(explained - chance))


def _slopes(grid: Values) -> Values:
    """Return `(cells, phases, channels)`: the derivative of a mean unit by each phase, in cycles."""
    axes = range(grid.ndim - 1)
    slopes = np.stack([np.roll(grid, -1, k) - np.roll(grid, 1, k) for k in axes], axis=-2) * (len(grid) / 2)
    return slopes.reshape(-1, *slopes.shape[-2:])


def _blurred_unit(grid: Values, sigma: float) -> Values:
    """Return a mean unit, `(bins, channels)` or `(bins, bins, channels)`, blurred by `sigma` bins round its period."""
    return blurred(grid.reshape(len(grid), -1, grid.shape[-1]), sigma, (True, True)).reshape(grid.shape)


def _with_rows_first(lattice: Lattice, long: int, points: Points, values: Table) -> Lattice:
    """Return the lattice with the phase of its `long` period refined alone, and then the other.

    Tall units, as in a herringbone, also match when slid along a diagonal. Their rows alone do not.
    """
    rows = Lattice(lattice.size, lattice.reciprocal_basis[long, None], np.zeros((*FIELD, 1), np.float32))
    for length in (0.4, 0.3, 0.3):
        rows = _refined(rows, 0, points, values, _BINS, length)
    deformation = lattice.deformation.copy()
    deformation[..., long] = rows.deformation[..., 0]
    lattice = replace(lattice, deformation=deformation)
    for bins in (12, _BINS):
        lattice = _refined(lattice, 1 - long, points, values, bins, 0.3)
    return lattice


def _refined(lattice: Lattice, component: int, points: Points, values: Table, bins: int, length: float) -> Lattice:
    """Return the lattice with one `component` of its deformation field moved to where the mean unit fits best.

    This follows courses that are a little higher or lower than the rest, smoothly enough that no joint bends. A period
    has this many `bins`, and `length` is the share of the sample's side that is judged together.
    """
    phases = lattice.phases(points)
    unit, cells = fold(values, phases, np.ones(len(values)), bins)
    grid = unit.reshape(*(bins,) * len(lattice.reciprocal_basis), -1)
    shifted = np.stack([np.roll(grid, -shift, component).reshape(unit.shape) for shift in _SHIFTS], axis=1)
    misfits = np.zeros((math.prod(FIELD), len(_SHIFTS)), np.float32)
    _add_misfits(values, shifted.astype(np.float32), cells, _field_cells(points, lattice), misfits)
    gaussian = _course_gaussian(lattice, length)

    def smoothed(field: Pixels) -> Pixels:
        """Return a map on the field's grid, blurred along the courses."""
        return with_channel_axis(
            cv2.filter2D(field.astype(np.float32), -1, gaussian, borderType=cv2.BORDER_CONSTANT), field
        )

    costs = smoothed(misfits.reshape(*FIELD, -1))
    confidence = costs.mean(axis=2) - costs.min(axis=2) + 1e-9
    costs = (costs - costs.min(axis=2, keepdims=True)) / confidence[..., None] + 0.3 * (_SHIFTS / _SHIFTS.max()) ** 2
    odds = np.exp(-10 * costs)
    shifts = (odds * _SHIFTS).sum(axis=2) / odds.sum(axis=2) / bins
    deformation = lattice.deformation.copy()
    deformation[..., component] += smoothed(shifts * confidence**2) / (
        smoothed(confidence**2) + 0.1 * np.mean(confidence**2)
    )
    return replace(lattice, deformation=deformation)


@kernel
def _add_misfits(values: Table, shifted: Stack, cells: Indices, field_cells: Indices, misfits: Table) -> None:
    """Subtract each point's correlation with each shifted unit from `misfits`, which is `(field cells, shifts)`.

    `shifted` is `(cells, shifts, channels)`: what the mean unit shows so far out of step.
    """
    for n in range(len(values)):
        for shift in range(shifted.shape[1]):
            product = np.float32(0)
            for c in range(values.shape[1]):
                product += values[n, c] * shifted[np.uint64(cells[n]), shift, c]
            misfits[np.uint64(field_cells[n]), shift] -= product


def _field_cells(points: Points, lattice: Lattice) -> Indices:
    """Return the flat index of the cell of the deformation field that each point lies in."""
    return (points[:, 0] * (FIELD[0] / lattice.size[0])).astype(int) * FIELD[1] + (
        points[:, 1] * (FIELD[1] / lattice.size[1])
    ).astype(int)


def _sums_on_field(measures: list[Vector], points: Points, lattice: Lattice) -> Image:
    """Return the sums of each measure over the points in each cell of the deformation field, as channels."""
    field_cells = _field_cells(points, lattice)
    sums = [np.bincount(field_cells, measure, math.prod(FIELD)) for measure in measures]
    return np.stack(sums, axis=1).reshape(*FIELD, -1).astype(np.float32)


def _outliers(lattice: Lattice, points: Points, values: Table) -> Mask:
    """Return a mask on the field's grid of the broad parts that agree little with the mean unit."""
    unit, cells = fold(values, lattice.phases(points), np.ones(len(values)), _BINS)
    correlations = [np.einsum("nc,nc->n", one, unit[cells]) for one in (values, unit[cells])]
    period = FIELD[0] / min(lattice.size) / np.hypot(*lattice.reciprocal_basis.T).max()
    sums = blurred(_sums_on_field(correlations, points, lattice), max(2.5, 0.35 * period))
    agreement = sums[..., 0] / (sums[..., 1] + 1e-9)
    outliers = agreement < min(_LEAST_AGREEMENT, np.percentile(agreement, 25))
    return cv2.morphologyEx(outliers.view(np.uint8), cv2.MORPH_OPEN, np.ones((7, 7), np.uint8)).view(bool)


def _strained(lattice: Lattice, smooth: Lattice) -> Mask:
    """Return a mask on the field's grid of where going from the `smooth` lattice to this one visibly bends units."""
    moves = np.einsum("yxk,ck->yxc", lattice.deformation - smooth.deformation, np.linalg.pinv(lattice.reciprocal_basis))
    down, across = np.gradient(moves, *np.divide(lattice.size, FIELD), axis=(0, 1))
    strain = blurred(np.sqrt((down**2 + across**2).sum(axis=2)).astype(np.float32), 1.5)
    return strain > max(_MOST_STRAIN[len(lattice.reciprocal_basis)], np.percentile(strain, 75))


def _course_gaussian(lattice: Lattice, length: float) -> Plane:
    """Return a Gaussian kernel on the field's grid that is narrow across the widest course and long along it."""
    frequency = lattice.reciprocal_basis[np.argmin(np.hypot(*lattice.reciprocal_basis.T))]
    period, side = 1 / np.hypot(*frequency), min(lattice.size)
    y, x = np.moveaxis(np.moveaxis(np.indices((41, 41)) - 20, 0, 2) * np.divide(lattice.size, FIELD), 2, 0)
    across, along = (y * frequency[0] + x * frequency[1]) * period, (y * frequency[1] - x * frequency[0]) * period
    gaussian = np.exp(-0.5 * ((across / max(0.2 * period, side / 48)) ** 2 + (along / (side * length)) ** 2))
    return (gaussian / gaussian.sum()).astype(np.float32)
