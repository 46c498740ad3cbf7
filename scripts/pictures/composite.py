"""A sample's kinds, on a new layout and on a painted one, with both fills."""

import cv2
import numpy as np
from skimage import data

import texloom
from texloom.imaging.labels import LABEL_COLOURS

from . import save

_SIDE = 384


def draw() -> None:
    sample = _overgrown_gravel()
    painted = np.zeros((_SIDE, _SIDE), np.uint8)
    cv2.putText(painted, "Tex", (22, 190), cv2.FONT_HERSHEY_SIMPLEX, 6.5, (1,), 30)
    cv2.ellipse(painted, (192, 300), (150, 45), -6, 0, 360, (1,), cv2.FILLED)
    layout = LABEL_COLOURS[painted]
    save(
        "composite",
        {
            "Sample": sample,
            "Its kinds": texloom.inspect(sample, method="composite")["labels"],
            "A new layout": texloom.grow(sample, method="composite", size=_SIDE),
            "Shares 1 and 4": texloom.grow(sample, shares=(1, 4), size=_SIDE),
        },
        {
            "A painted layout": layout,
            "Filled by patches": texloom.grow(sample, layout=layout),
            "Filled by gibbs": texloom.grow(sample, layout=layout, fill="gibbs"),
            "A new layout, by gibbs": texloom.grow(sample, fill="gibbs", size=_SIDE),
        },
    )


def _overgrown_gravel() -> np.ndarray:
    """Grass that fills the gaps of gravel first, and casts a little shade."""
    gravel, grass = (
        cv2.resize(p, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA) / 255 for p in (data.gravel(), data.grass())
    )
    noise = cv2.GaussianBlur(np.random.default_rng(4).standard_normal((_SIDE, _SIDE)), (0, 0), 15)
    cover = (3 * (noise / noise.std() - 5 * (cv2.GaussianBlur(gravel, (0, 0), 2) - gravel.mean())) + 1).clip(0, 1)
    stones = (0.1 + gravel[..., None] * (0.85, 0.76, 0.68)) * (1 - 0.6 * cv2.GaussianBlur(cover, (0, 0), 3))[..., None]
    blades = (0.05, 0.12, 0.0) + grass[..., None] * (0.5, 0.65, 0.25)
    return (stones + (blades - stones) * cover[..., None]).astype(np.float32)
