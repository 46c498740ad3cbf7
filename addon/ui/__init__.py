"""The sidebar and the menus. These only draw."""

import bpy

from .menus import TEXLOOM_MT_presets, draw_node_menu
from .sidebar import PANELS

CLASSES: tuple[type, ...] = (TEXLOOM_MT_presets, *PANELS)


def register() -> None:
    bpy.types.NODE_MT_context_menu.append(draw_node_menu)


def unregister() -> None:
    bpy.types.NODE_MT_context_menu.remove(draw_node_menu)
