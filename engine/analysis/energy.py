"""How much detail a sheet has at each of four scales."""

import numpy as np

from ..core.material import Array, main_role
from ..imaging.colour import luma
from ..imaging.pyramid import laplacian_pyramid
from ..imaging.resample import analysed_shape, resized
from ..synthesis.sheet import Sheet


def boldness(sheet: Sheet) -> tuple[Array, Array]:
    """A small map of the energy at each scale over its mean, and those means."""
    return sheet.remember("boldness", lambda: _measured(sheet))


def boldness_lost(original: Sheet, changed: Sheet) -> Array:
    """By what factor a result must favour bold parts of a tidied or straightened sheet to be as bold as the sample."""
    return (boldness(original)[1] / boldness(changed)[1]).clip(0.9, 1.15)


def _measured(sheet: Sheet) -> tuple[Array, Array]:
    values = resized(sheet.material[main_role(sheet.material)][..., :3], analysed_shape(sheet.usable.shape, 640))
    shape = analysed_shape(sheet.usable.shape, 128)
    weight = resized(sheet.usable.astype(np.float32), shape)[..., None]
    bands = laplacian_pyramid(luma(values).clip(-2, 2), 4)[:-1]
    energies = np.dstack([resized(band * band, shape) for band in bands]) + np.float32(1e-6)
    means = (energies * weight).sum(axis=(0, 1)) / weight.sum()
    return energies / means, means
