"""Grow's methods `patches`, `histogram` and `pixels`: quality, speed beside G'MIC, and how they scale."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import texloom

from .. import scores
from ..costs import fresh_cost, seconds
from ..figures import Figure
from ..samples import SampleSet, rgb
from .growing import MOST_REPEAT, MOST_SEAM, SCORED_SIDE, TIMED_SIDE, gmic_time, is_regular, unseen

_SPEED_UPS = {"patches": 4, "histogram": 15, "pixels": 1}  # the targets, in times as fast as G'MIC
_LARGE = 8192
_LARGE_MEGABYTES = _LARGE**2 * 3 * 4 / 1e6


def quality(samples: SampleSet) -> Iterator[Figure]:
    patches = {path: _scored(path, "patches") for path in samples.textures}
    close = sum(each.texture <= 0.045 for each in patches.values())
    yield Figure(f"patches: samples with texture at most 0.045, of {len(patches)}", close, at_least=0.9 * len(patches))
    repeats = [each.repeat for path, each in patches.items() if not is_regular(path)]
    yield Figure(
        f"patches: worst repeat of {len(repeats)} irregular samples", max(repeats, default=0), at_most=MOST_REPEAT
    )
    yield Figure("patches: worst seam", max(each.seam for each in patches.values()), at_most=MOST_SEAM)

    pixels = [_scored(path, "pixels") for path in samples.textures]
    yield Figure("pixels: worst texture", max(each.texture for each in pixels), at_most=0.08)
    yield Figure("pixels: median seam", float(np.median([each.seam for each in pixels])), at_most=1.2)
    yield Figure("pixels: worst seam", max(each.seam for each in pixels), at_most=MOST_SEAM)


def speed(samples: SampleSet) -> Iterator[Figure]:
    yield (peer := gmic_time(samples.grain, TIMED_SIDE))
    sample = texloom.read(samples.grain)
    times = {method: _seconds_with_analysis(sample, method, TIMED_SIDE) for method in _SPEED_UPS}
    for method, taken in times.items():
        yield Figure(f"{method}: seconds", taken)
        yield Figure(f"{method}: times as fast as G'MIC", peer.value / taken, at_least=_SPEED_UPS[method])
    for method in ("patches", "histogram"):
        growth = _seconds_with_analysis(sample, method, _LARGE, runs=2) / times[method]
        yield Figure(f"{method}: time at {_LARGE} px over that", growth, at_most=(_LARGE / TIMED_SIDE) ** 2)
        peak = fresh_cost(partial(texloom.grow, sample, size=_LARGE, method=method)).peak_megabytes
        yield Figure(f"{method}: peak MB at {_LARGE} px", peak, at_most=500 + 3 * _LARGE_MEGABYTES)


def _scored(path: Path, method: Any) -> scores.TextureScores:
    sample = texloom.read(path)
    return scores.score(rgb(sample), rgb(texloom.grow(sample, size=SCORED_SIDE, method=method)))


def _seconds_with_analysis(sample: texloom.Material, method: Any, side: int, runs: int = 3) -> float:
    return seconds(lambda: texloom.grow(unseen(sample), size=side, method=method), runs)
