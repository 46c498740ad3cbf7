"""Blend: contrast on real pairs, and time and memory beside a plain Laplacian-pyramid blend."""

from functools import partial

import cv2
import numpy as np

import texloom

from . import peak_megabytes, report, sample, seconds, textures

_SIDE = 2048


def run() -> None:
    crops = [texloom.read(path)["color"][:384, :384] for path in textures()]
    pairs = list(zip(crops, crops[7:] + crops[:7], strict=True))
    ends = [np.abs(texloom.blend(*pair, factor=t)["color"] - pair[t]).max() for pair in pairs for t in (0, 1)]
    report("Factor 0 and 1: largest difference from the input, in 8-bit steps", 255 * max(ends), at_most=1)
    ratios = [
        _contrast(texloom.blend(a, b, factor=t)["color"]) / ((1 - t) * _contrast(a) + t * _contrast(b))
        for a, b in pairs
        for t in (0.05, 0.25, 0.5, 0.75, 0.95)
    ]
    report(f"Fine contrast over the interpolated one, {len(pairs)} pairs: least", min(ratios), at_least=0.9)
    report(f"Fine contrast over the interpolated one, {len(pairs)} pairs: most", max(ratios), at_most=1.1)

    paths = [str(sample(name)) for name in ("stochastic/grass.png", "composite/lichen_rock.png")]
    a, b = (texloom.grow(path, size=_SIDE, method="histogram")["color"] for path in paths)
    wall = np.tile(texloom.read(sample("structured/red_bricks.png"))["color"], (4, 4, 1))
    plain = seconds(partial(_plain_blend, a, b), 5)
    report("Plain OpenCV pyramid blend, 2048², seconds", plain)
    report("Blend, times that", seconds(partial(texloom.blend, a, b)) / plain, at_most=6)
    for width in (16, 64):
        taken = seconds(partial(texloom.blend, a, b, islands=width))
        report(f"Blend with islands of {width} px, times that", taken / plain, at_most=15)
    taken = seconds(partial(texloom.blend, wall, b, islands=64))
    report("Blend with islands that follow joints, times that", taken / plain, at_most=15)
    for islands in (0, 16):
        code = f"texloom.blend(*{paths}, size={_SIDE}, method='histogram', islands={islands})"
        report(f"Peak memory with islands={islands}, MB", peak_megabytes(code), at_most=500 + 5 * a.nbytes / 1e6)


def _contrast(colours: np.ndarray) -> float:
    grey = cv2.cvtColor(colours, cv2.COLOR_RGB2GRAY)
    return float((grey - cv2.GaussianBlur(grey, (0, 0), 2)).std())


def _plain_blend(a: np.ndarray, b: np.ndarray, levels: int = 6) -> np.ndarray:
    """Burt and Adelson's blend over a horizontal ramp."""
    share = np.tile(np.linspace(0, 1, _SIDE, dtype=np.float32), (_SIDE, 1))
    bands = []
    for _ in range(levels):
        small_a, small_b = cv2.pyrDown(a), cv2.pyrDown(b)
        bands.append((a - cv2.pyrUp(small_a)) * (1 - share[..., None]) + (b - cv2.pyrUp(small_b)) * share[..., None])
        a, b, share = small_a, small_b, cv2.pyrDown(share)
    result = a * (1 - share[..., None]) + b * share[..., None]
    for band in reversed(bands):
        result = cv2.pyrUp(result) + band
    return result
