"""Finding and undoing strong perspective, by the points at which a sample's lines meet."""

from typing import NamedTuple

import cv2
import numpy as np

from ..core.material import Array, Material, with_maps
from ..core.wrap import NO_WRAP
from ..imaging.orientation import structure_tensors
from ..imaging.ranges import clamp_to_role
from ..imaging.resample import analysed_shape, blurred, resized, with_channel_axis

_LEAST_RATIO = 1.25  # Of the near edge to the far one. A lattice bends round less by itself, with one resampling fewer.
_EDGES = 3000  # The boldest, which vote. More take longer, and let grain vote too.
_MOST_TILT, _TILT_STEP = 0.3, 0.02  # As slopes. A finer step tells convergence more exactly, where lines are clean.
_LEAST_GAIN = 1.35  # In votes, over parallel lines. Less finds perspective in wood grain, and more misses a mild one.
_LEAST_VOTES = 0.16  # Of all. Less trusts fewer lines.
_FARTHEST = 0.7  # What is smaller than this share of the middle is cut off. Less keeps more, which is blurred.


class Perspective(NamedTuple):
    """Things at a place are `1 + down * y + across * x` times as large as in the middle, where y and x span ±1/2."""

    down: float
    across: float

    @property
    def ratio(self) -> float:
        """The near edge's length over the far one's."""
        most = min(max(abs(self.down), abs(self.across)), 1.9)
        return (2 + most) / (2 - most)


def find_perspective(guide: Array) -> Perspective | None:
    shape = analysed_shape(guide.shape, 256)
    if min(shape) < 48:
        return None
    tensors = structure_tensors(blurred(resized(guide, shape)[..., :2].astype(np.float32), 0.8), 1.6, NO_WRAP)[::2, ::2]
    strengths = np.hypot(tensors[..., 0], tensors[..., 1]).ravel()
    boldest = np.argsort(-strengths, kind="stable")[:_EDGES]
    y, x = (np.array(np.divmod(boldest, tensors.shape[1])) * 2 + 0.5) / np.array(shape)[:, None] - 0.5
    normals = np.arctan2(*tensors.reshape(-1, 3)[boldest, 1::-1].T) / 2
    down, across = np.cos(normals) / shape[0], -np.sin(normals) / shape[1]
    (level, rise), (upright, lean) = _convergence(x, y, across, down), _convergence(y, x, down, across)
    found = Perspective(*np.linalg.solve([[1, lean], [rise, 1]], [upright, level]).tolist())
    return found if found.ratio >= _LEAST_RATIO else None


def _convergence(x: Array, y: Array, across: Array, down: Array) -> tuple[float, float]:
    """For the lines that run roughly along x: how fast they part, or 0, and their slope in the middle."""
    is_along = np.abs(down) < np.abs(across)
    slopes, rates = down[is_along] / across[is_along], np.linspace(-1.4, 1.4, 57)[:, None]
    tilts = np.rint((slopes * (1 + rates * x[is_along]) - rates * y[is_along] + _MOST_TILT) / _TILT_STEP).astype(int)
    bins = round(2 * _MOST_TILT / _TILT_STEP) + 1
    votes = np.array([np.bincount(row[(row >= 0) & (row < bins)], minlength=bins) for row in tilts], np.float32)
    votes = cv2.sepFilter2D(votes, -1, np.array([0.5, 1, 0.5]), np.array([0.25, 0.5, 0.25]))
    rate, tilt = np.unravel_index(votes.argmax(), votes.shape)
    if votes.max() < max(_LEAST_GAIN * votes[len(votes) // 2].max(), _LEAST_VOTES * len(x)):
        return 0.0, 0.0
    return float(rates[rate, 0]), float(tilt * _TILT_STEP - _MOST_TILT)


def rectified(sample: Material, usable: Array, perspective: Perspective) -> tuple[Material, Array]:
    """Seen square on, at the scale of its middle, and cropped to what the sample shows."""
    corners = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) / 2
    corners *= ((1 - _FARTHEST) / -(corners @ perspective).clip(None, -1e-9)).clip(0, 1)[:, None] ** (
        np.abs(perspective) > 0.3
    )
    seen = corners / (1 + corners @ perspective)[:, None]
    low, high = np.array([seen[:2, 0].max(), seen[::2, 1].max()]), np.array([seen[2:, 0].min(), seen[1::2, 1].min()])
    height, width = sample.shape
    rows, columns = np.maximum((high - low) * sample.shape, 16).astype(int).tolist()
    to_flat = np.array([[1 / width, 0, low[1] + 0.5 / width], [0, 1 / height, low[0] + 0.5 / height], [0, 0, 1]])
    to_pixels = np.array([[width, 0, width / 2 - 0.5], [0, height, height / 2 - 0.5], [0, 0, 1]])
    matrix = to_pixels @ np.array([[1, 0, 0], [0, 1, 0], [-perspective.across, -perspective.down, 1]]) @ to_flat

    def warped(values: Array, interpolation: int) -> Array:
        flags = interpolation | cv2.WARP_INVERSE_MAP
        return cv2.warpPerspective(values, matrix, (columns, rows), flags=flags, borderMode=cv2.BORDER_REFLECT)

    maps = {role: with_channel_axis(warped(values, cv2.INTER_LANCZOS4), values) for role, values in sample.items()}
    for role, values in maps.items():
        clamp_to_role(role, values, sample[role].min(axis=(0, 1)), sample[role].max(axis=(0, 1)))
    return with_maps(sample, maps), warped(usable.astype(np.uint8), cv2.INTER_NEAREST).view(bool)
