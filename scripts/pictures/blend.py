"""Blend beside an alpha blend."""

import numpy as np
from skimage import data

import texloom

from . import save

_SIDE = 384


def draw() -> None:
    grass = _tinted(data.grass(), (0.02, 0.1, 0.0), (0.6, 0.85, 0.3))
    gravel = _tinted(data.gravel(), (0.08, 0.06, 0.05), (0.9, 0.8, 0.7))
    bricks = _tinted(data.brick(), (0.3, -0.2, -0.3), (1.0, 1.05, 1.0))
    ramp = np.linspace(0, 1, _SIDE, dtype=np.float32)[:, None]
    rows = [
        {
            "Alpha blend": a * (1 - ramp) + grass * ramp,
            "Blend, horizontal": texloom.blend(a, grass, factor="horizontal"),
            "Blend, noise": (patches := texloom.blend(a, grass, noise_size=130)),
            "Its mask": patches["mask"],
        }
        for a in (gravel, bricks)
    ]
    save("blend", *rows)


def _tinted(grey: np.ndarray, dark: tuple[float, ...], light: tuple[float, ...]) -> np.ndarray:
    share = grey[:_SIDE, :_SIDE, None] / 255
    return (share * light + (1 - share) * dark).clip(0, 1).astype(np.float32)
