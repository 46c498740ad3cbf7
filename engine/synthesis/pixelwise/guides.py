"""What pixel methods match on: all maps in a few channels, at a size that is quick to search."""

import numpy as np

from ...core.material import Array, Material, main_role
from ...imaging.components import principal_axes, thinned
from ...imaging.resample import resized
from .stack import CHANNELS

_OTHER_MAPS = 0.4  # the contrast of each further map, beside the main one's


def reduced_by(image: Array, cell: int) -> Array:
    """The mean of each square of `cell` pixels. The last ones are completed by repeating the edge."""
    margins = [(0, -n % cell) for n in image.shape[:2]] + [(0, 0)] * (image.ndim - 2)
    whole = np.pad(image, margins, "edge") if any(after for _, after in margins) else image
    return resized(whole, (whole.shape[0] // cell, whole.shape[1] // cell))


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
