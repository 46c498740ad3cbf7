"""Smoothing along geodesics: values spread freely within a region, and hardly at all across its edges.

This is the recursive filter of the domain transform (Gastal and Oliveira 2011). Its weights fall off with the length of
the path between two pixels, as those of a geodesic distance transform do, and its cost does not grow with the reach.
"""

import numpy as np

from ..core.arrays import Image, Plane, Stack
from ..core.wrap import Wrap
from .compiled import kernel

_ROUNDS = 3  # Fewer leave streaks along rows and columns, and more only take longer.


def steps_between(image: Image) -> Stack:
    """Return `(2, height, width)`: each pixel's distance in colour from the one above it and the one to its left.

    The first row and column are compared with the last.
    """
    return np.stack([np.sqrt(np.square(image - np.roll(image, 1, axis)).sum(axis=2)) for axis in (0, 1)])


def geodesic_blur(values: Image, steps: Stack, sigma: float, wrap: Wrap) -> Image:
    """Return the image blurred by `sigma`, where neighbours lie `steps` apart (see `steps_between`)."""
    smooth = np.array(values, np.float32)
    lengths = [steps[0].astype(np.float32), np.ascontiguousarray(steps[1].T, np.float32)]
    for done in range(_ROUNDS):
        # Each round reaches half as far as the last, which wipes out its streaks. Their variances add up to sigma².
        reach = sigma * 3**0.5 * 2 ** (_ROUNDS - 1 - done) / (4**_ROUNDS - 1) ** 0.5
        for axis in (0, 1):
            _sweep(smooth, np.exp(np.maximum(lengths[axis] * np.float32(-(2**0.5) / reach), -30)), wrap[axis])
            smooth = np.ascontiguousarray(smooth.swapaxes(0, 1))
    return smooth


@kernel
def _sweep(values: Image, feedback: Plane, wraps: bool) -> None:
    """Carry a running mean down the rows and back up, in place. `feedback` is each pixel's weight for the one above.

    On a torus, a first lap works out what enters at the edge.
    """
    height, width, channels = values.shape
    for back in range(2):
        carried = values[(height - 1) * back].copy()
        for step in range(-height if wraps else 0, height):
            y = height - 1 - step % height if back else step % height
            for x in range(width):
                weight = feedback[(y + back) % height, x]
                for c in range(channels):
                    carried[x, c] = values[y, x, c] + weight * (carried[x, c] - values[y, x, c])
                    if step >= 0:
                        values[y, x, c] = carried[x, c]
