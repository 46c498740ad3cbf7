"""These are small operations on label maps."""

from collections.abc import Iterable

import numpy as np

from .....core.arrays import Labels, Plane
from .....core.wrap import NO_WRAP, Wrap
from .....imaging.resample import resized


def argmax_labels(scores: Iterable[Plane]) -> Labels:
    """Return, for each pixel, the index of the first plane that scores highest. Only two planes are held at a time."""
    planes = iter(scores)
    best = next(planes).copy()
    labels = np.zeros(best.shape, np.uint8)
    for kind, score in enumerate(planes, 1):
        np.copyto(labels, np.uint8(kind), where=score > best)
        np.maximum(best, score, out=best)
    return labels


def rescaled(labels: Labels, shape: tuple[int, ...], wrap: Wrap = NO_WRAP) -> Labels:
    """Return labels at another size, with smooth borders and no new kind between two others."""
    if labels.shape == tuple(shape):
        return labels
    masks = ((labels == kind).astype(np.float32) for kind in range(labels.max() + 1))
    return argmax_labels(resized(mask, shape, wrap, sharp=True) for mask in masks)
