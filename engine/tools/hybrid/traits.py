"""Traits: the areas in which parents differ, such as the eyes or the mouth. Each is best inherited whole."""

import numpy as np
from skimage import measure, morphology, segmentation

from ...core.material import Array
from ...imaging.resample import blurred
from ...synthesis.pixelwise.stack import Level

_VALLEY = 0.35  # Two peaks of disagreement are two traits if its logarithm falls by this much between them.
_FAINT = 0.1  # Of the greatest disagreement. Less makes traits of fainter differences, and of noise.


def find_traits(level: Level) -> Array:
    """A label from 0 for each point of a level. Mirror images, such as two horns, share one."""
    disagreement = blurred(np.sqrt(level.grid.by_point(level.pixels).var(axis=0).sum(axis=2)), level.grid.step / 2)
    relief = np.log(np.maximum(disagreement, _FAINT * disagreement.max()) + 1e-9)
    labels = segmentation.watershed(-relief, measure.label(morphology.h_maxima(relief, _VALLEY)))
    shared = np.zeros((labels.max() + 1,) * 2)
    np.add.at(shared, (labels, labels[:, ::-1]), np.minimum(disagreement, disagreement[:, ::-1]))
    masses = np.bincount(labels.ravel(), disagreement.ravel())
    mirrored = (4 * shared > masses + masses[:, None]) | np.eye(len(masses), dtype=bool)
    return np.unique(mirrored.argmax(axis=1)[labels], return_inverse=True)[1].reshape(labels.shape)
