"""Picking one of the hybrids in the panel."""

from typing import Annotated

from bpy.props import StringProperty
from bpy.types import Context

from ..data.objects import active_slot, assign
from ..props.declaring import with_properties
from ..props.settings import panel_settings
from ..stubs import required
from .base import ImmediateOperator
from .on_result import material_named


@with_properties()
class TEXLOOM_OT_use_hybrid(ImmediateOperator):
    bl_idname = "texloom.use_hybrid"
    bl_label = "Use"
    bl_description = "Put this hybrid on the active object"
    bl_options = {"INTERNAL", "UNDO"}

    material: Annotated[str, StringProperty(description="The name of the hybrid's material")]

    @classmethod
    def poll(cls, context: Context) -> bool:
        return active_slot(context) is not None

    def act(self, context: Context) -> None:
        material = material_named(self.material)
        assign(material, required(active_slot(context)))
        panel_settings(context).result = material
