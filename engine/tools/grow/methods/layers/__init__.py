"""Bi-layer textures (Guingo, Sauvage, Dischler and Cani 2017): a structure that is warped, and noise made afresh."""

from .....core.progress import Progress
from .....synthesis.sheet import Sheet
from ...options import GrowOptions
from .analysis import analysed
from .model import Layers
from .plane import render as synthesize
from .report import inspect

__all__ = ["analyse", "inspect", "restore", "synthesize"]

restore = Layers.from_model


def analyse(sheet: Sheet, options: GrowOptions, progress: Progress) -> Layers:
    return analysed(sheet, options, progress).layers
