"""Growing by whole elements: stones, plates, scales or fruit."""

from typing import Any

from ...method import Inspect, Method, Steps
from .options import ElementsOptions


def _steps() -> Steps[ElementsOptions, Any]:
    """Import and return the method's steps."""
    from .pipeline import analyse, sketch, synthesize

    return Steps(analyse, synthesize, sketch)


def _inspect() -> Inspect[ElementsOptions]:
    """Import and return the function that pictures the analysis."""
    from .report import inspect

    return inspect


ELEMENTS = Method(
    name="elements",
    label="Whole Stones",
    help="Lay the sample's stones, plates or fruit anew, each one whole",
    options=ElementsOptions,
    steps=_steps,
    inspect=_inspect,
    inspect_options=("ignore", "elements", "arrangement"),
    implied_by=("elements", "arrangement"),
)
