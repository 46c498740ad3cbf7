"""The menu of presets, and an entry on an image node's menu."""

from bpy.types import Context, Menu, ShaderNodeTexImage

from ..operators.from_node import TEXLOOM_OT_from_node
from ..operators.use_preset import TEXLOOM_OT_use_preset
from ..props.settings import current_tool
from ..stubs import required
from .widgets import button


class TEXLOOM_MT_presets(Menu):
    bl_label = "Presets"
    bl_description = "Options for common cases"

    def draw(self, context: Context) -> None:
        for name in ("Defaults", *current_tool(context).presets):
            button(required(self.layout), TEXLOOM_OT_use_preset, name).preset = name


def draw_node_menu(menu: Menu, context: Context) -> None:
    if isinstance(context.active_node, ShaderNodeTexImage) and context.active_node.image:
        layout = required(menu.layout)
        layout.separator()
        layout.operator_menu_enum(TEXLOOM_OT_from_node.bl_idname, "tool", icon="TEXTURE")
