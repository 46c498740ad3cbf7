"""What the operators on a finished result share."""

from typing import Annotated

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Material, Operator

from ...engine.core.errors import TexloomError, did_you_mean
from ...engine.worker.handover import ResultT
from ..context import active_material
from ..props.declaring import SKIP_SAVE, with_properties
from ..props.references import by_uid, datablock
from ..props.result import active_result
from .base import JobOperator


def material_named(name: str) -> Material:
    material = datablock(f"material:{name}")
    if not isinstance(material, Material):
        raise TexloomError(
            f"There is no material '{name}'. {did_you_mean(name, bpy.data.materials.keys())}Check the name."
        )
    return material


@with_properties()
class ResultOperator(Operator):
    material: Annotated[
        str, StringProperty(description="The result's name. By default, the active one", options=SKIP_SAVE)
    ]

    def chosen_material(self, context: Context) -> Material:
        if self.material:
            return material_named(self.material)
        if material := active_result(context) or active_material(context):
            return material
        raise TexloomError("No material is active. Select an object that has one, or give its name.")

    def editable_material(self, context: Context) -> Material:
        material = self.chosen_material(context)
        if not material.is_editable:
            raise TexloomError(f"'{material.name}' is linked from another file. Make it local first.")
        return material


class InPlaceOperator(ResultOperator, JobOperator[ResultT]):
    """Changes a result once its job is done. Until then it keeps only the result's id."""

    def pin_material(self, context: Context) -> Material:
        material = self.editable_material(context)
        self._material_uid, self._material_name = material.session_uid, material.name
        return material

    def pinned_material(self) -> Material:
        if material := by_uid(bpy.data.materials, self._material_uid):
            return material
        raise TexloomError(f"'{self._material_name}' was removed while Texloom worked, so nothing was changed.")
