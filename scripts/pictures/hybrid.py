"""A family of shaded pots with its hybrids, and Grow's method `pixels`."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from skimage import data

import texloom

from . import save

# The radius from lip to foot, the glaze, the colour of the bands, and the heights of the bands.
_POTS = (
    ((0.30, 0.17, 0.22, 0.50, 0.52, 0.36, 0.22, 0.30), (0.72, 0.33, 0.18), (0.20, 0.10, 0.08), (0.42, 0.50)),
    ((0.16, 0.15, 0.24, 0.46, 0.56, 0.50, 0.38, 0.26), (0.25, 0.42, 0.70), (0.92, 0.90, 0.82), (0.08, 0.66)),
    ((0.38, 0.26, 0.30, 0.48, 0.46, 0.30, 0.14, 0.34), (0.35, 0.58, 0.42), (0.90, 0.75, 0.30), (0.20, 0.26)),
    ((0.22, 0.28, 0.20, 0.42, 0.54, 0.44, 0.30, 0.34), (0.85, 0.78, 0.62), (0.55, 0.15, 0.12), (0.56, 0.90)),
    ((0.26, 0.20, 0.38, 0.54, 0.48, 0.40, 0.32, 0.22), (0.62, 0.22, 0.28), (0.90, 0.80, 0.60), (0.36, 0.76)),
    ((0.34, 0.14, 0.16, 0.44, 0.50, 0.48, 0.24, 0.18), (0.80, 0.60, 0.22), (0.15, 0.25, 0.30), (0.60, 0.68)),
)


def draw() -> None:
    parents = pots(160)
    hybrids = texloom.hybrid(parents, count=12, symmetric=True)
    rows = [{f"Hybrid {n + 1}": hybrids[n] for n in range(start, start + 6)} for start in (0, 6)]
    save("hybrid", {f"Parent {n + 1}": parent for n, parent in enumerate(parents)}, *rows)
    gravel = data.gravel()[:256, :256]
    save("pixels", {"Sample": gravel, "Grown by pixels": texloom.grow(gravel, method="pixels", size=(740, 256))})


def pots(side: int) -> list[texloom.Material]:
    """Six glazed pots, lit from the upper left, with alpha and normal maps."""
    y, x = (np.indices((side, side)) + 0.5) / side * 2 - 1
    along, family = (y / 1.7 + 0.5).clip(0, 1), []
    for index, (radii, glaze, trim, bands) in enumerate(_POTS):
        profile = PchipInterpolator(np.linspace(0, 1, len(radii)), radii)
        radius, slope = profile(along), profile(along, 1) / 1.7
        across = (x / radius).clip(-1, 1)
        normal = np.stack([across, slope, np.sqrt(1 - across**2)], axis=2) / np.hypot(1, slope)[..., None]
        inside = np.minimum((radius - np.abs(x)) / np.hypot(1, slope), 0.85 - np.abs(y))
        banded = np.max([(0.02 - np.abs(along - band)) * side for band in bands], axis=0).clip(0, 1)[..., None]
        diffuse = 0.35 + 0.75 * (normal @ [-0.45, 0.45, 0.77]).clip(0)
        gloss = 0.5 * (normal @ [-0.24, 0.24, 0.94]).clip(0) ** 60
        colour = (banded * trim + (1 - banded) * glaze) * diffuse[..., None] + gloss[..., None]
        maps = {"color": colour.clip(0, 1), "alpha": (inside * side / 2 + 0.5).clip(0, 1), "normal": normal / 2 + 0.5}
        family.append(texloom.Material(maps, dict.fromkeys(maps, 8), f"pot{index + 1}"))
    return family
