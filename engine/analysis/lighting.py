"""Finding and removing the uneven light in a photograph."""

import numpy as np
from numpy.polynomial.legendre import legvander

from ..core.material import Array, Material, with_maps
from ..imaging.colour import luma
from ..imaging.resample import analysed_shape, resized

_DARKEST = 0.02  # Less lets the noise of black pixels rule the logarithm, and more ignores the light on dark ones.
_MOST_GAIN = np.log(3)  # More evens out deeper shade, and blows up its noise.


def light_of(material: Material, usable: Array, degree: int) -> Array:
    """A small map of the log of the light, about zero: a polynomial of this degree, fitted to the brightness.

    Light leaves hue alone. So what hue explains, such as dark moss on pale rock, is not counted as light.
    """
    shape = analysed_shape(usable.shape, 96)
    weight = resized(usable.astype(np.float32), shape) > 0.99
    if "alpha" in material:
        weight &= resized(material["alpha"], shape)[..., 0] > 0.5
    if "color" not in material or weight.sum() < 20 * (degree + 1) ** 2:
        return np.zeros(shape, np.float32)
    colour = np.maximum(resized(material["color"], shape), _DARKEST).astype(np.float64)
    brightness = np.log(luma(colour))
    down, across = (legvander((np.arange(n) + 0.5) * 2 / n - 1, degree) for n in shape)
    orders = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    surfaces = np.stack([np.outer(down[:, i], across[:, j]) for i, j in orders], axis=2)
    hues = (np.log(colour) - brightness[..., None])[..., ::2]
    terms, values = np.dstack([surfaces, hues - hues[weight].mean(axis=0)])[weight], brightness[weight]
    trust = np.ones(len(values))
    for _ in range(3):  # Joints and stains count less in each round.
        normal = np.einsum("ni,nj->ij", terms * trust[:, None], terms)
        ridge = np.diag([0] + [1e-4] * (len(normal) - 1)) * len(values)
        solution = np.linalg.solve(normal + ridge, np.einsum("ni,n->i", terms, values * trust))
        misses = values - np.einsum("ni,i->n", terms, solution)
        trust = 1 / (1 + (misses / (2 * misses.std() + 1e-6)) ** 2)
    light = np.einsum("yxi,i->yx", surfaces, solution[: len(orders)])
    light = light.clip(light[weight].min(), light[weight].max()) - np.log(np.exp(light[weight]).mean())
    return light.clip(-_MOST_GAIN, _MOST_GAIN).astype(np.float32)


def flattened(material: Material, light: Array, amount: float = 1.0) -> Material:
    if "color" not in material:
        return material
    colour = material["color"] * resized(np.exp(-amount * light), material.shape)[..., None]
    return with_maps(material, {**material, "color": colour if material.depths["color"] == 32 else colour.clip(0, 1)})
