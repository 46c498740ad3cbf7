"""Telling whether an image tiles."""

import numpy as np

from ..core.arrays import Image
from ..core.material import Material, main_role
from ..core.wrap import Wrap
from ..imaging.resample import resized

_NEAR_LINES = 8  # On each side of the edge. More are likelier to hold a large step that excuses a seam.
_BLOCK = 4  # A larger one averages out more grain, and takes real changes of tone for the usual step.
_TOLERANCE = 1.3  # JPEG blocks end at the edge, which makes the step there a little larger in an image that tiles.
DATA_LINES = 17
"""In a smooth data map the edges of JPEG blocks are the largest steps, so it is compared with this many lines."""


def wrap_of(picture: Material | Image, near: int = _NEAR_LINES) -> Wrap:
    """Return whether an image tiles vertically and horizontally. A material is judged by its main map.

    It tiles where the step across the edge is hardly larger than any in the `near` lines on each side of it.
    """
    image = picture[main_role(picture)] if isinstance(picture, Material) else picture
    return _wraps(image, near), _wraps(image.swapaxes(0, 1), near)


def wrap_of_every_map(material: Material) -> Wrap:
    """Return whether all of a material's maps tile vertically, and whether all tile horizontally."""
    others = (wrap_of(values, DATA_LINES) for role, values in material.items() if role != main_role(material))
    down, across = map(all, zip(wrap_of(material), *others, strict=True))
    return down, across


def _wraps(lines: Image, near: int) -> bool:
    """Return whether the last row runs on into the first. Grain hides a step in tone, so blocks are compared too."""
    blocks = min(_BLOCK, len(lines) // (2 * near), lines.shape[1] // near)
    if blocks < 2:
        return _is_smooth_across(lines, near)
    edge = np.concatenate([lines[: blocks * near], lines[-blocks * near :]])
    return _is_smooth_across(lines, near) and _is_smooth_across(
        resized(edge, (2 * near, lines.shape[1] // blocks)), near
    )


def _is_smooth_across(lines: Image, near: int) -> bool:
    """Return whether the step from the last row to the first is like those within `near` rows of it."""
    near = min(near, len(lines) // 2)
    if near < 2:
        return False
    steps = np.abs(np.diff(np.concatenate([lines[-near:], lines[:near]]), axis=0)).reshape(2 * near - 1, -1).mean(1)
    return bool(steps[near - 1] <= _TOLERANCE * np.delete(steps, near - 1).max())
