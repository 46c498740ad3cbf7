"""Guides: all maps of a material, weighted by how much the eye minds them and reduced to a few channels."""

from collections.abc import Mapping

import cv2
import numpy as np

from ..core.arrays import Image, Mask, Table, Values
from ..core.material import Material, channels_of, main_role
from ..imaging.channels import pixels_where, total_variance
from ..imaging.colour import log_compressed
from ..imaging.components import principal_axes, subsampled
from ..imaging.parallel import by_rows
from ..imaging.resample import with_channel_axis

CHANNELS = 4
"""Every guide has this many. Four bytes are one int32, and four floats one vector register."""
SPREAD = 32.0
"""This is the deviation of a guide of bytes, over all channels together. More is finer, and clips sooner than 4σ."""

# How much each map's variance counts beside the main one's. What one map gains at a seam, the others lose.
_IMPORTANCE = {"alpha": 1.0, "height": 0.7, "emission": 0.5, "normal": 0.25}
_OTHER_IMPORTANCE = 0.1  # Roughness and the like mostly follow the colour, so more would add only their noise.
_NOISE_FLOOR = 0.004  # One step of 8 bits. Less blows up a flat map's compression noise, and more mutes a faint map.
_ANALYSED_SIDE = 170  # More pixels take longer, and hardly move the principal axes.


def map_scales(
    points: Mapping[str, Table], main: str, importances: Mapping[str, float] = _IMPORTANCE
) -> dict[str, np.float32]:
    """Return the factor for each map that makes its variance its importance. The `main` map's is 1.

    `points` has `(count, channels)` of each map's values.
    """
    scales = {}
    for role, values in points.items():
        importance = 1.0 if role == main else importances.get(role, _OTHER_IMPORTANCE)
        spread = total_variance(values) ** 0.5 + _NOISE_FLOOR
        scales[role] = np.float32(importance**0.5 / spread)
    return scales


def float_guide(maps: Mapping[str, Values], usable: Mask, main: str) -> Values:
    """Return `(..., CHANNELS)`: the leading principal components at each pixel of small maps, or of stacks of them.

    They are in units of the main map's contrast, and their mean over the usable pixels is 0.
    """
    scales = map_scales({role: subsampled(values[usable]) for role, values in maps.items()}, main)
    joined = np.concatenate([values * scales[role] for role, values in maps.items()], axis=-1)
    mean, axes, _ = principal_axes(joined[usable])
    axes = np.pad(axes, [(0, 0), (0, CHANNELS)])[:, :CHANNELS]
    return np.ascontiguousarray(np.einsum("...c,ck->...k", joined - mean, axes))


def byte_guide(material: Material, usable: Mask) -> Image:
    """Return the three leading principal components at full size, as `(height, width, CHANNELS)` bytes about 128.

    They are bytes so that even a 16K sample's fit in memory.
    """
    stride = max(1, round((usable.size / _ANALYSED_SIDE**2) ** 0.5))
    seen = usable[::stride, ::stride] | ~usable[::stride, ::stride].any()
    points = {role: log_compressed(pixels_where(v[::stride, ::stride], seen)) for role, v in material.items()}
    scales = map_scales(points, main_role(material))
    mean, axes, variances = principal_axes(np.concatenate([p * scales[role] for role, p in points.items()], axis=1))
    axes = axes[:, :3] / np.float32(np.sqrt(variances[:3].sum()) + 1e-6)
    matrices = {role: axes[channels].T * scales[role] for role, channels in channels_of(material).items()}
    guide = np.empty((*material.shape, CHANNELS), np.uint8)

    def project(top: int, bottom: int) -> None:
        """Write some rows of the guide."""
        total = np.tile(-(axes.T * mean).sum(axis=1), (bottom - top, material.shape[1], 1))
        for role, values in material.items():
            total += with_channel_axis(cv2.transform(log_compressed(values[top:bottom]), matrices[role]), total)
        guide[top:bottom] = as_bytes(total)

    by_rows(project, material.shape)
    return guide


def as_bytes(values: Image) -> Image:
    """Return up to `CHANNELS` channels about 0 as a guide's bytes, in which 1 is `SPREAD` steps from 128."""
    steps = (values * np.float32(SPREAD) + np.float32(128.5)).clip(0, 255).astype(np.uint8)
    return cv2.merge([steps, *[np.full(values.shape[:2], 128, np.uint8)] * (CHANNELS - values.shape[2])])
