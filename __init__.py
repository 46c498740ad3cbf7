"""Blender's entry point. The add-on is imported late, so that tools which only walk this folder need no bpy."""


def register() -> None:
    from . import addon

    addon.register()


def unregister() -> None:
    from . import addon

    addon.unregister()
