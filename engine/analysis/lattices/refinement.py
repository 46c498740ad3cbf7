"""Refining a lattice on a sharp copy of the sample, where a joint that is a pixel out of step shows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import cv2
import numpy as np

from ...core.arrays import Image, Mask, Matrices, Matrix, Points, Table, Vector
from ...imaging.channels import magnitudes, moments, products, total_variance
from ...imaging.compiled import inlined, kernel
from ...imaging.resample import analysed_shape, blurred, resized
from .lattice import FIELD, Lattice, centres, fold, monomials

_SIDE = 640  # More place a large sample's joints more exactly, and take longer.
_POINTS = 2**15  # More give a steadier fit, in proportion to their time.
# In analysed pixels, for courses and for units: the blur that takes detail away. More lets stains count beside the
# joints, which mislead long courses most, and less leaves only grain.
_DETAIL = {1: 2.5, 2: 7.0}
_ROUNDS = 4  # More reach joints that start further out of step.
# The ways in which units can alternate: a direction in whole steps of each phase, and the number of kinds along it.
_ALTERNATIONS: dict[int, list[tuple[tuple[int, ...], int]]] = {
    1: [((1,), 2), ((1,), 3)],
    2: [(by, n) for n in (2, 3) for by in ((1, 0), (0, 1), (1, 1), (1, -1))],
}
_LEAST_JOINT = 1.7  # Over the usual edges along a line. Less takes grain for joints, and more misses tight ones.
_LEAST_ALTERNATION = 0.035  # Less makes a rule of units that differ by chance, and more mixes up faint stripes.


@dataclass(frozen=True)
class FinePoints:
    """These are random pixels of a sharp copy, on which lattices are compared and refined."""

    points: Points
    """`(count, 2)`: y and x in pixels of the sample, where the first pixel's centre is at 0.5."""
    detail: Table
    """These are the high-passed tones and edges at each point, softly limited."""
    tones: Table
    zoom: float
    """One analysed pixel is this many of the sample's wide."""

    @classmethod
    def of(cls, image: Image, usable: Mask, rank: int) -> Self:
        """Return usable points of a `byte_guide`, for lattices whose basis has `rank` rows."""
        shape = analysed_shape(usable.shape, _SIDE)
        tones = blurred(resized(image, shape)[..., :3].astype(np.float32), 0.8)
        count = min(_POINTS, 4 * shape[0] * shape[1])
        picked = np.sort(np.random.default_rng(0).integers(0, shape[0] * shape[1], count))
        picked = picked[resized(usable.view(np.uint8) * np.uint8(255), shape).ravel()[picked] == 255]
        # Where units differ in tone at random, only the edge between them repeats.
        slopes = [cv2.Sobel(tones[..., 0], -1, n, 1 - n) for n in (0, 1)]
        layers = np.dstack([tones[..., :2], np.sqrt(magnitudes(*slopes))])
        detail = (layers - blurred(layers, _DETAIL[rank])).reshape(-1, 3)[picked]
        detail = np.tanh(detail / (3 * moments(detail)[1][[0, 0, 2]] + np.float32(1e-3)))
        points = (np.column_stack(np.divmod(picked, shape[1])) + 0.5) * np.divide(usable.shape, shape)
        return cls(points, detail, tones.reshape(-1, 3)[picked], len(usable) / shape[0])

    @cached_property
    def _variance(self) -> float:
        """Return the variance of the detail, summed over its channels."""
        return total_variance(self.detail)

    def explained(self, lattice: Lattice) -> float:
        """Return the share of the detail's variance that one repeated unit explains."""
        return self._fit_terms(lattice.reciprocal_basis, self._phases(lattice))[0]

    def registered(self, lattice: Lattice, terms: int) -> tuple[Lattice, float]:
        """Return the lattice with its phase corrected by a polynomial, and the share of variance that it explains.

        The polynomial has the first `terms` monomials, and is fitted by Gauss-Newton steps.
        """
        design, start = np.asfortranarray(monomials(self.points, lattice.size)[:, :terms]), self._phases(lattice)
        centred, changes = design - design.mean(axis=0), np.zeros((len(lattice.reciprocal_basis), terms))
        spread = np.linalg.pinv(np.einsum("nm,nl->ml", centred[::4], centred[::4]) * 4)
        best, most = changes, -np.inf
        for _ in range(_ROUNDS + 1):
            share, gradients, hessians = self._fit_terms(
                lattice.reciprocal_basis, start + np.einsum("nm,km->nk", design, changes)
            )
            if share > most:
                best, most = changes, share
            changes = changes + 1.3 * np.linalg.pinv(hessians[::4].mean(axis=0)) @ products(gradients, centred) @ spread
        field = np.einsum(
            "yxm,km->yxk", monomials(centres(FIELD, lattice.size), lattice.size)[..., 2:terms], best[:, 2:]
        )
        basis, deformation = (
            lattice.reciprocal_basis + best[:, :2] * 2 / lattice.size,
            lattice.deformation + field.astype(np.float32),
        )
        return replace(lattice, reciprocal_basis=basis, deformation=deformation), most

    def line_by_line(self, lattice: Lattice) -> Lattice:
        """Return the lattice with each row and column of its deformation field shifted, by up to an analysed pixel."""
        _, gradients, hessians = self._fit_terms(lattice.reciprocal_basis, self._phases(lattice))
        deformation = lattice.deformation.copy()
        for axis, frequencies in enumerate(lattice.reciprocal_basis.T):
            lines = (self.points[:, axis] * FIELD[axis] / lattice.size[axis]).astype(int)
            gradient, curvature = (
                blurred(np.bincount(lines, each, FIELD[axis])[None], 1.2)[0]
                for each in (
                    np.einsum("nk,k->n", gradients, frequencies),
                    np.einsum("nkl,k,l->n", hessians, frequencies, frequencies),
                )
            )
            moves = (1.2 * gradient / (curvature + 0.2 * curvature.mean() + 1e-12)).clip(-self.zoom, self.zoom)
            deformation += np.expand_dims(np.outer(moves, frequencies), 1 - axis).astype(np.float32)
        return replace(lattice, deformation=deformation)

    def axis_aligned(self, courses: Lattice) -> tuple[Lattice, float]:
        """Return the best exactly horizontal or vertical courses of about this spacing, and what they explain."""
        axis = np.abs(courses.reciprocal_basis).argmax()
        lines = (self.points[:, axis] / self.zoom).astype(int)
        profile = (np.array([np.bincount(lines, v) for v in self.detail.T]) / np.bincount(lines).clip(1)).astype(
            np.float32
        )
        frequencies = courses.reciprocal_basis[0, axis] * np.linspace(0.96, 1.04, 81)
        angles = np.multiply.outer(
            frequencies[:, None] * np.arange(1, 9), 2 * np.pi * self.zoom * np.arange(profile.shape[1])
        )
        powers = sum(
            np.einsum("rhl,cl->rhc", sinusoid(angles.astype(np.float32)), profile) ** 2 for sinusoid in (np.cos, np.sin)
        )
        aligned = replace(
            courses,
            reciprocal_basis=np.eye(2)[axis, None] * frequencies[np.sum(powers, axis=(1, 2)).argmax()],
            deformation=0 * courses.deformation,
        )
        return aligned, self.explained(aligned)

    def with_whole_repeat(self, lattice: Lattice) -> Lattice:
        """Return the lattice with a longer period if its units alternate, as red and blue lines may."""
        for _ in lattice.reciprocal_basis:
            phases, gains = self._phases(lattice)[::3], []
            for by, count in _ALTERNATIONS[len(lattice.reciprocal_basis)]:
                change = np.eye(len(by))
                change[np.flatnonzero(by)[0]] = np.divide(by, count)
                if np.abs(change @ lattice.reciprocal_basis * lattice.size).sum(axis=1).min() >= 2.2:
                    gains.append((_alternation(self.tones[::3], phases, by, count), change))
            gain, change = max(gains, key=lambda tried: tried[0], default=(0, np.eye(1)))
            if gain < _LEAST_ALTERNATION:
                break
            change = _reduction(change @ lattice.reciprocal_basis) @ change
            lattice = replace(
                lattice,
                reciprocal_basis=change @ lattice.reciprocal_basis,
                deformation=(lattice.deformation @ change.T).astype(np.float32),
            )
        return lattice

    def _phases(self, lattice: Lattice) -> Table:
        """Return an array of `(points, rank)`: each point's phase along each basis vector, in cycles."""
        linear = np.einsum("nc,kc->nk", self.points, lattice.reciprocal_basis)
        if not lattice.deformation.any():
            return linear
        # OpenCV takes no more than 32767 rows.
        rows = np.resize(self.points, (-(-len(self.points) // 256), 256, 2))
        return linear + lattice.deformation_at(rows).reshape(-1, len(lattice.reciprocal_basis))[: len(linear)]

    def _fit_terms(self, basis: Matrix, phases: Table) -> tuple[float, Table, Matrices]:
        """Return the share of the detail's variance that the mean unit explains, and the terms of a Gauss-Newton step.

        Those are Jᵀr, which is `(points, rank)`, and JᵀJ, which is `(points, rank, rank)`. Both are summed over the
        channels, and J is the unit's slope with respect to the phase in cycles.
        """
        count, periods = len(basis), 1 / np.hypot(*basis.T) / self.zoom
        rows, columns = [*np.clip(periods / 1.3, 6, 256 if count == 1 else 72).astype(int), 1][:2]
        unit, in_unit = np.zeros((rows, columns, 4), np.float32), np.zeros((len(phases), 2), np.float32)
        in_unit[:, :count] = (phases - np.floor(phases)) * (rows, columns)[:count]
        _fold_bilinearly(in_unit, self.detail, unit)
        gradients, hessians = (
            np.zeros((len(in_unit), count), np.float32),
            np.zeros((len(in_unit), count, count), np.float32),
        )
        error = _add_residual_terms(
            in_unit, self.detail, unit / (unit[..., -1:] + np.float32(1e-3)), gradients, hessians
        )
        bins = np.array([rows, columns])[:count]
        # Each mean is of few points, and so explains a little of every one of them.
        error *= len(phases) / max(len(phases) - 0.7 * rows * columns, 1)
        share = 1 - error / (self._variance + 1e-12)
        return share, gradients * bins, hessians * np.outer(bins, bins)


def _alternation(tones: Table, phases: Table, by: tuple[int, ...], count: int) -> float:
    """Return a score for how plainly every `count`th unit differs from the rest.

    It is the share of the variance that this explains beyond chance, over the root of `count`. The units are counted
    along `by`, which has a whole number for each phase.
    """
    _, cells = fold(tones[:, :1], phases, np.ones(len(tones)), 12 if len(by) == 2 else 32)
    units = np.floor(phases).astype(int)
    units -= units.min(axis=0)
    chances = np.random.default_rng(0).integers(0, count, (2, *units.max(axis=0) + 1))
    kinds, explained = [np.einsum("nk,k->n", units, by) % count, *(chance[tuple(units.T)] for chance in chances)], []
    for kind in kinds:
        sizes = np.bincount(groups := cells * count + kind).clip(1)
        explained.append(sum((np.bincount(groups, v - v.mean()) ** 2 / sizes).sum() for v in tones.T) / len(tones))
    return float((explained[0] - max(explained[1:])) / (tones.var(axis=0).sum() + 1e-6) / count**0.5)


def _reduction(basis: Matrix) -> Matrix:
    """Return the whole-numbered matrix that takes a basis to its lattice's shortest one (Lagrange's reduction)."""
    change = np.eye(len(basis))
    for first, second in [(0, 1), (1, 0)] * 3 * (len(basis) - 1):
        one, other = (change @ basis)[[first, second]]
        change[second] -= np.rint(0.999 * one @ other / (one @ one)) * change[first]
    return change


@inlined
def _bins_round(in_unit: Points, n: int, unit: Image) -> tuple[int, int, int, int, float, float]:
    """Return the unit's upper row, left column, lower row and right column round point `n`, and its two fractions.

    `in_unit` has the points' positions in bins. The unit wraps, and the fractions are bilinear weights, down and
    across.
    """
    top, left = min(int(in_unit[n, 0]), unit.shape[0] - 1), min(int(in_unit[n, 1]), unit.shape[1] - 1)
    bottom, right = top + 1 if top + 1 < unit.shape[0] else 0, left + 1 if left + 1 < unit.shape[1] else 0
    return top, left, bottom, right, in_unit[n, 0] - top, in_unit[n, 1] - left


@kernel
def _fold_bilinearly(in_unit: Points, values: Table, unit: Image) -> None:
    """Add each point's values to the four cells round it, in place. The unit's last channel sums their weights."""
    for n in range(len(in_unit)):
        top, left, bottom, right, down, across = _bins_round(in_unit, n, unit)
        for c in range(unit.shape[2]):
            value = values[n, c] if c < values.shape[1] else 1.0
            unit[top, left, c] += (1 - down) * (1 - across) * value
            unit[top, right, c] += (1 - down) * across * value
            unit[bottom, left, c] += down * (1 - across) * value
            unit[bottom, right, c] += down * across * value


@kernel
def _add_residual_terms(in_unit: Points, values: Table, unit: Image, gradients: Table, hessians: Matrices) -> float:
    """Return the mean square residual from the unit, and add each point's terms to `gradients` and `hessians`."""
    error = 0.0
    for n in range(len(in_unit)):
        top, left, bottom, right, down, across = _bins_round(in_unit, n, unit)
        for c in range(values.shape[1]):
            upper, lower = unit[top, right, c] - unit[top, left, c], unit[bottom, right, c] - unit[bottom, left, c]
            above = unit[top, left, c] + across * upper
            slopes = unit[bottom, left, c] + across * lower - above, upper + down * (lower - upper)
            residual = values[n, c] - above - down * slopes[0]
            error += residual * residual
            for k in range(gradients.shape[1]):
                gradients[n, k] += residual * slopes[k]
                for other in range(gradients.shape[1]):
                    hessians[n, k, other] += slopes[k] * slopes[other]
    return error / len(in_unit)


def joint_frequency(frequency: Vector, image: Image, usable: Mask) -> Vector:
    """Return `(2,)`: the frequency of the bed joints, in cycles per pixel down and across.

    It is the courses' `frequency` times 4, 3 or 2 if most of those finer courses begin with a line right across, and
    otherwise the same.
    """
    shape = analysed_shape(usable.shape, 512)
    tone = resized(image, shape)[..., 0].astype(np.float32)
    down, across = ((np.arange(n) + 0.5) * full / n for n, full in zip(shape, usable.shape, strict=True))
    is_horizontal, normal = (
        abs(frequency[0]) > abs(frequency[1]),
        frequency / np.hypot(*frequency) * len(tone) / len(usable),
    )
    edges = np.abs(cv2.Sobel(tone, -1, int(not is_horizontal), int(is_horizontal))) ** 1.5
    lines = np.floor(down[:, None] * normal[0] + across * normal[1]).astype(int).ravel()
    counts = np.bincount(lines - lines.min())
    profile = (np.bincount(lines - lines.min(), edges.ravel()) / counts.clip(1))[counts > 0.3 * counts.max()]
    period, profile = np.hypot(*normal) / np.hypot(*frequency), blurred(profile[None], 1.0)[0]
    is_joint = cv2.dilate(profile[None], np.ones((1, 7)))[0] > _LEAST_JOINT * np.median(profile)
    for parts in (4, 3, 2):
        points = np.arange(period / parts)[:, None] + np.arange(0, len(is_joint) - period / parts, period / parts)
        found = is_joint[points.astype(int).clip(0, len(is_joint) - 1)]
        if found.shape[1] >= 5 and found.mean(axis=1).max(initial=0) > max(0.65, 2.2 * is_joint.mean()):
            return frequency * parts
    return frequency
