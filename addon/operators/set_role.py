"""Correcting which map a file is."""

from typing import Annotated, cast

from bpy.props import EnumProperty, StringProperty
from bpy.types import Context

from ...engine.files.siblings import ROLE_CHOICES, UNUSED
from ..props.declaring import with_properties
from ..props.slots import SampleSlot
from ..stubs import required
from .base import ImmediateOperator

_BY_NAME = "auto"


@with_properties()
class TEXLOOM_OT_set_role(ImmediateOperator):
    bl_idname = "texloom.set_role"
    bl_label = "Set Role"
    bl_description = "Say which map this file is"
    bl_options = {"INTERNAL", "UNDO"}

    path: Annotated[str, StringProperty(description="The slot, as a path from the scene")]
    file: Annotated[str, StringProperty(description="The file's name")]
    role: Annotated[
        str,
        EnumProperty(
            name="Role",
            description="What the file holds",
            items=[
                (role.upper(), label, label) for role, label in {_BY_NAME: "As Its Name Says", **ROLE_CHOICES}.items()
            ],
        ),
    ]

    def act(self, context: Context) -> None:
        slot, role = cast(SampleSlot, required(context.scene).path_resolve(self.path)), self.role.lower()
        file = slot.file()
        roles = {
            name: other for name, other in file.roles.items() if name != self.file and (other != role or role == UNUSED)
        }
        slot.fill(file._replace(roles=roles if role == _BY_NAME else {**roles, self.file: role}).reference)
