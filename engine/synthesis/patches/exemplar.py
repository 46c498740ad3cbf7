"""The stock that patches are cut from: a sheet, as small guides that stand for all of its maps."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...core.material import Array, Material
from ...imaging.components import principal_axes
from ...imaging.parallel import by_rows
from ...imaging.resample import blurred, like, resized
from ..sheet import Sheet, clearance
from .rules import Bodies, Rules

CHANNELS = 4
SPREAD = 32.0
"""The standard deviation of a guide, over all of its channels together, in 8-bit steps."""

_PLANNED_PATCH = 44  # pixels across a patch on the coarse guide
_ANALYSED_SIDE = 512
# How much each map's variance counts. Colour and height are what the eye catches at a seam.
_IMPORTANCE = {"color": 1.0, "alpha": 1.0, "height": 0.7, "normal": 0.25, "emission": 0.5}
_OTHER_IMPORTANCE = 0.1
_GRAIN_WEIGHT = 0.45


@dataclass(frozen=True)
class Guide:
    values: Array
    """`(height, width, CHANNELS)` of uint8. The last channel is the depth into a body, and stays under 255."""
    usable: Array
    body_tolls: tuple[int, int]
    """What a seam, and a patch's free edge, pay for each step of the last channel, in squared steps."""

    @cached_property
    def words(self) -> Array:
        """Each pixel's channels as one int32, or −1 where it is unusable."""
        words = self.values.view(np.int32)[..., 0]
        return words if self.usable.all() else np.where(self.usable, words, np.int32(-1))

    @cached_property
    def blocked(self) -> Array:
        """The summed-area table of unusable pixels."""
        return cv2.integral((~self.usable).view(np.uint8))


@dataclass(frozen=True)
class Stock:
    sheet: Sheet
    patch_size: float
    step: int
    """How many sheet pixels lie along one pixel of the coarse guide."""
    fine: Guide
    coarse: Guide

    @cached_property
    def room(self) -> Array:
        """The clearance round each pixel of the coarse guide."""
        return clearance(self.coarse.usable)


def make_stock(sheet: Sheet, patch_size: float, rules: Rules) -> Stock:
    bodies, length = rules.bodies, patch_size * max(rules.stretch) ** 0.5
    step = max(1, min(round(length / _PLANNED_PATCH), sheet.clear_side // 32))
    key = bodies and (bodies.name, bodies.weight)
    fine = sheet.remember(("guide", key), lambda: _fine_guide(sheet, bodies))
    coarse = sheet.remember(("coarse guide", key, step), lambda: _coarse_guide(fine, step)) if step > 1 else fine
    return Stock(sheet, patch_size, step, fine, coarse)


def components(sheet: Sheet) -> Array:
    """The three leading principal components of all maps, as a guide's bytes."""
    return sheet.remember("components", lambda: _components(sheet.material, sheet.usable))


def _fine_guide(sheet: Sheet, bodies: Bodies | None) -> Guide:
    values, deepest = components(sheet).copy(), 0.0
    values[..., -1] = 0
    if bodies is not None:
        deepest = min(SPREAD * bodies.weight**0.5 / (float(bodies.depth.std()) + 0.1), 254)
        values[..., -1] = resized((bodies.depth * deepest).astype(np.uint8), values.shape)
    toll = round(bodies.toll * deepest) if bodies else 0
    return Guide(values, sheet.usable, (toll, toll * bool(bodies and bodies.are_sure)))


def shrunk(values: Array, step: int) -> Array:
    """The mean of each whole `step` x `step` block."""
    rows, columns = values.shape[0] // step, values.shape[1] // step
    return resized(values[: rows * step, : columns * step], (rows, columns))


def as_guide(values: Array) -> Array:
    """Up to `CHANNELS` channels about zero, in units of `SPREAD`, as a guide's bytes."""
    guide = np.full((*values.shape[:2], CHANNELS), 128, np.uint8)
    guide[..., : values.shape[2]] = (values * np.float32(SPREAD) + np.float32(128.5)).clip(0, 255)
    return guide


def _components(material: Material, usable: Array) -> Array:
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


def _coarse_guide(fine: Guide, step: int) -> Guide:
    """The third component gives way to the amount of grain that averaging took away, so that smooth meets smooth."""
    usable = shrunk((~fine.usable).astype(np.float32), step) == 0
    averaged = shrunk(fine.values, step)
    values, first = averaged[..., :3].astype(np.float32) - 128, fine.values[..., 0].astype(np.float32)
    grain = blurred(np.sqrt((shrunk(first * first, step) - shrunk(first, step) ** 2).clip(0)), 1.0)
    values[..., 2] = (grain - grain[usable].mean()) * (_GRAIN_WEIGHT * SPREAD / (grain[usable].std() + 3))
    guide = as_guide(values / np.float32(np.sqrt(values[usable].var(axis=0, dtype=np.float64).sum()) + 1))
    guide[..., -1] = averaged[..., -1]
    return Guide(guide, usable, fine.body_tolls)
