"""Growing by irregular patches (Doyle and Mould 2018, section 3.1.1)."""

from typing import Any

from ...method import Method, Steps
from .options import PatchesOptions


def _steps() -> Steps[PatchesOptions, Any]:
    """Import and return the method's steps."""
    from .pipeline import analyse, sketch, synthesize

    return Steps(analyse, synthesize, sketch)


PATCHES = Method(
    name="patches",
    help="Cut irregular patches from the sample and join them where they agree. Keeps shapes whole",
    options=PatchesOptions,
    steps=_steps,
)
