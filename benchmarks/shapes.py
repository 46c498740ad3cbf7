"""How many of the shapes in a drawn sample a result has kept. Each score is a share, and higher is better.

Plain tiling passes most of them, so they are read together with `repeat`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage, signal
from skimage import measure, segmentation

from . import kinds

_STRETCH = 0.15  # by which a pattern's units may all differ from the sample's, so that it tiles
_STRIP = 16  # px along a joint that are averaged, so that grain does not move it


def whole_stones(sample: np.ndarray, result: np.ndarray) -> float:
    """Stones that are as large, as convex and as evenly toned as some stone of the sample."""
    known, found = (np.array([_stone(face) for face in _faces(image, 0.35)]) for image in (sample, result))
    areas, solidities, spreads = found.reshape(-1, 3).T
    is_sized = (areas > 0.7 * known[:, 0].min()) & (areas < 1.3 * known[:, 0].max())
    return _share(is_sized & (solidities > known[:, 1].min() - 0.03) & (spreads < 1.5 * known[:, 2].max()))


def closed_cells(sample: np.ndarray, result: np.ndarray) -> float:
    """The area in plates that are no larger than the sample's by half. A crack with a gap joins two."""
    plates, margin = _labels(result, 0.4), min(len(sample), len(result)) // 3
    is_closed = np.bincount(plates.ravel()) < 1.5 * max(face.area for face in _faces(sample, 0.4))
    inner = plates[margin:-margin, margin:-margin]
    return _share(is_closed[inner[inner > 0]])


def straight_joints(sample: np.ndarray, result: np.ndarray) -> float:
    """The length of joint within a third of a pixel of a straight line. A joint that is missing counts as bent."""
    found, known = (np.concatenate([_joint_misses(g) for g in (i[..., 1], i[..., 1].T)]) for i in (result, sample))
    expected = 0.7 * len(known) * result.size / sample.size
    return float((found < 1 / 3).sum() / max(len(found), expected))


def bonded_blocks(sample: np.ndarray, result: np.ndarray) -> float:
    """True blocks whose ends lie at least a third of a block from those of the course below."""
    faces, are_true = _true_units(sample, result, level=0.5, slack=4)
    top, left, bottom, right = np.array([face.bbox for face in faces]).reshape(-1, 4).T[..., None]
    lines_up = (abs(top.T - bottom) < (bottom - top) / 3) & (abs(left.T - left) < (right - left) / 3)
    return _share(are_true & ~lines_up.any(axis=1))


def rare_landmark(sample: np.ndarray, result: np.ndarray) -> float:
    """One over the number of pale patches, and 1 if there are none."""
    areas = np.bincount(measure.label(ndimage.gaussian_filter(result.mean(axis=2), 5) > 0.55).ravel())[1:]
    return 1 / max(1, int((areas > 300).sum()))


def clean_squares(sample: np.ndarray, result: np.ndarray) -> float:
    """True squares that have the tone of the sample's."""
    faces, are_true = _true_units(sample, result, level=0.55, slack=1)
    tone = np.median([face.intensity_mean.mean() for face in _faces(sample, 0.55)])
    return _share(are_true & (np.abs([face.intensity_mean.mean() - tone for face in faces]) < 0.02))


class Kind(NamedTuple):
    draw: Callable[[int], np.ndarray]
    score: Callable[[np.ndarray, np.ndarray], float]
    target: float
    is_regular: bool


KINDS = {
    "pebbles": Kind(kinds.pebbles, whole_stones, 0.97, is_regular=False),
    "cobbles": Kind(kinds.cobbles, whole_stones, 0.93, is_regular=False),
    "cracks": Kind(kinds.cracks, closed_cells, 0.9, is_regular=False),
    "grid": Kind(kinds.grid, straight_joints, 0.97, is_regular=True),
    "blocks": Kind(kinds.blocks, bonded_blocks, 0.97, is_regular=True),
    "landmark": Kind(kinds.landmark, rare_landmark, 0.5, is_regular=False),
    "checker": Kind(kinds.checker, clean_squares, 0.97, is_regular=True),
}


def _share(passed: np.ndarray) -> float:
    return float(passed.mean()) if len(passed) else 0.0


def _labels(image: np.ndarray, level: float) -> np.ndarray:
    is_pale = ndimage.grey_opening(ndimage.gaussian_filter(image.mean(axis=2), 1.2), 3) > level
    return measure.label(is_pale, connectivity=1)


def _faces(image: np.ndarray, level: float) -> list[Any]:
    """The regions that are paler than `level`, without specks and those that the image's edge cuts."""
    whole, smooth = segmentation.clear_border(_labels(image, level)), ndimage.gaussian_filter(image, (1, 1, 0))
    return [face for face in measure.regionprops(whole, smooth) if face.area >= 20]


def _stone(face: Any) -> tuple[float, float, float]:
    middle = face.image_intensity[ndimage.binary_erosion(face.image, np.ones((7, 7)))]
    return face.area, face.solidity, middle.std(axis=0).max() if len(middle) else 1.0


def _true_units(sample: np.ndarray, result: np.ndarray, level: float, slack: int) -> tuple[list[Any], np.ndarray]:
    """The faces, and which of them are rectangles of the usual size, to within `slack` pixels."""
    faces = _faces(result, level)
    if not faces:
        return [], np.zeros(0, bool)
    sizes = np.array([face.image.shape for face in faces])
    usual, wanted = np.median(sizes, axis=0), np.median([face.image.shape for face in _faces(sample, level)], axis=0)
    are_sized = (abs(sizes - usual) <= slack + 1).all(axis=1) & (abs(usual / wanted - 1) < _STRETCH).all()
    return faces, are_sized & [_dent(face.image) <= slack and _dent(face.image.T) <= slack for face in faces]


def _dent(face: np.ndarray) -> float:
    """How much shorter than its box the shortest rows of a face are, away from its corners."""
    return face.shape[1] - np.percentile(face[8:-8].sum(axis=1), 5) if len(face) > 16 else np.inf


def _joint_misses(grey: np.ndarray) -> np.ndarray:
    """For each stretch of each upright joint, how far its middle lies from the joint's own line."""
    strips = measure.block_reduce(grey[: len(grey) // _STRIP * _STRIP], (_STRIP, 1), np.mean)
    joints = signal.find_peaks(-grey.mean(axis=0)[6:-6], prominence=0.06, distance=30)[0]
    across = strips[:, joints[:, None] + np.arange(13)]
    depths = (np.median(across, axis=2, keepdims=True) - across - 0.015).clip(1e-9)
    middles = (depths * np.arange(13)).sum(axis=2) / depths.sum(axis=2)
    return np.abs(middles - np.median(middles, axis=0)).ravel()
