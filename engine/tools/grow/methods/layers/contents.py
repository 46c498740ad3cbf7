"""The contents that tiles can take: where on the structure, and how turned and scaled."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .....analysis.guides import float_guide
from .....core.material import Array, main_role
from .....imaging.components import subsampled
from .....imaging.masks import clearance
from .....imaging.resample import reduced_by
from .model import Layers
from .strips import RepeatedStrip

_CELLS_PER_STEP = 28  # Of the guide. More match finer forms, and fall out of the cache.
_MATRICES = 720  # Turns and scales to draw from: one for each half degree, which no eye can tell from all.


class Contents(NamedTuple):
    guide: Array
    """The structure and its masks in four channels, with one pixel for each cell."""
    cell: np.float32
    allowed: Array
    """The cells on which a patch may be centred."""
    centres: Array
    """`(count, 2)`: the exemplar's y and x of centres to draw from."""
    matrices: Array
    """`(count, 2, 2)`: from steps on the lattice to pixels on the exemplar."""


def make_contents(
    layers: Layers, steps: Array, rotation: float, mirror: bool, stretch: float, strip: RepeatedStrip | None
) -> Contents:
    """`steps` are the plane's pixels between nodes, down and across. `rotation` and `stretch` are the most allowed."""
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


def _candidate_centres(usable: Array, allowed: Array) -> Array:
    """Every usable cell, reflected into the room if it lies outside. The sample's rim then gets more of its share."""
    cells = subsampled(np.argwhere(usable))
    nearest = ndimage.distance_transform_edt(~allowed, return_distances=False, return_indices=True)[:, *cells.T].T
    reflected = (nearest + (nearest - cells) * 2 // 3).clip(0, np.array(allowed.shape) - 1)
    return np.where(allowed[*reflected.T][:, None], reflected, nearest)


def _matrices(steps: Array, rotation: float, mirror: bool, stretch: float) -> Array:
    random = np.random.default_rng(0)
    angles = np.linspace(-rotation, rotation, _MATRICES)
    scales = stretch ** random.uniform(-1, 1, _MATRICES)
    flips = random.choice([1, -1 if mirror else 1], _MATRICES)
    cos, sin = scales * np.cos(angles), scales * np.sin(angles)
    return (np.stack([cos, sin * flips, -sin, cos * flips], axis=1).reshape(-1, 2, 2) * steps).astype(np.float32)
