"""Starting a tool from an Image Texture node."""

from typing import Annotated

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Image, SpaceNodeEditor

from ...engine.tools import TOOLS
from ..context import SIDEBAR_TAB, all_areas, sidebars_of
from ..props.declaring import with_properties
from ..props.references import reference_to
from ..props.settings import TOOL_ITEMS, panel_settings
from ..props.slots import fill_slots
from ..stubs import required
from .base import ImmediateOperator


@with_properties()
class TEXLOOM_OT_from_node(ImmediateOperator):
    bl_idname = "texloom.from_node"
    bl_label = "Texloom"
    bl_description = "Open a Texloom tool with this node's image as its source"

    tool: Annotated[str, EnumProperty(name="Tool", description="The tool to start", items=TOOL_ITEMS)]

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select an Image Texture node that has an image")
        return _node_image(context) is not None

    def act(self, context: Context) -> None:
        panel, tool = panel_settings(context), TOOLS[self.tool.lower()]
        panel.tool = self.tool
        fill_slots(panel.of(tool), tool.inputs[0].name, [reference_to(required(_node_image(context)))])
        if isinstance(context.space_data, SpaceNodeEditor):
            context.space_data.show_region_ui = True
            bpy.app.timers.register(show_tab, first_interval=0.1)  # The tab exists only once it has been drawn.


def _node_image(context: Context) -> Image | None:
    """Only a node editor's context has an active node, and only some nodes have an image."""
    return getattr(getattr(context, "active_node", None), "image", None)


def show_tab() -> None:
    for area in all_areas():
        for region in sidebars_of(area):
            if area.ui_type == "ShaderNodeTree" and not region.is_property_readonly("active_panel_category"):
                region.active_panel_category = SIDEBAR_TAB  # type: ignore[assignment]
                region.tag_redraw()
