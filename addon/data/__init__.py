"""Images, meshes and materials, on their way to the worker and back."""

from ..props.slots import SlotChanges
from . import canvases, deleting, icons, looks, painting, previews, relative_paths, selection, strokes


def register() -> None:
    icons.register()
    previews.register()
    strokes.register()
    deleting.register()
    relative_paths.register()
    looks.register()
    SlotChanges.listeners.append(canvases.follow_samples)


def unregister() -> None:
    SlotChanges.listeners.clear()
    looks.unregister()
    painting.unregister()
    relative_paths.unregister()
    deleting.unregister()
    strokes.unregister()
    selection.unregister()
    previews.unregister()
    icons.unregister()
