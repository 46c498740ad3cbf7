"""Seven kinds of drawn sample whose shapes can be counted. The seed sets their sizes, tones and places."""

import numpy as np
from scipy import ndimage, spatial
from skimage import draw

from .drawn import grain

SIDE = 512
_DARK = 0.13  # of joints and ground: far from every face, so that one threshold parts them


def pebbles(seed: int, side: int = SIDE) -> np.ndarray:
    """Oval stones that lie apart on dark ground."""
    random = np.random.default_rng(seed)
    largest, image = random.uniform(20, 28), np.full((side, side, 3), _DARK)
    radii = np.geomspace(largest, largest / 2, side**2 // 50)
    for (y, x), radius in zip(*_darts(radii + 2, side, random), strict=True):
        long = radius - 2
        face = draw.ellipse(y, x, long, long * random.uniform(0.75, 1), image.shape[:2], random.uniform(-3, 3))
        image[face] = _tones(1, random)[0]
    return _grainy(ndimage.gaussian_filter(image, (0.8, 0.8, 0)), seed, 0.02)


def cobbles(seed: int, side: int = SIDE) -> np.ndarray:
    """Polygons of many tones, with thin joints."""
    random = np.random.default_rng(seed)
    cells, depth = _cells(side, random.uniform(40, 54), 0.5, random)
    return _grainy(_faces(_tones(cells.max() + 1, random)[cells], depth - 2.5), seed, 0.02)


def cracks(seed: int, side: int = SIDE) -> np.ndarray:
    """One blotchy surface, in plates that winding cracks enclose."""
    random = np.random.default_rng(seed)
    depth = _cells(side, random.uniform(70, 90), 2.5, random)[1]
    return _grainy(_faces(_tones(1, random) + 0.3 * _swell(side, 8, random), depth - 2.2), seed, 0.025)


def grid(seed: int, side: int = SIDE) -> np.ndarray:
    """Pale square tiles, whose period is no whole number of pixels."""
    random = np.random.default_rng(seed)
    period = random.uniform(70, 130)
    face = (_in_courses(side, period, period, 0, random) - 1).clip(0, 1)
    return _grainy(0.55 + 0.3 * face + 0.12 * _swell(side, 25, random), seed, 0.015)


def blocks(seed: int, side: int = SIDE) -> np.ndarray:
    """Two or three grey blocks across, in running bond."""
    random = np.random.default_rng(seed)
    height = random.uniform(85, 125)
    face = (_in_courses(side, height, 2 * height, 0.5, random) - 2.5).clip(0, 1)
    return _grainy(0.36 + 0.26 * face + 0.15 * _swell(side, 20, random), seed, 0.04)


def landmark(seed: int, side: int = SIDE) -> np.ndarray:
    """Dark grain with one pale patch, a third of the sample long."""
    random, patch = np.random.default_rng(seed), np.zeros((side, side, 1))
    middle, radii = random.uniform(0.35, 0.65, 2) * side, (random.uniform(0.15, 0.19) * side, 0.08 * side)
    patch[draw.ellipse(*middle, *radii, rotation=random.uniform(-3, 3))] = 0.4
    ground = random.uniform(0.27, 0.33, 3) + 0.3 * _swell(side, 6, random)
    return _grainy(ground + ndimage.gaussian_filter(patch, (5, 5, 0)), seed, 0.04)


def checker(seed: int, side: int = SIDE) -> np.ndarray:
    """Four to six squares across."""
    squares = np.arange(side) * np.random.default_rng(seed).integers(4, 7) // side
    return _grainy(np.where((squares[:, None, None] + squares[:, None]) % 2, 0.85, 0.1), seed, 0.01)


def _darts(radii: np.ndarray, side: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The centres and radii of those discs that fall clear of all earlier ones. Some lie past the edges."""
    places = random.uniform(-2 * radii[0], side + 2 * radii[0], (len(radii), 2))
    is_clear = np.ones(len(radii), bool)
    for n, place in enumerate(places):
        if is_clear[n]:
            is_clear[n + 1 :] &= np.linalg.norm(places[n + 1 :] - place, axis=1) > radii[n + 1 :] + radii[n]
    return places[is_clear], radii[is_clear]


def _cells(side: int, spacing: float, winding: float, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's nearest site, and how far it is from being nearer to another."""
    sites = _darts(np.full(side**2 // 60, spacing / 2), side, random)[0]
    bends = np.dstack([_swell(side, 9, random) for _ in "yx"]) * 10 * winding
    distances, nearest = spatial.cKDTree(sites).query(np.indices((side, side)).transpose(1, 2, 0) + bends, k=4)
    apart = np.linalg.norm(sites[nearest[..., 1:]] - sites[nearest[..., :1]], axis=3)
    return nearest[..., 0], ((distances[..., 1:] ** 2 - distances[..., :1] ** 2) / (2 * apart)).min(axis=2)


def _in_courses(side: int, height: float, length: float, shift: float, random: np.random.Generator) -> np.ndarray:
    """Each pixel's distance from the nearest joint."""
    courses = (np.arange(side)[:, None] / height + random.random()).repeat(side, axis=1)
    units = np.arange(side) / length + random.random() + shift * np.floor(courses)
    return np.minimum(abs(courses - courses.round()) * height, abs(units - units.round()) * length)[..., None]


def _faces(tones: np.ndarray, inward: np.ndarray) -> np.ndarray:
    return _DARK + (tones - _DARK) * (0.5 + inward[..., None] / 2).clip(0, 1)


def _tones(count: int, random: np.random.Generator) -> np.ndarray:
    return random.normal(random.uniform(0.55, 0.8, (count, 1)), 0.04, (count, 3)).clip(0.5, 0.9)


def _swell(side: int, sigma: float, random: np.random.Generator) -> np.ndarray:
    """Smooth noise about 0, with a deviation of 0.1."""
    return grain(side, side, 1, int(random.integers(2**31)), sigma) - 0.5


def _grainy(image: np.ndarray, seed: int, amount: float) -> np.ndarray:
    noise = (grain(len(image), len(image), 1, seed, sigma=0.8) - 0.5) * 10 * amount
    return (np.rint((image + noise).clip(0, 1) * 255) / 255 * np.ones(3)).astype(np.float32)
