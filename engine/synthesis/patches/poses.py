"""Where a patch lies on the exemplar: as a pose, which is searched for, and as the affine map that follows from one."""

import math
from typing import NamedTuple, Self

import numpy as np

from ...imaging.compiled import Record, kernel


class Affine(NamedTuple):
    """A map from a row and column of a window to the exemplar: y is `yy * row + yx * column + y0`, and x likewise."""

    yy: float
    yx: float
    y0: float
    xy: float
    xx: float
    x0: float


class Pose(NamedTuple):
    """A rigid position of a patch on the exemplar."""

    y: float
    x: float
    """With `y`, the point of the exemplar that lies under a window's anchor."""
    angle: float
    """In radians."""
    flip: float
    """1, or −1 to mirror from left to right."""

    @classmethod
    def of(cls, record: np.void) -> Self:
        """Return the pose in a record that begins with these fields."""
        return cls._make(record.item()[: len(cls._fields)])


POSE = np.dtype([(name, np.float64) for name in Pose._fields])


@kernel
def affine_of(pose: Record, anchor: tuple[int, int]) -> Affine:
    """Return the map from a window to the exemplar for a `POSE`, which refers to the window's pixel `anchor`."""
    cos, sin = math.cos(pose.angle), math.sin(pose.angle)
    if abs(cos * sin) < 1e-12:  # So that a right angle maps pixels onto pixels.
        cos, sin = np.rint(cos), np.rint(sin)
    yy, yx, xy, xx = cos, sin * pose.flip, -sin, cos * pose.flip
    row, column = anchor
    return Affine(yy, yx, pose.y - yy * row - yx * column, xy, xx, pose.x - xy * row - xx * column)
