"""The default method."""

from .patches import analyse, synthesize

__all__ = ["analyse", "synthesize"]
