"""Splitting packed things along their joints, which may be dark, pale, low, or a mere change of colour."""

from typing import NamedTuple

import cv2
import numpy as np

from ...core.material import Array, Material, main_role
from ...imaging.colour import luma
from ...imaging.parallel import each
from ...imaging.resample import analysed_shape, blurred, resized
from .regions import enclosed_regions
from .split import Split, means_of, solidities

# The sides of the copies that are split. The small one sees large, rough stones with wide joints.
_SIDES = 256, 150
_WIDEST_JOINT = 13  # In analysed pixels. More takes small dark stones for joints.
# Edges alone make slivers of the joints. Less passes over stones that overlap, and have no joint.
_EDGE_TRUST = 0.7
_HEIGHT_TRUST = 1.25  # A height map has no stains. More follows it even where it is only the colour in disguise.


class _Cue(NamedTuple):
    strength: Array
    edges: Array
    trust: float
    joints: Array | None


def splits_by_joints(material: Material, guide: Array, samples: int) -> list[Split]:
    """`guide` is the `byte_guide` of this many stacked `samples`."""
    sharp = analysed_shape(material.shape, round(640 * samples**0.5))
    brightness = luma(resized(material[main_role(material)], sharp))
    ridges = [(-brightness, 1.0), (brightness, 1.0)]
    if "height" in material and np.ptp(material["height"]) > 0:
        ridges.append((-resized(material["height"], sharp)[..., 0], _HEIGHT_TRUST))
    cues = []
    for side in _SIDES:
        shape = analysed_shape(material.shape, round(side * samples**0.5))
        edges = _edges(resized(guide, shape)[..., :3].astype(np.float32))
        lines = [_Cue(_lines(resized(joints, shape)), edges, trust, joints) for joints, trust in ridges]
        cues += [*lines, _Cue(edges, edges, _EDGE_TRUST, None)]
        if side == _SIDES[0]:
            both = (lines[0].strength + 0.6 * _scaled(blurred(edges, 1.8))) / np.float32(1.6)
            cues.append(lines[0]._replace(strength=both))
        if shape == material.shape and side == _SIDES[0] and shape == analysed_shape(shape, _SIDES[1]):
            break
    return each(_split, cues)


def _scaled(strength: Array) -> Array:
    return np.minimum(strength / np.float32(np.percentile(strength[::2, ::2], 95) + 1e-6), np.float32(1.3))


def _edges(image: Array) -> Array:
    smooth = blurred(image, 1.0)
    down, across = (cv2.Sobel(smooth, -1, n, 1 - n) for n in (0, 1))
    return _scaled(np.sqrt(np.einsum("yxc->yx", down * down + across * across)))


def _lines(image: Array) -> Array:
    """What is narrow, and higher than both its sides."""
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (_WIDEST_JOINT,) * 2)
    return _scaled(blurred(cv2.morphologyEx(blurred(image, 0.7), cv2.MORPH_TOPHAT, disc), 0.7))


def _split(cue: _Cue) -> Split:
    """Every cue finds outlines where it is strong. So all are also judged by the same edges, and by their shapes."""
    labels, merits = enclosed_regions(cue.strength)
    count, edges, values = len(merits), cv2.dilate(cue.edges, None), labels.astype(np.float32)
    rim, near_rim = (
        cv2.morphologyEx(values, cv2.MORPH_GRADIENT, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (n, n))) > 0
        for n in (3, 7)
    )
    core, prior = labels[~near_rim], 10  # A region too small to have a core is taken to be as busy as most places.
    inside = (np.bincount(core, edges[~near_rim] ** 2, count) + prior * np.median(edges[::3, ::3]) ** 2) / (
        np.bincount(core, minlength=count) + prior
    )
    contrast = 1 - np.sqrt(inside) / (means_of(np.sqrt(edges[rim]), labels[rim], count) ** 2 + 1e-6)
    merits = np.sqrt(merits * contrast.clip(0)) * ((solidities(labels, count) - 0.72) / 0.22).clip(0, 1)
    return Split(labels, merits, cue.trust * float(merits[labels].mean()), joints=cue.joints)
