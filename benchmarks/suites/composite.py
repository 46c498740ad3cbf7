"""Grow's method composite: segmentation of mosaics, layouts, both fills, and time beside G'MIC."""

from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from scipy import ndimage, optimize, spatial

import texloom
from texloom.synthesis.sheet import make_sheet
from texloom.tools.grow.methods.composite.gibbs import model_field
from texloom.tools.grow.methods.composite.kinds import kinds_of
from texloom.tools.grow.methods.composite.model import to_model
from texloom.tools.grow.methods.composite.pipeline import layout_of
from texloom.tools.grow.methods.composite.segmentation import segment
from texloom.tools.grow.options import GrowOptions

from . import gmic, peak_megabytes, report, sample, scores, seconds

_SIDE, _MOSAIC_SIDE, _MOSAICS = 1024, 384, 24
_unseen = count()


def run() -> None:
    _mosaics()
    paths = sorted(sample("composite").glob("*.png"))
    for path in paths:
        _quality(path)
    own, new, basic = np.mean([_against_the_basic_model(path) for path in paths], axis=0)
    report("Mean texture of the basic model", basic)
    report("Of the composite model with as many cliques, on the own layout", own, at_most=basic)
    report("And on a new layout", new, at_most=basic)
    _speed(sample("composite/lichen_rock.png"))


def _mosaics() -> None:
    grains = [
        texloom.read(path)["color"][:_MOSAIC_SIDE, :_MOSAIC_SIDE] for path in sorted(sample("stochastic").iterdir())
    ]
    right, counted = [], []
    for index in range(_MOSAICS):
        random, kinds = np.random.default_rng([1, index]), 2 + index % 3
        bends = ndimage.zoom(random.normal(0, 10, (6, 6, 2)), (_MOSAIC_SIDE / 6, _MOSAIC_SIDE / 6, 1), order=1)
        places = np.indices(bends.shape[:2]).transpose(1, 2, 0) + bends
        centres = np.column_stack(np.divmod(random.permutation(9)[: 2 * kinds], 3)) + random.uniform(
            0.2, 0.8, (2 * kinds, 2)
        )
        truth = spatial.KDTree(centres * _MOSAIC_SIDE / 3).query(places)[1] % kinds
        found = _segmented(texloom.Material(np.choose(truth[..., None], random.permutation(grains)[:kinds])))
        table = np.zeros((kinds, found.max() + 1))
        np.add.at(table, (truth, found), 1)
        right.append(table[optimize.linear_sum_assignment(table, maximize=True)].sum() / truth.size)
        counted.append(found.max() + 1 == kinds)
    report(f"{_MOSAICS} mosaics of 2 to 4 photos: mean share of pixels right", float(np.mean(right)), at_least=0.92)
    report("Share of them that are at least 92% right", float(np.mean(np.array(right) >= 0.92)))
    report("Share of them whose number of kinds is found", float(np.mean(counted)))


def _quality(path: Path) -> None:
    exemplar = texloom.read(path)
    labels = _segmented(exemplar)
    wanted = _shares_and_borders([labels == kind for kind in range(labels.max() + 1)])
    colours = spatial.KDTree(exemplar["color"].reshape(-1, 3))
    for fill, limit in (("patches", 0.06), ("gibbs", 0.15)):
        result = texloom.grow(exemplar, fill=fill, size=_SIDE, masks=True)
        found = _shares_and_borders([result[f"mask_{kind + 1}"] > 0.5 for kind in range(labels.max() + 1)])
        share, border = np.abs(found / wanted - 1).max(axis=0)
        report(f"{path.stem}, {fill}: texture", scores(exemplar, result)["texture"], at_most=limit)
        report(f"{path.stem}, {fill}: worst error of a share", share, at_most=0.2)
        report(f"{path.stem}, {fill}: worst error of a border length", border, at_most=0.4)
    strange = colours.query(result["color"].reshape(-1, 3)[::37])[0] > 0.03
    report(f"{path.stem}, gibbs: share of colours that the sample lacks", float(strange.mean()), at_most=0.002)


def _against_the_basic_model(path: Path) -> tuple[float, float, float]:
    """Figure 9: `texture` of two kinds on their own and a new layout, and of one that may have as many cliques."""
    exemplar = texloom.Material(texloom.read(path)["color"][:256, :256])
    two, one = (kinds_of(make_sheet([exemplar]), GrowOptions(kinds=number)) for number in (2, 1))
    field = model_field(two, 16)
    plain = model_field(one, 16, rounds=(len(field.bands[0].cliques) - 2, len(field.bands[1].cliques) - 2))
    composite, basic = to_model(two.colours, layout_of(two), field), to_model(one.colours, layout_of(one), plain)
    results = (
        texloom.grow(composite, layout=two.colours[two.labels], tile="none"),
        texloom.grow(composite, size=256),
        texloom.grow(basic, size=256),
    )
    own, new, single = (scores(exemplar, result)["texture"] for result in results)
    return own, new, single


def _speed(path: Path) -> None:
    exemplar, unit = texloom.read(path), gmic(path, _SIDE, _SIDE)[0]

    def afresh() -> texloom.Material:
        """Under a new name, so that no analysis is reused."""
        return texloom.Material(exemplar, exemplar.depths, f"sample {next(_unseen)}")

    report("G'MIC, 1024², seconds", unit)
    report("Segmenting 512², times that", seconds(lambda: _segmented(afresh())) / unit, at_most=1)
    report(
        "Modelling 512², times that",
        seconds(lambda: texloom.inspect(afresh(), method="composite"), 1) / unit,
        at_most=15,
    )
    model = texloom.inspect(exemplar, method="composite")["model"]
    report(
        "Gibbs fill of 1024² from the model, times that",
        seconds(partial(texloom.grow, model, size=_SIDE), 1) / unit,
        at_most=8,
    )
    taken = seconds(lambda: texloom.grow(afresh(), method="composite", size=_SIDE))
    report("Default fill of 1024² with its analysis, times that", taken / unit, at_most=2)
    for fill in ("patches", "gibbs"):
        code = f"texloom.grow({str(path)!r}, fill={fill!r}, size=2048)"
        report(f"Peak memory at 2048² with {fill}, MB", peak_megabytes(code), at_most=2000)


def _segmented(material: texloom.Material) -> np.ndarray:
    return segment(make_sheet([material]), None)


def _shares_and_borders(masks: list[np.ndarray]) -> np.ndarray:
    return np.array([(mask.mean(), np.diff(mask, axis=0).mean() + np.diff(mask, axis=1).mean()) for mask in masks])
