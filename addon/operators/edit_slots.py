"""Adding a source to a list of them, or removing one."""

from typing import Annotated, cast

from bpy.props import BoolProperty, IntProperty, StringProperty
from bpy.types import Context

from ..props.declaring import SKIP_SAVE, PropertyList, with_properties
from ..props.slots import SourceSlot
from ..stubs import required
from .base import ImmediateOperator


@with_properties()
class TEXLOOM_OT_edit_slots(ImmediateOperator):
    bl_idname = "texloom.edit_slots"
    bl_label = "Add or Remove"
    bl_description = "Add another source, or remove this one"
    bl_options = {"INTERNAL", "UNDO"}

    path: Annotated[str, StringProperty(description="The list of slots, as a path from the scene")]
    index: Annotated[int, IntProperty(description="The slot to remove, or -1 to add one")]
    empties: Annotated[
        bool, BoolProperty(description="The path is that of one slot, whose file is to go", options=SKIP_SAVE)
    ]

    def act(self, context: Context) -> None:
        if self.empties:
            cast(SourceSlot, required(context.scene).path_resolve(self.path)).path = ""
            return
        slots = cast(PropertyList[SourceSlot], required(context.scene).path_resolve(self.path))
        if self.index < 0:
            slots.add()
        else:
            slots.remove(self.index)
