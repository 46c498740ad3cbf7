"""How a tool shapes and steers the patches."""

import math
from dataclasses import dataclass

import numpy as np

from ...material import Array

_TURNS = {"none": 1, "half": 2, "quarter": 4}


@dataclass(frozen=True)
class Steering:
    """Features, such as a label or a phase, that a patch should have where it is laid.

    Both are `(height, width, up to 4)` at any resolution, with values within about ±3. A difference of √2 over a
    whole patch costs `weight` times the error of an unrelated patch.
    """

    on_sheet: Array
    on_result: Array
    weight: float = 1.0


@dataclass(frozen=True)
class Orientation:
    """Patches turn so that the sheet's direction at their centre lies along the result's (section 3.1.2).

    Both are `(height, width)` at any resolution: angles modulo π, from the x axis toward the y axis, which points down.
    """

    on_sheet: Array
    on_result: Array


@dataclass(frozen=True)
class Rules:
    rotation: str = "none"
    """none, half, quarter or any. With an `orientation`, this turn comes on top."""
    mirror: bool = False
    orientation: Orientation | None = None
    steering: Steering | None = None
    edges: Array | None = None
    """An image whose edges the patches' outlines follow: Lab over 100, at any resolution."""
    overlap: float = 0.22
    """How far a seam may stray from the outline, as a share of the patch size."""
    effort: int = 8
    """How many of the best matches have their seams cut and compared. Candidates are in proportion."""

    @property
    def turns_freely(self) -> bool:
        return self.rotation == "any" or self.orientation is not None

    def random_turns(self, count: int, random: np.random.Generator) -> tuple[Array, Array]:
        """An angle and a flip for each of `count` poses."""
        if self.rotation == "any":
            angles = random.uniform(0, math.tau, count)
        else:
            angles = random.integers(0, _TURNS[self.rotation], count) * (math.tau / _TURNS[self.rotation])
        return angles, 1.0 - 2 * random.integers(0, 1 + self.mirror, count)
