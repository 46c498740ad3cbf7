"""The Blender side of Texloom."""


def register() -> None: ...


def unregister() -> None: ...
