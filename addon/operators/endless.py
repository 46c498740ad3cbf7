"""Building a material that never repeats, and needs no add-on to render."""

from bpy.types import Context

from ...engine.tools.endless import ENDLESS
from ...engine.worker.handover import EndlessFiles, PrepareEndless, Request
from ..data.endless_material import make_endless_material
from ..data.objects import has_uvs
from ..data.staging import Staging
from ..props.declaring import with_properties
from ..props.result import stored_in
from ..props.settings import panel_settings
from .run_tool import ToolOperator, operator_name, tool_properties


@with_properties(**tool_properties(ENDLESS))
class TEXLOOM_OT_endless(ToolOperator[EndlessFiles]):
    bl_idname = operator_name(ENDLESS)
    bl_label = "Endless"
    bl_description = ENDLESS.summary
    tool = ENDLESS

    def request(self, context: Context, staging: Staging) -> Request[EndlessFiles]:
        return PrepareEndless(staging.recipe(self.pin(context)))

    def finish(self, context: Context, results: list[EndlessFiles]) -> None:
        (files,) = results
        mapping = self.made_by.recipe.options.get("mapping", "auto")
        is_box = mapping == "box" or (mapping == "auto" and not has_uvs(self.target))
        material = make_endless_material(files, self.made_by, self.result or f"{files.name} Endless", is_box)
        stored_in(material).notes = "\n".join([*self.job.status.warnings, *files.source_notes])
        self.deliver(context, [material])
        panel_settings(context).result = material
        is_assigned = self.target and self.target.find_object()
        self.report({"INFO"}, f"Made '{material.name}'{'' if is_assigned else ', which is not assigned'}.")
