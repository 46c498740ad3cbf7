"""Bi-layer textures (Guingo, Sauvage, Dischler and Cani 2017): a structure that is warped, and noise made afresh."""

from typing import Any

from ...method import Method, Modelling, Steps
from .options import LayersOptions


def _steps() -> Steps[LayersOptions, Any]:
    from .analysis import analyse
    from .plane import render

    return Steps(analyse, render)


def _modelling() -> Modelling[LayersOptions, Any]:
    from .model import Layers
    from .report import inspect

    return Modelling(inspect, Layers.from_model)


LAYERS = Method(
    name="layers",
    help="Warp the large forms and make the grain afresh. Never repeats, on a plane with no end",
    options=LayersOptions,
    steps=_steps,
    modelling=_modelling,
    model_options=("ignore", "kinds", "window", "soft_masks", "structure"),
    implied_by=("offset", "udim", "shrink"),
)
