"""The Blender side of Texloom. It collects images and options, and leaves the work to the engine's worker process."""

from typing import Any

import bpy

from . import (
    client,
    endless,
    exporting,
    hybrids,
    layers,
    layouts,
    masks,
    menus,
    panels,
    preview,
    recipes,
    regions,
    result_section,
    reworking,
    running,
    settings,
    slots,
    tool_operators,
    warming,
)
from .properties import props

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
