"""Scores of a hybrid against its parents. Images are float RGB on a plain background."""

from collections.abc import Sequence

import cv2
import numpy as np
from scipy import ndimage

# Steps of each channel that count as one colour. More follow a bolder recolouring, but leave few pixels to each.
_LEVELS = 16
_VISIBLE = 0.1  # A difference in any channel. Less would count shading, and more would miss a pale feature.
_REGISTRATION_SIGMAS = 4, 1  # px: the wider blur finds a distant pose, and the narrower one refines it
_PATCH = 12  # px at half size: about an eye, or a stripe with its surroundings
_FLAT = 0.02  # a patch with less contrast is background, which any parent matches
_PATCHES_AT_ONCE = 256  # bounds the table of distances


def novelty(image: np.ndarray, parent: np.ndarray) -> float:
    """The share of the pixels that no recolouring of the parent explains, in place or moved to fit the image."""
    height, width = image.shape[:2]
    parent = cv2.resize(parent, (width, height))
    return min(_unexplained(image, posed) for posed in (parent, _registered(parent, image)))


def sharpness(images: Sequence[np.ndarray]) -> float:
    """The share of the slopes' energy that a slight blur takes away."""
    return 1 - _slope_energy([cv2.GaussianBlur(image, (0, 0), 1) for image in images]) / _slope_energy(images)


def misfit(images: Sequence[np.ndarray], parents: Sequence[np.ndarray]) -> float:
    """The mean squared distance from a patch of the images to the nearest patch of the parents."""
    known, asked = _patches(parents, stride=1), _patches(images, stride=_PATCH)
    lengths = np.square(known).sum(axis=1)
    parts = np.array_split(asked, len(asked) // _PATCHES_AT_ONCE + 1)
    nearest = [(lengths - 2 * part @ known.T).min(axis=1) + np.square(part).sum(axis=1) for part in parts]
    return float(np.concatenate(nearest).mean())


def _unexplained(image: np.ndarray, parent: np.ndarray) -> float:
    """Each of the parent's colours is replaced by what the image mostly has in its places."""
    steps = (parent * _LEVELS).astype(int).clip(0, _LEVELS - 1)
    present, colours = np.unique(steps @ (_LEVELS**2, _LEVELS, 1), return_inverse=True)
    colours = colours.reshape(image.shape[:2])
    palette = np.column_stack([ndimage.median(image[..., c], colours, np.arange(len(present))) for c in range(3)])
    differs = np.abs(image - palette[colours]).max(axis=2) > _VISIBLE
    # Slivers along the outlines come from resampling, and are no new feature.
    return float(ndimage.binary_opening(differs, np.ones((2, 2))).mean())


def _registered(parent: np.ndarray, image: np.ndarray) -> np.ndarray:
    """Hybrid moves, turns and scales its parents, so even a copy need not lie where its parent does."""
    pose = np.eye(2, 3, dtype=np.float32)
    for sigma in _REGISTRATION_SIGMAS:
        try:
            _, pose = cv2.findTransformECC(_edges(image, sigma), _edges(parent, sigma), pose.copy(), cv2.MOTION_AFFINE)
        except cv2.error:  # They are too unlike to converge.
            break
    flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(parent, pose, parent.shape[1::-1], flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _edges(image: np.ndarray, sigma: float) -> np.ndarray:
    """Unlike the colours, these survive a recolouring."""
    slopes = np.linalg.norm(np.concatenate(np.gradient(image, axis=(0, 1)), axis=2), axis=2)
    return cv2.GaussianBlur(slopes.astype(np.float32), (0, 0), sigma)


def _slope_energy(images: Sequence[np.ndarray]) -> float:
    return float(sum(np.square(np.diff(image, axis=axis)).sum() for image in images for axis in (0, 1)))


def _patches(images: Sequence[np.ndarray], stride: int) -> np.ndarray:
    greys = (cv2.pyrDown(image.mean(axis=2)) for image in images)
    windows = (np.lib.stride_tricks.sliding_window_view(grey, (_PATCH, _PATCH))[::stride, ::stride] for grey in greys)
    found = np.concatenate([each.reshape(-1, _PATCH**2) for each in windows])
    return found[found.std(axis=1) > _FLAT]
