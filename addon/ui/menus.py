"""Quick ways in: presets for common cases, and an entry on an image node's menu."""

from typing import Any

import bpy

from ..data.staging import PANEL_TOOLS, reference_to
from ..operators.base import ImmediateOperator
from ..props.options import enum_items, holds_pictures, props, with_properties
from ..props.settings import current_tool, set_option
from ..props.slots import fill_slots

# Each tool's presets. Whatever one does not name goes back to its default, but images and the seed stay.
PRESETS: dict[str, dict[str, dict[str, Any]]] = {
    "grow": {
        "Quick 1K": {"size": 1024},
        "Hero 4K": {"size": 4096},
        "Ground from Above": {"rotation": "any", "mirror": True},
        "Trim Strip": {"size": (4096, 512), "tile": "x"},
        "Fine Grain": {"method": "histogram"},
        "No Landmarks at All": {"method": "layers"},
    },
    "blend": {
        "Moss on Rock": {"factor": "noise", "size": 2048},
        "Sand in the Joints": {"factor": 0.3, "height": 1, "size": 2048},
        "Shoreline": {"factor": "horizontal", "size": 2048},
    },
    "augment": {"Film Grain": {"strength": 0.04, "static": True}, "Bold Strokes": {"strength": 0.2, "scale": 1.5}},
    "hybrid": {"Close Relatives": {"jitter": 0.15, "count": 9}, "Symmetric Creatures": {"symmetric": True, "count": 9}},
    "mend": {"Phone Photo": {"tile": "both", "flatten": 1}, "Remove an Object": {"margin": 24}},
    "endless": {"Ground": {"rotation": 180, "scale": 4}, "Bark or Wood": {"patch_size": 0.5, "sharpness": 8}},
}


@with_properties(preset=props.StringProperty(description="The name of one of the current tool's presets"))
class TEXLOOM_OT_use_preset(ImmediateOperator):
    bl_idname = "texloom.use_preset"
    bl_label = "Use Preset"
    bl_description = "Set the tool's options for this case"
    bl_options = {"INTERNAL", "UNDO"}

    def act(self: Any, context: Any) -> None:
        tool = current_tool(context)
        values = PRESETS.get(tool.name, {}).get(self.preset, {})
        for name, declared in tool.options.declarations().items():
            if name != "seed" and not holds_pictures(declared.type):
                set_option(getattr(context.scene.texloom, tool.name), name, declared, values.get(name))


class TEXLOOM_MT_presets(bpy.types.Menu):
    bl_label = "Presets"
    bl_description = "Options for common cases"

    def draw(self: Any, context: Any) -> None:
        for name in ("Defaults", *PRESETS.get(current_tool(context).name, {})):
            self.layout.operator(TEXLOOM_OT_use_preset.bl_idname, text=name).preset = name


@with_properties(
    tool=props.EnumProperty(
        name="Tool", description="The tool to start", items=enum_items({n: t.summary for n, t in PANEL_TOOLS.items()})
    )
)
class TEXLOOM_OT_from_node(ImmediateOperator):
    bl_idname = "texloom.from_node"
    bl_label = "Texloom"
    bl_description = "Open a Texloom tool with this node's image as its source"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select an Image Texture node that has an image")
        return getattr(getattr(context, "active_node", None), "image", None) is not None

    def act(self: Any, context: Any) -> None:
        context.scene.texloom.tool, tool = self.tool, PANEL_TOOLS[self.tool.lower()]
        fill_slots(
            getattr(context.scene.texloom, tool.name), tool.inputs[0].name, [reference_to(context.active_node.image)]
        )
        if context.area is not None:
            context.space_data.show_region_ui = True
            bpy.app.timers.register(_show_tab, first_interval=0.1)  # The tab exists only once it has been drawn.


def _show_tab() -> None:
    manager: Any = bpy.context.window_manager
    for area in (
        area for window in manager.windows for area in window.screen.areas if area.ui_type == "ShaderNodeTree"
    ):
        for region in area.regions:
            if region.type == "UI" and not region.is_property_readonly("active_panel_category"):
                region.active_panel_category = "Texloom"
                region.tag_redraw()


def _draw_node_menu(menu: Any, context: Any) -> None:
    if getattr(context.active_node, "type", "") == "TEX_IMAGE" and context.active_node.image:
        menu.layout.separator()
        menu.layout.operator_menu_enum(TEXLOOM_OT_from_node.bl_idname, "tool", icon="TEXTURE")


def register() -> None:
    bpy.types.NODE_MT_context_menu.append(_draw_node_menu)


def unregister() -> None:
    bpy.types.NODE_MT_context_menu.remove(_draw_node_menu)
    if bpy.app.timers.is_registered(_show_tab):
        bpy.app.timers.unregister(_show_tab)


CLASSES = (TEXLOOM_OT_use_preset, TEXLOOM_MT_presets, TEXLOOM_OT_from_node)
