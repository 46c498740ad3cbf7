"""Judging estimated maps by those of a scan, and photographing a scan under a sun. Lengths suit 512 px."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

import texloom

_WARM, _COOL = np.array([1.06, 1.0, 0.9]), np.array([0.92, 1.0, 1.12])
_STEPS = 1.5, 3, 5, 8, 12, 18, 27, 40  # in pixels, at which a skyline is sought
_JOINT_SHARE = 12  # percent of a wall, from its lowest up


class Sun(NamedTuple):
    degrees: float
    """As Relief takes them."""
    elevation: float
    share: float

    @classmethod
    def drawn(cls, seed: int) -> "Sun":
        clockwise, elevation, share = np.random.default_rng(seed).uniform((0, 30, 0.3), (360, 60, 0.75))
        return cls(360 - clockwise, np.radians(elevation), share)


def slopes_of(normals: np.ndarray) -> np.ndarray:
    """To the right, and down as the imaginary part. They have no mean."""
    x, y, z = np.moveaxis(2.0 * normals - 1, 2, 0)
    slopes = (1j * y - x) / z.clip(0.3)
    return slopes - slopes.mean()


def surface_of(slopes: np.ndarray) -> np.ndarray:
    """The height, in pixels, of a scan that tiles."""
    waves = 2 * np.pi * (np.fft.fftfreq(slopes.shape[1]) + 1j * np.fft.fftfreq(len(slopes))[:, None])
    waves[0, 0] = 1
    return np.fft.ifft2(np.fft.fft2(slopes) / (1j * waves)).real


def photograph(scan: texloom.Material, sun: Sun) -> np.ndarray:
    """Head on and matt, with soft shadows, a little noise and 8 bits."""
    slopes = slopes_of(scan["normal"])
    height, way = surface_of(slopes), np.exp(-1j * np.radians(sun.degrees))
    sky = np.mean([np.cos(_skyline(height, np.exp(0.25j * np.pi * n))) ** 2 for n in range(8)], axis=0)
    facing = (1 - (slopes / way).real / np.tan(sun.elevation)).clip(0) / np.hypot(1, np.abs(slopes))
    direct = facing * (0.5 + (sun.elevation - _skyline(height, way)) / 0.4).clip(0, 1)
    colour = scan["color"]
    light = np.where(colour > 0.04045, ((colour + 0.055) / 1.055) ** 2.4, colour / 12.92)
    light = light * ((1 - sun.share) * sky[..., None] * _COOL + sun.share * direct[..., None] * _WARM)
    light = (light / max(1, np.percentile(light, 99.5))).clip(0, 1)
    seen = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    return np.rint(255 * np.random.default_rng(0).normal(seen, 0.004).clip(0, 1)).astype(np.uint8)


def likeness(scan: texloom.Material, slopes: np.ndarray, height: np.ndarray) -> tuple[float, float]:
    """The correlations of the slopes, and of the height's forms from 1 to 16 px."""
    return _correlation(slopes_of(scan["normal"]), slopes), _correlation(_true_forms(scan), _forms(height))


def joint_depth(scan: texloom.Material, height: np.ndarray) -> float:
    """How far a height map lies below its mean where the scan is lowest, in its own deviations."""
    truth, forms = _true_forms(scan), _forms(height)
    return float(-forms[truth < np.percentile(truth, _JOINT_SHARE)].mean() / forms.std())


def raked(normals: np.ndarray) -> np.ndarray:
    """Plain clay, under a low sun at the top left."""
    return (1.25 * ((2 * normals - 1) @ np.array([-0.7, 0.6, 0.4])).clip(0) ** 0.8).clip(0, 1).astype(np.float32)


def _skyline(height: np.ndarray, way: complex) -> np.ndarray:
    steps = [(round((way * reach).imag), round((way * reach).real)) for reach in _STEPS]
    rises = [(np.roll(height, np.negative(step), (0, 1)) - height) / np.hypot(*step) for step in steps]
    return np.arctan(np.max(rises, axis=0).clip(0))


def _true_forms(scan: texloom.Material) -> np.ndarray:
    return _forms(scan["height"][..., 0] if "height" in scan else surface_of(slopes_of(scan["normal"])))


def _forms(height: np.ndarray) -> np.ndarray:
    return ndimage.gaussian_filter(height, 1) - ndimage.gaussian_filter(height, 16)


def _correlation(a: np.ndarray, b: np.ndarray) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(np.mean(a * b.conj()).real / (a.std() * b.std() + 1e-12))
