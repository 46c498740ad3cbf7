"""Finding the lone features that the eye would count if they were repeated: a knot, a stain, one red pebble."""

import cv2
import numpy as np

from ..core.arrays import Image, Mask
from ..core.material import Material, main_role
from ..imaging.channels import moments
from ..imaging.colour import luma
from ..imaging.resample import analysed_shape, blurred, resized

_SIDE = 128  # Of the copy that is searched. A larger one finds smaller landmarks, and takes grain for them too.
_SCALES = (0.9, 2.2, 4.0)  # In analysed pixels: a speck, a stain and a stone. Each further scale costs a whole search.
_CANDIDATES = 24  # Each is compared with every pixel. With fewer, a landmark can hide behind common highlights.
_APART = 12  # In analysed pixels. Less lets a feature's own rim pass for its match, and more hides a true one.
_LEAST_RARITY = 2.0  # In standard deviations. Less takes out ordinary stones, and more leaves knots to be repeated.
# For each feature. Less blows up the noise of a flat sample, and more misses a faint stain.
_FAINTEST = np.array([0.02, 0.012, 0.012, 0.012], np.float32)
_MOST_LANDMARKS = 4  # More would tidy away what gives a sample its character.
_WIDEST = 0.24  # Of the sample's side, for a spot. Anything wider must prove itself by its whole extent.
_COPY = 0.3  # The share of a shape's variance that a copy may miss. More takes any two blots for copies.
# In analysed pixels: the blur under which broad patches are sought. More sees fainter ones, and merges them.
_BROAD = 1.8
_LEAST_DEVIATION = (
    3.8  # In robust deviations. Less takes out ordinary blotches, and more leaves a pale stone to be stamped.
)
_LONGEST = 0.7  # Of the sample's side. Anything longer is a line, which should run on.
_LARGEST = 0.25  # Of the sample's area. Anything larger is one of its kinds of texture.


def find_landmarks(material: Material, usable: Mask) -> list[Mask]:
    """Return a mask of about 128² for each feature of which the sample has only one or two, the oddest first."""
    shape = analysed_shape(usable.shape, _SIDE)
    seen = resized(usable.astype(np.float32), shape) > 0.99
    if min(shape) < _SIDE // 2 or seen.mean() < 0.5:
        return []
    features, found = _features(material[main_role(material)], shape), []
    for scale in _SCALES:
        smooth = blurred(features, scale)
        mean, spread = moments(smooth, seen)
        smooth = (smooth - mean) / (spread + _FAINTEST[: features.shape[2]] / 2)
        found += _small_outliers(smooth * seen[..., None], scale)
    found += _large_outliers(blurred(features, _BROAD), seen)
    masks: list[Mask] = []
    for _, mask in sorted(found, key=lambda spot: -spot[0]):
        if _has_copies(features, mask):
            continue
        overlapping = [other for other in masks if (other & mask).any()]
        for other in overlapping:
            other |= mask
        if not overlapping and len(masks) < _MOST_LANDMARKS:
            masks.append(mask)
    return masks


def _features(image: Image, shape: tuple[int, int]) -> Image:
    """Return an image of this shape with the luma, the amount of grain and, for colour, two opponent hues."""
    finer = resized(image[..., :3], (min(2 * shape[0], len(image)), min(2 * shape[1], image.shape[1]))).clip(0, 2)
    brightness = luma(finer)
    layers = [brightness, np.abs(brightness - blurred(brightness, 1.5))]
    if finer.shape[2] == 3:
        layers += [finer[..., 0] - finer[..., 1], finer[..., 2] - (finer[..., 0] + finer[..., 1]) / 2]
    return resized(np.dstack(layers), shape)


def _has_copies(features: Image, mask: Mask) -> bool:
    """Return whether what the mask covers lies in two more places, as every part of a pattern does."""
    left, top, width, height = cv2.boundingRect(cv2.dilate(mask.view(np.uint8), np.ones((5, 5))))
    image = blurred((features / (moments(features)[1] + _FAINTEST[: features.shape[2]])).astype(np.float32), 1.0)
    own = image[top : top + height, left : left + width]
    is_alike = cv2.matchTemplate(image, own, cv2.TM_SQDIFF) < _COPY * np.square(own - own.mean(axis=(0, 1))).sum()
    return bool(cv2.connectedComponents(is_alike.view(np.uint8))[0] > 3)


def _large_outliers(features: Image, seen: Mask) -> list[tuple[float, Mask]]:
    """Return up to two broad patches that are unlike the rest, each as its distance in deviations and its mask.

    They would sway a mean and a deviation, so medians measure what is usual.
    """
    features = features - np.median(features[seen], axis=0)
    features *= seen[..., None] / (
        1.48 * np.median(np.abs(features[seen]), axis=0) + _FAINTEST[: features.shape[2]] / 2
    )
    salience, spots = blurred(np.sqrt(np.einsum("yxc,yxc->yx", features, features)), _BROAD), []
    for _ in range(2):
        peak = np.unravel_index(salience.argmax(), salience.shape)
        deviation = float(np.linalg.norm(features[peak]))
        if min(salience[peak], deviation) < _LEAST_DEVIATION:
            break
        projection = np.einsum("yxc,c->yx", features, features[peak]) / deviation**2
        _, labels, boxes, _ = cv2.connectedComponentsWithStats((projection > 0.45).view(np.uint8))
        area, patch = boxes[labels[peak], 4], labels == labels[peak]
        mask = cv2.dilate(patch.view(np.uint8), cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (9, 9))).view(bool)
        other_areas = np.delete(boxes[:, 4], [0, labels[peak]])
        sides = boxes[labels[peak], 2:4]
        is_compact = area > 0.3 * sides.prod() and (sides < _LONGEST * np.array(seen.shape[::-1])).all()
        is_lone = is_compact and (other_areas > area / 5).sum() <= 1 and other_areas.sum() < 1.5 * area
        if (
            is_lone
            and 0.006 < area / seen.sum() < _LARGEST
            and np.median(projection[patch]) * deviation > 0.8 * _LEAST_DEVIATION
        ):
            spots.append((deviation, mask))
        salience[mask] = 0
    return spots


def _small_outliers(features: Image, scale: float) -> list[tuple[float, Mask]]:
    """Return the lone salient spots, each as its distance from its second closest match elsewhere, and its mask.

    The features are in deviations about 0, and have been blurred by `scale`.
    """
    salience = np.einsum("yxc,yxc->yx", features, features)
    peaks = np.argwhere((salience == cv2.dilate(salience, np.ones((7, 7)))) & (salience > 16))
    spots, planes = [], np.ascontiguousarray(np.moveaxis(features, 2, 0))
    for y, x in peaks[np.argsort(-salience[tuple(peaks.T)], kind="stable")[:_CANDIDATES]].tolist():
        gaps = ((planes - features[y, x, :, None, None]) ** 2).sum(axis=0)
        elsewhere = cv2.circle(gaps.copy(), (x, y), _APART, 1e9, -1)
        rarity = float(np.sqrt(cv2.circle(elsewhere, cv2.minMaxLoc(elsewhere)[2], _APART, 1e9, -1).min()))
        if rarity < max(_LEAST_RARITY, 0.3 * np.sqrt(salience[y, x])):
            continue
        projection = np.einsum("yxc,c->yx", features, features[y, x]) / salience[y, x]
        _, labels, boxes, _ = cv2.connectedComponentsWithStats((projection > 0.4).view(np.uint8))
        if boxes[labels[y, x], 2:4].max() <= _WIDEST * min(gaps.shape):
            disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(scale + 0.5) + 1,) * 2)
            spots.append((rarity, cv2.dilate((labels == labels[y, x]).view(np.uint8), disc).view(bool)))
    return spots
