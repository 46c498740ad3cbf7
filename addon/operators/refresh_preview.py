"""Making the preview again."""

from bpy.types import Context

from ..context import redraw_sidebars
from ..data.previews import forget_previews
from .base import ImmediateOperator


class TEXLOOM_OT_refresh_preview(ImmediateOperator):
    bl_idname = "texloom.refresh_preview"
    bl_label = "Refresh"
    bl_description = "Make the preview again, after changing a file, a material or a mesh"
    bl_options = {"INTERNAL"}

    def act(self, context: Context) -> None:
        forget_previews()
        redraw_sidebars()
