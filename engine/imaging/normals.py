"""Normal maps: what their pixels tell, and turning them with their image."""

import numpy as np

from ..core.material import Array
from .compiled import inlined, kernel

_EVIDENCE_SIDE = 768  # A larger part is surer on a nearly flat map, and slows the reading of every set.
_LEAST_Z = 0.3  # Less follows steeper slopes, and lets the rounding of a few sheer pixels rule.


def looks_like_normals(values: Array) -> bool:
    if values.shape[2] < 3:
        return False
    vectors = np.nan_to_num(values[..., :3]).clip(-1, 2) * 2 - 1
    return bool(np.median(np.abs(np.linalg.norm(vectors, axis=2) - 1)) < 0.15 and vectors[..., 2].mean() > 0.5)


def is_directx(normals: Array) -> bool:
    """Whether green points down.

    The slopes of a real surface have no curl: the change of the x slope along y equals that of the y slope along x.
    With green the wrong way up, the two are opposite.
    """
    top, left = (max(n - _EVIDENCE_SIDE, 0) // 2 for n in normals.shape[:2])
    middle = np.nan_to_num(normals[top : top + _EVIDENCE_SIDE, left : left + _EVIDENCE_SIDE])
    right, up = np.moveaxis(tilts_of(middle), 2, 0)
    right_going_up = (right[:-2] - right[2:])[:, 1:-1]
    up_going_right = (up[:, 2:] - up[:, :-2])[1:-1]
    agreement = np.sum(right_going_up * up_going_right, dtype=np.float64)
    return bool(agreement < -0.02 * np.sqrt(np.sum(right_going_up**2) * np.sum(up_going_right**2)))


def tilts_of(normals: Array) -> Array:
    """The x and y of each normal once it is scaled to a z of 1: the surface's slopes, with their signs reversed."""
    vectors = normals.clip(0, 1) * 2 - 1
    return vectors[..., :2] / np.maximum(vectors[..., 2:], _LEAST_Z)


def turned_normals(normals: Array, to_source: Array) -> Array:
    """The normals of an image that was sampled at `to_source @ (row, column)`, where that turns or mirrors it."""
    result = np.array(normals, np.float32, order="C")
    _turn_all(result.reshape(-1, 3), *map(float, to_source.ravel()))
    return result


@inlined
def turned_normal(red: float, green: float, yy: float, yx: float, xy: float, xx: float) -> tuple[float, float]:
    """The same for one pixel, with the matrix row by row. A slope turns by the transpose, and green points up."""
    right, up = red - 0.5, green - 0.5
    return 0.5 + (xx * right - yx * up), 0.5 + (yy * up - xy * right)


@kernel
def _turn_all(normals: Array, yy: float, yx: float, xy: float, xx: float) -> None:
    for i in range(len(normals)):
        normals[i, 0], normals[i, 1] = turned_normal(normals[i, 0], normals[i, 1], yy, yx, xy, xx)


def flipped_green(normals: Array) -> Array:
    """From OpenGL's direction to DirectX's, or back."""
    return normals * np.array([1, -1, 1], np.float32) + np.array([0, 1, 0], np.float32)
