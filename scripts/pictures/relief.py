"""Relief, as plain clay under a low sun, beside brightness as height."""

import numpy as np

import texloom
from benchmarks.clay import raked

from . import save
from .samples import bricks, gravel


def draw() -> None:
    rows = []
    for sample in (bricks(), gravel()):
        photo = sample["color"][:384, :384]
        ours, plain = texloom.relief(photo), texloom.relief({"height": photo.mean(axis=2)}, depth=0.4)
        pictures = photo, raked(plain["normal"]), raked(ours["normal"]), ours["height"]
        captions = "Photo", "Brightness as height", "Relief", "Its height map"
        rows.append(
            {caption: np.atleast_3d(each)[:300, :300] for caption, each in zip(captions, pictures, strict=True)}
        )
    save("relief", *rows)
