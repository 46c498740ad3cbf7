"""A proposed split of a sample into elements, and the measures by which splits are compared."""

from typing import NamedTuple

import cv2
import numpy as np

from ...core.material import Array


class Segmentation(NamedTuple):
    labels: Array
    """At any resolution: from 1 up on the elements' faces, and 0 between them."""
    scores: Array
    """For each label, from 0 to 1: how surely it is one element."""
    confidence: float
    """The same for the split as a whole."""
    is_loose: bool = False
    joints: Array | None = None
    """At any resolution: a map that is highest along the middle of the joints."""


def solidities(labels: Array, count: int) -> Array:
    """For each label, its area over that of its convex hull. It is 0 for label 0."""
    found = np.zeros(count)
    for label, (top, left, bottom, right) in enumerate(boxes_of(labels, count).tolist()):
        if label and bottom > top:
            mask = (labels[top:bottom, left:right] == label).view(np.uint8)
            outline = max(cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], key=len)
            hull = cv2.convexHull(outline)
            # Steps between pixels take a sliver from even a perfect disc.
            found[label] = (cv2.contourArea(outline) + 0.2 * cv2.arcLength(hull, True)) / (cv2.contourArea(hull) + 1)
    return found.clip(0, 1)


def boxes_of(labels: Array, count: int) -> Array:
    """For each label: top, left, bottom and right."""
    boxes = np.zeros((count, 4), np.int64)
    for axis, lines in enumerate((labels, labels.T)):
        present = np.zeros((count, len(lines)), bool)
        present[lines, np.arange(len(lines))[:, None]] = True
        boxes[:, axis] = present.argmax(axis=1)
        boxes[:, axis + 2] = (len(lines) - present[:, ::-1].argmax(axis=1)) * present.any(axis=1)
    return boxes


def means_of(values: Array, labels: Array, count: int) -> Array:
    return np.bincount(labels.ravel(), values.ravel(), count) / (np.bincount(labels.ravel(), minlength=count) + 1e-9)


def nearest_labels(labels: Array) -> tuple[Array, Array]:
    """For each pixel, the nearest label that is not 0, and the distance to it."""
    distances, nearest = cv2.distanceTransformWithLabels(
        (labels == 0).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    return np.r_[0, labels[labels != 0]].astype(np.int32)[nearest], distances


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]) if len(order) else 0.0
