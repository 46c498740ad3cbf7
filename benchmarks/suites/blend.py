"""Blend: contrast on real pairs, and time and memory beside a plain Laplacian-pyramid blend."""

from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np

import texloom

from ..costs import fresh_cost, seconds
from ..figures import Figure
from ..samples import SampleSet, rgb, squares
from ..scores import contrast

_SIDE = 2048
_PARTNER = 7  # Each texture is paired with the one so many places on, which is mostly of another sort.
_FACTORS = 0.05, 0.25, 0.5, 0.75, 0.95
_CLEAR = 8  # px from a border. What shows of the other side further in than this is a ghost.
_FEWEST = 500  # pixels, below which a correlation is chance
_PLAIN_LEVELS = 6  # More would add next to nothing to the time: each has a quarter of the pixels of the last.


def quality(samples: SampleSet) -> Iterator[Figure]:
    crops = squares(samples.textures)
    pairs = [(crop, crops[(index + _PARTNER) % len(crops)]) for index, crop in enumerate(crops)]
    ends = [np.abs(texloom.blend(*pair, factor=end)["color"] - pair[end]).max() for pair in pairs for end in (0, 1)]
    yield Figure("Factor 0 and 1: largest difference from the input, 8-bit steps", 255 * max(ends), at_most=1)
    ratios = [
        contrast(texloom.blend(a, b, factor=factor)["color"]) / ((1 - factor) * contrast(a) + factor * contrast(b))
        for a, b in pairs
        for factor in _FACTORS
    ]
    yield Figure(f"Fine contrast over the inputs', least of {len(pairs)} pairs", min(ratios), at_least=0.9)
    yield Figure(f"Fine contrast over the inputs', most of {len(pairs)} pairs", max(ratios), at_most=1.1)
    for name, separation in (("By default", None), ("As in the paper", 0), ("Kept wholly apart", 1)):
        near, far = np.transpose([_showing_through(a, b, separation) for a, b in pairs])
        yield Figure(f"{name}: mean trace of the other side's details at a border", near.mean())
        yield Figure(
            f"{name}: the same {_CLEAR} px from one, at worst", far.max(), at_most=None if separation == 0 else 0.3
        )


def _showing_through(a: np.ndarray, b: np.ndarray, separation: float | None) -> tuple[float, float]:
    """The correlation of the result's fine details with those of the side that lost, near borders and far from them."""
    result = texloom.blend(a, b, factor="horizontal", separation=separation)
    is_b = result["mask"][..., 0] > 0.5
    ours, first, second = (
        grey - cv2.GaussianBlur(grey, (0, 0), 2) for grey in (x.mean(axis=2) for x in (result["color"], a, b))
    )
    lost = np.where(is_b, first / first.std(), second / second.std())
    depths = sum(cv2.distanceTransform(side.view(np.uint8), cv2.DIST_L2, 3) for side in (is_b, ~is_b))
    middle = np.abs(np.linspace(-1, 1, is_b.shape[1])) < 0.5
    places = middle & (depths < 4), middle & (depths > _CLEAR)
    near, far = (np.corrcoef(ours[at], lost[at])[0, 1] if at.sum() >= _FEWEST else 0.0 for at in places)
    return near, far


def speed(samples: SampleSet) -> Iterator[Figure]:
    paths = samples.grain, samples.mixed
    a, b = (rgb(texloom.grow(path, size=_SIDE, method="histogram")) for path in paths)
    bricks = rgb(texloom.read(samples.wall))[:_SIDE, :_SIDE]
    wall = np.pad(bricks, [(0, _SIDE - length) for length in bricks.shape[:2]] + [(0, 0)], mode="wrap")
    plain = seconds(partial(_plain_blend, a, b), runs=5)
    yield Figure(f"A plain OpenCV pyramid blend of {_SIDE} px, seconds", plain)
    yield Figure("Blend, over that", seconds(partial(texloom.blend, a, b)) / plain, at_most=6)
    for name, first, width in (
        ("islands of 16 px", a, 16),
        ("islands of 64 px", a, 64),
        ("a wall's islands", wall, 64),
    ):
        taken = seconds(partial(texloom.blend, first, b, islands=width))
        yield Figure(f"Blend with {name}, over that", taken / plain, at_most=15)
    for width in (0, 16):
        peak = fresh_cost(partial(texloom.blend, *paths, size=_SIDE, method="histogram", islands=width)).peak_megabytes
        yield Figure(f"Peak MB with islands={width}", peak, at_most=500 + 5 * a.nbytes / 1e6)


def _plain_blend(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Burt and Adelson's blend over a horizontal ramp."""
    share = np.tile(np.linspace(0, 1, _SIDE, dtype=np.float32), (_SIDE, 1))
    bands = []
    for _ in range(_PLAIN_LEVELS):
        small_a, small_b = cv2.pyrDown(a), cv2.pyrDown(b)
        bands.append((a - cv2.pyrUp(small_a)) * (1 - share[..., None]) + (b - cv2.pyrUp(small_b)) * share[..., None])
        a, b, share = small_a, small_b, cv2.pyrDown(share)
    result = a * (1 - share[..., None]) + b * share[..., None]
    for band in reversed(bands):
        result = cv2.pyrUp(result) + band
    return result
