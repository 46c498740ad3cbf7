"""The Blender side of Texloom. It collects images and options, and leaves the work to the engine's worker process."""

import typing

import bpy

from . import data, operators, props, ui, warm_up, worker_client

_CLASSES = (*props.CLASSES, *operators.CLASSES, *ui.CLASSES)

# `typing` caches every subscripted type for good. Ours lead back to bpy, and Python then hangs on exit where Blender
# runs as a module. There is no public way to empty those caches.
for clear_cache in getattr(typing, "_cleanups", ()):
    clear_cache()


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    props.register()
    data.register()
    ui.register()
    warm_up.register()


def unregister() -> None:
    warm_up.unregister()
    ui.unregister()
    operators.unregister()
    data.unregister()
    props.unregister()
    worker_client.stop()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
