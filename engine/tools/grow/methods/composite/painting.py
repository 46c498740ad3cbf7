"""Painting a layout needs the kinds as a palette, and a layout to start from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .....core.errors import TexloomError
from .....core.material import Material
from .....core.model import Model
from .....core.progress import Progress
from .....imaging.colour import as_rgb
from .....imaging.resample import within
from ...samples import exemplar_to_inspect
from .label_maps import rescaled
from .model import Composite, from_model
from .options import CompositeOptions
from .pipeline import analyse, kind_means, layout_for

_CANVAS_PIXELS = 2048**2  # More allows finer strokes, and makes Blender's brush lag.


def analysis_of(samples: Sequence[Material], options: CompositeOptions, progress: Progress) -> Composite:
    """Return the analysis of samples or of a saved model. No field is modelled, as that is slow and alters no kind."""
    if len(samples) != 1 or not isinstance(model := samples[0], Model):
        return analyse(exemplar_to_inspect(samples, options), replace(options, fill=None), progress)
    if model.method != "composite":
        raise TexloomError(
            f"The model '{model.name}' has no layout. Pick a sample, or a model of the method composite."
        )
    return from_model(model)


def kind_facts(composite: Composite) -> list[dict[str, Any]]:
    """Return, for each kind, its "colour" in a layout, its mean colour in the sample as "look", and its "share"."""
    means = as_rgb(kind_means(composite.source))
    return [
        {"colour": (colour / 255).tolist(), "look": mean.clip(0, 1).tolist(), "share": float(share)}
        for colour, mean, share in zip(composite.colours, means, composite.layout.shares, strict=True)
    ]


def layout_picture(composite: Composite, options: CompositeOptions, progress: Progress) -> Material:
    """Return the layout that the options ask for in the kinds' label colours, at a size that can be painted on."""
    labels = layout_for(composite, options, options.seed, progress)
    return Material(
        composite.colours[rescaled(labels, within(labels.shape, _CANVAS_PIXELS), options.wrap)], name="layout"
    )
