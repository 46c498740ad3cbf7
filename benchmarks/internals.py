"""The few steps that are measured alone, and that the public API does not offer. Nothing else here reaches inside."""

import numpy as np

import texloom
from texloom.analysis.exemplar import make_exemplar
from texloom.core.progress import SILENT
from texloom.tools.grow import GROW
from texloom.tools.grow.methods import METHODS
from texloom.tools.grow.methods.composite.gibbs import model_field
from texloom.tools.grow.methods.composite.guided import steered_quilt
from texloom.tools.grow.methods.composite.kinds import kinds_of
from texloom.tools.grow.methods.composite.model import to_model
from texloom.tools.grow.methods.composite.pipeline import layout_for, layout_of
from texloom.tools.grow.methods.composite.segmentation import segment
from texloom.tools.grow.options import GrowOptions
from texloom.tools.grow.samples import exemplar_to_grow

GROW_METHODS = list(METHODS)
PATCH_METHODS = ["auto", "patches", "composite"]
_REACH = 16  # px. A longer reach sees coarser grain, and takes longer to model.
_FIRST_CLIQUES = 2  # A model of one kind starts with these, and gains at most one in each round.


def preview(sample: texloom.Material, side: int, seed: int) -> texloom.Material:
    """What Blender's panel shows while the options are adjusted."""
    options = GROW.options.gather({"size": side, "seed": seed}, lambda *_: sample)
    return next(GROW.run({"source": [sample]}, options, SILENT, sketch=True))


def grown_with_pieces(
    sample: texloom.Material, side: int, method: str, seed: int = 0
) -> tuple[texloom.Material, np.ndarray]:
    """Return a result of one of the `PATCH_METHODS`, and the label of the patch that each pixel shows.

    For `composite` it is the guided fill, even where that method would grow each kind apart.
    """
    options = GrowOptions(size=(side, side), method=method)
    analysis = METHODS[method].steps().analyse(exemplar_to_grow([sample], options), options, SILENT)
    if method == "composite":
        synthesizer = steered_quilt(analysis.source, layout_for(analysis, options, seed, SILENT), options)
    else:
        synthesizer = analysis.synthesizer if method == "auto" else analysis
    layout = synthesizer.lay_out(seed)
    return layout.render(), layout.coordinates.pieces()


def segmented(sample: texloom.Material) -> np.ndarray:
    """Each pixel's kind, without the modelling that `inspect` adds."""
    return segment(make_exemplar([sample]), None)


def composite_and_basic_models(sample: texloom.Material) -> tuple[texloom.Material, texloom.Material, np.ndarray]:
    """A model of two kinds, one of a single kind that may have as many cliques, and the layout of the two kinds."""
    two, one = (kinds_of(make_exemplar([sample]), GrowOptions(kinds=number)) for number in (2, 1))
    field = model_field(two, _REACH)
    rounds = [len(band.cliques) - _FIRST_CLIQUES for band in field.bands[:2]]
    plain = model_field(one, _REACH, rounds=(rounds[0], rounds[-1]))
    composite, basic = to_model(two.colours, layout_of(two), field), to_model(one.colours, layout_of(one), plain)
    return composite, basic, two.colours[two.labels]
