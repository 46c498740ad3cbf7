"""Grow's methods `patches`, `histogram` and `pixels`: quality, speed beside G'MIC, and how they scale."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import texloom

from .. import scores
from ..costs import fresh_cost, seconds
from ..drawn import voronoi_cells, voronoi_collage
from ..figures import Figure
from ..internals import grown_with_pieces
from ..samples import SampleSet, rgb
from .growing import MOST_BORDER, MOST_REPEAT, MOST_SEAM, SCORED_SIDE, TIMED_SIDE, gmic_time, is_regular, unseen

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
    yield from _borders([texloom.read(path) for path in samples.textures])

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


def _borders(samples: list[texloom.Material]) -> Iterator[Figure]:
    """Yield the score `border` of patches, between those of untouched samples and of collages that have seams."""
    images = [rgb(sample) for sample in samples]
    grown = (grown_with_pieces(sample, SCORED_SIDE, "patches") for sample in samples)
    patches = [scores.border(rgb(result), labels) for result, labels in grown]
    yield Figure("patches: median border", float(np.median(patches)))
    yield Figure("patches: worst border", max(patches), at_most=MOST_BORDER)
    untouched = [scores.border(image, voronoi_cells(image.shape[:2], min(image.shape[:2]) // 8)) for image in images]
    yield Figure("control, cells over the untouched sample: median border", float(np.median(untouched)))
    yield Figure("control, cells over the untouched sample: worst border", max(untouched), at_most=MOST_BORDER)
    for feather in (0, 2, 4):
        found = np.array([scores.border(*voronoi_collage(image, SCORED_SIDE, feather)) for image in images])
        name = f"control, collage feathered by {feather} px"
        yield Figure(f"{name}: median border", float(np.median(found)))
        yield Figure(f"{name}: least border", found.min())
        yield Figure(f"{name}: caught, of {len(found)}", (found > MOST_BORDER).sum())


def _scored(path: Path, method: Any) -> scores.TextureScores:
    sample = texloom.read(path)
    return scores.score(rgb(sample), rgb(texloom.grow(sample, size=SCORED_SIDE, method=method)))


def _seconds_with_analysis(sample: texloom.Material, method: Any, side: int, runs: int = 3) -> float:
    return seconds(lambda: texloom.grow(unseen(sample), size=side, method=method), runs)
