"""Where elements lie while they are arranged: on a torus, or on a mesh."""

from typing import Protocol

import numpy as np

from ...core.material import Array
from .neighbours import neighbours_of, spread_evenly, spread_in_rows


class Space(Protocol):
    """Each element has a plane of its own, in the sample's pixels, with y down."""

    @property
    def area(self) -> float: ...

    def spread(self, areas: Array, random: np.random.Generator, row_height: float = 0, is_even: bool = True) -> None:
        """Start with an element of each of these areas: evenly, in rows if they have a height, or else by chance."""

    def near(self, radii: Array) -> tuple[Array, Array]:
        """The `NEIGHBOUR`s whose discs overlap each one's, and where each one's part of that list starts."""

    def move(self, moves: Array) -> None: ...

    def keep(self, kept: Array) -> None: ...


class Torus:
    def __init__(self, size: tuple[int, int]) -> None:
        self.size, self.area, self.centres = size, float(size[0] * size[1]), np.zeros((0, 2), np.float32)

    def spread(self, areas: Array, random: np.random.Generator, row_height: float = 0, is_even: bool = True) -> None:
        if row_height:
            self.centres = spread_in_rows(areas, row_height, self.size, random)
        elif is_even:
            self.centres = spread_evenly(areas, self.size, random)
        else:
            self.centres = (random.random((len(areas), 2)) * self.size).astype(np.float32)

    def near(self, radii: Array) -> tuple[Array, Array]:
        return neighbours_of(self.centres, radii, self.size)

    def move(self, moves: Array) -> None:
        self.centres = ((self.centres + moves) % self.size).astype(np.float32)

    def keep(self, kept: Array) -> None:
        self.centres = self.centres[kept]
