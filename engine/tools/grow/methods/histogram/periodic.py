"""Making each sample periodic in Gaussian space, so that a patch may lie across its edges.

Patches that had to lie inside would show the middle several times as often as the rim.
"""

from dataclasses import dataclass, replace

import numpy as np

from .....analysis.exemplar import ExemplarAtlas
from .....core.arrays import Image, Indices, Mask, Pixels
from .....core.wrap import WRAPS
from .....imaging.components import subsampled
from .....imaging.gaussianise import Gaussianised, gaussianise
from .....imaging.masks import clearance
from .....imaging.resample import blurred, padded

# Of the sample's side, and in pixels. More hides the join better, and lets the rim count for less.
_OVERLAP, _LEAST_OVERLAP = 0.05, 12


@dataclass(frozen=True)
class PeriodicSamples:
    """These are an exemplar's samples in Gaussian space, in images of this `width`."""

    gaussians: dict[str, Gaussianised]
    """Each role has all samples one above the other, each with a margin that wraps round it."""
    centres: Indices
    """They are the flat indices of every pixel that a patch may be centred on."""
    width: int


def made_periodic(exemplar: ExemplarAtlas, reach: int) -> PeriodicSamples:
    """Return the samples for patches that go `reach` pixels from their centres."""
    gaussians = {role: gaussianise(values, exemplar.usable) for role, values in exemplar.material.items()}
    masks = [_allowed_centres(exemplar.usable[box.place], reach) for box in exemplar.boxes]
    if not any(centres.any() for centres in masks):  # What is usable is so small that the overlap leaves no room.
        return PeriodicSamples(gaussians, np.flatnonzero(clearance(exemplar.usable) > reach), exemplar.usable.shape[1])
    width = max(centres.shape[1] for centres in masks)

    def stacked(images: list[Pixels]) -> Pixels:
        """Return the images one above the other, padded to one width."""
        return np.concatenate([np.pad(v, [(0, 0), (0, width - v.shape[1])] + [(0, 0)] * (v.ndim - 2)) for v in images])

    for role, gaussian in gaussians.items():
        tiles = [_periodic(gaussian.values[box.place], exemplar.usable[box.place]) for box in exemplar.boxes]
        gaussians[role] = replace(gaussian, values=stacked([padded(tile, reach, WRAPS["both"]) for tile in tiles]))
    return PeriodicSamples(gaussians, np.flatnonzero(stacked(masks)), width)


def _overlap(length: int) -> int:
    """Return the pixels by which the two ends of a side of this length overlap."""
    return min(max(_LEAST_OVERLAP, round(_OVERLAP * length)), length // 5)


def _allowed_centres(usable: Mask, reach: int) -> Mask:
    """Return where a patch may be centred on a sample, once that is periodic and padded by `reach`."""
    for _ in range(2):
        band = _overlap(len(usable))
        usable = np.concatenate([usable[:band] & usable[-band:], usable[band:-band]]).T
    return clearance(padded(np.ascontiguousarray(usable).view(np.uint8), reach, WRAPS["both"])) > reach


def _periodic(values: Image, usable: Mask) -> Image:
    """Return a sample in Gaussian space made to tile, smaller by its overlaps, with the same mean and variance.

    Opposite rims are levelled in tone, and then blended with weights that keep the variance.
    """
    if not usable.any():
        usable = ~usable
    points = subsampled(values[usable])
    for _ in range(2):
        band = _overlap(len(values))
        known = (usable[:band] & usable[-band:]).astype(np.float32)[..., None]
        steps, counts = (
            blurred(each.mean(axis=0, keepdims=True), values.shape[1] / 8)
            for each in ((values[-band:] - values[:band]) * known, known)
        )
        along = (np.arange(len(values), dtype=np.float32) - len(values) / 2) / (len(values) - band)
        values = values - along[:, None, None] * steps / (counts + np.float32(0.05))
        angles = (np.pi / 2 * (np.arange(band, dtype=np.float32) + 0.5) / band)[:, None, None]
        mean = points.mean(axis=0)
        joined = mean + (values[:band] - mean) * np.sin(angles) + (values[-band:] - mean) * np.cos(angles)
        values = np.concatenate([joined, values[band:-band]]).swapaxes(0, 1)
        usable = usable[:-band].T
    remaining = subsampled(values[usable]) if usable.any() else points
    spread = (points.std(axis=0) + np.float32(1e-6)) / (remaining.std(axis=0) + np.float32(1e-6))
    return np.ascontiguousarray((values - remaining.mean(axis=0)) * spread + points.mean(axis=0), np.float32)
