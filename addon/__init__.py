"""The Blender side of Texloom. It collects images and options, and leaves the work to the engine's worker process."""

from typing import Any

import bpy

from . import warm_up as warming
from . import worker_client as client
from .data import previews as preview
from .operators import base as running
from .operators import compare_windows as layers
from .operators import endless
from .operators import export as exporting
from .operators import find_kinds as layouts
from .operators import paint_mask as masks
from .operators import paint_region as regions
from .operators import regenerate as reworking
from .operators import run_tool as tool_operators
from .operators import scatter_hybrids as hybrids
from .props import result as recipes
from .props import settings, slots
from .props.options import props
from .ui import menus
from .ui import result_panel as result_section
from .ui import sidebar as panels

# Each has `CLASSES`, and may have a `register` and an `unregister` for all else.
_MODULES: tuple[Any, ...] = (
    recipes,
    slots,
    settings,
    running,
    tool_operators,
    endless,
    reworking,
    exporting,
    masks,
    preview,
    warming,
    result_section,
    menus,
    regions,
    hybrids,
    layers,
    layouts,
    panels,
)
_POINTERS: dict[Any, Any] = {bpy.types.Scene: settings.TexloomSettings, bpy.types.Material: recipes.TexloomResult}


def register() -> None:
    for module in _MODULES:
        for cls in module.CLASSES:
            bpy.utils.register_class(cls)
    for owner, group in _POINTERS.items():
        owner.texloom = props.PointerProperty(type=group)
    for module in _MODULES:
        getattr(module, "register", lambda: None)()


def unregister() -> None:
    if operator := running.Activity.operator:
        operator.cancel(bpy.context)
    for module in reversed(_MODULES):
        getattr(module, "unregister", lambda: None)()
    client.stop()
    for owner in _POINTERS:
        del owner.texloom
    for module in reversed(_MODULES):
        for cls in reversed(module.CLASSES):
            bpy.utils.unregister_class(cls)
