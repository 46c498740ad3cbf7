"""Composite textures (Zalesny, Ferrari, Caenen and Van Gool 2002): several kinds of texture, in a layout."""

from .model import from_model as restore
from .pipeline import analyse, sketch, synthesize
from .report import inspect

__all__ = ["analyse", "inspect", "restore", "sketch", "synthesize"]
