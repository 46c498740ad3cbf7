"""A composite texture (Zalesny, Ferrari, Caenen and Van Gool 2002) is several kinds of texture in a layout."""

from typing import Any

from .....core.tool import SketchUse
from ...method import Inspect, Method, Restore, Steps
from .options import CompositeOptions


def _steps() -> Steps[CompositeOptions, Any]:
    """Return the steps. They are imported only now, because Blender reads this file and must not load numba."""
    from .pipeline import analyse, sketch, synthesize

    return Steps(analyse, synthesize, sketch)


def _inspect() -> Inspect[CompositeOptions]:
    """Return the function that pictures the analysis."""
    from .report import inspect

    return inspect


def _restore() -> Restore:
    """Return the function that reads a saved model."""
    from .model import from_model

    return from_model


def _sketch_use(options: CompositeOptions, has_model: bool) -> SketchUse:
    """Return what a preview sketches. The layout alone takes seconds, and only a Gibbs fill is too slow for a trial."""
    return SketchUse.SMALL_TRIAL if options.fill == "gibbs" or has_model else SketchUse.NOTHING


COMPOSITE = Method(
    name="composite",
    label="Several Textures",
    help="Find the kinds of texture, such as moss and rock, and lay them out anew or as you paint them",
    options=CompositeOptions,
    steps=_steps,
    inspect=_inspect,
    inspect_options=("ignore", "kinds", "labels", "reach"),
    restore=_restore,
    sketch_use=_sketch_use,
    implied_by=("layout", "own_layout", "labels", "shares", "fill", "masks"),
)
