"""Grow and Mend, on a wall seen in perspective and on unevenly lit gravel."""

import numpy as np

import texloom
from texloom.imaging.resample import resized

from . import save
from .samples import bricks, gravel


def draw() -> None:
    rows = []
    for sample in (bricks(), gravel()):
        grown, side = texloom.grow(sample["color"], size=(2 * sample.size[0], sample.size[0])), 340
        rows.append(
            {"Sample": resized(sample["color"], (side, side)), "Grown": resized(grown["color"], (side, 2 * side))}
        )
    save("grow", *rows)
    y, x = np.indices((384, 384))
    hole = np.hypot(y - 150, x - 230) < 45
    photo = gravel()["color"] * (0.55 + 0.6 * x / 384)[..., None].astype(np.float32)
    photo[hole] = (0.8, 0.1, 0.1)
    mended = texloom.mend(photo, hole=np.hypot(y - 150, x - 230) < 48, tile="both", flatten=1)["color"]
    tiled = (resized(np.tile(image, (2, 2, 1)), (500, 500)) for image in (photo, mended))
    save("mend", dict(zip(("A photo, tiled 2x2", "Mended, tiled 2x2"), tiled, strict=True)))
