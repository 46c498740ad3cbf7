"""A proposed segmentation of a sample into elements, and measures of labelled regions."""

from typing import NamedTuple

import cv2
import numpy as np

from ...core.arrays import Labels, Plane, Table, Values, Vector


class Segmentation(NamedTuple):
    """A segmentation proposes where the elements are, and says how sure that is."""

    labels: Labels
    """At any resolution, they run from 1 up on the elements' faces, and are 0 between them."""
    scores: Vector
    """They say how surely each label is one element, from 0 to 1."""
    confidence: float
    """This is the mean score over the area, weighted by how far its cue is trusted."""
    is_loose: bool = False
    """The elements lie apart on a ground, and are not packed edge to edge."""
    joints: Plane | None = None
    """At any resolution, this map is highest along the middle of the joints."""


def solidities(labels: Labels, count: int) -> Vector:
    """Return each label's area over that of its convex hull, or 0 for label 0. Holes count as area."""
    found = np.zeros(count)
    for label, (top, left, bottom, right) in enumerate(boxes_of(labels, count).tolist()):
        if label and bottom > top:
            mask = (labels[top:bottom, left:right] == label).view(np.uint8)
            outline = max(cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], key=len)
            hull = cv2.convexHull(outline)
            # Steps between pixels take a sliver from even a perfect disc.
            found[label] = (cv2.contourArea(outline) + 0.2 * cv2.arcLength(hull, True)) / (cv2.contourArea(hull) + 1)
    return found.clip(0, 1)


def boxes_of(labels: Labels, count: int) -> Table:
    """Return `(count, 4)`: each label's top, left, bottom and right, as for slices. One that is absent has zeros."""
    boxes = np.zeros((count, 4), np.int64)
    for axis, lines in enumerate((labels, labels.T)):
        present = np.zeros((count, len(lines)), bool)
        present[lines, np.arange(len(lines))[:, None]] = True
        boxes[:, axis] = present.argmax(axis=1)
        boxes[:, axis + 2] = (len(lines) - present[:, ::-1].argmax(axis=1)) * present.any(axis=1)
    return boxes


def means_of(values: Values, labels: Labels, count: int) -> Vector:
    """Return the mean of the values under each of `count` labels, or 0 for one that is absent."""
    return np.bincount(labels.ravel(), values.ravel(), count) / (np.bincount(labels.ravel(), minlength=count) + 1e-9)


def nearest_labels(labels: Labels) -> tuple[Labels, Plane]:
    """Return each pixel's nearest label that is not 0, and the distance to it in pixels."""
    distances, nearest = cv2.distanceTransformWithLabels(
        (labels == 0).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
    )
    return np.r_[0, labels[labels != 0]].astype(np.int32)[nearest], distances


def weighted_median(values: Vector, weights: Vector) -> float:
    """Return the least value that has half of the weight at or below it, or 0 if there are none."""
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]) if len(order) else 0.0
