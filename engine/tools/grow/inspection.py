"""What `texloom inspect` takes. Like the other declarations, this imports nothing heavy."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.errors import TexloomError, suggestion
from ...core.option_types import Choice, Opener
from .methods import INSPECTED, LAYERS, METHODS
from .options import GrowOptions

_GROW = GrowOptions.declarations()

INSPECT_OPTIONS = {
    "method": replace(
        _GROW["method"],
        type=Choice({name: METHODS[name].help for name in INSPECTED}),
        default=LAYERS.name,
        help="Whose analysis to show",
    ),
    **{name: _GROW[name] for method in METHODS.values() for name in method.inspect_options},
}


def inspect_options(given: Mapping[str, Any], open_picture: Opener) -> GrowOptions:
    """Return Grow's options from those that `inspect` was given. It refuses any that do not shape an analysis."""
    for name in given.keys() - INSPECT_OPTIONS.keys():
        raise TexloomError(f"Inspect has no option '{name}'. {suggestion(name, INSPECT_OPTIONS)}")
    method = INSPECT_OPTIONS["method"].type.parse("method", given.get("method") or LAYERS.name)
    return GrowOptions.gather({**given, "method": method}, open_picture)
