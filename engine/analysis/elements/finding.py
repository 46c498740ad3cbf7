"""Picking the best segmentation of a sample, and tracing the outlines of its whole elements."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...core.arrays import Flags, Image, Indices, Labels, Mask, Plane, Points, Table, Vector
from ...core.material import Material
from ...imaging.radial import ROUGH_RAYS, areas_of, corners_of, directions, radial_functions, radii_of, thinned
from ...imaging.resample import analysed_shape, blurred, resized
from .by_ground import segment_by_alpha, segment_by_ground, segment_by_mask
from .by_joints import segment_along, segment_by_joints
from .segmentation import Segmentation, boxes_of, means_of, nearest_labels, weighted_median

_CONFIDENT_GROUND = 0.5  # From this confidence a ground wins over joints, which would have its elements warped.
_CONFIDENT_JOINTS = 0.27  # Less also cuts up veined marble, and more leaves rough walls to patches.
_LARGE = 0.045  # Of the sample, for one element. Patches break larger ones, so rougher outlines will do.
_CONFIDENT_LARGE = 0.21  # Less also cuts up marble with few veins, and more leaves large stones to be broken.
_CONFIDENT_EDGES = 0.38  # Where no line parts the elements. Less cuts up camouflage and peeling paint.
_SQUARED = 0.3  # From 0 for sides that run every way, to 1. Less also lays rough stones in rows.
_LEAST_SCORE = 0.45  # Of the usual one. Less keeps more variety, and also pairs and fragments.
_LEAST_AREA = 0.07  # Of the usual one. Less keeps the smallest stones, and also chips of the joints.
_JOINT_SHARE = 0.3  # How far a face reaches into a gap, over the usual radius. More takes in bits of lost neighbours.
_MASK_SIDE = 1024  # A mask is traced at this size at most. More follows it more closely, and takes longer.
_MOST_ELEMENTS = 1500  # The best ones. More add no variety that an eye could count, and take longer.
_RAY_SPACING = 2.2  # In pixels round a usual outline. Less follows a thin joint more truly, and slows the packing.
_CLEAN = 0.55  # The confidence of clean joints. More cuts their corners, and less leaves rough ones ragged.
_SMOOTHING = 0.14  # Of the rays, smoothed over as confidence falls. More strains faces less, and cuts their corners.
_STEPS = 48  # Along a ray. More place an outline more exactly.


@dataclass(frozen=True, eq=False)
class Elements:
    """These are the elements that lie whole in a sample. Points are whole numbers at the centres of pixels."""

    centres: Points
    radials: Table
    """These are their radial functions. Loose ones end at their faces. Packed ones own half of the joint round them."""
    tones: Table
    """This is each one's mean in the guide's three channels."""
    numbers: Indices
    """This is each one's label."""
    labels: Labels
    """These may have any resolution. They also have the elements that are cut off or doubtful."""
    is_loose: bool
    confidence: float
    side_light: Vector
    """Down and across, this is how far opposite sides differ in tone, the same way in all, over their contrast."""

    def __len__(self) -> int:
        return len(self.centres)

    @cached_property
    def areas(self) -> Vector:
        """Return each one's area in square pixels."""
        return areas_of(self.radials)

    @cached_property
    def width(self) -> float:
        """Return the diameter in pixels of a disc as large as the element that a typical pixel lies in."""
        return float(2 * np.sqrt(weighted_median(self.areas, self.areas) / np.pi))

    @cached_property
    def elongation(self) -> float:
        """Return the median of their lengths over their widths."""
        return float(np.median(np.pi * radii_of(self.radials) ** 2 / self.areas))

    @cached_property
    def are_squared(self) -> bool:
        """Return whether their sides are mostly horizontal or vertical."""
        corners = corners_of(thinned(self.radials))
        sides = np.diff(corners[..., 1] + 1j * corners[..., 0], axis=1)
        return bool((sides**4 / (abs(sides) ** 3 + 1e-9)).real.sum() > _SQUARED * abs(sides).sum())


def best_segmentation(
    material: Material, usable: Mask, guide: Image, samples: int, is_forced: bool, joint_cue: Plane | None = None
) -> Segmentation | None:
    """Return the most confident segmentation of this many stacked `samples`, or None if no cue gives one.

    Unless it `is_forced`, plain grain is given up after the first cues. `joint_cue` is a map that the caller knows to
    be high along the joints.
    """
    grounds = segment_by_alpha(material, samples) + segment_by_ground(guide, usable, samples, is_forced)
    confident = [
        segmentation
        for segmentation in grounds
        if segmentation.is_loose and segmentation.confidence >= _CONFIDENT_GROUND
    ]
    segmentations = confident or grounds + segment_by_joints(material, guide, samples, is_forced)
    if joint_cue is not None:
        segmentations.append(segment_along(joint_cue, guide))
    return max(segmentations, key=lambda segmentation: segmentation.confidence, default=None)


def is_confident(segmentation: Segmentation) -> bool:
    """Return whether its elements would make a better result than patches."""
    if segmentation.is_loose or segmentation.joints is None:
        return segmentation.confidence >= (_CONFIDENT_GROUND if segmentation.is_loose else _CONFIDENT_EDGES)
    areas = np.bincount(segmentation.labels.ravel(), minlength=len(segmentation.scores))
    are_large = weighted_median(areas, areas * segmentation.scores) > _LARGE * segmentation.labels.size
    return segmentation.confidence >= (_CONFIDENT_LARGE if are_large else _CONFIDENT_JOINTS)


def masked_elements(mask: Plane, usable: Mask, guide: Image, is_loose: bool | None) -> Elements:
    """Return the whole elements of a `mask` that is 1 on the faces and 0 between them.

    Where `is_loose` is None, the gaps between the faces decide.
    """
    segmentation = segment_by_mask(resized(mask, analysed_shape(mask.shape, _MASK_SIDE)) > 0.5)
    return trace_elements(segmentation, usable, guide, is_loose, 1 + 1.5 * _half_gap(segmentation.labels))


def _half_gap(labels: Labels) -> float:
    """Return half of the gap in pixels between faces that lie side by side. A mask may leave out most others."""
    nearest, distances = nearest_labels(labels)
    between = distances[1:][nearest[1:] != nearest[:-1]]
    return float(np.percentile(between, 25)) if len(between) else 0.0


def trace_elements(
    segmentation: Segmentation, usable: Mask, guide: Image, is_loose: bool | None, joint: float = np.inf
) -> Elements:
    """Return the well-scored elements that lie clear of the edges and of unusable pixels. There may be none.

    Where `is_loose` is None, the segmentation decides. Packed faces share out the joints between them, and each takes
    at most `joint` of the segmentation's pixels.
    """
    # Elements that lay apart keep all the ground between them as their joints, unless a mask tells better.
    joint_share = np.inf if segmentation.is_loose and np.isinf(joint) else _JOINT_SHARE
    segmentation = segmentation if is_loose is None else segmentation._replace(is_loose=is_loose)
    labels, scores, count = segmentation.labels, segmentation.scores, len(segmentation.scores)
    areas = np.bincount(labels.ravel(), minlength=count) * (scores > 0)
    area = weighted_median(areas, areas * scores)
    is_good = (scores > _LEAST_SCORE * weighted_median(scores, areas)) & (
        areas > (0 if segmentation.is_loose else _LEAST_AREA * area)
    )
    if not segmentation.is_loose and is_good.any():
        reach = min(joint, 1 + joint_share * np.sqrt(area / np.pi))
        labels = _with_joints(segmentation, is_good | (areas > 0.3 * area), reach)
    blocked = cv2.dilate(np.pad(resized((~usable).astype(np.float32), labels.shape), 1, constant_values=1), None)
    is_good[labels[blocked[1:-1, 1:-1] > 0]] = False
    numbers = np.flatnonzero(is_good)
    numbers = np.sort(numbers[np.argsort(-scores[numbers], kind="stable")[:_MOST_ELEMENTS]])
    centres = np.column_stack(
        [means_of(coordinates, labels, count)[numbers] for coordinates in np.mgrid[: len(labels), : labels.shape[1]]]
    )
    zoom = np.divide(usable.shape, labels.shape)
    perimeter = 2 * np.sqrt(np.pi * area) * zoom.mean()
    rays = directions(
        ROUGH_RAYS * next(n for n in (2, 4, 8, 16) if n == 16 or ROUGH_RAYS * n * _RAY_SPACING > perimeter)
    )
    reaches, are_star_shaped = _reaches(labels, numbers, centres, boxes_of(labels, count)[numbers], rays)
    if not segmentation.is_loose:
        numbers, centres, reaches = numbers[are_star_shaped], centres[are_star_shaped], reaches[are_star_shaped]
    centres, reaches = (centres + 0.5) * zoom - 0.5, reaches * zoom.mean()
    if segmentation.joints is not None and len(numbers):
        reaches = _snapped_to_joints(reaches, centres, segmentation.joints, usable.shape, float(zoom.mean()))
    small = resized(guide, labels.shape)
    tones = np.column_stack([means_of(small[..., c], segmentation.labels, count)[numbers] for c in range(3)])
    radials = radial_functions(_regularised(reaches, segmentation.confidence))
    side_light = _side_light(centres, thinned(radials), guide)
    return Elements(
        centres, radials, tones, numbers, labels, segmentation.is_loose, segmentation.confidence, side_light
    )


def _with_joints(segmentation: Segmentation, is_face: Flags, reach: float) -> Labels:
    """Return labels in which the faces have grown by up to `reach` pixels, to share out the joints.

    Labels that are not flagged by `is_face` count as joints. Where those look like a face, they are left as 0.
    """
    faces = segmentation.labels * is_face[segmentation.labels]
    if segmentation.joints is not None:
        joints, is_rim = resized(segmentation.joints, faces.shape), faces != np.roll(faces, (1, 1), (0, 1))
        is_lost_face = (faces == 0) & (joints < (np.median(joints[faces > 0]) + np.median(joints[is_rim])) / 2)
        faces[cv2.morphologyEx(is_lost_face.view(np.uint8), cv2.MORPH_OPEN, np.ones((2, 2))) > 0] = -1
    nearest, distances = nearest_labels(faces)
    return nearest.clip(0) * (distances <= reach)


def _side_light(centres: Points, radials: Table, guide: Image) -> Vector:
    """Return `Elements.side_light` as `(2,)`, down and across, from the tones on three rings inside each outline."""
    if not len(centres):
        return np.zeros(2)
    rings = np.stack([centres[:, None] + share * corners_of(radials) for share in (0.6, 0.75, 0.9)])
    y, x = (np.rint(rings[..., n]).astype(int).clip(0, guide.shape[n] - 1) for n in (0, 1))
    tones = guide[y, x, 0].astype(np.float32)
    tones, rays = tones - tones.mean(axis=2, keepdims=True), directions(ROUGH_RAYS)
    gradients = np.einsum("snr,rc->sc", tones, rays / np.hypot(*rays.T)[:, None]) / tones[0].size
    return np.abs(gradients).max(axis=0) * 2**0.5 / (tones.std() + 1)


def _reaches(labels: Labels, numbers: Indices, centres: Points, boxes: Table, rays: Points) -> tuple[Table, Flags]:
    """Return how far each element goes along each of the `rays`, and whether it is star-shaped about its centre.

    The reaches are `(elements, rays)`, in multiples of each ray's length.
    """
    reaches, are_star_shaped = np.ones((len(numbers), len(rays)), np.float32), np.zeros(len(numbers), bool)
    steps = (np.arange(_STEPS, dtype=np.float32) + 0.5) / _STEPS
    for index, (top, left, bottom, right) in enumerate(boxes.tolist()):
        mask = (labels[top:bottom, left:right] == numbers[index]).astype(np.float32)
        centre = (centres[index] - (top, left)).astype(np.float32)
        to_box = np.where(rays < 0, centre + 1.5, np.float32(mask.shape) - centre + 0.5)
        longest = (to_box / (np.abs(rays) + np.float32(1e-6))).min(axis=1)
        y, x = (centre[n] + (rays[:, n] * longest)[:, None] * steps for n in (0, 1))
        inside = cv2.remap(mask, x, y, cv2.INTER_LINEAR)
        filled = np.maximum.accumulate(inside[:, ::-1], axis=1)
        reaches[index] = np.maximum(filled.mean(axis=1) * longest, 0.5)
        are_star_shaped[index] = np.percentile(1 - inside.sum(axis=1) / (filled.sum(axis=1) + 1e-6), 92) < 0.2
    return reaches, are_star_shaped


def _smoothed(reaches: Table) -> Table:
    """Return the `(outlines, rays)` reaches with each corner moved halfway to the chord between its neighbours.

    This keeps straight sides. A reach is an outline's distance from its centre, in multiples of one of `directions`.
    """
    rays = directions(reaches.shape[1])
    to_chord = np.abs(np.roll(rays, 1, 0) + np.roll(rays, -1, 0)).sum(axis=1)
    return 2 / (1 / reaches + (1 / np.roll(reaches, 1, 1) + 1 / np.roll(reaches, -1, 1)) / to_chord)


def _regularised(reaches: Table, confidence: float) -> Table:
    """Return the `(outlines, rays)` reaches, smoothed more the lower the confidence.

    A clean joint is followed into every corner.
    """
    reach = round(_SMOOTHING * reaches.shape[1] * max(_CLEAN - confidence, 0))
    # A median takes off spikes, and leaves the broad corners.
    lengths = np.hypot(*directions(reaches.shape[1]).T)
    reaches = np.median([np.roll(reaches * lengths, n, 1) for n in range(-reach, reach + 1)], axis=0) / lengths
    for _ in range(reach**2 // 3):
        reaches = _smoothed(reaches)
    return reaches


def _snapped_to_joints(reaches: Table, centres: Points, joints: Plane, shape: tuple[int, ...], zoom: float) -> Table:
    """Return the `(outlines, rays)` reaches, found on a small copy, moved to the crests of a sharper map of joints.

    `shape` is the sample's, and one pixel of the small copy is `zoom` of its pixels.
    """
    scale, rays = len(joints) / shape[0], directions(reaches.shape[1])
    smooth = blurred(joints, max(0.8, 0.55 * zoom * scale))
    for _ in range(2):
        reaches = _smoothed(reaches)
        corners = corners_of(radial_functions(reaches))
        down, across = np.moveaxis(np.roll(corners, -2, 1) - np.roll(corners, 2, 1), 2, 0)
        # A ray that crosses a joint at a slant has further to go through it.
        slant = np.hypot(down, across) / (np.abs(down * rays[:, 1] - across * rays[:, 0]) + 1e-6)
        moves = np.linspace(-2.4, 2.4, 13, dtype=np.float32) * (zoom * np.minimum(slant, 2.5))[..., None]
        y, x = (
            ((centres[:, n, None, None] + 0.5 + (reaches[..., None] + moves) * rays[:, n, None]) * scale - 0.5)
            .astype(np.float32)
            .reshape(len(centres), -1)
            for n in (0, 1)
        )
        profiles = cv2.remap(smooth, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE).reshape(moves.shape)
        # Only what stands above both ends counts, so that a brighter face on one side does not pull.
        crests = (profiles - np.maximum(profiles[..., :1], profiles[..., -1:])).clip(0) ** 2
        totals = crests.sum(axis=2)
        reaches = (reaches + (crests * moves).sum(axis=2) / (totals + 0.05 * totals.mean() + 1e-12)).clip(0.5)
    return reaches
