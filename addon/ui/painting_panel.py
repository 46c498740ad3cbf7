"""The panel of the painting mode."""

from bpy.types import Context, UILayout

from ..data.brush import brush_settings, is_erasing
from ..data.painting import fits_model
from ..operators.paint_strokes import STROKE_COLOURS, TEXLOOM_OT_paint_region
from ..operators.painting import (
    TEXLOOM_OT_paint_clear,
    TEXLOOM_OT_paint_done,
    TEXLOOM_OT_paint_on_model,
    TEXLOOM_OT_paint_with,
)
from ..operators.redo_region import TEXLOOM_OT_redo_region
from ..props.painting import canvas_of, painting_in
from ..stubs import required
from .grow_extras import draw_kind_brushes
from .widgets import button, paragraph


def draw_painting(layout: UILayout, context: Context) -> None:
    state, erases = painting_in(required(context.scene)), is_erasing(context)
    purpose = canvas_of(required(state.canvas)).purpose
    paragraph(layout, context, state.hint)
    column = layout.column(align=True)
    row = column.row(align=True)
    if purpose == "strokes":
        for side, colour in STROKE_COLOURS.items():
            is_chosen = not erases and tuple(state.colour) == colour
            button(row, TEXLOOM_OT_paint_region, side.title(), depress=is_chosen).side = side
    else:
        button(row, TEXLOOM_OT_paint_with, "Paint", "BRUSH_DATA", depress=not erases)
    button(row, TEXLOOM_OT_paint_with, "Erase (X)", depress=erases).erase = True
    column.prop(brush_settings(context), "size", text="Brush Size", slider=True)
    if purpose == "layout":
        draw_kind_brushes(column, context)
    if fits_model(context) or state.to_restore:
        button(layout, TEXLOOM_OT_paint_on_model, icon="VIEW3D", depress=bool(state.to_restore))
    row = layout.row(align=True)
    button(row, TEXLOOM_OT_paint_clear)
    if state.result:
        button(row, TEXLOOM_OT_redo_region).material = state.result.name
    button(row, TEXLOOM_OT_paint_done, icon="CHECKMARK")
