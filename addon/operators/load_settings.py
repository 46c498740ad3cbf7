"""Putting a result's recipe back in the panel."""

from bpy.types import Context

from ..props.recipes import show_in_panel
from ..props.result import recall
from .base import ImmediateOperator
from .on_result import ResultOperator


class TEXLOOM_OT_load_settings(ResultOperator, ImmediateOperator):
    bl_idname = "texloom.load_settings"
    bl_label = "Load Settings"
    bl_description = "Put this result's tool, sources and options back in the panel"

    def act(self, context: Context) -> None:
        show_in_panel(context, recall(self.chosen_material(context)))
