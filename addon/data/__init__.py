"""Images, meshes and materials, on their way to the worker and back."""

from . import deleting, icons, previews, relative_paths, selection, strokes


def register() -> None:
    icons.register()
    previews.register()
    strokes.register()
    deleting.register()
    relative_paths.register()


def unregister() -> None:
    relative_paths.unregister()
    deleting.unregister()
    strokes.unregister()
    selection.unregister()
    previews.unregister()
    icons.unregister()
