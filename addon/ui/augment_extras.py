"""Under Augment's button: a strength for each region, and painting a new one."""

from bpy.types import Context, UILayout

from ..operators.paint_strokes import STROKE_COLOURS, TEXLOOM_OT_paint_region
from ..props.settings import panel_settings
from ..props.slots import references_in
from ..props.strengths import MAX_SLIDERS, region_names
from .widgets import button, paragraph


def draw_augment_extras(layout: UILayout, context: Context) -> None:
    settings = panel_settings(context).augment
    column = layout.column(align=True)
    column.label(text="Regions")
    for index, name in enumerate(region_names(settings)[:MAX_SLIDERS]):
        column.prop(context.scene, "texloom_strengths", index=index, text=name, slider=True, translate=False)
    paint = button(column, TEXLOOM_OT_paint_region, "Paint New Region", "BRUSH_DATA")
    paint.side, paint.new = "INSIDE", True
    if references_in(settings, "strokes"):
        row = column.row(align=True)
        for side in STROKE_COLOURS:
            button(row, TEXLOOM_OT_paint_region, side.title()).side = side
        paragraph(layout, context, "Draw a few rough strokes. Texloom finds the outline.", "INFO")
