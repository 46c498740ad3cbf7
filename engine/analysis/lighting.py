"""Finding and removing the uneven light in a photograph."""

import numpy as np
from numpy.polynomial.legendre import legvander

from ..core.arrays import Mask, Plane, Table
from ..core.material import Material, with_maps
from ..imaging.channels import products
from ..imaging.colour import luma
from ..imaging.resample import analysed_shape, resized

_DARKEST = 0.02  # Less lets the noise of black pixels rule the logarithm, and more ignores the light on dark ones.
_BLOCKS = 5  # Along a side, that are compared. More see finer light, and hold too few stones to have a dark and a pale.
_LEFT_UNEVEN = 0.6  # The most that may remain. More also evens out stains, and less leaves light on a patchy sample.
_MOST_GAIN = np.log(3)  # More evens out deeper shade, and blows up its noise.


def fit_illumination(material: Material, usable: Mask, degree: int) -> Plane:
    """Return a small map of the log of the illumination, about 0: a polynomial of this degree, fitted to the luma.

    Light leaves hue alone. So what hue explains, such as dark moss on pale rock, is not counted as light.
    """
    shape = analysed_shape(usable.shape, 96)
    is_seen = resized(usable.astype(np.float32), shape) > 0.99
    if "alpha" in material:
        is_seen &= resized(material["alpha"], shape)[..., 0] > 0.5
    if "color" not in material or is_seen.sum() < 20 * (degree + 1) ** 2:
        return np.zeros(shape, np.float32)
    colour = np.maximum(resized(material["color"], shape), _DARKEST).astype(np.float64)
    brightness = np.log(luma(colour))
    down, across = (legvander((np.arange(n) + 0.5) * 2 / n - 1, degree) for n in shape)
    orders = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    surfaces = np.stack([np.outer(down[:, i], across[:, j]) for i, j in orders], axis=2)
    hues = (np.log(colour) - brightness[..., None])[..., ::2]
    terms, values = np.dstack([surfaces, hues - hues[is_seen].mean(axis=0)])[is_seen], brightness[is_seen]
    weights = np.ones(len(values))
    for _ in range(3):  # Joints and stains count less in each round.
        normal = products(terms * weights[:, None], terms)
        ridge = np.diag([0] + [1e-4] * (len(normal) - 1)) * len(values)
        solution = np.linalg.solve(normal + ridge, np.einsum("ni,n->i", terms, values * weights))
        residuals = values - np.einsum("ni,i->n", terms, solution)
        weights = 1 / (1 + (residuals / (2 * residuals.std() + 1e-6)) ** 2)
    light = np.einsum("yxi,i->yx", surfaces, solution[: len(orders)])
    light = light.clip(light[is_seen].min(), light[is_seen].max()) - np.log(np.exp(light[is_seen]).mean())
    return light.clip(-_MOST_GAIN, _MOST_GAIN).astype(np.float32)


def is_illumination(light: Plane, material: Material, usable: Mask) -> bool:
    """Return whether taking out this log illumination makes the parts of a sample alike in their dark and pale tones.

    True light brightens both alike. A surface that was fitted to a few large squares or stones does so for neither.
    """
    shape = _BLOCKS * 24, _BLOCKS * 24
    brightness = np.log(np.maximum(luma(resized(material["color"], shape)), _DARKEST))
    seen = resized(usable.astype(np.float32), shape) > 0.5

    def blocks(image: Plane) -> Table:
        """Return `(_BLOCKS², 24²)`, with the pixels of each block as a row."""
        return image.reshape(_BLOCKS, 24, _BLOCKS, 24).swapaxes(1, 2).reshape(_BLOCKS**2, -1)

    is_shown = blocks(seen).mean(axis=1) > 0.7
    if is_shown.sum() < _BLOCKS:
        return False
    before, after = (
        np.percentile(blocks(image)[is_shown], [8, 92], axis=1).var(axis=1) + 1e-4
        for image in (brightness, brightness - resized(light, shape))
    )
    # Black stays black in any light.
    shares = (after / before)[int(np.percentile(brightness, 8) < np.log(3 * _DARKEST)) :]
    return bool(shares.max() < 1 and shares.mean() < _LEFT_UNEVEN)


def flattened(material: Material, light: Plane, amount: float = 1.0) -> Material:
    """Return the material with this `amount` of a log illumination divided out of its colour."""
    if "color" not in material:
        return material
    colour = material["color"] * resized(np.exp(-amount * light), material.shape)[..., None]
    return with_maps(material, {**material, "color": colour if material.depths["color"] == 32 else colour.clip(0, 1)})
