"""Painting where each kind of Grow's sample goes."""

from typing import Annotated

from bpy.props import IntProperty
from bpy.types import Context, Image

from ...engine.core.errors import TexloomError
from ...engine.tools.grow.method import MOST_KINDS
from ...engine.worker.handover import FoundKinds
from ..data.brush import set_brush_colour, use_palette
from ..data.canvases import as_canvas, belong_to, painted_image
from ..data.images import load_image
from ..data.painting import start_painting
from ..props.declaring import with_properties
from ..props.kinds import kinds_in
from ..props.references import reference_to
from ..props.settings import panel_settings
from ..props.slots import fill_slots, references_in
from ..stubs import required
from .base import ImmediateOperator
from .find_kinds import KindsOperator

_HINT = "Pick a texture below, and paint where it goes. Then press Grow."


class TEXLOOM_OT_paint_layout(KindsOperator):
    bl_idname = "texloom.paint_layout"
    bl_label = "Paint Layout"
    bl_description = "Paint where each of the sample's textures goes"

    def needs_layout(self, context: Context) -> bool:
        return _painted_layout(context) is None

    def finish(self, context: Context, results: list[FoundKinds]) -> None:
        super().finish(context, results)
        settings, (found,) = panel_settings(context).grow, results
        canvas = _painted_layout(context)
        if canvas is None:
            if found.layout is None:
                raise TexloomError("The layout was cleared while Texloom worked. Press Paint Layout again.")
            canvas = as_canvas(load_image(found.layout, "Layout", is_colour=True), "layout")
            belong_to(canvas, self.sources)
        # From now on the canvas is the active image, so the slot must stop following that.
        fill_slots(settings, "source", self.sources)
        fill_slots(settings, "layout", [reference_to(canvas)])
        settings.own_layout = False
        use_palette(context, "Texloom Kinds", [kind.colour for kind in found.kinds])
        if not start_painting(context, canvas, found.kinds[-1].colour, _HINT):
            self.report({"INFO"}, f"Open '{canvas.name}' in an Image Editor, in Paint mode")


def _painted_layout(context: Context) -> Image | None:
    return painted_image(references_in(panel_settings(context).grow, "layout"))


@with_properties()
class TEXLOOM_OT_paint_kind(ImmediateOperator):
    bl_idname = "texloom.paint_kind"
    bl_label = "Paint Texture"
    bl_description = "Open the layout, and paint with this texture"
    bl_options = {"INTERNAL"}

    kind: Annotated[int, IntProperty(description="The kind, counted from 1", default=1, min=1, max=MOST_KINDS)]

    def act(self, context: Context) -> None:
        kinds = kinds_in(required(context.scene)).kinds
        if self.kind > len(kinds):
            raise TexloomError(f"There is no texture {self.kind}. Press Find Textures to list them.")
        colour = tuple(kinds[self.kind - 1].colour)
        if layout := _painted_layout(context):
            start_painting(context, layout, colour, _HINT)
        else:
            set_brush_colour(context, colour)
