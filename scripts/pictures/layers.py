"""A sample of two kinds, its layers, and a window of its plane."""

import numpy as np
from scipy import ndimage
from skimage import data

import texloom

from . import save

_SIDE = 256


def draw() -> None:
    field = ndimage.gaussian_filter(np.random.default_rng(1).standard_normal((_SIDE, _SIDE)), 9)
    gravel, grass = (picture[:_SIDE, :_SIDE, None] / 255 for picture in (data.gravel(), data.grass()))
    mossy = (field / field.std())[..., None] + 2 * (grass - gravel) > 0.2
    sample = np.where(mossy, grass * (0.55, 0.8, 0.25), 0.15 + gravel * (0.8, 0.72, 0.62))
    found = texloom.inspect(sample)
    parts: dict[str, texloom.Material | np.ndarray] = {
        "Sample": sample,
        **{name.title(): found[name] for name in ("labels", "structure", "noise")},
    }
    window = texloom.grow(found["model"], size=(4 * _SIDE + 24, 400), offset=(1_000_000, 0), patch_size=90)
    save("layers", parts, {"A window a million pixels to the right": window})
    save("layers_windows", {"": found["windows"]})
