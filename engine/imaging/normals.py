"""Normal maps: what their pixels tell, and turning them with their image."""

import cv2
import numpy as np

from ..core.material import Array

_EVIDENCE_SIDE = 768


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
    vectors = np.nan_to_num(normals[top : top + _EVIDENCE_SIDE, left : left + _EVIDENCE_SIDE]).clip(0, 1) * 2 - 1
    right, up = np.moveaxis(vectors[..., :2] / np.maximum(vectors[..., 2:], 0.3), 2, 0)
    right_going_up = (right[:-2] - right[2:])[:, 1:-1]
    up_going_right = (up[:, 2:] - up[:, :-2])[1:-1]
    agreement = np.sum(right_going_up * up_going_right, dtype=np.float64)
    return bool(agreement < -0.02 * np.sqrt(np.sum(right_going_up**2) * np.sum(up_going_right**2)))


def turned_normals(normals: Array, to_source: Array) -> Array:
    """The normals of an image that was sampled at `to_source @ (row, column)`, where that turns or mirrors it."""
    # A slope is a gradient, so it turns by the transpose. Green points up, and rows run down.
    (yy, yx), (xy, xx) = to_source
    turn = np.array([[xx, -yx, 0], [-xy, yy, 0], [0, 0, 1]])
    return cv2.transform(normals, np.column_stack([turn, 0.5 - 0.5 * turn.sum(axis=1)]))


def flipped_green(normals: Array) -> Array:
    """From OpenGL's direction to DirectX's, or back."""
    return normals * np.array([1, -1, 1], np.float32) + np.array([0, 1, 0], np.float32)
