"""The default method, which picks one of the others."""

from typing import Any

from ...method import Method, Steps
from .options import AutoOptions


def _steps() -> Steps[AutoOptions, Any]:
    """Import and return the method's steps."""
    from .pipeline import analyse, sketch, synthesize

    return Steps(analyse, synthesize, sketch)


AUTO = Method(
    name="auto",
    help="Read the sample, and pick the method and settings that suit it",
    options=AutoOptions,
    steps=_steps,
)
