"""A content is what a patch of a tile shows: a position on the structure, with a rotation and a scale (section 4)."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .....analysis.guides import float_guide
from .....core.arrays import Image, Mask, Matrices, Points, Vector
from .....core.material import main_role
from .....imaging.components import subsampled
from .....imaging.masks import clearance
from .....imaging.resample import reduced_by
from .model import Layers
from .strips import RepeatedStrip

_CELLS_PER_STEP = 28  # Of the guide. More match finer forms, and fall out of the cache.
_MATRICES = 720  # Rotations and scales to draw from: one for each half degree, which no eye can tell from all.


class Contents(NamedTuple):
    """These are the contents to draw from, and the guide by which they are matched."""

    guide: Image
    """It holds the structure and its masks in four channels, with one pixel for each `cell` of the exemplar's."""
    cell: np.float32
    allowed: Mask
    """It marks the guide's pixels on which a patch may be centred."""
    centres: Points
    """They are the exemplar's pixels to draw centres from."""
    matrices: Matrices
    """Each takes (y, x) steps on the lattice to pixels on the exemplar."""


def make_contents(
    layers: Layers, steps: Vector, rotation: float, mirror: bool, stretch: float, strip: RepeatedStrip | None
) -> Contents:
    """Return the contents for a lattice whose nodes lie `steps` pixels of the plane apart, in y and x.

    `rotation` is the greatest angle in radians, and `stretch` the greatest factor of scale, either way.
    """
    cell = max(1, min(round(steps.max() / _CELLS_PER_STEP), layers.side // 8))
    usable = reduced_by(layers.usable.astype(np.float32), cell) > 0.999
    usable |= not usable.any()
    maps = {role: reduced_by(values, cell) for role, values in {**layers.structure, "/masks": layers.masks}.items()}
    margin = clearance(usable)
    allowed = margin >= min(0.95 * steps.max() * stretch / cell + 1, margin.max())
    centres = (_candidate_centres(usable, allowed) + 0.5) * cell // 1
    guide = float_guide(maps, usable, main_role(layers.structure))
    matrices = _matrices(steps, rotation, mirror, stretch)
    if strip:
        matrices[:, strip.axis, strip.axis] = steps[strip.axis] * strip.scale
    return Contents(guide, np.float32(cell), allowed, centres.astype(np.float32), matrices)


def _candidate_centres(usable: Mask, allowed: Mask) -> Points:
    """Return the `(count, 2)` rows and columns of some usable cells, with any not allowed reflected into the allowed.

    The sample's rim then gets more of its share.
    """
    cells = subsampled(np.argwhere(usable))
    nearest = ndimage.distance_transform_edt(~allowed, return_distances=False, return_indices=True)[:, *cells.T].T
    reflected = (nearest + (nearest - cells) * 2 // 3).clip(0, np.array(allowed.shape) - 1)
    return np.where(allowed[*reflected.T][:, None], reflected, nearest)


def _matrices(steps: Vector, rotation: float, mirror: bool, stretch: float) -> Matrices:
    """Return `Contents.matrices`, `(_MATRICES, 2, 2)`, with evenly spaced angles and random scales and flips."""
    random = np.random.default_rng(0)
    angles = np.linspace(-rotation, rotation, _MATRICES)
    scales = stretch ** random.uniform(-1, 1, _MATRICES)
    flips = random.choice([1, -1 if mirror else 1], _MATRICES)
    cos, sin = scales * np.cos(angles), scales * np.sin(angles)
    return (np.stack([cos, sin * flips, -sin, cos * flips], axis=1).reshape(-1, 2, 2) * steps).astype(np.float32)
