"""Composite textures (Zalesny, Ferrari, Caenen and Van Gool 2002): several kinds of texture, in a layout."""

from typing import Any

from ...method import Inspect, Method, Restore, Steps
from .options import CompositeOptions


def _steps() -> Steps[CompositeOptions, Any]:
    from .pipeline import analyse, sketch, synthesize

    return Steps(analyse, synthesize, sketch)


def _inspect() -> Inspect[CompositeOptions]:
    from .report import inspect

    return inspect


def _restore() -> Restore:
    from .model import from_model

    return from_model


COMPOSITE = Method(
    name="composite",
    help="Find the kinds of texture, such as moss and rock, and lay them out anew or as you paint them",
    options=CompositeOptions,
    steps=_steps,
    inspect=_inspect,
    inspect_options=("ignore", "kinds", "labels", "reach"),
    restore=_restore,
    implied_by=("layout", "own_layout", "labels", "shares", "fill", "masks"),
)
