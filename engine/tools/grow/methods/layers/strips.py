"""Some samples have lines that run right across them, such as the gaps between planks.

Patches drawn freely would break those. So a strip of the sample is repeated across the lines, and patches may only
slide along them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from .....core.arrays import Indices, Vector
from .....core.material import main_role, with_maps
from .....imaging.colour import luma
from .....imaging.resample import blurred
from .model import Layers
from .nodes import NodeLattice

_ALIGNED = 0.6  # the least length of the sample's direction along an axis
_PERSISTENT = 0.3  # the least share of the structure's variance that is the same all along the lines
_MOST_STRETCH = 1.25  # More lets whole strips fit more sizes, and changes the planks' width more.


@dataclass(frozen=True)
class RepeatedStrip:
    """A strip is `width` rows or columns of the sample from `start`, whose two sides join."""

    axis: int
    """This array axis runs across the lines."""
    start: int
    width: int
    scale: float
    """A pixel of the plane spans this many of the sample's, so that whole strips fit a result that tiles."""
    margin: int

    def repeated(self, layers: Layers) -> Layers:
        """Return the layers cut to the strip, with `margin` pixels on each side that wrap round."""
        lines = self.start + np.arange(-self.margin, self.width + self.margin) % self.width
        maps = {role: values.take(lines, self.axis) for role, values in layers.structure.items()}
        masks, usable = layers.masks.take(lines, self.axis), layers.usable.take(lines, self.axis)
        return replace(layers, structure=with_maps(layers.structure, maps), masks=masks, usable=usable)

    def positions(self, nodes: Indices, step: float) -> Vector:
        """Return where these rows or columns of nodes lie across the repeated strip, in its pixels."""
        return nodes * step * self.scale % self.width + self.margin


def find_strip(layers: Layers, lattice: NodeLattice) -> RepeatedStrip | None:
    """Return the strip that repeats best on a lattice, or None if no horizontal or vertical lines cross the sample."""
    axis = int(layers.direction[0] > 0)
    grey = np.moveaxis(blurred(luma(layers.structure[main_role(layers.structure)]), 1), axis, 0)
    profile = grey.mean(axis=1, dtype=float)
    if abs(layers.direction[0]) < _ALIGNED or profile.var() <= _PERSISTENT * grey.var() or not layers.usable.all():
        return None
    length, context = lattice.periods[axis] * lattice.spacings[axis], max(2, len(profile) // 10)
    candidates = []
    for width in range(len(profile) // 2, len(profile) - context):
        scale = max(1, round(length / width)) * width / length if length else 1.0
        # The strip's two ends should look alike, and be flat.
        steps = np.abs(profile[width:] - profile[:-width]) + 2 * np.abs(np.gradient(profile)[:-width])
        misfits = np.convolve(steps, np.full(context, 1 / context), "valid") / profile.std()
        cost = misfits.min() + 2 * abs(math.log(scale)) - 0.8 * width / len(profile)
        if abs(math.log(scale)) < math.log(_MOST_STRETCH):
            candidates.append((cost, int(misfits.argmin()) + context // 2, width, scale))
    return RepeatedStrip(axis, *min(candidates)[1:], math.ceil(3 * lattice.spacings.max())) if candidates else None
