"""Grow's method `composite`: segmentation of mosaics, layouts, both fills, and time beside G'MIC."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from scipy import spatial

import texloom

from .. import drawn, internals, scores
from ..costs import fresh_cost, seconds
from ..figures import Figure
from ..samples import SampleSet, rgb, squares
from .growing import SCORED_SIDE, TIMED_SIDE, gmic_time, unseen

_MOSAICS, _MOST_KINDS = 24, 4  # More mosaics steady the mean and take longer. More kinds leave each too little room.
_LEAST_RIGHT = 0.95  # the target for the share of pixels
_TONED = 0.8  # how far each mean colour is moved towards that of all, to make a mosaic hard
_MOST_TEXTURE = {"patches": 0.06, "gibbs": 0.15}  # the target for each fill
_FOREIGN = 0.03  # A colour this far from all of the sample's is confetti.
_EVERY = 37  # Only every so many pixels are looked up. A prime, so that they fall in all columns.
_MODELLED_SIDE = 256  # of the corner on which models are compared: a larger one takes minutes
_SEEDS = 4  # At that size, one seed decides more than the model does.


def mosaics(samples: SampleSet) -> Iterator[Figure]:
    """Segmenting mosaics of photographs, whose true kinds are known."""
    grains = squares(samples.stochastic)
    if len(grains) < 2:
        raise texloom.TexloomError("A mosaic needs two textures or more. Add one to the samples.")
    alike = [(grain + _TONED * (np.mean(grains, (0, 1, 2)) - grain.mean((0, 1)))).clip(0, 1) for grain in grains]
    for name, pieces in (
        ("Grains", grains),
        ("Any textures", squares(samples.textures)),
        ("Grains of one tone", alike),
    ):
        most = min(_MOST_KINDS, len(pieces))
        right, counted = [], 0
        for index in range(_MOSAICS):
            kinds = 2 + index % (most - 1)
            truth = drawn.regions(kinds, len(pieces[0]), seed=index)
            chosen = np.random.default_rng(index).permutation(pieces)[:kinds]
            found = internals.segmented(texloom.Material(np.choose(truth[..., None], chosen)))
            right.append(drawn.agreement(found, truth))
            counted += found.max() + 1 == kinds
        mean = float(np.mean(right))
        yield Figure(f"{name}, {_MOSAICS} mosaics of 2 to {most}: share of pixels right", mean, at_least=_LEAST_RIGHT)
        yield Figure(f"{name}: mosaics whose number of kinds is found", counted)


def quality(samples: SampleSet) -> Iterator[Figure]:
    for path in samples.composite:
        sample = texloom.read(path)
        labels = internals.segmented(sample)
        for fill in _MOST_TEXTURE:
            yield from _fill_quality(sample, labels, fill)


def against_basic_model(samples: SampleSet) -> Iterator[Figure]:
    """Zalesny and others' figure 9: do two kinds beat one that may have as many cliques?"""
    rows = np.array([_model_textures(path) for path in samples.composite])
    own, new, basic, new_large, basic_large = rows.mean(axis=0)
    yield Figure("Mean texture of the basic model", basic)
    yield Figure("Of the composite model, on the sample's own layout", own, at_most=basic)
    yield Figure("Of the composite model, on a new layout", new, at_most=0.9 * basic)
    yield Figure("At twice the size, the basic model", basic_large)
    yield Figure("The composite model, on a new layout", new_large, at_most=0.9 * basic_large)
    yield Figure(f"Samples on which that beats the basic model, of {len(rows)}", int((rows[:, 3] < rows[:, 4]).sum()))


def speed(samples: SampleSet) -> Iterator[Figure]:
    sample = texloom.read(samples.mixed)
    yield (peer := gmic_time(samples.mixed, SCORED_SIDE))
    taken = seconds(lambda: internals.segmented(unseen(sample)))
    yield Figure("Segmenting, over G'MIC's time", taken / peer.value, at_most=1)
    model = texloom.inspect(sample, method="composite")["model"]
    taken = seconds(lambda: texloom.inspect(unseen(sample), method="composite"), runs=1)
    yield Figure("Modelling, over G'MIC's time", taken / peer.value, at_most=15)
    taken = seconds(partial(texloom.grow, model, size=SCORED_SIDE), runs=1)
    yield Figure("gibbs from the model, over G'MIC's time", taken / peer.value, at_most=8)
    taken = seconds(lambda: texloom.grow(unseen(sample), method="composite", size=SCORED_SIDE))
    yield Figure("patches with the analysis, over G'MIC's time", taken / peer.value, at_most=2)
    for fill in _MOST_TEXTURE:
        peak = fresh_cost(partial(texloom.grow, sample, fill=fill, size=TIMED_SIDE)).peak_megabytes
        yield Figure(f"{fill}: peak MB at {TIMED_SIDE} px", peak, at_most=2000)
    with tempfile.TemporaryDirectory() as folder:
        (file,) = texloom.write(model, Path(folder, "model.texloom"))
        yield Figure("The model's file, kB", file.stat().st_size / 1e3)


def _fill_quality(sample: texloom.Material, labels: np.ndarray, fill: Any) -> Iterator[Figure]:
    name, kinds = f"{sample.name}, {fill}", labels.max() + 1
    result = texloom.grow(sample, fill=fill, size=SCORED_SIDE, masks=True)
    yield Figure(f"{name}: texture", scores.texture(rgb(sample), rgb(result)), at_most=_MOST_TEXTURE[fill])
    if kinds > 1:
        layout = np.dstack([result[f"mask_{kind + 1}"] for kind in range(kinds)]).argmax(axis=2)
        ratios = drawn.shares_and_borders(layout, kinds) / drawn.shares_and_borders(labels, kinds)
        share, border = np.abs(ratios - 1).max(axis=1)
        yield Figure(f"{name}: worst error of a kind's share", share, at_most=0.2)
        yield Figure(f"{name}: worst error of a kind's border length", border, at_most=0.4)
    if fill == "gibbs":
        distances, _ = spatial.KDTree(rgb(sample).reshape(-1, 3)).query(rgb(result).reshape(-1, 3)[::_EVERY])
        yield Figure(f"{name}: share of colours that the sample lacks", np.mean(distances > _FOREIGN), at_most=0.002)


def _model_textures(path: Path) -> list[float]:
    """Of the composite model on its own layout and on a new one, and of the basic model. Then the last two, larger."""
    corner = rgb(texloom.read(path))[:_MODELLED_SIDE, :_MODELLED_SIDE]
    composite, basic, layout = internals.composite_and_basic_models(texloom.Material(corner))
    results = (
        texloom.grow(composite, layout=layout, tile="none", count=_SEEDS),
        texloom.grow(composite, size=_MODELLED_SIDE, count=_SEEDS),
        texloom.grow(basic, size=_MODELLED_SIDE, count=_SEEDS),
        *([texloom.grow(model, size=2 * _MODELLED_SIDE)] for model in (composite, basic)),
    )
    return [fmean(scores.texture(corner, rgb(result)) for result in some) for some in results]
