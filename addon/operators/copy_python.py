"""Copying a result's recipe as a line of Python."""

from bpy.types import Context

from ..props.recipes import as_python
from ..props.result import recall
from ..stubs import required
from .base import ImmediateOperator
from .on_result import ResultOperator


class TEXLOOM_OT_copy_python(ResultOperator, ImmediateOperator):
    bl_idname = "texloom.copy_python"
    bl_label = "Copy as Python"
    bl_description = "Copy the call that makes this result"
    bl_options = set()

    def act(self, context: Context) -> None:
        call = as_python(recall(self.chosen_material(context)))
        required(context.window_manager).clipboard = call
        self.report({"INFO"}, call)
