"""Hybrid: tears, novelty and sharpness, and time and memory beside G'MIC."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
from pictures.samples import pots

import texloom

from .. import families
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
    drawings = {"drawn animals": families.animals(), "drawn houses": families.houses()}
    drawings |= {folder.name: [texloom.read(path) for path in images_in(folder)] for folder in samples.families}
    for name, parents in (drawings | {"pots": pots(_SIDE)}).items():
        yield from _whole_parts(name, parents)
        yield from _pixel_by_pixel(name, parents)


def speed(samples: SampleSet) -> Iterator[Figure]:
    yield (peer := gmic_time(samples.mixed, SCORED_SIDE))
    parents = pots(_SIDE)
    taken = seconds(lambda: texloom.hybrid([unseen(parent) for parent in parents]), runs=2)
    yield Figure(f"Analysing six pots of {_SIDE} px, over G'MIC's time", taken / peer.value, at_most=3)
    taken = seconds(partial(texloom.hybrid, parents, count=_COUNT), runs=2) / _COUNT
    yield Figure("Each hybrid, over G'MIC's time", taken / peer.value, at_most=0.1)
    peak = fresh_cost(partial(texloom.hybrid, pots(_LARGE))).peak_megabytes
    yield Figure(f"Peak MB for six map sets of {_LARGE} px", peak, at_most=2000)


def _whole_parts(name: str, parents: list[texloom.Material]) -> Iterator[Figure]:
    hybrids = texloom.hybrid(families.tagged(parents), count=_COUNT)
    whole = sum(not families.is_torn(hybrid, parents) for hybrid in hybrids)
    yield Figure(f"{name}: hybrids with no tear, of {_COUNT}", whole, at_least=0.9 * _COUNT)
    yield Figure(f"{name}: least share of a second parent", min(map(families.second_share, hybrids)), at_least=0.2)
    old, new = on_grey(parents), on_grey(hybrids)
    from_parents = [min(novelty(image, parent) for parent in old) for image in new]
    yield Figure(f"{name}: median novelty against the nearest parent", float(np.median(from_parents)))
    are_new = sum(share >= LEAST_NEW for share in from_parents)
    yield Figure(f"{name}: hybrids that are new, of {_COUNT}", are_new, at_least=_COUNT)
    yield Figure(f"{name}: sharpness over the parents'", sharpness(new) / sharpness(old), at_least=0.9)


def _pixel_by_pixel(name: str, parents: list[texloom.Material]) -> Iterator[Figure]:
    """The paper's method, and what its jitter and its multiscale descriptor do."""

    def breed(**options: Any) -> list[texloom.Material]:
        return texloom.hybrid(families.tagged(parents), count=_COUNT, whole_parts=False, **options)

    hybrids, name = breed(), f"{name}, pixel by pixel"
    yield Figure(f"{name}: hybrids with no tear", sum(not families.is_torn(hybrid, parents) for hybrid in hybrids))
    for jitter, bred in ((0.05, breed(jitter=0.05)), (0.3, hybrids)):
        yield Figure(f"{name}: mean share of a second parent, jitter {jitter}", fmean(map(families.second_share, bred)))
    deep, shallow = (misfit(on_grey(breed(depth=depth, recolour=False)), on_grey(parents)) for depth in (8, 1))
    yield Figure(f"{name}: misfit at depth 8 over that at depth 1", deep / shallow, at_most=1)


def on_grey(materials: Sequence[texloom.Material]) -> list[np.ndarray]:
    return [0.5 + (rgb(material) - 0.5) * material.get("alpha", 1) for material in materials]
