"""The bundled samples: scikit-image's CC0 photographs, tinted and given relief, and drawn pots."""

import cv2
import numpy as np
from project import ROOT
from scipy import ndimage
from scipy.interpolate import PchipInterpolator
from skimage import data

import texloom

FOLDER = ROOT / "examples" / "samples"
_SIDE = 384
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
    """Write those that examples/samples holds."""
    for material in (gravel(), grass(), wall()):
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


def wall() -> texloom.Material:
    """The bricks seen square on, each with a tone of its own, and with sunken joints."""
    colour = texloom.grow(bricks(), size=(420, 400), tile="none")["color"]
    faces = ndimage.binary_opening(colour[..., 1] < 0.42, np.ones((3, 3)))
    labels, count = ndimage.label(faces)
    tones = np.random.default_rng(0).uniform(0.72, 1.2, (count + 1, 1)) ** np.array([1, 1.25, 1.1])
    tones[0] = 0.86
    grit = ndimage.gaussian_filter(data.gravel()[:400, :420] / 255 - 0.5, 0.6)
    colour = colour * ndimage.gaussian_filter(tones[labels], (0.7, 0.7, 0)) * (1 + 0.35 * grit[..., None])
    down, right = np.gradient(2.5 * ndimage.gaussian_filter(faces * 1.0, 1.2) + 1.5 * grit)
    vectors = np.dstack([-right, down, np.ones_like(down)])
    normal = 0.5 + 0.5 * vectors / np.linalg.norm(vectors, axis=2, keepdims=True)
    return texloom.Material(
        {"color": colour.clip(0, 1), "normal": normal, "roughness": 0.95 - 0.15 * faces}, name="bricks"
    )


def overgrown_gravel() -> np.ndarray:
    """Grass that fills the gaps of gravel first, and casts a little shade."""
    gravel, grass = (
        cv2.resize(p, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA) / 255 for p in (data.gravel(), data.grass())
    )
    noise = cv2.GaussianBlur(np.random.default_rng(4).standard_normal((_SIDE, _SIDE)), (0, 0), 15)
    cover = (3 * (noise / noise.std() - 5 * (cv2.GaussianBlur(gravel, (0, 0), 2) - gravel.mean())) + 1).clip(0, 1)
    stones = (0.1 + gravel[..., None] * (0.85, 0.76, 0.68)) * (1 - 0.6 * cv2.GaussianBlur(cover, (0, 0), 3))[..., None]
    blades = (0.05, 0.12, 0.0) + grass[..., None] * (0.5, 0.65, 0.25)
    return (stones + (blades - stones) * cover[..., None]).astype(np.float32)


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


def _with_relief(
    photo: np.ndarray, dark: tuple[float, ...], light: tuple[float, ...], staining: tuple[float, ...], name: str
) -> texloom.Material:
    grey = photo[:_SIDE, :_SIDE] / 255
    blotches = ndimage.gaussian_filter(np.random.default_rng(3).standard_normal(grey.shape), 16)
    stain = 1 + np.tanh(blotches / blotches.std() - 0.5)[..., None] * staining
    height = ndimage.gaussian_filter(grey, 1.5)
    down, right = np.gradient(12 * height)
    normal = np.dstack([-right, down, np.ones_like(grey)]) / np.sqrt(right**2 + down**2 + 1)[..., None]
    colour = ((dark + grey[..., None] * np.subtract(light, dark)) * stain).clip(0, 1)
    maps = {"color": colour, "normal": normal / 2 + 0.5, "roughness": 1 - 0.4 * height}
    return texloom.Material(maps, dict.fromkeys(maps, 8), name)
