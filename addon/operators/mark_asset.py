"""Offering a result in the Asset Browser."""

import bpy
from bpy.types import Context

from ..data.icons import fill_icon
from ..data.pixels import small_pixels
from ..shader.tracing import maps_of
from ..stubs import required
from .base import ImmediateOperator
from .on_result import ResultOperator

_PREVIEW_SIDE = 256  # Larger is sharper in the browser, and adds to the size of the file.


class TEXLOOM_OT_mark_asset(ResultOperator, ImmediateOperator):
    bl_idname = "texloom.mark_asset"
    bl_label = "Mark as Asset"
    bl_description = "Offer the result in the Asset Browser, with a preview"

    def act(self, context: Context) -> None:
        material = self.chosen_material(context)
        material.asset_mark()
        required(material.asset_data).tags.new("Texloom", skip_if_exists=True)
        if not bpy.app.background:
            material.asset_generate_preview()
        elif image := maps_of(material).images.get("color"):
            # Without a window, Blender may have nothing to render with.
            fill_icon(required(material.preview_ensure()), small_pixels(image, _PREVIEW_SIDE).clip(0, 1))
