"""Augment on a photo: whole, by regions, and with two textures."""

import numpy as np
from scipy import ndimage
from skimage import data

import texloom

from . import save


def draw() -> None:
    photo, gravel = data.coffee()[:, 90:510], data.gravel()
    noise = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((256, 256)), (0.9, 9))
    strokes = (0.5 + 0.15 * noise / noise.std()).astype(np.float32)
    painted = texloom.augment(photo, strokes, strength=0.07, guides=True)
    by_regions = texloom.augment(photo, gravel, box=(75, 10, 330, 300), scale=0.5)
    mixed = texloom.augment(photo, strokes, isotropic=gravel, strength=0.07, scale=0.7)
    save(
        "augment",
        {"The photo": photo, "With brush strokes": painted, "Gravel on the object in a box": by_regions},
        {"Flow": painted["flow"], "Coherence": painted["coherence"], "Strokes, and gravel as isotropic": mixed},
    )
