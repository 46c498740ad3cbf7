"""Telling whether an image tiles."""

import numpy as np

from ..core.material import Array, Material, main_role
from ..core.wrap import Wrap
from ..imaging.resample import resized

_NEAR_LINES = 8  # On each side of the edge. More are likelier to hold a large step that excuses a seam.
_BLOCK = 4  # A larger one averages out more grain, and takes real changes of tone for the usual step.
_TOLERANCE = 1.3  # JPEG blocks end at the edge, which makes the step there a little larger in an image that tiles.


def wrap_of(picture: Material | Array) -> Wrap:
    """The axes along which the step across the edge is no larger than the steps near it."""
    image = picture[main_role(picture)] if isinstance(picture, Material) else picture
    return _wraps(image), _wraps(image.swapaxes(0, 1))


def _wraps(lines: Array) -> bool:
    """Grain hides a step in tone from single pixels, so blocks of them are compared too."""
    blocks = min(_BLOCK, len(lines) // (2 * _NEAR_LINES), lines.shape[1] // _NEAR_LINES)
    if blocks < 2:
        return _is_smooth_across(lines)
    edge = np.concatenate([lines[: blocks * _NEAR_LINES], lines[-blocks * _NEAR_LINES :]])
    return _is_smooth_across(lines) and _is_smooth_across(resized(edge, (2 * _NEAR_LINES, lines.shape[1] // blocks)))


def _is_smooth_across(lines: Array) -> bool:
    near = min(_NEAR_LINES, len(lines) // 2)
    if near < 2:
        return False
    steps = np.abs(np.diff(np.concatenate([lines[-near:], lines[:near]]), axis=0)).reshape(2 * near - 1, -1).mean(1)
    return bool(steps[near - 1] <= _TOLERANCE * np.delete(steps, near - 1).max())
