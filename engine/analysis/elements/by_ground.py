"""Figure-ground segmentation: telling elements from their ground by colour, by alpha, or by an artist's mask."""

import cv2
import numpy as np

from ...core.arrays import Image, Indices, Labels, Mask, Table, Vector
from ...core.material import Material
from ...imaging.channels import channel_sums
from ...imaging.resample import analysed_shape, blurred, resized
from .regions import basins_of
from .segmentation import Segmentation, boxes_of, means_of, solidities

_SIDE = 320  # Of the copy that is segmented. A larger one parts elements that nearly touch, and takes longer.
_TRIED_GROUNDS = 2  # The commonest colours. More find a narrow ground among many colours, and take longer.
_LEAST_SEPARABILITY = (
    0.73  # Of the variance, between ground and figure. Plain noise has 0.64. More misses a rough ground.
)
_LEAST_AREA = 30  # In analysed pixels. Less makes elements of the ground's own specks.
_NECK = 0.82  # The widest neck that parts two elements, over the smaller one's width. More cuts up long ones.
_MOST_COVER = 0.8  # More takes denser elements for loose ones, but rigid ones cannot be laid as densely as that.
# How wide the gaps are, over the elements' width, from which these lie loose. Less takes mortar for a ground.
_LOOSE_GAPS = 0.55
_TOUCHING = 0.4  # The score that is left to an element that touches another. More uses it where whole ones abound.
_PACKED_WEIGHT = 0.6  # Of the confidence, for joints of their own colour. More prefers that to their surer crests.


def segment_by_ground(guide: Image, usable: Mask, samples: int, is_forced: bool) -> list[Segmentation]:
    """Return a segmentation for each common colour against which the pixels fall clearly into two classes.

    `guide` is the `byte_guide` of this many stacked `samples`. If it `is_forced`, the classes need not be clear.
    """
    shape = analysed_shape(usable.shape, round(_SIDE * samples**0.5))
    image = blurred(resized(guide, shape)[..., :3].astype(np.float32), 0.8)
    seen = resized(usable.astype(np.float32), shape) > 0.5
    segmentations = (
        [_thresholded(colour, image, seen, is_forced) for colour in _colour_modes(image[seen][::5])]
        if seen.any()
        else []
    )
    return [segmentation for segmentation in segmentations if segmentation]


def segment_by_mask(mask: Mask) -> Segmentation:
    """Return the segmentation of a mask that is true on the faces. Every element, and the whole, has a score of 1."""
    labels = _split_at_necks(mask)
    scores = np.minimum(np.arange(labels.max() + 1), 1.0)
    # The stones that the edges cut are often left out of a mask, and are no ground.
    centres = np.column_stack(
        [means_of(coordinates, labels, len(scores))[1:] for coordinates in np.indices(mask.shape)[::-1]]
    )
    hull = np.full(mask.shape, len(centres) < 5, np.uint8)
    if len(centres):
        cv2.fillConvexPoly(hull, cv2.convexHull(centres.astype(np.int32)), 1)
    return Segmentation(labels, scores, 1.0, _are_loose(labels, hull.view(bool)))


def segment_by_alpha(material: Material, samples: int) -> list[Segmentation]:
    """Return one segmentation of loose elements if the material is cut out, and otherwise none.

    Each element is scored by its convexity. The material holds this many stacked `samples`.
    """
    if "alpha" not in material:
        return []
    mask = resized(material["alpha"], analysed_shape(material.shape, round(_SIDE * samples**0.5)))[..., 0] > 0.5
    if not 0.02 < mask.mean() < _MOST_COVER:
        return []
    segmentation = segment_by_mask(mask)
    scores = _convexities(segmentation.labels)
    return [Segmentation(segmentation.labels, scores, float(scores[segmentation.labels[mask]].mean()), is_loose=True)]


def _colour_modes(colours: Table) -> list[Vector]:
    """Return the commonest of `(count, 3)` colours and then the next that is unlike it, by their kernel density."""
    found, tried = [], colours[:: max(1, len(colours) // 96)]
    for _ in range(_TRIED_GROUNDS):
        gaps = ((tried[:, None] - colours[:: max(1, len(colours) // 600)]) ** 2).sum(axis=2)
        found.append(tried[np.exp(-gaps / 128).sum(axis=1).argmax()])
        tried = tried[((tried - found[-1]) ** 2).sum(axis=1) > 30**2]
        if not len(tried):
            break
    return found


def _thresholded(ground: Vector, image: Image, seen: Mask, is_forced: bool) -> Segmentation | None:
    """Return what differs from the `ground` colour by more than Otsu's threshold (1979), or None if that is no figure.

    An element's score is its convexity times its rim's contrast with the ground. Only pixels that are `seen` count.
    """
    gaps = np.sqrt(channel_sums((image - ground) ** 2))
    # Elements have many colours. The root keeps the faintest of them from being counted with the ground.
    quantised = (np.sqrt(gaps) * 16).clip(0, 255).astype(np.uint8)
    mask = (quantised > cv2.threshold(quantised[seen], 0, 1, cv2.THRESH_OTSU)[0]) & seen
    if not 0.02 < mask.sum() / seen.sum() < _MOST_COVER:
        return None
    share, separation = mask.sum() / seen.sum(), quantised[mask].mean() - quantised[seen & ~mask].mean()
    if not is_forced and share * (1 - share) * separation**2 < _LEAST_SEPARABILITY * quantised[seen].var():
        return None
    outlines = cv2.findContours(mask.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    whole = cv2.drawContours(np.zeros(mask.shape, np.uint8), outlines, -1, 1, cv2.FILLED)
    labels = _split_at_necks(cv2.morphologyEx(whole, cv2.MORPH_OPEN, np.ones((3, 3))).view(bool))
    bare = seen & (cv2.dilate((labels > 0).view(np.uint8), None) == 0)
    if not labels.any() or bare.mean() < 0.03:
        return None
    count, rims = labels.max() + 1, labels * (cv2.erode(whole, np.ones((7, 7))) == 0)
    contrasts = 1 - 1.5 * np.sqrt(np.mean(gaps[bare] ** 2)) / (means_of(gaps, rims, count) + 1e-6)
    scores = contrasts.clip(0) * _convexities(labels)
    confidence = float(scores[labels[whole > 0]].mean())
    if confidence > 0.2 and _are_loose(labels, seen):
        separated = _without_necks(labels)
        scores[labels[separated != labels]] *= _TOUCHING
        return Segmentation(separated, np.r_[scores, 0], confidence, is_loose=True)
    return Segmentation(labels, scores, _PACKED_WEIGHT * confidence)


def _without_necks(labels: Labels) -> Labels:
    """Return the labels with one more for the necks where two elements touch, so that those go with neither."""
    values, count, separated = labels.astype(np.float32), labels.max() + 1, labels.copy()
    meet = (labels > 0) & (cv2.dilate(values, None) != cv2.erode(np.where(labels, values, np.float32(count)), None))
    boxes, near = boxes_of(labels, count), cv2.distanceTransform((~meet).view(np.uint8), cv2.DIST_L2, 3)
    for label in np.unique(labels[meet]):
        place = np.s_[boxes[label, 0] : boxes[label, 2], boxes[label, 1] : boxes[label, 3]]
        own = labels[place] == label
        depth = cv2.distanceTransform(np.pad(own & ~meet[place], 1).view(np.uint8), cv2.DIST_L2, 5)[1:-1, 1:-1]
        radius = 0.8 * depth.max()
        rounded = cv2.distanceTransform((depth < radius).view(np.uint8), cv2.DIST_L2, 5) < radius - 0.5
        separated[place][own & ~rounded & (near[place] < radius)] = count
    return separated


def _convexities(labels: Labels) -> Vector:
    """Return a score for each label, from 0 at a solidity of 0.86 to 1 at 0.96."""
    return ((solidities(labels, labels.max() + 1) - 0.86) / 0.1).clip(0, 1)


def _split_at_necks(mask: Mask) -> Labels:
    """Return labels from 1 up for the mask's components, cut at their necks and without specks.

    This is a watershed of the distance transform. Basins merge unless the neck between them is narrow.
    """
    depth = blurred(cv2.distanceTransform(mask.view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE).clip(0, 1e4), 0.8)
    basins, count = basins_of(-depth * mask)
    peaks, roots, necks = np.zeros(count, np.float32), np.arange(count), list[tuple[float, int, int]]()
    np.maximum.at(peaks, basins[mask], depth[mask])
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        meet = (basins[here] != basins[there]) & mask[here] & mask[there]
        necks += zip(depth[here][meet].tolist(), basins[here][meet].tolist(), basins[there][meet].tolist(), strict=True)
    for width, *pair in sorted(necks, reverse=True):
        lower, higher = sorted((_root(roots, basin) for basin in pair), key=peaks.__getitem__)
        if width > _NECK * peaks[lower] - 0.3:
            roots[lower] = higher
    while (roots != roots[roots]).any():
        roots = roots[roots]
    labels = np.where(mask, roots[basins] + 1, 0)
    is_kept = np.bincount(labels.ravel()) >= _LEAST_AREA
    is_kept[labels[[0, -1]]] = is_kept[labels[:, [0, -1]]] = True  # These may be corners of large elements.
    is_kept[0] = False
    return (np.cumsum(is_kept) * is_kept).astype(np.int32)[labels]


def _root(roots: Indices, basin: int) -> int:
    """Return the basin that stands for all those that have merged with this one."""
    while roots[basin] != basin:
        basin = roots[basin]
    return basin


def _are_loose(labels: Labels, seen: Mask) -> bool:
    """Return whether the gaps are wide, or the elements so round that they leave gaps even as they touch."""
    if not labels.any() or (labels > 0)[seen].mean() >= _MOST_COVER:
        return False
    gaps, faces = (cv2.distanceTransform(mask.view(np.uint8), cv2.DIST_L2, 3) for mask in (labels == 0, labels > 0))
    if np.percentile(gaps[seen & (labels == 0)], 90) > _LOOSE_GAPS * np.percentile(faces[labels > 0], 90):
        return True
    ellipticities = []
    for label, (top, left, bottom, right) in enumerate(boxes_of(labels, labels.max() + 1).tolist()[1:], 1):
        m = cv2.moments((labels[top:bottom, left:right] == label).view(np.uint8))
        ellipticities.append(m["m00"] ** 2 / (4 * np.pi * np.sqrt(max(m["mu20"] * m["mu02"] - m["mu11"] ** 2, 1))))
    return bool(np.median(ellipticities) > 0.99)
