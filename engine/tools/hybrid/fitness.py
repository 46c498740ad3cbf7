"""Choosing among candidates. Jitter and correction look at 5×5 pixels, and so cannot see half a pair of glasses."""

import numpy as np

from ...core.material import Array
from ...synthesis.pixelwise.stack import Level


class Novelty:
    """How new something is beside the parents, and beside all that has been noted since."""

    def __init__(self, parents: Array, wanted: float) -> None:
        self.known = parents.reshape(len(parents), -1)
        self.unit = float(2 * self.known.var(axis=0).sum() + 2.5e-4 * self.known.shape[1])
        """The usual squared difference between two parents."""
        self.enough = wanted * self.unit / 2 + 1e-12

    def redundancy(self, values: Array) -> float:
        """1 for a copy, and 0 for what is as new as was asked for."""
        return max(0.0, 1 - float(_misfit(self.known, values.ravel()).min() + 1e-12) / self.enough) ** 2

    def note(self, values: Array) -> None:
        self.known = np.vstack([self.known, values.ravel()])


class Fitness:
    """Scores the places of one level."""

    def __init__(self, level: Level, wanted: float) -> None:
        self.grid, self.pixels = level.grid, level.pixels
        self.novelty = Novelty(self.grid.by_point(level.pixels)[:, :: self.grid.step, :: self.grid.step], wanted)

    def flaws(self, places: Array, planned: Array) -> float:
        """Joins that show, lopsidedness, straying from the planned cross, and likeness to a parent."""
        picture = self.pixels[places]
        astray = _misfit(picture, self.pixels[planned]).sum()
        damage = 2 * self._breaks(places) + 2.5 * self._lopsidedness(places, picture) + 0.3 * astray
        return damage / self.novelty.unit + 2 * self.redundancy(places)

    def redundancy(self, places: Array) -> float:
        return self.novelty.redundancy(self.pixels[places])

    def _breaks(self, places: Array) -> float:
        """How much each side of a join differs from what the other side continues into."""
        total, step = 0.0, self.grid.step
        for lines, onward in ((places, step * self.grid.pitch), (places.T, step)):
            joins = lines[1:] != lines[:-1] + onward
            before, after = lines[:-1][joins], lines[1:][joins]
            total += _misfit(self.pixels[before + onward], self.pixels[after]).sum()
            total += _misfit(self.pixels[after - onward], self.pixels[before]).sum()
        return total * len(places) / 8

    def _lopsidedness(self, places: Array, picture: Array) -> float:
        """The difference between left and right, beyond what each pixel had in its parent."""
        inherited = _misfit(picture, self.pixels[self.grid.mirrored(places)])
        return (_misfit(picture, picture[:, ::-1]) - inherited).clip(0).sum()


def _misfit(a: Array, b: Array) -> Array:
    gap = a - b
    return np.einsum("...c,...c->...", gap, gap)
