"""Normal maps: what their pixels tell, and rotating them with their image. Values are from 0 to 1, as in a file."""

import numpy as np

from ..core.arrays import Image, Matrix, Table, Vector
from .compiled import inlined, kernel
from .components import subsampled

_EVIDENCE_SIDE = 768  # A larger part is surer on a nearly flat map, and slows the reading of every set.
_MOST_INWARD = 0.05  # The share of the normals that may point inward. Less takes the flaws of a bake for other data.
_LEAST_Z = 0.3  # Less follows steeper slopes, and lets the rounding of a few sheer pixels rule.


def looks_like_normals(values: Image) -> bool:
    """Return whether an image could be a normal map.

    Shrinking one shortens its vectors, so they need only point outward.
    """
    if values.shape[2] < 3:
        return False
    vectors = np.nan_to_num(values[..., :3]).clip(-1, 2) * 2 - 1
    is_unit = np.median(np.abs(np.linalg.norm(vectors, axis=2) - 1)) < 0.15
    return bool(vectors[..., 2].mean() > 0.5 and (is_unit or looks_like_slopes(values)))


def is_directx(normals: Image) -> bool:
    """Return whether a normal map's green points down.

    The slopes of a real surface have no curl: the change of the x slope along y equals that of the y slope along x.
    With green the wrong way up, the two are opposite.
    """
    return curl_agreement(normals) < -0.02


def curl_agreement(normals: Image) -> float:
    """Return how the slopes' two cross derivatives correlate: near 1 for OpenGL, −1 for DirectX, and 0 for no
    surface.
    """
    top, left = (max(n - _EVIDENCE_SIDE, 0) // 2 for n in normals.shape[:2])
    middle = np.nan_to_num(normals[top : top + _EVIDENCE_SIDE, left : left + _EVIDENCE_SIDE])
    right, up = np.moveaxis(tilts_of(middle), 2, 0)
    right_going_up = (right[:-2] - right[2:])[:, 1:-1]
    up_going_right = (up[:, 2:] - up[:, :-2])[1:-1]
    agreement = np.sum(right_going_up * up_going_right, dtype=np.float64)
    return float(agreement / (np.sqrt(np.sum(right_going_up**2) * np.sum(up_going_right**2)) + 1e-30))


def tilts_of(normals: Image, least_z: float = _LEAST_Z) -> Image:
    """Return `(height, width, 2)`: each normal's x and y at a z of 1, which are minus the slopes."""
    vectors = normals.clip(0, 1) * 2 - 1
    return vectors[..., :2] / np.maximum(vectors[..., 2:], least_z)


def rotated_normals(normals: Image, to_source: Matrix) -> Image:
    """Return the normals of an image that was sampled at `to_source @ (row, column)`, which rotates or mirrors it."""
    result = np.array(normals, np.float32, order="C")
    _rotate_all(result.reshape(-1, 3), *map(float, to_source.ravel()))
    return result


def rotated_normal_steps(steps: Table, yy: Vector, yx: Vector, xy: Vector, xx: Vector) -> Table:
    """Return `(count, 3)` differences between normals, each rotated by its own matrix as `rotated_normal` would."""
    right, up, out = steps.T
    return np.column_stack([xx * right - yx * up, yy * up - xy * right, out])


@inlined
def rotated_normal(red: float, green: float, yy: float, yx: float, xy: float, xx: float) -> tuple[float, float]:
    """Return one pixel's red and green as `rotated_normals` would, for the matrix row by row.

    A slope is rotated by the transpose, and green points up.
    """
    right, up = red - 0.5, green - 0.5
    return 0.5 + (xx * right - yx * up), 0.5 + (yy * up - xy * right)


@kernel
def _rotate_all(normals: Table, yy: float, yx: float, xy: float, xx: float) -> None:
    """Apply `rotated_normal` in place to each row of `(count, 3)` normals."""
    for i in range(len(normals)):
        normals[i, 0], normals[i, 1] = rotated_normal(normals[i, 0], normals[i, 1], yy, yx, xy, xx)


def flipped_green(normals: Image) -> Image:
    """Return a normal map converted from OpenGL's direction to DirectX's, or back."""
    return normals * np.array([1, -1, 1], np.float32) + np.array([0, 1, 0], np.float32)


def lacks_z(normals: Image) -> bool:
    """Return whether blue is empty or holds other data, so that the normals of a surface would point into it."""
    x, y, z = _some_vectors(normals)[:3]
    is_sheer = x * x + y * y > 0.5
    return bool(np.mean((z < 0.05) & ~is_sheer) > _MOST_INWARD) and looks_like_slopes(normals)


def looks_like_slopes(values: Image) -> bool:
    """Return whether red and green could be the x and y of a surface's normals: about the middle, and uncorrelated."""
    x, y = _some_vectors(values)[:2]
    is_horizontal = max(abs(x.mean()), abs(y.mean())) < 0.25 and np.mean(x * x + y * y) < 0.45
    return bool(is_horizontal and abs(np.mean(x * y)) <= 0.8 * np.sqrt(np.mean(x * x) * np.mean(y * y)) + 1e-4)


def _some_vectors(values: Image) -> Table:
    """Return `(channels, count)`: a subsample of the pixels, scaled to −1..1."""
    return np.nan_to_num(subsampled(values.reshape(-1, values.shape[2]))).clip(0, 1).T.astype(np.float64) * 2 - 1


def with_z(normals: Image) -> Image:
    """Return red and green with the blue that gives them unit length."""
    slopes = np.nan_to_num(normals[..., :2]) * 2 - 1
    z = np.sqrt((1 - np.square(slopes).sum(axis=2, keepdims=True)).clip(0))
    return np.concatenate([normals[..., :2], 0.5 + 0.5 * z], axis=2)
