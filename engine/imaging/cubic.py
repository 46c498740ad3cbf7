"""Keys' cubic interpolation, for kernels."""

import numpy as np

from ..core.material import Array
from .compiled import inlined, single

Taps = tuple[float, float, float, float]

_CRISP = -0.8  # Nearer to 0 softens grain, and further from it rings along joints.
_TRUE_TO_SLOPES = -0.5  # Any other turns a ramp into ripples, which a bump shows.


def sharpness_for(role: str) -> float:
    return single(_TRUE_TO_SLOPES if role == "height" else _CRISP)


@inlined
def cubic_taps(t: float, sharpness: float) -> Taps:
    u = single(1) - t
    first, last = sharpness * t * u * u, sharpness * u * t * t
    eased = t * t * (single(3) - t - t)
    return first, single(1) - eased - last, eased - first, last


@inlined
def _along(flat: Array, at: np.uint64, step: np.uint64, taps: Taps) -> float:
    third = at + step + step
    total: float = taps[0] * flat[at] + taps[1] * flat[at + step] + taps[2] * flat[third] + taps[3] * flat[third + step]
    return total


@inlined
def weighed(flat: Array, at: np.uint64, line: np.uint64, step: np.uint64, down: Taps, across: Taps) -> float:
    """Sixteen values from `at` on, with rows `line` apart and columns `step` apart."""
    third = at + line + line
    upper = down[0] * _along(flat, at, step, across) + down[1] * _along(flat, at + line, step, across)
    return upper + down[2] * _along(flat, third, step, across) + down[3] * _along(flat, third + line, step, across)
