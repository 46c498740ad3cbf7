"""Images, meshes and materials, on their way to the worker and back."""

from . import icons, previews, selection


def register() -> None:
    icons.register()
    previews.register()


def unregister() -> None:
    selection.unregister()
    previews.unregister()
    icons.unregister()
