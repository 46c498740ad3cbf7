"""Segmenting packed elements along their joints, which may be dark, pale, low, or a mere change of colour."""

from typing import NamedTuple

import cv2
import numpy as np

from ...core.arrays import Image, Labels, Plane
from ...core.material import Material, main_role
from ...imaging.colour import luma
from ...imaging.parallel import each
from ...imaging.resample import analysed_shape, blurred, resized
from .regions import enclosed_regions
from .segmentation import Segmentation, means_of, solidities

# The sides of the copies that are segmented. The small one sees large, rough stones with wide joints.
_SIDES = 256, 150
_FINEST_SIDE = 420
_WIDEST_JOINT = 13  # In analysed pixels. More takes small dark stones for joints.
# Edges alone make slivers of the joints. Less passes over stones that overlap, and have no joint.
_EDGE_WEIGHT = 0.7
_PROMISING = 0.108  # A first confidence. Less spends time on plain grain, and more misses small stones in pale mortar.
_LEAST_RIDGE = 1.25  # Over the step between two faces. Less takes camouflage for stones, and more misses faint joints.
_HEIGHT_WEIGHT = 1.25  # A height map has no stains. More follows it even where it is only the colour in disguise.


class _Cue(NamedTuple):
    """A cue is one kind of evidence for outlines."""

    strength: Plane
    """It is high where the cue sees an outline."""
    edges: Plane
    """This is the strength of the guide's edges at the same size, by which every cue is judged."""
    weight: float
    """The confidence is multiplied by this."""
    joints: Plane | None
    """This is the sharper map whose ridges gave the strength, if any did."""


def segment_by_joints(material: Material, guide: Image, samples: int, is_forced: bool) -> list[Segmentation]:
    """Return a segmentation for each cue: dark, pale, rough or low lines, and edges, at two scales.

    `guide` is the `byte_guide` of this many stacked `samples`. Unless it `is_forced`, the list is empty if the first
    few cues show no promise.
    """
    sharp = analysed_shape(material.shape, round(640 * samples**0.5))
    brightness = luma(resized(material[main_role(material)], sharp))
    shapes = [analysed_shape(material.shape, round(side * samples**0.5)) for side in _SIDES]
    fine, coarse = (_edge_strength(resized(guide, shape)[..., :3].astype(np.float32)) for shape in shapes)

    def ridge_cue(joints: Plane, edges: Plane, weight: float = 1.0) -> _Cue:
        """Return the cue of the ridges of a map of joints, at the size of the `edges`."""
        return _Cue(_ridge_strength(resized(joints, edges.shape)), edges, weight, joints)

    dark, height_cues = ridge_cue(-brightness, fine), []
    if "height" in material and np.ptp(material["height"]) > 0:
        depths = -resized(material["height"], sharp)[..., 0]
        height_cues = [ridge_cue(depths, edges, _HEIGHT_WEIGHT) for edges in (fine, coarse)]
    first = each(_segmentation, [dark, _Cue(coarse, coarse, _EDGE_WEIGHT, None), *height_cues])
    if not is_forced and max(segmentation.confidence for segmentation in first) < _PROMISING:
        return []
    both = dark._replace(strength=(dark.strength + 0.6 * _normalised(blurred(fine, 1.8))) / np.float32(1.6))
    wide = [ridge_cue(sign * brightness, coarse) for sign in (-1, 1)]
    # Mortar may have the stones' tone, and still be rougher than they are.
    rough = ridge_cue(blurred(np.abs(brightness - blurred(brightness, 2.0)), 1.5), coarse)
    wide.append(wide[0]._replace(strength=(wide[0].strength + rough.strength) / 2))
    return first + each(_segmentation, [both, ridge_cue(brightness, fine), _Cue(fine, fine, _EDGE_WEIGHT, None), *wide])


def segment_along(joints: Plane, guide: Image) -> Segmentation:
    """Return the segmentation by a map that is known to be high along the joints.

    A finer scale is tried too, for small bricks, and the more confident one wins.
    """
    shapes = [analysed_shape(joints.shape, side) for side in (_SIDES[0], _FINEST_SIDE)]
    edges = [_edge_strength(resized(guide, shape)[..., :3].astype(np.float32)) for shape in shapes]
    cues = [_Cue(_ridge_strength(resized(joints, own.shape)), own, 1.0, joints) for own in edges]
    return max(each(_segmentation, cues), key=lambda segmentation: segmentation.confidence)


def _normalised(strength: Plane) -> Plane:
    """Return the strength over its 95th percentile, limited to 1.3."""
    return np.minimum(strength / np.float32(np.percentile(strength[::2, ::2], 95) + 1e-6), np.float32(1.3))


def _edge_strength(image: Image) -> Plane:
    """Return the normalised magnitude of the gradient, over all channels."""
    smooth = blurred(image, 1.0)
    down, across = (cv2.Sobel(smooth, -1, n, 1 - n) for n in (0, 1))
    return _normalised(np.sqrt(np.einsum("yxc->yx", down * down + across * across)))


def _ridge_strength(image: Plane) -> Plane:
    """Return the normalised white top-hat, which keeps what is narrow and higher than both its sides."""
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (_WIDEST_JOINT,) * 2)
    return _normalised(blurred(cv2.morphologyEx(blurred(image, 0.7), cv2.MORPH_TOPHAT, disc), 0.7))


def _segmentation(cue: _Cue) -> Segmentation:
    """Return the regions that a cue encloses, with their scores.

    Every cue finds outlines where it is strong. So all are also judged by the same edges, and by their solidity.
    """
    labels, scores = enclosed_regions(cue.strength)
    count, edges, values = len(scores), cv2.dilate(cue.edges, None), labels.astype(np.float32)
    rim, near_rim = (
        cv2.morphologyEx(values, cv2.MORPH_GRADIENT, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (n, n))) > 0
        for n in (3, 7)
    )
    core, prior = labels[~near_rim], 10  # A region too small to have a core is taken to be as busy as most places.
    inside = (np.bincount(core, edges[~near_rim] ** 2, count) + prior * np.median(edges[::3, ::3]) ** 2) / (
        np.bincount(core, minlength=count) + prior
    )
    contrast = 1 - np.sqrt(inside) / (means_of(np.sqrt(edges[rim]), labels[rim], count) ** 2 + 1e-6)
    scores = np.sqrt(scores * contrast.clip(0)) * ((solidities(labels, count) - 0.72) / 0.22).clip(0, 1)
    joints = cue.joints if cue.joints is not None and _run_along_ridges(labels, cue.joints) else None
    return Segmentation(labels, scores, cue.weight * float(scores[labels].mean()), joints=joints)


def _run_along_ridges(labels: Labels, joints: Plane) -> bool:
    """Return whether the borders stand above both their faces. Those between blotches only step from one to another."""
    heights = resized(joints, labels.shape)
    faces, crests = means_of(heights, labels, labels.max() + 1)[labels], cv2.dilate(blurred(heights, 0.7), None)
    ridges = steps = 0.0
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        meet = labels[here] != labels[there]
        one, other = faces[here][meet], faces[there][meet]
        ridges, steps = ridges + (crests[here][meet] - np.maximum(one, other)).sum(), steps + np.abs(one - other).sum()
    return ridges > _LEAST_RIDGE * steps
