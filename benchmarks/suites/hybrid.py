"""Hybrid: novelty, sharpness and the depth of its descriptor, and time and memory beside G'MIC."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from pictures.samples import pots

import texloom

from ..costs import fresh_cost, seconds
from ..figures import Figure
from ..novelty import misfit, novelty, sharpness
from ..samples import SampleSet, images_in, rgb
from .growing import SCORED_SIDE, gmic_time, unseen

_COUNT = 16  # so many are steered away from each other
_SIDE, _LARGE = 256, 1024
# Of the pixels: a feature of 26 px square in 256 px. Less would pass the residue of a moved copy, and more would fail
# a hybrid that takes only one small trait from a second parent.
LEAST_NEW = 0.01


def quality(samples: SampleSet) -> Iterator[Figure]:
    for folder in samples.families:
        yield from _family_quality(folder.name, [texloom.read(path) for path in images_in(folder)])
    yield from _family_quality("pots", pots(_SIDE))


def speed(samples: SampleSet) -> Iterator[Figure]:
    yield (peer := gmic_time(samples.mixed, SCORED_SIDE))
    parents = pots(_SIDE)
    taken = seconds(lambda: texloom.hybrid([unseen(parent) for parent in parents]), runs=2)
    yield Figure(f"Analysing six pots of {_SIDE} px, over G'MIC's time", taken / peer.value, at_most=3)
    taken = seconds(partial(texloom.hybrid, parents, count=_COUNT), runs=2) / _COUNT
    yield Figure("Each hybrid, over G'MIC's time", taken / peer.value, at_most=0.1)
    peak = fresh_cost(partial(texloom.hybrid, pots(_LARGE))).peak_megabytes
    yield Figure(f"Peak MB for six map sets of {_LARGE} px", peak, at_most=2000)


def _family_quality(name: str, parents: list[texloom.Material]) -> Iterator[Figure]:
    old, new = on_grey(parents), on_grey(texloom.hybrid(parents, count=_COUNT))
    from_parents = [min(novelty(image, parent) for parent in old) for image in new]
    yield Figure(f"{name}: least novelty against a parent", min(from_parents), at_least=LEAST_NEW)
    yield Figure(f"{name}: median novelty against the nearest parent", float(np.median(from_parents)))
    yield Figure(f"{name}: hybrids that are new, of {_COUNT}", sum(share >= LEAST_NEW for share in from_parents))
    apart = min(novelty(later, earlier) for earlier, later in combinations(new, 2))
    yield Figure(f"{name}: least novelty against an earlier hybrid", apart, at_least=LEAST_NEW)
    yield Figure(f"{name}: sharpness over the parents'", sharpness(new) / sharpness(old), at_least=0.9)
    deep, shallow = (
        misfit(on_grey(texloom.hybrid(parents, count=_COUNT, depth=depth, recolour=False)), old) for depth in (8, 1)
    )
    yield Figure(f"{name}: misfit at depth 8 over that at depth 1", deep / shallow, at_most=1)


def on_grey(materials: Sequence[texloom.Material]) -> list[np.ndarray]:
    return [0.5 + (rgb(material) - 0.5) * material.get("alpha", 1) for material in materials]
