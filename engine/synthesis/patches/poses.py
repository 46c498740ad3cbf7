"""Where a patch lies on the sheet: as a pose, which is searched for, and as the affine map that follows from one."""

import math
from typing import NamedTuple, Self

import numpy as np

from ...core.material import Array


class Affine(NamedTuple):
    """From a row and column of a window to the sheet: y is `yy * row + yx * column + y0`, and x likewise."""

    yy: float
    yx: float
    y0: float
    xy: float
    xx: float
    x0: float

    @property
    def linear(self) -> Array:
        return np.array([[self.yy, self.yx], [self.xy, self.xx]])

    def starting_at(self, row: int, column: int) -> Self:
        """The same map, for a window whose corner lies there in this one."""
        return self._replace(
            y0=self.y0 + (self.yy * row + self.yx * column), x0=self.x0 + (self.xy * row + self.xx * column)
        )


class Pose(NamedTuple):
    y: float
    x: float
    """The place on the sheet that lies under a window's anchor."""
    angle: float
    flip: float
    """1, or −1 to mirror from left to right."""

    @classmethod
    def of(cls, record: np.void) -> Self:
        return cls(*(float(record[name]) for name in cls._fields))

    def affine(self, anchor: tuple[int, int]) -> Affine:
        # Rounded, so that a right angle maps pixels onto pixels.
        cos, sin = (round(math.cos(self.angle), 12), round(math.sin(self.angle), 12)) if self.angle else (1.0, 0.0)
        yy, yx, xy, xx = cos, sin * self.flip, -sin, cos * self.flip
        row, column = anchor
        return Affine(yy, yx, self.y - yy * row - yx * column, xy, xx, self.x - xy * row - xx * column)


POSE = np.dtype([(name, np.float64) for name in Pose._fields])
