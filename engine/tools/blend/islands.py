"""Islands are the paper's oversegmentation (section 3.4): joint SLIC segments, each of which favours one side."""

import math

import cv2
import numpy as np
from scipy.special import ndtri

from ...core.arrays import Image, Plane, Stack
from ...core.wrap import Wrap
from ...imaging.geodesic import geodesic_blur, steps_between
from ...imaging.orientation import structure_tensors
from ...imaging.randomness import stream
from ...imaging.resample import blurred, padded, resized, window
from ...imaging.superpixels import superpixels
from .factor import transition_weight
from .pair import FLAT, Pair, root_mean_square

_COMPACTNESS = 1.2  # In standard deviations of colour. More gives rounder islands, which cut through more shapes.
_WORKING_WIDTH = 10  # Segments are found at a scale that makes them this many pixels wide, or more to see joints.
_JOINT_WEIGHT = 40  # More keeps each brick to one side, and lets fainter lines part an island.


def islands(pair: Pair, factor: Plane, width: float, seed: int) -> tuple[Plane, Plane]:
    """Return B's score and the factor, each made constant within segments about `width` pixels wide.

    The scores are drawn at random, so a segment favours B with its factor as the probability. If an input has joints,
    both are then smoothed along geodesics that stop at them.
    """
    zoom = min(1.0, max(_WORKING_WIDTH * (1 + 3 * pair.structure) / width, 256 / pair.sample_side))
    shape = math.ceil(pair.shape[0] * zoom), math.ceil(pair.shape[1] * zoom)
    a, b = (_normalised_colours(side.material[pair.role], shape, pair) for side in (pair.a, pair.b))
    local = resized(factor, shape)
    # The side that has joints shapes the segments, however small its share.
    structure_gap = pair.b.structure - pair.a.structure
    share = local + abs(structure_gap) * (float(structure_gap > 0) - local)
    random = stream(seed, "islands")
    labels = superpixels(a, b, share, max(width * zoom, 2), _COMPACTNESS, pair.wrap, random)
    areas = np.bincount(labels.ravel())
    scores = ndtri((random.permutation(len(areas)) + 0.5) / len(areas))
    factors = np.bincount(labels.ravel(), local.ravel()) / areas
    segments = np.stack([scores, factors], axis=1).astype(np.float32)[labels]
    if pair.structure:
        steps = 1 + pair.a.structure * _joint_lengths(a, pair) + pair.b.structure * _joint_lengths(b, pair)
        segments = geodesic_blur(segments, steps, pair.structure * width * zoom, pair.wrap)
        segments = _without_bare_joints(
            segments, round(abs(structure_gap) * width * zoom / 8), structure_gap > 0, pair.wrap
        )
    segments = resized(blurred(segments, 0.7, pair.wrap), pair.shape, pair.wrap)
    return segments[..., 0], (factor + transition_weight(factor) * (segments[..., 1] - factor)).clip(0, 1)


def _without_bare_joints(segments: Image, radius: int, in_b: bool, wrap: Wrap) -> Image:
    """Return the segments' values with thin lines taken from the side that has joints, which is B if `in_b`.

    Otherwise mortar would stand where its bricks have gone.
    """
    radius = min(radius, _WORKING_WIDTH)
    shape = np.ones((2 * radius + 1,) * 2, np.uint8)
    wider = cv2.morphologyEx(padded(segments, 2 * radius, wrap), cv2.MORPH_OPEN if in_b else cv2.MORPH_CLOSE, shape)
    return window(wider, 2 * radius, 2 * radius, segments.shape, wrap)


def _normalised_colours(values: Image, shape: tuple[int, int], pair: Pair) -> Image:
    """Return a map at this shape, without grain and at unit contrast, lest the bolder input draw all the borders."""
    small = blurred(resized(values, shape), 0.8, pair.wrap)
    small = small - small.mean(axis=(0, 1), dtype=np.float64).astype(np.float32)
    return small / max(root_mean_square(small) * math.sqrt(small.shape[2]), FLAT)


def _joint_lengths(colours: Image, pair: Pair) -> Stack:
    """Return `(2, height, width)`: the geodesic length of the vertical and of the horizontal step to each pixel.

    A step is long over a line, and next to nothing along it or on a flat face.
    """
    tensors = structure_tensors(colours, 2, pair.wrap)
    lines = np.hypot(tensors[..., 0], tensors[..., 1])
    crossing = steps_between(colours) * np.sqrt(lines)
    return _JOINT_WEIGHT * np.minimum(crossing / max(float(np.percentile(crossing, 92)), FLAT), 1.5) ** 2
