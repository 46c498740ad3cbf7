"""A sample's kinds, on a new layout and on a painted one, with both fills."""

import cv2
import numpy as np

import texloom
from texloom.imaging.labels import LABEL_COLOURS

from . import save
from .samples import overgrown_gravel

_SIDE = 384


def draw() -> None:
    sample = overgrown_gravel()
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
