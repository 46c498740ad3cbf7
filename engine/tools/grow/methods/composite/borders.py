"""Telling the border between two regions from a line that chance drew through one whose appearance drifts."""

from itertools import combinations

import cv2
import numpy as np

from .....core.arrays import Image, Labels, Plane
from .....imaging.components import subsampled
from .....imaging.resample import blurred
from .superpixel_graph import whitening

_BESIDE = 3, 12  # In pixels from a border. Nearer ones see both sides, and further ones see the drift.
_FEWEST = 100  # Pixels beside a border, for it to be judged.
_STRIP = 16  # In pixels: about as far as the measures of structure reach.
_SMOOTHING = 6  # In pixels. What this takes off a border is its raggedness.
# The step across a border, in standard deviations, for each pixel of raggedness. More joins kinds that are alike.
_TRUE_STEP, _MOST_RAGGED = 2.4, 0.9


def without_false_borders(labels: Labels, features: Image) -> Labels:
    """Return the labels with regions joined while their border is ragged and the step across it is low.

    The least distinct two are joined first. A kind that is only a transition goes to its neighbours.
    """
    while labels.max() > 1:
        distances = [
            cv2.distanceTransform((labels != k).view(np.uint8), cv2.DIST_L2, 3) for k in range(labels.max() + 1)
        ]
        if (strip := _transition_kind(labels, distances)) is not None:
            labels = np.argmin([each for kind, each in enumerate(distances) if kind != strip], axis=0)
            continue
        pairs = combinations(range(len(distances)), 2)
        distinctness, kept, joined = min((_distinctness(features, distances[a], distances[b]), a, b) for a, b in pairs)
        if distinctness >= 1:
            break
        labels = np.where(labels == joined, kept, labels - (labels > joined))
    return labels


def _transition_kind(labels: Labels, distances: list[Plane]) -> int | None:
    """Return a kind that lies only where the features of two others mix, or None.

    A crack is as thin, but has one kind on both sides. `distances` holds each pixel's distance to each kind.
    """
    for kind in reversed(range(len(distances))):
        others = np.array([each[labels == kind] for other, each in enumerate(distances) if other != kind])
        if np.median(np.sort(others, axis=0)[1]) < _STRIP:
            return kind
    return None


def _distinctness(features: Image, to_first: Plane, to_second: Plane) -> float:
    """Return the step in features across two regions' border over its raggedness, where 1 or more is a true border.

    The planes hold each pixel's distance to each region. Regions that hardly touch give infinity.
    """
    first, second = to_first == 0, to_second == 0
    beside = [own & (away > _BESIDE[0]) & (away < _BESIDE[1]) for own, away in ((first, to_second), (second, to_first))]
    if min(map(np.count_nonzero, beside)) < _FEWEST:
        return np.inf
    rows = features.reshape(-1, features.shape[2])
    ours, theirs = (rows[subsampled(np.flatnonzero(own), 4096)] for own in (first, second))
    matrix = whitening(np.vstack([ours - ours.mean(axis=0), theirs - theirs.mean(axis=0)]))
    direction = (ours.mean(axis=0) - theirs.mean(axis=0)) @ matrix
    step = (
        (features[beside[0]].mean(axis=0) - features[beside[1]].mean(axis=0))
        @ matrix
        @ direction
        / np.linalg.norm(direction)
    )
    is_moved = (blurred(first.astype(np.float32), _SMOOTHING) > 0.5) != first
    moved = np.count_nonzero(is_moved & (first | second) & (to_first + to_second < _SMOOTHING + 2))
    raggedness = moved / max(int(np.count_nonzero(first & (to_second < 1.5))), 1)
    return float(step / (_TRUE_STEP * min(raggedness, _MOST_RAGGED) + 1e-6))
