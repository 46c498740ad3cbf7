"""The panel of the active result."""

from bpy.types import Context, Material, UILayout

from ...engine.core.errors import TexloomError
from ...engine.core.recipe import Recipe
from ..data.looks import live_controls, look_of
from ..data.viewports import solid_shadings
from ..operators.copy_python import TEXLOOM_OT_copy_python
from ..operators.delete_result import TEXLOOM_OT_delete_result
from ..operators.export import TEXLOOM_OT_export
from ..operators.load_settings import TEXLOOM_OT_load_settings
from ..operators.mark_asset import TEXLOOM_OT_mark_asset
from ..operators.redo_region import TEXLOOM_OT_paint_redo, TEXLOOM_OT_redo_region
from ..operators.regenerate import TEXLOOM_OT_regenerate
from ..operators.use_result import TEXLOOM_OT_show_materials
from ..props.result import active_result, made_by, recall, stored_in
from ..props.settings import current_tool
from ..stubs import required
from .options_panel import live_options
from .widgets import button, form, paragraph


def draw_result(layout: UILayout, context: Context) -> None:
    material = required(active_result(context))
    stored = stored_in(material)
    width, height = stored.size
    title = f"{material.name}, {width}x{height}" if stored.maps else material.name
    layout.label(text=title, icon="MATERIAL", translate=False)
    if recipe := made_by(material):
        _draw_live_controls(layout, context, material, recipe)
    column = layout.column(align=True)
    try:
        recipe = recall(material)
    except TexloomError as error:
        paragraph(column, context, str(error), "ERROR")
    else:
        row, use_panel = column.row(align=True), recipe.tool == current_tool(context).name
        button(row, TEXLOOM_OT_regenerate, icon="FILE_REFRESH").use_panel = use_panel
        button(row, TEXLOOM_OT_load_settings, "", "IMPORT")
        button(row, TEXLOOM_OT_copy_python, "", "COPYDOWN")
        if stored.edits:
            afresh = button(column, TEXLOOM_OT_regenerate, "Start Afresh", "LOOP_BACK")
            afresh.use_panel, afresh.afresh = use_panel, True
    if stored.maps:
        row = column.row(align=True)
        button(row, TEXLOOM_OT_paint_redo)
        button(row, TEXLOOM_OT_redo_region)
    row = column.row(align=True)
    if stored.maps:
        button(row, TEXLOOM_OT_export, icon="EXPORT")
    button(row, TEXLOOM_OT_mark_asset, "Asset", "ASSET_MANAGER")
    button(row, TEXLOOM_OT_delete_result, "", "TRASH")


def _draw_live_controls(layout: UILayout, context: Context, material: Material, recipe: Recipe) -> None:
    names, column = live_controls(material, recipe), form(layout)
    for name in (name for name in names if name not in live_options(context)):
        column.prop(look_of(material), name)
    if names and solid_shadings(context):
        button(layout, TEXLOOM_OT_show_materials, icon="SHADING_TEXTURE")
