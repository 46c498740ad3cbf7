"""Composite textures (Zalesny, Ferrari, Caenen and Van Gool 2002): several kinds of texture, in a layout."""

from typing import Any

from ...method import Method, Modelling, Steps
from .options import CompositeOptions


def _steps() -> Steps[CompositeOptions, Any]:
    from .pipeline import analyse, sketch, synthesize

    return Steps(analyse, synthesize, sketch)


def _modelling() -> Modelling[CompositeOptions, Any]:
    from .model import from_model
    from .report import inspect

    return Modelling(inspect, from_model)


COMPOSITE = Method(
    name="composite",
    help="Find the kinds of texture, such as moss and rock, and lay them out anew or as you paint them",
    options=CompositeOptions,
    steps=_steps,
    modelling=_modelling,
    model_options=("ignore", "kinds", "labels", "reach"),
    implied_by=("layout", "own_layout", "labels", "shares", "fill", "masks"),
)
