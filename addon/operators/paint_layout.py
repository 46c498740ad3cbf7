"""Painting where each kind of Grow's sample goes."""

from typing import Annotated

from bpy.props import IntProperty
from bpy.types import Context, Image

from ...engine.core.errors import TexloomError
from ...engine.tools.grow.method import MOST_KINDS
from ...engine.worker.handover import FoundKinds
from ..data.brush import open_for_painting, set_brush_colour, use_palette
from ..data.canvases import painted_image
from ..data.images import load_image
from ..props.declaring import with_properties
from ..props.kinds import kinds_in
from ..props.references import keep_in_file, reference_to
from ..props.settings import panel_settings
from ..props.slots import fill_slots, references_in
from ..stubs import required
from .base import ImmediateOperator
from .find_kinds import KindsOperator


class TEXLOOM_OT_paint_layout(KindsOperator):
    bl_idname = "texloom.paint_layout"
    bl_label = "Paint Layout"
    bl_description = "Open the layout for painting with the kinds as the palette, making it first if there is none"

    def needs_layout(self, context: Context) -> bool:
        return _painted_layout(context) is None

    def finish(self, context: Context, results: list[FoundKinds]) -> None:
        super().finish(context, results)
        settings, (found,) = panel_settings(context).grow, results
        canvas = _painted_layout(context)
        if canvas is None:
            if found.layout is None:
                raise TexloomError("The layout was cleared while Texloom worked. Press Paint Layout again.")
            keep_in_file(canvas := load_image(found.layout, "Layout", is_colour=True))
        # From now on the canvas is the active image, so the slot must stop following that.
        fill_slots(settings, "source", self.sources)
        fill_slots(settings, "layout", [reference_to(canvas)])
        settings.own_layout = False
        use_palette(context, "Texloom Kinds", [kind.colour for kind in found.kinds])
        if not open_for_painting(context, canvas, found.kinds[-1].colour):
            self.report({"INFO"}, f"Open '{canvas.name}' in an Image Editor, in Paint mode")


def _painted_layout(context: Context) -> Image | None:
    return painted_image(references_in(panel_settings(context).grow, "layout"))


@with_properties()
class TEXLOOM_OT_paint_kind(ImmediateOperator):
    bl_idname = "texloom.paint_kind"
    bl_label = "Paint Kind"
    bl_description = "Open the layout, and paint with this kind"
    bl_options = {"INTERNAL"}

    kind: Annotated[int, IntProperty(description="The kind, counted from 1", default=1, min=1, max=MOST_KINDS)]

    def act(self, context: Context) -> None:
        kinds = kinds_in(required(context.scene)).kinds
        if self.kind > len(kinds):
            raise TexloomError(f"There is no kind {self.kind}. Press Find Kinds to list them.")
        colour = tuple(kinds[self.kind - 1].colour)
        if layout := _painted_layout(context):
            open_for_painting(context, layout, colour)
        else:
            set_brush_colour(context, colour)
