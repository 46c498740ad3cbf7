"""The samples in examples/samples: CC0 photographs from scikit-image, tinted and given relief, and drawn pots."""

import numpy as np
from project import ROOT
from scipy import ndimage
from skimage import data

import texloom

from .hybrid import pots

FOLDER = ROOT / "examples" / "samples"


def draw() -> None:
    for material in (gravel(), grass()):
        for role in material:
            texloom.write(
                texloom.Material(material[role], {"color": 8}), FOLDER / material.name / f"{material.name}_{role}.jpg"
            )
    for pot in pots(128):
        texloom.write({role: pot[role] for role in ("color", "alpha")}, FOLDER / "pots" / f"{pot.name}.webp")


def gravel() -> texloom.Material:
    return _with_relief(data.gravel(), (0.1, 0.08, 0.06), (0.93, 0.84, 0.72), (-0.1, -0.2, -0.32), "gravel")


def grass() -> texloom.Material:
    return _with_relief(data.grass(), (0.03, 0.08, 0.02), (0.6, 0.78, 0.3), (0.15, 0.04, 0), "grass")


def bricks() -> texloom.Material:
    grey = np.interp(data.brick().T, (70, 115, 150, 200), (0, 0.35, 0.8, 1))[..., None]
    return texloom.Material((0.42, 0.15, 0.1) + grey * (0.42, 0.66, 0.66), {"color": 8}, "bricks")


def _with_relief(
    photo: np.ndarray, dark: tuple[float, ...], light: tuple[float, ...], staining: tuple[float, ...], name: str
) -> texloom.Material:
    grey = photo[:384, :384] / 255
    blotches = ndimage.gaussian_filter(np.random.default_rng(3).standard_normal(grey.shape), 16)
    stain = 1 + np.tanh(blotches / blotches.std() - 0.5)[..., None] * staining
    height = ndimage.gaussian_filter(grey, 1.5)
    down, right = np.gradient(12 * height)
    normal = np.dstack([-right, down, np.ones_like(grey)]) / np.sqrt(right**2 + down**2 + 1)[..., None]
    colour = ((dark + grey[..., None] * np.subtract(light, dark)) * stain).clip(0, 1)
    maps = {"color": colour, "normal": normal / 2 + 0.5, "roughness": 1 - 0.4 * height}
    return texloom.Material(maps, dict.fromkeys(maps, 8), name)
