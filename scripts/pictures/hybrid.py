"""A family of shaded pots with its hybrids, and Grow's method `pixels`."""

from skimage import data

import texloom

from . import save
from .samples import pots


def draw() -> None:
    parents = pots(160)
    hybrids = texloom.hybrid(parents, count=12, symmetric=True)
    rows = [{f"Hybrid {n + 1}": hybrids[n] for n in range(start, start + 6)} for start in (0, 6)]
    save("hybrid", {f"Parent {n + 1}": parent for n, parent in enumerate(parents)}, *rows)
    gravel = data.gravel()[:256, :256]
    save("pixels", {"Sample": gravel, "Grown by pixels": texloom.grow(gravel, method="pixels", size=(740, 256))})
