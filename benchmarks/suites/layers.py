"""Grow's method `layers`: scores on composite textures, and time and memory beside G'MIC."""

from collections.abc import Iterator
from functools import partial

import texloom

from .. import scores
from ..costs import fresh_cost, seconds
from ..figures import Figure
from ..samples import SampleSet, rgb
from .growing import SCORED_SIDE, TIMED_SIDE, gmic_time, unseen

_FAR = 2 * 10**9  # px, near the end of what 32 bits can count
_LEAST_SIDE = 16  # A result of this size costs next to nothing, which leaves the analysis.


def quality(samples: SampleSet) -> Iterator[Figure]:
    for path in samples.composite:
        sample, result = rgb(texloom.read(path)), rgb(texloom.grow(path, method="layers", size=TIMED_SIDE))
        yield Figure(f"{path.stem}: texture", scores.texture(sample, result), at_most=0.1)
        yield Figure(f"{path.stem}: repeat", scores.repeat(result), at_most=0.1)
        yield Figure(f"{path.stem}: the sample's own repeat", scores.repeat(sample))


def speed(samples: SampleSet) -> Iterator[Figure]:
    sample = texloom.read(samples.mixed)
    yield (peer := gmic_time(samples.mixed, SCORED_SIDE))
    taken = seconds(lambda: texloom.grow(unseen(sample), method="layers", size=_LEAST_SIDE), runs=2)
    yield Figure("Analysis, over G'MIC's time", taken / peer.value, at_most=1)

    yield (peer := gmic_time(samples.mixed, TIMED_SIDE))
    model = texloom.inspect(sample, method="layers")["model"]
    taken = seconds(partial(texloom.grow, model, size=TIMED_SIDE))
    yield Figure("From a model, times as fast as G'MIC", peer.value / taken, at_least=8)

    near, far = (fresh_cost(partial(texloom.grow, sample, size=TIMED_SIDE, offset=(at, at))) for at in (0, _FAR))
    yield Figure(f"Peak MB for a window of {TIMED_SIDE} px at the origin", near.peak_megabytes)
    yield Figure(f"The same {_FAR:,} px away, over that", far.peak_megabytes / near.peak_megabytes, at_most=1.05)
