"""What pixel methods match on: all maps in a few channels, at a size that is quick to search."""

import cv2
import numpy as np

from ..core.material import Array, Material, main_role
from ..imaging.components import principal_axes, thinned
from ..imaging.parallel import by_rows
from ..imaging.resample import like

CHANNELS = 4
SPREAD = 32.0
"""The standard deviation of a guide, over all of its channels together, in 8-bit steps."""
_ANALYSED_SIDE = 512
_IMPORTANCE = {"color": 1.0, "alpha": 1.0, "height": 0.7, "normal": 0.25, "emission": 0.5}
_OTHER_IMPORTANCE = 0.1
_OTHER_MAPS = 0.4  # the contrast of each further map, beside the main one's


def matching_channels(material: Material, maps: dict[str, Array], usable: Array) -> Array:
    """The main components of these versions of a material's maps, in units of the main map's contrast."""
    scaled = []
    for role, values in maps.items():
        spread = np.sqrt(thinned(values[usable]).var(axis=0, dtype=np.float64).sum())
        weight = 1 if role in (main_role(material), "alpha") else _OTHER_MAPS
        scaled.append(values * np.float32(weight / max(spread, 0.02)))
    joined = np.concatenate(scaled, axis=-1)
    mean, axes, _ = principal_axes(joined[usable])
    axes = np.pad(axes, [(0, 0), (0, CHANNELS)])[:, :CHANNELS]
    return np.ascontiguousarray(np.einsum("...c,ck->...k", joined - mean, axes))


def as_guide(values: Array) -> Array:
    """Up to `CHANNELS` channels about zero, in units of `SPREAD`, as a guide's bytes."""
    guide = np.full((*values.shape[:2], CHANNELS), 128, np.uint8)
    guide[..., : values.shape[2]] = (values * np.float32(SPREAD) + np.float32(128.5)).clip(0, 255)
    return guide


def byte_guide(material: Material, usable: Array) -> Array:
    """Each map is scaled to its importance."""
    stride = max(1, round((usable.size / _ANALYSED_SIDE**2) ** 0.5))
    seen = usable[::stride, ::stride] if usable[::stride, ::stride].any() else np.s_[:, :]
    points = {role: _tamed(v[::stride, ::stride][seen]).reshape(-1, v.shape[2]) for role, v in material.items()}
    # The floor keeps the compression noise of a flat map from being blown up.
    spreads = {role: np.sqrt(p.var(axis=0, dtype=np.float64).sum()) + 0.004 for role, p in points.items()}
    scales = {role: np.float32(_IMPORTANCE.get(role, _OTHER_IMPORTANCE) ** 0.5 / spreads[role]) for role in points}
    mean, axes, variances = principal_axes(np.concatenate([p * scales[role] for role, p in points.items()], axis=1))
    axes = axes[:, :3] / np.float32(np.sqrt(variances[:3].sum()) + 1e-6)
    starts = np.cumsum([0] + [values.shape[2] for values in material.values()])
    guide = np.empty((*material.shape, CHANNELS), np.uint8)

    def project(top: int, bottom: int) -> None:
        total = np.zeros((bottom - top, material.shape[1], axes.shape[1]), np.float32) - (axes.T * mean).sum(axis=1)
        for start, (role, values) in zip(starts, material.items(), strict=False):
            matrix = axes[start : start + values.shape[2]].T * scales[role]
            total += like(cv2.transform(_tamed(values[top:bottom]), matrix), total)
        guide[top:bottom] = as_guide(total)

    by_rows(project, material.shape)
    return guide


def _tamed(values: Array) -> Array:
    """Values beyond −1..1 on a log scale, so that a few highlights do not rule the match."""
    if values.min() >= -1 and values.max() <= 1:
        return values
    size = np.abs(values)
    return np.copysign(np.where(size > 1, 1 + np.log(np.maximum(size, 1)), size), values)
