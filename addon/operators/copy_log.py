"""Copying the worker's log for a bug report."""

from bpy.types import Context

from ..stubs import required
from ..worker_log import bug_report, log_file
from .base import ImmediateOperator


class TEXLOOM_OT_copy_log(ImmediateOperator):
    bl_idname = "texloom.copy_log"
    bl_label = "Copy Log"
    bl_description = "Copy the versions and the end of the worker's log, for a bug report. It may name your files"
    bl_options = set()

    def act(self, context: Context) -> None:
        required(context.window_manager).clipboard = bug_report()
        self.report({"INFO"}, f"Copied the end of '{log_file()}'.")
