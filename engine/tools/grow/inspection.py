"""What `texloom inspect` takes. Like the other declarations, this imports nothing heavy."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.errors import TexloomError, suggestion
from ...core.option_types import Choice, Opener
from .options import METHODS, MODELLED, GrowOptions

_OF_THE_ANALYSIS = ("ignore", "kinds", "window", "soft_masks", "structure", "labels", "reach")
_GROW = GrowOptions.declarations()

INSPECT_OPTIONS = {
    "method": replace(
        _GROW["method"],
        type=Choice({name: METHODS[name] for name in MODELLED}),
        default=MODELLED[0],
        help="Whose analysis to show",
    ),
    **{name: _GROW[name] for name in _OF_THE_ANALYSIS},
}


def inspect_options(given: Mapping[str, Any], open_picture: Opener) -> GrowOptions:
    for name in given.keys() - INSPECT_OPTIONS.keys():
        raise TexloomError(f"Inspect has no option '{name}'. {suggestion(name, INSPECT_OPTIONS)}")
    method = INSPECT_OPTIONS["method"].type.parse("method", given.get("method") or MODELLED[0])
    return GrowOptions.gather({**given, "method": method}, open_picture)
