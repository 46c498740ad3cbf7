"""Grow's methods `patches` and `histogram`: quality, speed beside G'MIC, and how they scale."""

import itertools

import numpy as np

import texloom

from . import gmic, peak_megabytes, report, sample, scores, seconds, textures

REGULAR = {"floor_tiles", "herringbone", "planks", "red_bricks", "cobbles", "worn_blue_planks", "wood_grain"}
TIMED = "stochastic/grass.png"
_SPEED_UPS = {"patches": 4, "histogram": 15}


def run() -> None:
    table = {
        path.stem: scores(m := texloom.read(path), texloom.grow(m, size=1024, method="patches")) for path in textures()
    }
    report(
        "patches: share of samples with texture at most 0.045",
        float(np.mean([s["texture"] <= 0.045 for s in table.values()])),
        at_least=0.9,
    )
    report(
        "patches: worst repeat, regular patterns aside",
        max(s["repeat"] for n, s in table.items() if n not in REGULAR),
        at_most=0.2,
    )
    report("patches: worst seam", max(s["seam"] for s in table.values()), at_most=1.25)
    peer = gmic(sample(TIMED), 2048, 2048)[0]
    report("G'MIC, 512 to 2048 px: seconds", peer)
    for method, speed_up in _SPEED_UPS.items():
        times = {size: _fresh_seconds(method, size) for size in (2048, 8192)}
        report(f"{method}, 512 to 2048 px: seconds", times[2048])
        report(f"{method}: times as fast as G'MIC", peer / times[2048], at_least=speed_up)
        report(f"{method}: time at 8192 px over that at 2048 px", times[8192] / times[2048], at_most=16)
        peak = peak_megabytes(f"texloom.grow({str(sample(TIMED))!r}, size=8192, method={method!r})")
        report(f"{method}: peak MB at 8192 px", peak, at_most=500 + 3 * 8192**2 * 12 / 1e6)


def _fresh_seconds(method: str, size: int) -> float:
    """With the analysis: a new name keeps it from being reused."""
    material, names = texloom.read(sample(TIMED)), map(str, itertools.count())
    return seconds(
        lambda: texloom.grow(texloom.Material(material, name=next(names)), size=size, method=method),
        3 if size < 4096 else 2,
    )
