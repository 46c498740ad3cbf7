"""Local dynamic range compression makes room for detail in highlights and shadows (section 3.2.1)."""

import cv2
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ...core.arrays import Indices, Plane, Vector
from ...core.wrap import Wrap
from ...imaging.resample import blurred, resized, within

_LOW_THRESHOLD, _HIGH_THRESHOLD = 0.82, 0.96  # Of a highlight, by hysteresis. A shadow is one in the negative.
_LEAST_AREA = 20 / 1.5e6  # ε, as a share of the image
_ALPHA, _BETA = 0.2, 0.2  # in equation 5
_SOLVED_PIXELS = 2**16  # More follow smaller highlights, and the solve grows faster than they do.
_SCREENING = 1e-7  # Only a region with no border feels this, as in an all-white image. It drops by half.
_FULL_STRENGTH = 0.1  # Weaker detail needs less room, and gets as much less. At 0, the image stays as it is.
_MOST_DROP = 0.8  # Of a pixel's height above the threshold. More would flatten a highlight's own forms.


def headroom(lightness: Plane, wrap: Wrap) -> Plane:
    """Return the change of lightness by equation 5: negative in highlights, positive in shadows, and 0 elsewhere."""
    shift = _highlight_drop(1 - lightness, wrap)
    if lightness.max() <= 1.01:  # A float image that goes beyond white has all the room it needs there.
        shift -= _highlight_drop(lightness, wrap)
    return shift


def scaled_headroom(room: Plane, strength: float) -> Plane:
    """Return as much of `headroom`'s change as detail of this strength needs."""
    return room * min(strength / _FULL_STRENGTH, 1)


def _highlight_drop(lightness: Plane, wrap: Wrap) -> Plane:
    """Return how far each pixel's lightness falls when highlights are compressed. It is solved on a smaller copy."""
    shape = within(lightness.shape, _SOLVED_PIXELS)
    # A solved pixel is a highlight if it holds any, so that glints and the rim of a sky are not averaged away.
    block = np.ones([-(-full // n) for full, n in zip(lightness.shape, shape, strict=True)], np.uint8)
    small = cv2.resize(cv2.dilate(lightness, block), shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
    pairs = _neighbour_pairs(shape, wrap)
    peaks = resized((lightness > _HIGH_THRESHOLD).astype(np.float32), shape).ravel()
    regions = highlight_regions(small.ravel(), peaks, pairs)
    if regions.max() < 0:
        return np.zeros_like(lightness)
    # A region's border is where it crosses the threshold, so that a bold edge there is not what gets compressed.
    above = (small - np.float32(_LOW_THRESHOLD)).clip(0)
    drop = compression(above.ravel(), regions, pairs).reshape(shape).astype(np.float32)
    # As a share of the height above the threshold, it keeps to the highlight's own outline at full size.
    share = (blurred(drop, 1, wrap) / (blurred(above, 1, wrap) + np.float32(1e-5))).clip(0, _MOST_DROP)
    return resized(share, lightness.shape, wrap) * (lightness - np.float32(_LOW_THRESHOLD)).clip(0)


def highlight_regions(values: Vector, peaks: Vector, pairs: Indices) -> Indices:
    """Return a label for each pixel of a bright region that holds true highlights, and −1 for the rest (step 1).

    Images are flattened. `peaks` is positive on true highlights, and `pairs` comes from `_neighbour_pairs`, so that a
    region can run on across an edge that tiles.
    """
    first, second = pairs[:, (values[pairs] > _LOW_THRESHOLD).all(axis=0)]
    links = sparse.coo_matrix((np.ones(len(first)), (first, second)), (values.size,) * 2)
    labels = connected_components(links, directed=False)[1]
    chosen = (np.bincount(labels, peaks) > 0) & (np.bincount(labels) >= _LEAST_AREA * values.size)
    return np.where(chosen[labels] & (values > _LOW_THRESHOLD), labels, -1)


def compression(values: Vector, regions: Indices, pairs: Indices) -> Vector:
    """Return how far each pixel drops when the gradients in its region follow equation 5 (step 2).

    This is the Poisson solve of Pérez et al. (2003), with each region's border fixed. The arguments are flattened as
    for `highlight_regions`, whose labels are `regions`.
    """
    inside = regions >= 0
    pairs = pairs[:, inside[pairs].any(axis=0)]
    owners, count = regions[pairs].max(axis=0), pairs.shape[1]
    signs, rows = np.repeat([-1.0, 1.0], count), np.tile(np.arange(count), 2)
    difference = sparse.csc_matrix((signs, (rows, pairs.ravel())), (count, values.size))
    gradients = difference @ values
    means = np.bincount(owners, np.abs(gradients))[owners] / np.bincount(owners)[owners]
    wanted = np.sign(gradients) * (_ALPHA * means) ** _BETA * np.abs(gradients) ** (1 - _BETA)
    free = difference[:, np.flatnonzero(inside)]
    system = (free.T @ free + _SCREENING * sparse.identity(free.shape[1])).tocsc()
    right_side = free.T @ (gradients - wanted) + _SCREENING * values[inside] / 2
    drop = np.zeros(values.size)
    drop[inside] = splu(system, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True}).solve(right_side)
    return drop


def _neighbour_pairs(shape: tuple[int, int], wrap: Wrap) -> Indices:
    """Return the flat indices of every two pixels that share a side, as `(2, count)`."""
    index = np.arange(shape[0] * shape[1]).reshape(shape)
    pairs = []
    for lines, wraps in zip((index, index.T), wrap, strict=True):
        both = np.stack([lines, np.roll(lines, -1, axis=0)])
        pairs.append(both[:, : None if wraps else -1].reshape(2, -1))
    return np.concatenate(pairs, axis=1)
