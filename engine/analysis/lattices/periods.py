"""First guesses at a pattern's repeat, from the peaks of its autocorrelation."""

import cv2
import numpy as np

from ...core.arrays import Image, Matrix, Plane, Points, Vector

_REACH = 0.52  # Of the sample's side: a pattern must show about two periods
_SHORTEST = 3.5  # In pixels. Less finds finer weaves, and takes pixel noise for them too.
_LEAST_PROMINENCE = 0.11  # Of a peak. Less finds fainter patterns, and chance ones.
_LEAST_COURSE_SHARE = 0.07  # Of the variance, constant along a line. Less takes mere streaks for courses.
_TRIED_PEAKS = 60  # The nearest ones. More reach a longer repeat, and take longer.


def likely_bases(features: Image, weight: Plane) -> list[Matrix]:
    """Return up to two reciprocal bases, in cycles per pixel: one of one row for courses, and one of two for units."""
    correlation = _autocorrelation(features, weight)
    return [basis for basis in (_course_basis(correlation), _unit_basis(correlation)) if basis is not None]


def _autocorrelation(features: Image, weight: Plane) -> Plane:
    """Return the normalised autocorrelation where the weight is 1, without wrapping, with no offset in the middle."""
    reach = [int(_REACH * n) for n in weight.shape]
    size = [cv2.getOptimalDFTSize(n + r) for n, r in zip(weight.shape, reach, strict=True)]

    def power(layer: Plane) -> Plane:
        """Return the power spectrum of a layer that is padded with zeros, in OpenCV's packed form."""
        spectrum = cv2.dft(np.pad(layer, [(0, n - m) for n, m in zip(size, layer.shape, strict=True)]))
        return cv2.mulSpectrums(spectrum, spectrum, 0, conjB=True)

    sums, counts = (cv2.idft(p) for p in (sum(map(power, np.moveaxis(features, 2, 0))), power(weight)))
    correlation = sums / np.maximum(counts, 0.1 * counts[0, 0])
    return np.roll(correlation / (correlation[0, 0] + 1e-12), reach, (0, 1))[: 2 * reach[0] + 1, : 2 * reach[1] + 1]


def _course_basis(correlation: Plane) -> Matrix | None:
    """Return the `(1, 2)` reciprocal basis of courses along the autocorrelation's strongest ridge.

    It is in cycles per pixel, or None if nothing repeats across the ridge.
    """
    middle = np.array(correlation.shape) // 2

    def along_lines(offsets: Vector, angles: Vector) -> Vector:
        """Return the mean correlation along lines at these angles, and at these offsets from the middle."""
        steps = np.linspace(0.1, 0.6, 40) * middle.min() * np.array([[-1], [1]])
        y = middle[0] + (offsets * np.cos(angles))[:, None] + np.sin(angles)[:, None] * steps.ravel()
        x = middle[1] - (offsets * np.sin(angles))[:, None] + np.cos(angles)[:, None] * steps.ravel()
        return cv2.remap(correlation, x.astype(np.float32), y.astype(np.float32), cv2.INTER_LINEAR).mean(axis=1)

    angles = np.linspace(0, np.pi, 720, endpoint=False)
    angle = angles[along_lines(np.zeros(1), angles).argmax()]
    offsets = np.arange(0, np.hypot(middle[0] * np.cos(angle), middle[1] * np.sin(angle)), 0.25)
    profile = along_lines(offsets, np.full(len(offsets), angle))
    if profile[0] < _LEAST_COURSE_SHARE:
        return None
    is_peak = np.r_[False, (profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:]), False]
    heights = profile * is_peak * (offsets >= _SHORTEST) * (np.minimum.accumulate(profile) < 0)
    if heights.max() < 0.2 * profile[0]:
        return None
    period = offsets[np.argmax(heights >= 0.6 * heights.max())]
    for multiple in (2, 4, 8, 16):  # A far peak tells the period more precisely.
        near = np.abs(offsets - multiple * period) < 0.2 * period
        if near.any() and heights[near].max() > 0.3 * heights.max():
            period = offsets[np.argmax(heights * near)] / multiple
    return np.array([[np.cos(angle), -np.sin(angle)]]) / period


def _unit_basis(correlation: Plane) -> Matrix | None:
    """Return the `(2, 2)` reciprocal basis of the two shortest offsets whose peaks stand above every ridge.

    It is in cycles per pixel, or None if there are no such peaks.
    """
    ridges = np.full_like(correlation, -1)
    for angle in np.linspace(0, np.pi, 8, endpoint=False):
        end = np.rint(10 * np.array([np.cos(angle), np.sin(angle)])).astype(int)
        line = cv2.line(np.zeros((21, 21), np.uint8), (10 - end).tolist(), (10 + end).tolist(), 1)
        ridges = np.maximum(ridges, cv2.morphologyEx(correlation, cv2.MORPH_OPEN, line))
    prominence = correlation - ridges.clip(0)
    is_peak = (correlation == cv2.dilate(correlation, np.ones((5, 5)))) & (prominence > 0.5 * _LEAST_PROMINENCE)
    positions = np.argwhere(is_peak[1:-1, 1:-1]) + 1
    offsets = positions + _subpixel_shifts(correlation, positions) - np.array(correlation.shape) // 2
    order = [i for i in np.argsort(np.hypot(*offsets.T), kind="stable") if np.hypot(*offsets[i]) >= _SHORTEST]
    offsets, strengths = offsets[order], prominence[tuple(positions[order].T)]
    if not len(offsets) or strengths.max() < _LEAST_PROMINENCE:
        return None
    lasting = np.array([_score(correlation, 0 * each, each) for each in offsets[:_TRIED_PEAKS]])
    lasting *= strengths[:_TRIED_PEAKS] >= 0.6 * strengths.max()
    first = offsets[np.argmax(lasting >= 0.75 * lasting.max())]
    sines = np.abs(offsets @ [first[1], -first[0]]) / np.hypot(*offsets.T) / np.hypot(*first)
    seconds = offsets[(sines > 0.4) & (offsets @ [first[1], -first[0]] > 0)][:_TRIED_PEAKS]
    scores = np.array([_score(correlation, first, second) for second in seconds])
    if not len(scores) or scores.max() <= 0:
        return None
    basis = np.linalg.inv(np.array([first, seconds[np.argmax(scores >= 0.7 * scores.max())]]).T)
    for most in (2, 4, 8, 16):  # Far peaks tell the periods more precisely.
        cycles = offsets @ basis.T
        fitting = (np.abs(cycles - np.rint(cycles)).max(axis=1) < 0.12) & (np.abs(cycles).max(axis=1) < most + 0.5)
        if np.linalg.matrix_rank(np.rint(cycles[fitting])) == 2:
            basis = np.linalg.lstsq(offsets[fitting], np.rint(cycles[fitting]), rcond=None)[0].T
    return basis


def _score(correlation: Plane, first: Points, second: Points) -> float:
    """Return the mean correlation at the lattice points of two offsets that are off the first row.

    A herringbone has a short false repeat, which fades with distance.
    """
    middle = np.array(correlation.shape) // 2
    points = np.array([np.arange(1, 5)[:, None] * second + n * first for n in range(-2, 3)]).reshape(-1, 2)
    points = np.rint(points[(np.abs(points) <= middle).all(axis=1)]).astype(int) + middle
    return float(correlation[tuple(points.T)].mean()) if len(points) else 0.0


def _subpixel_shifts(values: Plane, positions: Points) -> Points:
    """Return `(peaks, 2)` steps in pixels, from each peak to the top of a parabola through it and its neighbours."""
    shifts = []
    for step in np.eye(2, dtype=int):
        before, here, after = (values[tuple((positions + k * step).T)] for k in (-1, 0, 1))
        shifts.append((after - before) / (4 * here - 2 * before - 2 * after + 1e-9))
    return np.stack(shifts, axis=1)
