"""Deleting a result."""

from bpy.types import Context, Event

from ...engine.core.errors import TexloomError
from ..context import active_object
from ..data.deleting import delete_result
from ..data.painting import finish_painting
from ..data.strokes import pack_strokes
from ..props.painting import painting_in
from ..props.result import all_results, stored_in
from ..stubs import OperatorReturn, required
from .base import ImmediateOperator
from .on_result import ResultOperator


class TEXLOOM_OT_delete_result(ResultOperator, ImmediateOperator):
    bl_idname = "texloom.delete_result"
    bl_label = "Delete Result"
    bl_description = "Delete the result and its images, and put back the material that it replaced"

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        return required(context.window_manager).invoke_confirm(self, event, confirm_text="Delete")

    def act(self, context: Context) -> None:
        material = self.editable_material(context)
        if not stored_in(material).recipe:
            raise TexloomError(f"'{material.name}' is not a result of Texloom's. Delete it in the Outliner.")
        for other in all_results():
            if material in stored_in(other).source_blocks():
                self.report(
                    {"WARNING"}, f"'{other.name}' was made from the deleted result, and can no longer be regenerated."
                )
        pack_strokes()  # so that undo can bring them back
        if painting_in(required(context.scene)).result == material:
            finish_painting(context)
        delete_result(material, active_object(context))
