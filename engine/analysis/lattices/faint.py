"""Horizontal or vertical joints that are too faint or too tight for a small copy, but add up along their length."""

import cv2
import numpy as np

from ...core.arrays import Image, Mask, Matrix, Vector
from ...imaging.resample import analysed_shape, blurred, resized

_SIDE = 640  # Of the copy that is searched. A larger one sees a thinner joint, and takes longer.
_CLEAR = 4.0  # How far a joint stands out from other lines, in robust deviations. Less takes streaks of grain for one.
_LEAST_FOUND = 0.75  # Of the places where joints should be. Less finds a period in any few scratches.
_NARROWEST = 12  # In analysed pixels, of a course. Less finds the blocks of a JPEG.


def faint_courses(image: Image, usable: Mask) -> Matrix | None:
    """Return the `(1, 2)` reciprocal basis of such joints, or None unless the sample has them at even steps."""
    shape = analysed_shape(usable.shape, _SIDE)
    tone, found = resized(np.ascontiguousarray(image[..., 0]), shape).astype(np.float32), []
    for axis, lines in enumerate((tone, np.ascontiguousarray(tone.T))):
        ridges = cv2.sepFilter2D(lines, -1, np.ones(5) / 5, np.array([-1, -1, 1, 2, 1, -1, -1]) / 4)
        # Signs alone, so that bold veins do not drown a joint. It must run through both halves of the sample.
        halves = np.array([half.mean(axis=1) for half in np.array_split(np.sign(ridges), 2, axis=1)])
        halves /= 1.48 * np.median(np.abs(halves)) + 0.02
        for sign in (1, -1):
            score, period = _best_period(
                np.minimum((sign * halves).min(axis=0) * 2, (sign * halves).sum(axis=0) / 2**0.5)
            )
            found.append((score, np.eye(2)[axis, None] / (period * usable.shape[axis] / len(lines))))
    score, frequency = max(found, key=lambda one: one[0])
    return frequency if score else None


def _best_period(profile: Vector) -> tuple[float, float]:
    """Return how many of the profile's clear peaks the best period accounts for, or 0, and that period."""
    smooth = blurred(profile[None].astype(np.float32), 0.6)[0]
    positions = np.flatnonzero((smooth == cv2.dilate(smooth[None], np.ones((1, 11)))[0]) & (profile > _CLEAR))
    best = 0.0, 1.0
    for period in np.unique(np.diff(positions)[np.diff(positions) >= _NARROWEST]):
        for start in positions[:3]:
            counts = np.rint((positions - start) / period)
            step, first = np.polyfit(counts, positions, 1) if np.ptp(counts) else (period, start)
            is_on = np.abs(positions - first - counts * step) < 1.5
            count = len(np.unique(counts[is_on]))
            if count >= max(3, _LEAST_FOUND * (len(profile) / step - 0.5), _LEAST_FOUND * len(positions), best[0] + 1):
                best = float(count), float(np.polyfit(counts[is_on], positions[is_on], 1)[0])
    return best
