"""Where a seam between two parents may be levelled: a drawing has edges and bare places that say nothing of tone."""

import cv2
import numpy as np

from ...core.arrays import Image
from ...imaging.resample import reduced_by, resized, with_channel_axis
from ...synthesis.rendering.coordinates import CoordinateMap
from ...synthesis.rendering.levelling import Levelling
from ...synthesis.rendering.renderer import Renderer
from ...synthesis.rendering.seams import find_seams

UNLEVELLED = "alpha", "normal", "metallic"
"""The maps whose steps stay. An offset would give a drawing a haze, a tilt, or a half-metal."""

_CELL, _REACH = 0.012, 0.06  # Of the image's side. More levels more smoothly, and tints more of a parent.
_CALM = 0.12  # A seam that runs along or across a stronger edge than this says nothing about tone.


def levelled(role: str, values: Image, opaque: Image, coordinates: CoordinateMap, cell: int = 1) -> Renderer:
    """Return a renderer of one map of the stacked parents, whose offsets level the seams of a coordinate map.

    A step counts only where both sides are `opaque`, from 0 to 1, and show no edge within `cell` pixels.
    """
    small = reduced_by(values, cell)
    edges = with_channel_axis(cv2.morphologyEx(small, cv2.MORPH_GRADIENT, np.ones((3, 3))), small)
    calm = resized((1 - edges.max(axis=2, keepdims=True) / np.float32(_CALM)).clip(0, 1), values.shape)
    seams, trust, side = find_seams(coordinates), Renderer({"trust": calm * opaque}), max(coordinates.shape)
    weights = np.minimum(*(trust.values_at("trust", points)[:, 0] for points in (seams.ours, seams.theirs))).clip(0, 1)
    levelling = Levelling(_CELL, _REACH).scaled(side)
    return Renderer({role: values}).levelled(seams.ours, seams.theirs, weights, levelling)
