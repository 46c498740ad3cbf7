"""Picking a variation from the preview's row."""

from typing import Annotated

from bpy.props import IntProperty
from bpy.types import Context

from ..props.declaring import with_properties
from ..props.settings import current_tool, panel_settings
from .base import ImmediateOperator


@with_properties()
class TEXLOOM_OT_use_seed(ImmediateOperator):
    bl_idname = "texloom.use_seed"
    bl_label = "Use Seed"
    bl_description = "Choose this variation. The arrow shows four more"
    bl_options = {"INTERNAL"}

    seed: Annotated[int, IntProperty(description="The seed to use")]

    def act(self, context: Context) -> None:
        panel_settings(context).of(current_tool(context)).seed = self.seed
