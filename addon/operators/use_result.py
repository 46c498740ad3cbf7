"""Switching to another result, and seeing it in the viewport."""

from typing import Annotated

from bpy.props import StringProperty
from bpy.types import Context, OperatorProperties

from ..data.objects import active_slot, assign
from ..data.viewports import show_materials, show_textures
from ..props.declaring import with_properties
from ..props.settings import panel_settings
from ..stubs import required
from .base import ImmediateOperator
from .on_result import material_named


@with_properties()
class UseOperator(ImmediateOperator):
    bl_label = "Use"
    bl_options = {"INTERNAL", "UNDO"}

    material: Annotated[str, StringProperty(description="The name of its material")]

    @classmethod
    def poll(cls, context: Context) -> bool:
        return active_slot(context) is not None

    def act(self, context: Context) -> None:
        material = material_named(self.material)
        assign(material, required(active_slot(context)))
        panel_settings(context).result = material


class TEXLOOM_OT_use_result(UseOperator):
    bl_idname = "texloom.use_result"
    bl_description = "Put this result on the active object"

    @classmethod
    def description(cls, context: Context | None, properties: OperatorProperties | None) -> str:
        return f"Put '{getattr(properties, 'material', '')}' on the active object"

    def act(self, context: Context) -> None:
        super().act(context)
        show_textures(context, material_named(self.material))


class TEXLOOM_OT_use_hybrid(UseOperator):
    bl_idname = "texloom.use_hybrid"
    bl_description = "Put this hybrid on the active object"


class TEXLOOM_OT_show_materials(ImmediateOperator):
    bl_idname = "texloom.show_materials"
    bl_label = "Show in Material Preview"
    bl_description = "Solid view shows only the colour, by the plain UVs. Material Preview shows all of a result"
    bl_options = {"INTERNAL"}

    def act(self, context: Context) -> None:
        show_materials(context)
