"""The shapes of a photo's bricks and stones: sunk joints, flat or rounded faces, and no steps between their colours."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...analysis.description import Description
from ...analysis.elements.segmentation import Segmentation, weighted_median
from ...core.arrays import Labels, Mask, Plane
from ...core.wrap import Wrap
from ...imaging.masks import distances_to
from ...imaging.resample import blurred, padded, resized

_CONFIDENCE = 0.15, 0.45  # Of a segmentation, from no use of it to full use. Less carves up marble and rough rock.
_WORN, _BEVEL = 0.3, 2.0  # The share of a joint's side that is a bevel, and how many pixels that runs. More is softer.
_DOME = 0.2  # How far in a round stone keeps rising, over its width. More makes it pointed.
_JOINT_DEPTH = 15.0  # In the filter's units. More makes the grain of the faces count for less.
_BULGE = 0.9  # The same for each pixel of a round stone's width. More makes pillows.
_THINNEST = 1.1  # Half of a joint, in pixels. Less breaks up those that have no colour of their own.
_CLEAR = 0.8, 4.0  # The joints' tone over the faces' spread, from no say to the last word. Less lets stains eat bricks.
_BY_TONE = 3.0  # Beside the outlines. More follows ragged mortar more closely.
_FINER = 2  # Distances are measured on a copy this much larger, so that rims have no steps.
_ON_FACES = 0.55  # The share of the filter's detail that is kept there. More brings back the stains.
_GRAIN = 3.0  # In pixels. Anything broader on a brick's face is taken for a stain.
_WIDEST_JOINT = 0.22  # From its middle, over the stones' width. More sinks stones that have the mortar's colour.


@dataclass(frozen=True)
class Stones:
    """With stones, the height is `offset + gain * filtered`."""

    gain: float
    offset: Plane
    """It has the small copy's size, and is in the filter's units."""
    are_round: bool


def find_stones(description: Description, tone: Plane, filtered: Plane, wrap: Wrap) -> Stones | None:
    """Return the shapes of the stones in a small copy, or None if it has none that are sure enough.

    `tone` is low in the joints, and `filtered` is the height by the filter alone.
    """
    segmentation = description.stones
    if not (segmentation and (weight := float(np.interp(segmentation.confidence, _CONFIDENCE, (0, 1))))):
        return None
    labels = cv2.resize(segmentation.labels, tone.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
    areas = np.bincount(labels.ravel(), minlength=len(segmentation.scores))
    width = float(np.sqrt(weighted_median(areas, areas * segmentation.scores)))
    inside = _insideness(segmentation, labels, blurred(tone, 0.7, wrap), width, wrap)
    if inside is None or inside.min() >= 0 or inside.max() <= 0:
        return None
    finer = resized(inside, [_FINER * n for n in inside.shape], wrap) <= 0
    depths = resized(distances_to(finer, wrap, _FINER * round(width)), inside.shape).clip(0, _FINER * width) / _FINER
    roundness = 0.0 if description.lattices else _roundness(blurred(depths, 1.5, wrap))
    faces = blurred(1 - resized(finer.astype(np.float32), inside.shape), 0.5, wrap)
    rims = faces + _WORN * (blurred(1 - np.exp(-depths / np.float32(_BEVEL)), 0.5, wrap) - faces)
    domes = blurred(1 - np.exp(-depths / np.float32(_DOME * width)), 0.5 * _DOME * width, wrap)
    rise = _JOINT_DEPTH * rims + np.float32(_BULGE * width * roundness) * domes
    stains = _mean_within(filtered, faces**4, _GRAIN * (1 + roundness), wrap)
    floors = _mean_within(filtered, 1 - faces, _GRAIN / 2, wrap)
    shapes = rise - rise.mean() - _ON_FACES * (floors + faces * (stains - floors))
    return Stones(1 + weight * (_ON_FACES - 1), np.float32(weight) * shapes, roundness > 0.5)


def _insideness(segmentation: Segmentation, labels: Labels, tone: Plane, width: float, wrap: Wrap) -> Plane | None:
    """Return a map that is below 0 in the joints and above 0 on the faces, or None if no outlines are left.

    The outlines say roughly where the joints are, and the tone says exactly. A usual stone is `width` pixels wide.
    """
    if segmentation.is_loose:
        return blurred((labels > 0).astype(np.float32), 1.3, wrap) - 0.5
    outlines = (labels != np.roll(labels, 1, 0)) | (labels != np.roll(labels, 1, 1))
    outlines[[0]] = outlines[:, [0]] = False
    outlines = _long_lines(outlines, width)  # What is ringed in the middle of a face is a stain.
    if not outlines.any() or outlines.all():
        return None
    reach = int(np.clip(_WIDEST_JOINT * width, 3, 14))
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2)
    hollows = cv2.morphologyEx(padded(tone, 30, wrap), cv2.MORPH_BLACKHAT, disc)[30:-30, 30:-30]
    apart = distances_to(outlines, wrap, 2 * reach).clip(0, 2 * reach)
    steps = np.rint(apart).astype(int).ravel()
    profile = np.bincount(steps, hollows.ravel()) / np.bincount(steps).clip(1)
    on_faces = profile[1:][np.bincount(steps)[1:] > 0].min()
    contrast = profile[0] - on_faces
    half = float(np.clip(np.argmax(profile < on_faces + contrast / 2) - 0.3, _THINNEST, reach))
    distinctness = contrast / (hollows[apart >= min(half + 1, apart.max())].std() + 1e-6)
    half, clearness = half if distinctness > _CLEAR[0] else _THINNEST, float(np.interp(distinctness, _CLEAR, (0, 1)))
    lowness = ((hollows - on_faces) / np.float32(contrast + 1e-6)).clip(0, 1.2) - 0.5
    if clearness == 1:  # Then the tone also finds the joints along the edges, and those that the outlines missed.
        apart = np.minimum(apart, distances_to(_long_lines(lowness > 0, width), wrap, 2 * reach))
    by_place = ((apart - half) / np.float32(half + 1)).clip(-0.5, 2)
    return blurred(by_place - np.float32(_BY_TONE * clearness) * lowness, 0.7, wrap)


def _long_lines(is_low: Mask, width: float) -> Mask:
    """Return the components of a mask that are much longer than a stone's `width`."""
    _, pieces, boxes, _ = cv2.connectedComponentsWithStats(is_low.view(np.uint8))
    is_long = boxes[:, 2:4].max(axis=1) > 1.5 * width
    is_long[0] = False
    return is_long[pieces]


def _roundness(depths: Plane) -> float:
    """Return 0 if the outlines run two ways at right angles, as those of cut stones do, and 1 if they run every way."""
    down, across = np.gradient(depths)
    gradients = (across + 1j * down)[(depths > 1) & (depths < 4)]
    squareness = abs((gradients**4).sum()) / ((np.abs(gradients) ** 4).sum() + 1e-9)
    return float(np.interp(squareness, (0.25, 0.6), (1, 0)))


def _mean_within(values: Plane, weights: Plane, sigma: float, wrap: Wrap) -> Plane:
    """Return the weighted local mean of the values (normalised convolution, Knutsson and Westin 1993)."""
    weights = weights + np.float32(1e-3)
    return blurred(values * weights, sigma, wrap) / blurred(weights, sigma, wrap)
