"""Seeing the elements that Grow finds in its samples, and correcting them with a brush."""

from pathlib import Path

from bpy.types import Context, Event

from ...engine.tools.grow.methods.elements import ELEMENTS
from ...engine.worker.handover import MarkElements, Request
from ..data.brush import WHITE
from ..data.canvases import MASK_BACKDROP, as_canvas, belong_to, painted_image
from ..data.images import load_image
from ..data.painting import start_painting
from ..data.staging import Staging
from ..props.inspecting import recipe_to_inspect
from ..props.references import reference_to
from ..props.settings import panel_settings
from ..props.slots import fill_slots, references_in
from ..stubs import OperatorReturn
from .base import JobOperator

_HINT = (
    "Each stone should be white, with a gap round it. Paint those that are missing, and erase between any that touch."
)


class TEXLOOM_OT_paint_elements(JobOperator[Path]):
    bl_idname = "texloom.paint_elements"
    bl_label = "Correct the Outlines"
    bl_description = "See the stones that Grow finds in the sample, and correct them with a brush"

    def execute(self, context: Context) -> OperatorReturn:
        return {"FINISHED"} if self._open(context) else super().execute(context)

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        return {"FINISHED"} if self._open(context) else super().invoke(context, event)

    def request(self, context: Context, staging: Staging) -> Request[Path]:
        recipe = recipe_to_inspect(context, ELEMENTS.name)
        self._sources = recipe.inputs["source"]
        return MarkElements(staging.recipe(recipe), MASK_BACKDROP)

    def finish(self, context: Context, results: list[Path]) -> None:
        settings, canvases = panel_settings(context).grow, [load_image(f, "Elements", is_colour=True) for f in results]
        for canvas in canvases:
            belong_to(as_canvas(canvas, "elements", MASK_BACKDROP), self._sources)
        # From now on a canvas is the active image, so the slot must stop following that.
        fill_slots(settings, "source", self._sources)
        fill_slots(settings, "elements", list(map(reference_to, canvases)))
        settings.method = ELEMENTS.name.upper()
        self._open(context)

    def _open(self, context: Context) -> bool:
        canvas = painted_image(references_in(panel_settings(context).grow, "elements"))
        if canvas and not start_painting(context, canvas, WHITE, _HINT):
            self.report({"INFO"}, f"Open '{canvas.name}' in an Image Editor, in Paint mode")
        return canvas is not None
