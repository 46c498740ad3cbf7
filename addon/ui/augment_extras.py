"""Under Augment's options: a strength for each region, and painting a new one."""

from bpy.types import Context, UILayout

from ..operators.paint_strokes import TEXLOOM_OT_paint_region
from ..props.settings import panel_settings
from ..props.slots import references_in
from ..props.strengths import MAX_SLIDERS, region_names
from .widgets import button


def draw_augment_extras(layout: UILayout, context: Context) -> None:
    settings = panel_settings(context).augment
    column = layout.column(align=True)
    column.label(text="Regions")
    for index, name in enumerate(region_names(settings)[:MAX_SLIDERS]):
        column.prop(context.scene, "texloom_strengths", index=index, text=name, slider=True, translate=False)
    paint = button(column, TEXLOOM_OT_paint_region, icon="BRUSH_DATA")
    paint.side, paint.new = "INSIDE", True
    if references_in(settings, "strokes"):
        button(column, TEXLOOM_OT_paint_region, "Change the Last Marks").side = "INSIDE"
