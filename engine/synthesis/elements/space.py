"""Where elements lie while they are arranged: on a torus, or on a mesh."""

from typing import Protocol

import numpy as np

from ...core.arrays import Flags, Indices, Points, Records, Vector
from .neighbours import neighbours_of, spread_evenly, spread_in_rows


class Space(Protocol):
    """The centres of elements on some surface. Each has a plane of its own, in the sample's pixels, with y down."""

    @property
    def area(self) -> float:
        """Return the area to be filled, in square pixels."""

    def spread(self, areas: Vector, random: np.random.Generator, row_height: float = 0, is_even: bool = True) -> None:
        """Start with an element of each of these areas: in rows if those have a height, or else evenly or by chance."""

    def near(self, radii: Vector) -> tuple[Records, Indices]:
        """Return the `NEIGHBOUR`s whose discs overlap each element's, and `(elements + 1,)` starts in that list.

        Those of element n are `neighbours[starts[n] : starts[n + 1]]`.
        """

    def move(self, moves: Points) -> None:
        """Move each element by a step down and across in its own plane."""

    def keep(self, kept: Flags) -> None:
        """Drop the elements that are not flagged."""


class Torus:
    """The `Space` of a flat result of this height and width, whose opposite edges meet."""

    def __init__(self, size: tuple[int, int]) -> None:
        self.size, self.area, self.centres = size, float(size[0] * size[1]), np.zeros((0, 2), np.float32)

    def spread(self, areas: Vector, random: np.random.Generator, row_height: float = 0, is_even: bool = True) -> None:
        """Start with an element of each of these areas: in rows if those have a height, or else evenly or by chance."""
        if row_height:
            self.centres = spread_in_rows(areas, row_height, self.size, random)
        elif is_even:
            self.centres = spread_evenly(areas, self.size, random)
        else:
            self.centres = (random.random((len(areas), 2)) * self.size).astype(np.float32)

    def near(self, radii: Vector) -> tuple[Records, Indices]:
        """Return the `neighbours_of` discs of these radii about the centres."""
        return neighbours_of(self.centres, radii, self.size)

    def move(self, moves: Points) -> None:
        """Move each centre by a step down and across, round the torus."""
        self.centres = ((self.centres + moves) % self.size).astype(np.float32)

    def keep(self, kept: Flags) -> None:
        """Drop the centres that are not flagged."""
        self.centres = self.centres[kept]
