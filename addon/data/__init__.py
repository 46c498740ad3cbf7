"""Images, meshes and materials, on their way to the worker and back."""

from . import deleting, icons, previews, selection, strokes


def register() -> None:
    icons.register()
    previews.register()
    strokes.register()
    deleting.register()


def unregister() -> None:
    deleting.unregister()
    strokes.unregister()
    selection.unregister()
    previews.unregister()
    icons.unregister()
