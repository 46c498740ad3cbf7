"""How much detail a sample has at each of four scales."""

from typing import NamedTuple

import numpy as np

from ..core.material import Array, Material, main_role
from ..imaging.colour import luma
from ..imaging.pyramid import laplacian_pyramid
from ..imaging.resample import analysed_shape, resized


class BandEnergy(NamedTuple):
    relative: Array
    """A small map of the energy at each scale, over its mean."""
    means: Array


def band_energy(material: Material, usable: Array) -> BandEnergy:
    values = resized(material[main_role(material)][..., :3], analysed_shape(usable.shape, 640))
    shape = analysed_shape(usable.shape, 128)
    weight = resized(usable.astype(np.float32), shape)[..., None]
    bands = laplacian_pyramid(luma(values).clip(-2, 2), 4)[:-1]
    energies = np.dstack([resized(band * band, shape) for band in bands]) + np.float32(1e-6)
    means = (energies * weight).sum(axis=(0, 1)) / weight.sum()
    return BandEnergy(energies / means, means)
