"""Cover, which reads the selected meshes and gives them all one material."""

from typing import Annotated, cast

import bpy
from bpy.types import Context, Material, Mesh

from ...engine.core.errors import TexloomError
from ...engine.tools.cover import COVER
from ...engine.worker.handover import MadeMaps, MakeMaps, Request
from ..data.objects import TargetSlot, assign, is_locked
from ..data.staging import Staging
from ..data.surfaces import selected_targets, without_instances
from ..data.unwrapping import add_uv_map, fitting_uv_map, remove_uv_map
from ..props.declaring import SKIP_SAVE, enum_items, with_properties
from ..props.references import by_uid
from ..props.result import stored_in
from ..props.settings import COVERED_FACES, panel_settings
from ..shader.principled import lay_out_by
from ..stubs import EnumProperty
from .base import is_given
from .run_tool import MapsOperator, operator_name, tool_properties


@with_properties(**tool_properties(COVER))
class TEXLOOM_OT_cover(MapsOperator):
    bl_idname = operator_name(COVER)
    bl_label = "Cover"
    bl_description = COVER.summary
    tool = COVER

    faces: Annotated[
        str, EnumProperty(description="Which faces to cover", items=enum_items(COVERED_FACES), options=SKIP_SAVE)
    ]

    def request(self, context: Context, staging: Staging) -> Request[MadeMaps]:
        recipe = self.pin(context)
        faces = panel_settings(context).faces if self.clicked and not is_given(self, "faces") else self.faces
        targets = selected_targets(context, only_active_slot=faces == "SLOT")
        if locked := next((owner for owner, _ in targets if is_locked(owner) and self.assigns), None):
            raise TexloomError(
                f"'{locked.name}' or its mesh is linked from another file. Make it local, or deselect it."
            )
        self._slots = [
            TargetSlot(owner.session_uid, index)
            for owner, slots in (targets if self.assigns else ())
            for index in slots or range(max(len(owner.material_slots), 1))
        ]
        targets, self.target = without_instances(targets), None
        if (uv_map := fitting_uv_map(context, targets)) is None:
            uv_map = add_uv_map(targets)
            self._unwrapped = [cast(Mesh, target.owner.data).session_uid for target in targets]
        self._uv_map = uv_map
        return MakeMaps(staging.recipe(recipe, targets=targets, uv_map=uv_map))

    def deliver(self, context: Context, materials: list[Material]) -> None:
        for material in materials:
            lay_out_by(material, stored_in(material).images().values(), self._uv_map)
            stored_in(material).uv_map = self._uv_map
        if not all([assign(materials[0], slot) for slot in self._slots]):  # noqa: C419 (each one must be tried)
            self.report({"WARNING"}, f"An object is gone, so '{materials[0].name}' was not assigned to it.")
        if getattr(self, "_unwrapped", None):
            self.report({"INFO"}, f"Added the UV map '{self._uv_map}', which the result lies on.")
        self._unwrapped = []
        super().deliver(context, materials)

    def cancel(self, context: Context) -> None:
        """A job that made nothing leaves no UV map."""
        super().cancel(context)
        for uid in getattr(self, "_unwrapped", ()):
            if mesh := by_uid(bpy.data.meshes, uid):
                remove_uv_map(mesh, self._uv_map)
        self._unwrapped = []
