"""How much detail a sample has at each of four scales."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Image, Mask, Vector
from ..core.material import Material, main_role
from ..imaging.colour import luma
from ..imaging.pyramid import laplacian_pyramid
from ..imaging.resample import analysed_shape, resized


class BandEnergy(NamedTuple):
    """This is the mean square of each of the four finest Laplacian bands of a sample's luma."""

    relative: Image
    """This small map has a channel for each band: its energy over its mean."""
    means: Vector


def band_energy(material: Material, usable: Mask) -> BandEnergy:
    """Return the energies of the main map, on a copy of about 640². Only usable pixels count toward the means."""
    values = resized(material[main_role(material)][..., :3], analysed_shape(usable.shape, 640))
    shape = analysed_shape(usable.shape, 128)
    weight = resized(usable.astype(np.float32), shape)[..., None]
    bands = laplacian_pyramid(luma(values).clip(-2, 2), 4)[:-1]
    energies = np.dstack([resized(band * band, shape) for band in bands]) + np.float32(1e-6)
    means = (energies * weight).sum(axis=(0, 1)) / weight.sum()
    return BandEnergy(energies / means, means)
