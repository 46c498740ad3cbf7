"""What the user has active, the editors that show it, and the user's folder."""

from collections.abc import Iterator
from pathlib import Path

import bpy
from bpy.types import Area, Context, Image, Material, Object, Region, SpaceImageEditor

from .stubs import required

SIDEBAR_TAB = "Texloom"
EDITORS = {"VIEW_3D": "view", "NODE_EDITOR": "nodes", "IMAGE_EDITOR": "image"}
"""Those that have the tab, each with the word in its panels' names."""


def user_folder(name: str) -> Path | None:
    """One that outlasts updates. None where Texloom is not installed as an extension, or may not write there."""
    try:
        folder = bpy.utils.extension_path_user((__package__ or "").rpartition(".")[0], path=name, create=True)
    except (ValueError, OSError):
        return None
    return Path(folder) if folder else None


def active_object(context: Context) -> Object | None:
    return required(context.view_layer).objects.active


def active_material(context: Context) -> Material | None:
    target = active_object(context)
    return target.active_material if target else None


def active_source(context: Context) -> Image | Material | None:
    """The image that is open in an Image Editor, and elsewhere the active material."""
    space = context.space_data
    return space.image if isinstance(space, SpaceImageEditor) and space.image else active_material(context)


def all_areas() -> Iterator[Area]:
    for window in required(bpy.context.window_manager).windows:
        yield from window.screen.areas


def image_editors() -> list[SpaceImageEditor]:
    spaces = (space for screen in bpy.data.screens for area in screen.areas for space in area.spaces)
    return [space for space in spaces if isinstance(space, SpaceImageEditor)]


def sidebars_of(area: Area) -> list[Region]:
    return [region for region in area.regions if region.type == "UI"]


def redraw_sidebars() -> None:
    for area in all_areas():
        if area.type in EDITORS:
            for region in sidebars_of(area):
                region.tag_redraw()
