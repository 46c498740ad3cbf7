"""Resampling a pattern so that it lies along the axes, repeats exactly, and fits a torus a whole number of times."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import cv2
import numpy as np

from ...core.arrays import Image, Matrix, Pixels, Points
from ...core.material import Material, with_maps
from ...core.wrap import Wrap
from ...imaging.normals import rotated_normals
from ...imaging.parallel import each
from ...imaging.ranges import clamp_to_role
from ...imaging.resample import analysed_shape, blurred, resized, with_channel_axis, without_ringing
from ..exemplar import ExemplarAtlas, stacked
from .lattice import MOST_STRETCH, Lattice, centres

_MOST_TILT = np.radians(8)  # More straightens a more careless photo, and also a pattern that is meant to slant.
_SHEAR_COST = 12  # A leaning joint shows far more than a slightly longer brick.
_SHRINKING_COST = 31  # A sample that shrinks leaves a border to be made anew. More stretches it further instead.
_MOST_SHARPENING = 0.15  # More restores more grain, and rings along joints.
# The directions in which a lattice's units may form rows.
_ROWS = np.array([(1, 0), (0, 1), (1, 1), (1, -1), (2, -1), (1, -2), (2, 1), (1, 2)])


def tilt(basis: Matrix) -> float:
    """Return the angle in radians by which a row of the pattern misses an axis, or 0 if none comes close."""
    rows = basis if len(basis) == 1 else _ROWS @ np.linalg.inv(basis).T
    misses = (np.arctan2(*rows.T) + np.pi / 4) % (np.pi / 2) - np.pi / 4
    misses = misses[np.argsort(np.hypot(*rows.T), kind="stable")]
    return float(next((miss for miss in misses if abs(miss) < _MOST_TILT), 0))


def fitted_basis(basis: Matrix, shape: tuple[int, int], wrap: Wrap, trimming: bool = False) -> Matrix | None:
    """Return the nearest reciprocal basis that has no tilt and has whole cycles along the axes of `shape` that wrap.

    Like `basis` it is `(phases, 2)`, in cycles per pixel. It is None if that would stretch the pattern too far. When
    `trimming`, the result must be covered by the sample, so the pattern would rather grow than shrink.
    """
    cos, sin = np.cos(tilt(basis)), np.sin(tilt(basis))
    aligned = basis @ np.array([[cos, sin], [-sin, cos]])
    choices = [
        np.floor(cycles) + np.arange(-1, 3) if wraps else [cycles]
        for cycles, wraps in zip((aligned * shape).ravel(), wrap * len(basis), strict=True)
    ]
    candidates = np.array(list(product(*choices))).reshape(-1, *basis.shape) / shape
    strains = np.linalg.pinv(aligned) @ (candidates - aligned)
    stretches = np.diagonal(strains, axis1=1, axis2=2)
    costs = (stretches**2 * np.where(stretches > 0, _SHRINKING_COST if trimming else 1, 1)).sum(axis=1)
    best = np.argmin(costs + _SHEAR_COST * (strains[:, 0, 1] ** 2 + strains[:, 1, 0] ** 2))
    return candidates[best] if np.abs(strains[best]).max() <= MOST_STRETCH else None


def straightened(
    exemplar: ExemplarAtlas, lattices: Sequence[Lattice], basis: Matrix, keep_first_size: bool = False
) -> ExemplarAtlas:
    """Return an exemplar whose patterns have exactly this reciprocal basis, and whose outliers are not usable.

    Each sample grows or shrinks with its pattern. With `keep_first_size`, the first one keeps its size and its
    outliers, and is deformed only gently.
    """
    samples, masks = [], []
    for index, lattice in enumerate(lattices):
        if is_kept := keep_first_size and not index:
            lattice = replace(
                lattice,
                deformation=lattice.deformation if lattice.gentle_deformation is None else lattice.gentle_deformation,
            )
        linear, source = _to_sample(lattice.reciprocal_basis, basis), straight_points(lattice, basis, is_kept)
        sample, usable = exemplar.sample(index)
        if lattice.outliers is not None and not is_kept:
            usable = usable & (resized(lattice.outliers.astype(np.float32), usable.shape) < 0.5)
        samples.append(_warped(sample, source, linear, exemplar))
        masks.append(cv2.remap(cv2.erode(usable.view(np.uint8), None), source, None, cv2.INTER_NEAREST).view(bool))
    return stacked(samples, masks)


def straight_points(lattice: Lattice, basis: Matrix, keeps_size: bool = False) -> Points:
    """Return `(height, width, 2)`: the x and y on the sample that each pixel of its straightened copy is taken from."""
    linear = _to_sample(lattice.reciprocal_basis, basis)
    rows, columns = (max(1, int(n / k + 0.5)) for n, k in zip(lattice.size, np.hypot(*linear), strict=True))
    return _source_points(lattice, linear, lattice.size if keeps_size else (rows, columns))


def _to_sample(own: Matrix, wanted: Matrix) -> Matrix:
    """Return the 2×2 matrix that takes a (y, x) step on the straight pattern to the same step on the sample.

    `own` is the sample's reciprocal basis, and `wanted` is the straight pattern's.
    """
    if len(own) == 1:  # Along a course, lengths stay.
        own, wanted = (np.vstack([w, w[:, ::-1] * (1, -1) / np.hypot(*w[0])]) for w in (own, wanted))
    return np.linalg.inv(own) @ wanted


def _source_points(lattice: Lattice, linear: Matrix, shape: tuple[int, int]) -> Points:
    """Return `(*shape, 2)`: the x and y, in the sample's pixels, to take each new pixel from.

    They are found by inverting the deformation. The middle stays in the middle.
    """
    small = analysed_shape(shape, 192)
    margin = np.divide(shape, small)
    points = centres((small[0] + 2, small[1] + 2), tuple(shape + 2 * margin)) - margin
    affine = (points - np.divide(shape, 2)) @ linear.T + np.divide(lattice.size, 2)
    deformation = lattice.deformation_at(affine).mean(axis=(0, 1))
    source, periods = affine, np.linalg.pinv(lattice.reciprocal_basis)
    for _ in range(4):
        source = affine - np.einsum("yxk,ck->yxc", lattice.deformation_at(source) - deformation, periods)
    shifts = (source - points)[..., ::-1].astype(np.float32)
    to_small = np.array([[1 / margin[1], 0, 0.5 / margin[1] + 0.5], [0, 1 / margin[0], 0.5 / margin[0] + 0.5]])
    source = cv2.warpAffine(shifts, to_small, shape[::-1], flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    source[..., 0] += np.arange(shape[1], dtype=np.float32)
    source[..., 1] += np.arange(shape[0], dtype=np.float32)[:, None]
    return source


def _warped(sample: Material, source: Points, linear: Matrix, exemplar: ExemplarAtlas) -> Material:
    """Return the sample resampled at the `source` points, with its normals rotated by `linear`."""
    interpolation = cv2.INTER_LANCZOS4 if exemplar.palette is None else cv2.INTER_NEAREST

    def warp(role: str) -> Image:
        """Return one map, resampled without ringing or loss of grain."""
        values = with_channel_axis(
            cv2.remap(sample[role], source, None, interpolation, borderMode=cv2.BORDER_REFLECT), sample[role]
        )
        if exemplar.palette is None:
            low, high = (
                cv2.remap(extreme(sample[role], None), source, None, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REFLECT)
                for extreme in (cv2.erode, cv2.dilate)
            )
            values = with_channel_axis(without_ringing(_as_sharp_as(sample[role], values), low, high), values)
        if role == "normal":
            values = rotated_normals(values, linear / np.hypot(*linear))
        clamp_to_role(role, values, *exemplar.ranges[role])
        return values

    return with_maps(sample, dict(zip(sample, each(warp, sample), strict=True)))


def _as_sharp_as(original: Image, resampled: Pixels) -> Pixels:
    """Return the resampled map sharpened, since even Lanczos's filter takes a few percent from the finest grain."""
    before, after = (values - blurred(values, 0.8) for values in (original, resampled))
    lost = np.sqrt(
        cv2.norm(before, cv2.NORM_L2SQR) / before.size / (cv2.norm(after, cv2.NORM_L2SQR) / after.size + 1e-12)
    )
    return resampled + after * np.float32(np.clip(1.2 * (lost - 1), 0, _MOST_SHARPENING))
