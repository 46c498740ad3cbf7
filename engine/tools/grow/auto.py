"""The default method."""

from .histogram import analyse, synthesize

__all__ = ["analyse", "synthesize"]
