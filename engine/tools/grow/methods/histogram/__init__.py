"""This method is histogram-preserving blending (Heitz and Neyret 2018; Das and Mould, section 3.1)."""

from typing import Any

from ...method import Method, MethodOptions, Steps


def _steps() -> Steps[MethodOptions, Any]:
    """Return the steps. They are imported only now, because Blender reads this file and must not load numba."""
    from .pipeline import analyse, synthesize

    return Steps(analyse, synthesize)


HISTOGRAM = Method(
    name="histogram",
    label="Fine Grain",
    help="Blend shifted copies of the sample without losing contrast. The fastest, for grain with no shapes",
    options=MethodOptions,
    steps=_steps,
)
