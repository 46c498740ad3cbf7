"""A bi-layer texture (Guingo, Sauvage, Dischler and Cani 2017) is a deformed structure plus fresh noise."""

from typing import Any

from ...method import Inspect, Method, Restore, Steps
from .options import LayersOptions


def _steps() -> Steps[LayersOptions, Any]:
    """Return the steps. They are imported only now, because Blender reads this file and must not load numba."""
    from .analysis import analyse
    from .plane import render

    return Steps(analyse, render)


def _inspect() -> Inspect[LayersOptions]:
    """Return the function that pictures the analysis."""
    from .report import inspect

    return inspect


def _restore() -> Restore:
    """Return the function that reads a saved model."""
    from .model import Layers

    return Layers.from_model


LAYERS = Method(
    name="layers",
    label="Forms and Grain",
    help="Warp the large forms and make the grain afresh. Never repeats, on a plane with no end",
    options=LayersOptions,
    steps=_steps,
    inspect=_inspect,
    inspect_options=("ignore", "kinds", "window", "soft_masks", "structure"),
    restore=_restore,
    implied_by=("offset", "udim", "shrink"),
)
