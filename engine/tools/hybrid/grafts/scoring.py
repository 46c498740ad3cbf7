"""Scoring the defects of a hybrid that is joined along a seam. Their unit is one pixel of visible tear."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from ....core.arrays import Indices, Labels, Mask, Pixels, Plane, Points, Stack, Table, Vector
from ....imaging.resample import blurred, resized, within
from .colour_regions import BACKGROUND, COLOUR_TOLERANCE, SMALL_PART
from .features import THUMBNAIL_SIDE, WORKING_SIDE, Features
from .registration import ParentPair, SeparableWarp
from .seams import Seam, SeamShape

_LEAST_CONTACT = 0.06  # Of the side. Regions of unlike colours that meet along less are not merged.
_LARGE_COMPONENT = 0.08  # Of the subject. A larger one may end at a straight seam, as a wall does at a storey.
SPLIT_MATCH_COST = 7
"""This is the defect of one part too many or too few, such as an eye."""
_STRETCH = 0.18  # The logarithm of a part's change of aspect that is as bad as a tear of one pixel.


class RegionMerge(NamedTuple):
    """A colour region of each parent meets the other on the seam, and the two become one region of the hybrid."""

    regions: tuple[int, int]
    colours: Table
    """Its two rows are the regions' mean colours along their contact."""


@dataclass(frozen=True, eq=False)
class Graft:
    """A graft is one candidate hybrid, with its scores and thumbnails, before its merged regions are given colours."""

    parents: tuple[int, int]
    inner: int
    """This is which of the two parents lies inside the seam."""
    warp: SeparableWarp
    seam: Seam
    merges: list[RegionMerge]
    defects: dict[str, float]
    second_share: float
    """This share of the subject comes from the second parent."""
    novelty: float
    """The graft differs from the nearer of its parents by this share of their mean edge strength."""
    from_second: Mask
    """This thumbnail is true where the second parent shows."""
    regions: Labels
    """This thumbnail holds each pixel's colour region, as numbered in the parent that shows there."""
    edges: Plane
    """This thumbnail holds the hybrid's edge strength."""


def score_grafts(parents: tuple[int, int], pair: ParentPair, warp: SeparableWarp, seam: Seam) -> list[Graft]:
    """Return both grafts that a seam gives, with the first parent inside it and then the second.

    `parents` holds the indices of the pair in their family.
    """
    features, frame = pair.features, pair.features[0].shape
    merges, tear, edge_mismatch = _measure_seam(features, warp, seam)
    shape = within(frame, THUMBNAIL_SIDE**2)
    inside = seam.inside(frame, frame)
    half_sizes = [
        resized(warp.warped(n, parent.half_size, parent.half_size.shape), shape) for n, parent in enumerate(features)
    ]
    edges, subjects = np.moveaxis(np.stack(half_sizes), 3, 0).copy()
    regions = [
        warp.warped(which, parent.regions.labels, shape, cv2.INTER_NEAREST) for which, parent in enumerate(features)
    ]
    difference, total = np.abs(blurred(edges[0] - edges[1], 0.7)), (edges[0].sum() + edges[1].sum()) / 2 + 1e-6
    inside = resized(inside, shape)
    novelty = min((difference * inside).sum(), (difference * (1 - inside)).sum()) / total
    grafts = []
    for inner, from_second in enumerate((1 - inside, inside)):
        visible = 1 - from_second, from_second
        hybrid_edges = visible[0] * edges[0] + visible[1] * edges[1]
        areas = [float((visible[which] * subjects[which]).sum()) for which in range(2)]
        defects = {
            "tear": 1.5 * tear,
            "edge mismatch": edge_mismatch,
            "edge density": 100 * _density_error(edges, from_second),
            "split matches": SPLIT_MATCH_COST * pair.split_matches(warp, inside),
            "distortion": max(_distortion(warp, which, visible[which] * edges[which]) for which in range(2)),
        }
        second_share, labels = areas[1] / (sum(areas) + 1e-9), np.where(from_second > 0.5, regions[1], regions[0])
        decision = parents, inner, warp, seam, merges
        grafts.append(Graft(*decision, defects, second_share, float(novelty), from_second > 0.5, labels, hybrid_edges))
    return grafts


def _density_error(edges: Stack, from_second: Plane) -> float:
    """Return the share by which a hybrid's local edge density lies outside the range of its two parents' densities."""
    ours, theirs, hybrid = (
        blurred(each, THUMBNAIL_SIDE / 16) for each in (*edges, edges[0] + from_second * (edges[1] - edges[0]))
    )
    beyond = np.maximum(hybrid - np.maximum(ours, theirs), np.minimum(ours, theirs) - hybrid).clip(0)
    return float(beyond.sum() / (min(ours.sum(), theirs.sum()) + 3e-4 * hybrid.size))


def _measure_seam(
    features: tuple[Features, Features], warp: SeparableWarp, seam: Seam
) -> tuple[list[RegionMerge], float, float]:
    """Return the regions that merge along a seam, the length of its tear, and how badly edges fail to continue.

    A tear is where unlike colours meet, or where a region that may be recoloured meets any but its partner. Both
    figures are in pixels of a copy of `WORKING_SIDE`.
    """
    points, zoom = np.vstack(seam.lines), WORKING_SIDE / max(features[0].shape)

    def both(images: list[Pixels], interpolation: int = cv2.INTER_LINEAR, shift: Points | float = 0) -> list[Table]:
        """Return an image of each parent sampled along the seam: `(points, channels)`, or `(points,)` for a plane."""
        return [warp.sample(which, image, points + shift, interpolation) for which, image in enumerate(images)]

    labels = both([parent.regions.labels for parent in features], cv2.INTER_NEAREST)
    component_shares = np.minimum(*both([parent.regions.component_shares for parent in features], cv2.INTER_NEAREST))
    premultiplied = both([parent.premultiplied for parent in features])
    edges = both([parent.edges for parent in features])
    flatness = 1.01 - np.maximum(edges[0][:, 2], edges[1][:, 2])
    merges = _region_merges(labels, premultiplied, flatness, _LEAST_CONTACT * max(features[0].shape))
    gaps, is_merged = premultiplied[1] - premultiplied[0], np.zeros(len(points), bool)
    changed = np.zeros(len(points), bool)
    for (ours, theirs), colours in merges:
        on = labels[0] == ours, labels[1] == theirs
        is_merged |= on[0] & on[1]
        gaps[on[0] & on[1], :3] -= colours[1] - colours[0]
        changed |= (on[0] | on[1]) & (np.abs(colours[1] - colours[0]).max() > COLOUR_TOLERANCE)
    sizes = np.abs(gaps).max(axis=1)
    torn = np.where(
        is_merged, (sizes / 0.4).clip(0, 1) ** 2, np.maximum(changed, (sizes / (3 * COLOUR_TOLERANCE)).clip(0, 1))
    )
    edge_mismatch = np.square(edges[0] - edges[1]).sum(axis=1) / 2 + 0.3 * (component_shares < SMALL_PART)
    if seam.band.is_straight:
        normal = np.array([0, 1] if seam.band.seam_shape == SeamShape.HORIZONTAL else [1, 0]) * 3 / zoom
        beside = [both([parent.premultiplied for parent in features], shift=sign * normal) for sign in (-1, 1)]
        variation = np.max(
            [np.abs(each[n] - premultiplied[n]).max(axis=1) for each in beside for n in range(2)], axis=0
        )
        is_wall = (component_shares > _LARGE_COMPONENT) & (variation < COLOUR_TOLERANCE)
        torn, edge_mismatch = torn * np.where(is_wall, 0.04, 1), edge_mismatch * np.where(is_wall, 0.15, 1)
    return merges, float(torn.sum() * zoom), float(edge_mismatch.sum() * zoom)


def _region_merges(
    labels: list[Indices], premultiplied: list[Table], flatness: Vector, least_contact: float
) -> list[RegionMerge]:
    """Return the merges along a seam, longest contact first. Each region merges with one other at most.

    The arguments hold each parent's values at the seam's points, and `flatness` weighs the points in a mean colour. The
    background merges only with the background.
    """
    codes, lengths = np.unique(labels[0].astype(np.int32) * 256 + labels[1], return_counts=True)
    merges: list[RegionMerge] = []
    for index in np.argsort(-lengths, kind="stable")[:12]:
        ours, theirs = divmod(int(codes[index]), 256)
        is_taken = any(ours == merge.regions[0] or theirs == merge.regions[1] for merge in merges)
        if is_taken or (ours == BACKGROUND) != (theirs == BACKGROUND):
            continue
        weights = flatness**4 * ((labels[0] == ours) & (labels[1] == theirs))
        colours = np.array([weights @ each[:, :3] for each in premultiplied]) / weights.sum()
        if lengths[index] >= least_contact or np.abs(colours[1] - colours[0]).max() < COLOUR_TOLERANCE:
            merges.append(RegionMerge((ours, theirs), colours.astype(np.float32)))
    return merges


def _distortion(warp: SeparableWarp, which: int, edges: Plane) -> float:
    """Return the defect of stretching one parent, with each pixel weighed by its strength in `edges`.

    A change of aspect counts five times as much as a change of size.
    """
    horizontal, vertical = (
        np.log(np.interp(np.linspace(0, len(line) - 1, count), np.arange(len(line)), np.gradient(line)).clip(0.1))
        for line, count in zip(warp.source_coordinates(which), edges.shape[::-1], strict=True)
    )
    squares = np.square(horizontal - vertical[:, None]) + 0.2 * np.square(horizontal + vertical[:, None])
    return float((np.square(squares) * edges).sum() / (edges.sum() + 1e-6)) ** 0.5 / _STRETCH**2
