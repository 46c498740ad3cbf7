"""Which mix of a photo's colours tells its height.

Dark is usually deep, but pale mortar is deep too. What joints and cracks have in common is that they are long and
thin. So the colour of a photo's lines is taken to be low, and only where it has none is the dark.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ...core.arrays import Image, Plane, Vector
from ...core.wrap import Wrap
from ...imaging.colour import as_rgb
from ...imaging.resample import blurred, padded
from ...imaging.srgb import to_linear

_BLACK = 0.02  # In linear light. Less sees more in shadows, and blows up their noise.
_BAND = 1.2, 7.0  # The blurs between which colours are compared, in pixels of the small copy.
_NOISE = 0.006  # A change of tone that says nothing. Less draws on fainter hues, and on a JPEG's errors.
_LINE_WIDTHS = 1.6, 2.4, 3.6  # As blurs. Finer ones take grain for lines.
_CHANCE = 0.035  # The evidence for lines of one colour that plain grain gives. Less inverts more grain.
_PURE = 0.2  # How far brightness is cleared of what goes with hue. More ignores more stains, and adds noise.
_STILL_DARK = 0.4  # The say of such darkness as does not go with the lines. More brings back dark bricks as hollows.
_SUNNY = 0.4  # How much warmer than shade the sun is, for a like change in brightness.


@dataclass(frozen=True)
class Mixes:
    """These are weights for the channels of `tones_of`. Each mix has a contrast near 1, unless the photo is plain."""

    joints: Vector
    """This mix is lowest in the joints and cracks."""
    height: Vector
    """This one is filtered into the height."""
    sunlight: Vector
    """This one follows the slope toward a sun."""
    line_evidence: float
    """This says how surely the photo has lines of one colour. At 1 that counts as much as darkness."""
    is_pale_low: bool


def tones_of(colour: Image) -> Image:
    """Return brightness, warmth and greenness. They are logarithms, so that a shadow adds the same to any colour."""
    light = to_linear(np.ascontiguousarray(as_rgb(colour)).clip(0)) + np.float32(_BLACK)
    logs = cv2.transform(cv2.log(light), np.array([(0, 0, 0), (1, 0, -1), (-0.5, 1, -0.5)], np.float32))
    logs[..., 0] = cv2.log(cv2.transform(light, np.full((1, 3), 1 / 3, np.float32)))
    return logs


def mixed(tones: Image, weights: Vector) -> Plane:
    """Return the weighted sum of the channels."""
    return cv2.transform(tones, weights[None].astype(np.float32))


def find_mixes(tones: Image, wrap: Wrap, noise: float) -> Mixes:
    """Return the mixes for a small copy, whose tones have this much `noise` beside the usual."""
    band = (blurred(tones, _BAND[0], wrap) - blurred(tones, _BAND[1], wrap)).reshape(-1, 3)[::3].astype(np.float64)
    covariance = np.einsum("ni,nj->ij", band, band) / len(band)
    covariance += np.eye(3) * (_NOISE**2 + noise**2 + 0.004 * np.trace(covariance))
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))

    def unit(weights: Vector) -> Vector:
        """Return the weights scaled to give a contrast of 1."""
        return weights / np.sqrt(weights @ covariance @ weights + 1e-12)

    whitened = cv2.transform(tones, whitening.astype(np.float32))
    lines = np.mean([_colour_of_lines(whitened, width, wrap) for width in _LINE_WIDTHS], axis=0) / _CHANCE
    line_evidence, bright = float(np.linalg.norm(lines)), unit(np.array([1.0, 0, 0]))
    shade, sun = (unit(np.linalg.solve(covariance, (1, warmth, 0))) for warmth in (0, _SUNNY))
    dark_is_deep = unit(bright + _PURE * shade)
    joints = unit(dark_is_deep + whitening.T @ lines * line_evidence**2)
    height = unit(joints + _STILL_DARK * (dark_is_deep - joints * (joints @ covariance @ dark_is_deep)))
    is_pale_low = bool(height @ covariance @ bright < 0)
    return Mixes(joints, height, 0.4 * bright + 0.6 * sun + 0.5 * height, line_evidence, is_pale_low)


def _colour_of_lines(whitened: Image, width: float, wrap: Wrap) -> Vector:
    """Return `(channels,)`: the direction in whitened colour from the lines' colour to that beside them.

    Clearer lines lengthen it. Across a line the curvature has one sign, and along it there is none. So this is the mean
    curvature, weighted by how much it favours one direction, and by how far that direction holds. Edges and spots add
    nothing.
    """
    step = 1 + int(width > 2)
    smooth = padded(blurred(whitened, width, wrap), 1, wrap)

    def at(down: int, right: int) -> Image:
        """Return each measured pixel's neighbour at this offset."""
        return smooth[1 + down : len(whitened) + 1 + down : step, 1 + right : whitened.shape[1] + 1 + right : step]

    def dot(one: Image, other: Image) -> Plane:
        """Return each pixel's dot product over the channels."""
        return np.einsum("yxc,yxc->yx", one, other)

    xx, yy = at(0, 1) + at(0, -1) - 2 * at(0, 0), at(1, 0) + at(-1, 0) - 2 * at(0, 0)
    axial, diagonal = (xx - yy) / 2, (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4
    ones, others = dot(axial, axial), dot(diagonal, diagonal)
    tensors = blurred(np.dstack([ones - others, 2 * dot(axial, diagonal), ones + others]), 3 * width / step, wrap)
    weights = (ones + others) * (tensors[..., 0] ** 2 + tensors[..., 1] ** 2) / (tensors[..., 2] ** 2 + 1e-20)
    total = np.einsum("yxc,yx->c", xx + yy, weights, dtype=np.float64)
    return 1.5 * total / weights.size / (np.mean(ones + others, dtype=np.float64) + 1e-9) ** 1.5
