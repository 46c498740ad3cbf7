"""What a surface's patches are cut from: a texture that tiles, with its rows running up."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...core.material import Array, Material
from ...imaging.resample import padded, shrunk
from ..patches.guides import Guide

COARSE_STEP = 4
"""Pixels of the guide along one of the copy that is searched whole. More is faster, and misses thin joints."""


@dataclass(frozen=True, eq=False)
class Tile:
    material: Material
    guide: Guide
    radius: float
    """Of a patch."""
    course_height: float | None
    """The rows after which its courses come again, if it has any."""

    @property
    def side(self) -> int:
        return len(self.guide.values)

    @property
    def zoom(self) -> float:
        """The material's pixels along one of the guide's."""
        return self.material.shape[0] / self.side

    @cached_property
    def margin(self) -> int:
        return 2 * int(self.radius) + 24

    @cached_property
    def wider(self) -> Guide:
        """With a `margin` all round, so that no patch need wrap."""
        values = padded(self.guide.values, self.margin, (True, True))
        return Guide(values, np.ones(values.shape[:2], bool), self.guide.cut_costs)

    @cached_property
    def mean(self) -> Array:
        return self.guide.values.mean(axis=(0, 1)).astype(np.float32)

    @cached_property
    def spectra(self) -> list[Array]:
        """Of each coarse channel, and last of their squares' sum."""
        coarse = shrunk(self.guide.values - self.mean, COARSE_STEP)
        return [cv2.dft(np.ascontiguousarray(plane)) for plane in (*np.moveaxis(coarse, 2, 0), (coarse**2).sum(axis=2))]
