"""What a surface's patches are cut from: a texture that tiles, with its rows running up."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...core.arrays import Plane, Vector
from ...core.material import Material
from ...imaging.resample import padded, shrunk
from ..patches.guides import Guide

COARSE_STEP = 4
"""Pixels of the guide along one of the copy that is searched whole. More is faster, and misses thin joints."""


@dataclass(frozen=True, eq=False)
class Tile:
    """A square texture that tiles, with the guide on which lapped patches are matched and cut."""

    material: Material
    guide: Guide
    radius: float
    """A patch's radius, in pixels of the guide."""
    course_height: float | None
    """The rows of the guide after which its horizontal courses come again, if it has any."""

    @property
    def side(self) -> int:
        """Return the guide's side in pixels."""
        return len(self.guide.values)

    @property
    def zoom(self) -> float:
        """Return the material's pixels along one of the guide's."""
        return self.material.shape[0] / self.side

    @cached_property
    def margin(self) -> int:
        """Return how many pixels of the guide a patch's chart may reach past the tile's edge."""
        return 2 * int(self.radius) + 24

    @cached_property
    def wider(self) -> Guide:
        """Return the guide with a wrapped `margin` all round, so that no patch need wrap."""
        values = padded(self.guide.values, self.margin, (True, True))
        return Guide(values, np.ones(values.shape[:2], bool), self.guide.cut_costs)

    @cached_property
    def mean(self) -> Vector:
        """Return the mean of each of the guide's channels."""
        return self.guide.values.mean(axis=(0, 1)).astype(np.float32)

    @cached_property
    def spectra(self) -> list[Plane]:
        """Return OpenCV's packed spectra of each channel of the coarse guide, and last that of their squares' sum."""
        coarse = shrunk(self.guide.values - self.mean, COARSE_STEP)
        return [cv2.dft(np.ascontiguousarray(plane)) for plane in (*np.moveaxis(coarse, 2, 0), (coarse**2).sum(axis=2))]
