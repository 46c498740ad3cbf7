"""Parallel controllable texture synthesis (Lefebvre and Hoppe 2005)."""

from typing import Any

from ...method import Method, Steps
from .options import PixelsOptions


def _steps() -> Steps[PixelsOptions, Any]:
    """Import and return the method's steps."""
    from .pipeline import analyse, synthesize

    return Steps(analyse, synthesize)


PIXELS = Method(
    name="pixels",
    label="New Shapes",
    help="Grow from coarse to fine, pixel by pixel. Makes new shapes, for irregular ground and stains",
    options=PixelsOptions,
    steps=_steps,
)
