"""Stopping the running job."""

from bpy.types import Context

from .base import ImmediateOperator, ModalJob


class TEXLOOM_OT_cancel(ImmediateOperator):
    bl_idname = "texloom.cancel"
    bl_label = "Cancel"
    bl_description = "Stop the running job, and leave the scene as it is (Esc)"
    bl_options = {"INTERNAL"}

    def act(self, context: Context) -> None:
        if ModalJob.operator is not None:
            ModalJob.operator.cancelled = True
