"""Setting the current tool's options for a common case."""

from typing import Annotated

from bpy.props import StringProperty
from bpy.types import Context

from ..props.declaring import with_properties
from ..props.options import holds_pictures
from ..props.recipes import set_option
from ..props.settings import current_tool, panel_settings
from .base import ImmediateOperator


@with_properties()
class TEXLOOM_OT_use_preset(ImmediateOperator):
    bl_idname = "texloom.use_preset"
    bl_label = "Use Preset"
    bl_description = "Set the tool's options for this case"
    bl_options = {"INTERNAL", "UNDO"}

    preset: Annotated[str, StringProperty(description="The name of one of the current tool's presets")]

    def act(self, context: Context) -> None:
        """Whatever the preset does not name goes back to its default, but images, relief and the seed stay."""
        tool = current_tool(context)
        values = tool.presets.get(self.preset, {})
        for name, declared in tool.options.declarations().items():
            if name != "seed" and not (holds_pictures(declared.type) or declared.estimates_maps):
                set_option(panel_settings(context).of(tool), name, declared, values.get(name))
