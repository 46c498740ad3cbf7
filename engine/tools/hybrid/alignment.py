"""Exemplar standardisation for position, scale and orientation, which Risser et al. (2010) do by hand.

A pose is a 3×3 matrix that takes a parent's pixel coordinates, as (x, y, 1), to those of the common canvas.
"""

import math
from collections.abc import Callable, Sequence

import cv2
import numpy as np
from scipy import ndimage, optimize

from ...core.arrays import Image, Matrix, Pixels, Plane, Points, Vector
from ...core.material import Material, main_role, with_maps
from ...imaging.colour import luma
from ...imaging.normals import rotated_normals
from ...imaging.parallel import each
from ...imaging.resample import blurred, resized, with_channel_axis

_SIDE = 64  # Of the thumbnails that are compared. Larger ones align more exactly, at time by their square.
_ANGLES = 24  # Starting rotations. Fewer can miss the right one, and each costs a comparison.
# Parents differ, so some other pose always fits a little better. Each further freedom must earn its place.
_GAIN_TO_MOVE = 0.5
_GAIN_TO_ROTATE = 0.6
_BASE_MISFIT = 0.04  # Any two members of a family differ by this, so no rotation is credited with removing it.
_FILLED = 0.8  # Of a thumbnail, by the canvas. The rest is room to move.


def find_poses(parents: Sequence[Material], align: bool) -> tuple[list[Matrix], tuple[int, int]]:
    """Return each parent's 3×3 pose, and the shape of the canvas, which is that of the largest parent.

    Each parent is centred and scaled to fit. With `align`, it is then registered to the most typical parent.
    """
    shape = max((parent.shape for parent in parents), key=math.prod)
    poses = [_fitted(parent.shape, shape) for parent in parents]
    if not align or len(parents) == 1:
        return poses, shape
    silhouettes = [silhouette(parent) for parent in parents]
    subjects = [found for found in silhouettes if found is not None]
    by_silhouette = len(subjects) == len(parents)
    to_thumbnail = _fitted(shape, (_SIDE, _SIDE), _FILLED if by_silhouette else 1)
    thumbnails = [
        _thumbnail(parent, subject if by_silhouette else None, to_thumbnail @ pose)
        for parent, subject, pose in zip(parents, silhouettes, poses, strict=True)
    ]
    medoid = min(thumbnails, key=lambda one: sum(_misfit(one, other, np.eye(3)) for other in thumbnails))
    corrections = each(lambda thumbnail: _best_correction(thumbnail, medoid, by_silhouette), thumbnails)
    poses = [
        pose if correction is None else np.linalg.inv(to_thumbnail) @ correction @ to_thumbnail @ pose
        for correction, pose in zip(corrections, poses, strict=True)
    ]
    return _within_canvas(poses, subjects, shape) if by_silhouette else poses, shape


def silhouette(parent: Material) -> Plane | None:
    """Return the subject's coverage of each pixel, from 0 to 1, or None if the subject fills the frame.

    The subject is told by alpha, or else by what differs from a plain background.
    """
    if "alpha" in parent and parent["alpha"].min() < 0.5 < parent["alpha"].max():
        return parent["alpha"][..., 0].clip(0, 1)
    values = parent[main_role(parent)]
    border = np.concatenate([values[0], values[-1], values[:, 0], values[:, -1]])
    background, tolerance = np.median(border, axis=0), 0.08 * np.ptp(values)
    subject = np.abs(values - background).max(axis=2) > tolerance
    plain = (np.abs(border - background).max(axis=1) <= tolerance).mean() > 0.9
    return ndimage.binary_fill_holes(subject).astype(np.float32) if plain and subject.mean() > 0.01 else None


def visible(parent: Material, pose: Matrix, shape: tuple[int, int]) -> Image:
    """Return one channel that is 1 where a posed parent has content, and 0 where its border was only repeated."""
    if silhouette(parent) is not None:
        return np.ones((*shape, 1), np.float32)
    return cv2.warpAffine(np.ones(parent.shape, np.float32), pose[:2], shape[::-1], flags=cv2.INTER_NEAREST)[..., None]


def posed(parent: Material, pose: Matrix, shape: tuple[int, int]) -> Material:
    """Return a parent with all its maps warped onto a canvas of this shape, and its normals rotated to match."""
    if parent.shape == shape and np.allclose(pose, np.eye(3)):
        return parent
    maps = {role: warped(values, pose, shape) for role, values in parent.items()}
    if "alpha" in parent and np.median(parent["alpha"][[0, -1]]) < 0.5:
        maps["alpha"] *= warped(np.ones_like(parent["alpha"]), pose, shape, cv2.BORDER_CONSTANT)
    if "normal" in parent:
        # Inverting a rotation transposes it, and so does going from (x, y) to (row, column).
        maps["normal"] = rotated_normals(maps["normal"], pose[:2, :2] / _scale(pose))
    return with_maps(parent, maps)


def warped(image: Pixels, pose: Matrix, shape: tuple[int, int], border: int = cv2.BORDER_REPLICATE) -> Pixels:
    """Return an image warped by a pose onto a canvas of this shape. `border` is OpenCV's mode for what lies beyond it.

    A pose that shrinks the image much is preceded by a resize, against aliasing.
    """
    if _scale(pose) < 0.8:
        smaller = [max(1, round(n * _scale(pose))) for n in image.shape[:2]]
        down, across = image.shape[0] / smaller[0], image.shape[1] / smaller[1]
        pose = pose @ np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])
        image = resized(image, tuple(smaller))

    def moved(values: Pixels, interpolation: int) -> Pixels:
        """Return the values under the pose."""
        return cv2.warpAffine(values, pose[:2], shape[::-1], flags=interpolation, borderMode=border)

    return resample_clamped(moved, image)


def resample_clamped(resample: Callable[[Pixels, int], Pixels], image: Pixels) -> Pixels:
    """Return the Lanczos resampling of an image, clamped to the range of the 3×3 pixels round each source.

    `resample` takes an image and one of OpenCV's interpolations. The clamp removes the ringing beside an edge, which
    would be taken for a colour region of its own.
    """
    low, high = (resample(extreme(image, np.ones((3, 3))), cv2.INTER_NEAREST) for extreme in (cv2.erode, cv2.dilate))
    return with_channel_axis(cv2.min(cv2.max(resample(image, cv2.INTER_LANCZOS4), low), high), image)


def _scale(pose: Matrix) -> float:
    """Return the factor by which a pose enlarges."""
    return math.hypot(pose[0, 0], pose[1, 0])


def _similarity(
    start: Sequence[float] | Points, end: Sequence[float] | Points, scale: float, angle: float = 0
) -> Matrix:
    """Return the pose that takes the (x, y) point `start` to `end`, and scales and rotates about it, in radians."""
    cos, sin = scale * math.cos(angle), scale * math.sin(angle)
    x, y = start
    return np.array([[cos, -sin, end[0] - cos * x + sin * y], [sin, cos, end[1] - sin * x - cos * y], [0, 0, 1]])


def _centre(shape: tuple[int, ...]) -> Points:
    """Return the (x, y) of the middle of an image of this shape."""
    return (np.array([shape[1], shape[0]]) - 1) / 2


def _fitted(shape: tuple[int, int], canvas: tuple[int, int], share: float = 1) -> Matrix:
    """Return the pose that centres an image on a canvas, at this `share` of the largest size that fits."""
    return _similarity(_centre(shape), _centre(canvas), share * min(canvas[0] / shape[0], canvas[1] / shape[1]))


def _thumbnail(parent: Material, subject: Plane | None, pose: Matrix) -> Image:
    """Return a small picture of a posed parent that does not depend on its palette.

    With a `subject`, its channels are the silhouette, the edge strength and zero. With none, they are zero, the
    high-passed luma, and a mask of what lies outside the parent's frame.
    """
    values = parent[main_role(parent)]
    twice, shape = _similarity((-0.5, -0.5), (-0.5, -0.5), 2) @ pose, (2 * _SIDE, 2 * _SIDE)
    extent = warped(
        np.ones(parent.shape, np.float32) if subject is None else subject, twice, shape, cv2.BORDER_CONSTANT
    )
    extent *= cv2.warpAffine(np.ones(parent.shape, np.float32), twice[:2], shape, flags=cv2.INTER_NEAREST)
    small = warped(values, twice, shape)
    edges = np.sqrt(sum(slope**2 for slope in np.gradient(blurred(small, 1), axis=(0, 1))).sum(axis=2))  # type: ignore[union-attr]
    content = np.sqrt(edges) if subject is not None else luma(small) - blurred(luma(small), 16)
    content = content * extent / (np.sqrt((content**2 * extent).sum() / (extent.sum() + 1e-6)) + 1e-6)
    channels = [extent, 0.5 * content, 0 * extent] if subject is not None else [0 * extent, content, 1 - extent]
    return blurred(resized(np.stack(channels, axis=2).astype(np.float32), (_SIDE, _SIDE)), 1)


def _misfit(thumbnail: Image, medoid: Image, correction: Matrix) -> float:
    """Return the squared difference between a corrected thumbnail and the medoid, over the energy of both.

    Only pixels inside both frames count, and too small an overlap adds a penalty.
    """
    unknown = float(not medoid[..., 0].any())
    moved = cv2.warpAffine(thumbnail, correction[:2], (_SIDE, _SIDE), borderValue=(0, 0, unknown))
    seen = (1 - moved[..., 2:]) * (1 - medoid[..., 2:])
    ours, theirs = moved[..., :2] * seen, medoid[..., :2] * seen
    overlap = seen.sum() / max((1 - medoid[..., 2]).sum(), 1)
    return float(((ours - theirs) ** 2).sum() / ((ours**2 + theirs**2).sum() + 1e-6) + 2 * max(0.6 - overlap, 0))


def _best_correction(thumbnail: Image, medoid: Image, by_silhouette: bool) -> Matrix | None:
    """Return the 3×3 similarity that registers a thumbnail to the medoid, or None unless it clearly beats none.

    Nelder-Mead searches over a shift in x and y, the logarithm of the scale, and then also the angle.
    """
    unmoved = _misfit(thumbnail, medoid, np.eye(3))
    if unmoved < 1e-3:
        return None
    (start, size), (end, target_size) = (
        _moments(s[..., 0] if by_silhouette else 1 - s[..., 2]) for s in (thumbnail, medoid)
    )

    def correction(x: Vector) -> Matrix:
        """Return the 3×3 similarity for a shift in x and y, a log scale and perhaps an angle in radians."""
        return _similarity(start, end + 20 * x[:2], target_size / size * math.exp(np.clip(x[2], -0.7, 0.7)), *x[3:])

    def misfit(x: Vector) -> float:
        """Return the misfit at these parameters."""
        return _misfit(thumbnail, medoid, correction(x))

    def refined(x: Vector) -> Vector:
        """Return the parameters of the local minimum near these."""
        settings = {"initial_simplex": np.vstack([x, x + 0.1 * np.eye(len(x))]), "xatol": 2e-3, "maxfev": 200}
        return optimize.minimize(misfit, x, method="Nelder-Mead", options=settings).x

    shifts = (0,) if by_silhouette else (-0.3, 0, 0.3)
    starts = [np.array([x, y, zoom / 1.5]) for x in shifts for y in shifts for zoom in shifts]
    unrotated = refined(min(starts, key=misfit))
    rotations = [np.append(x, 2 * math.pi * n / _ANGLES) for n in range(_ANGLES) for x in (np.zeros(3), unrotated)]
    rotated = [refined(x) for x in [np.append(unrotated, 0), *sorted(rotations, key=misfit)[:3]]]
    # Of rotations that fit alike, as on a round or oblong subject, the least is meant.
    best = min(rotated, key=lambda x: misfit(x) * (1.15 - 0.15 * math.cos(x[3])))
    chosen = best if misfit(best) + _BASE_MISFIT < _GAIN_TO_ROTATE * misfit(unrotated) else unrotated
    # A correction that takes the subject off the canvas shrinks the whole family.
    is_off = by_silhouette and _reach(correction(chosen), thumbnail[..., 0], (_SIDE, _SIDE)) > 1.1 * _FILLED
    return correction(chosen) if misfit(chosen) < _GAIN_TO_MOVE ** (1 + is_off) * unmoved else None


def _moments(extent: Plane) -> tuple[Points, float]:
    """Return the (x, y) centroid of a shape, and its radius of gyration in pixels."""
    found = cv2.moments(extent + np.float32(1e-9))
    radius = math.sqrt((found["mu20"] + found["mu02"]) / found["m00"])
    return np.array([found["m10"], found["m01"]]) / found["m00"], radius


def _within_canvas(poses: list[Matrix], subjects: list[Plane], shape: tuple[int, int]) -> list[Matrix]:
    """Return the poses, zoomed out together if a subject would be cut off."""
    reach = max(1.0, *(_reach(pose, subject, shape) for pose, subject in zip(poses, subjects, strict=True)))
    return poses if reach == 1 else [_similarity(_centre(shape), _centre(shape), 0.98 / reach) @ pose for pose in poses]


def _reach(pose: Matrix, subject: Plane, shape: tuple[int, int]) -> float:
    """Return how far a posed subject extends from the middle, where 1 is the canvas's edge."""
    points = np.argwhere(subject >= min(0.5, subject.max()))[:, ::-1].astype(np.int32)
    hull = cv2.convexHull(points).reshape(-1, 2)
    return float((np.abs(hull @ pose[:2, :2].T + pose[:2, 2] - _centre(shape)) / (_centre(shape) + 0.5)).max())
