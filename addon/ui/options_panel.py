"""The panels of a tool's options."""

from bpy.types import Context, UILayout

from ...engine.core.option_types import Bearing, Factor, Size
from ...engine.core.options import Declaration
from ...engine.core.tool import Tool
from ..data.looks import live_controls, look_of
from ..operators.copy_log import TEXLOOM_OT_copy_log
from ..operators.paint_mask import TEXLOOM_OT_paint
from ..props.declaring import option_label
from ..props.options import has_auto, holds_pictures
from ..props.recipes import shown_options
from ..props.result import active_result, made_by
from ..props.settings import ToolProperties, current_tool, panel_settings
from .extras import EXTRAS
from .slots import draw_slots
from .widgets import button, form


def draw_options(layout: UILayout, context: Context) -> None:
    tool = current_tool(context)
    column = _draw_options(layout, context, tool, advanced=False)
    if tool.on_mesh:
        column.prop(panel_settings(context), "faces")
    if draw_extras := EXTRAS.get(tool.name):
        draw_extras(layout, context)


def draw_advanced(layout: UILayout, context: Context) -> None:
    _draw_options(layout, context, current_tool(context), advanced=True).prop(panel_settings(context), "assign")
    button(layout, TEXLOOM_OT_copy_log, icon="COPYDOWN")


def live_options(context: Context) -> list[str]:
    """Return the options whose sliders change the active result at once, as they do once maps are estimated."""
    tool, result = current_tool(context), active_result(context)
    recipe = result and made_by(result)
    if not (result and recipe and recipe.tool == tool.name and tool.estimates_maps):
        return []
    return [name for name in live_controls(result, recipe) if name in tool.options.declarations()]


def _draw_options(layout: UILayout, context: Context, tool: Tool, advanced: bool) -> UILayout:
    column, settings, live = form(layout), panel_settings(context).of(tool), live_options(context)
    elsewhere = [tool.estimating_switch] + ["seed", "count"] * (not tool.varies)
    for name, declared in shown_options(tool, settings).items():
        if declared.advanced != advanced or name in elsewhere:
            continue
        if name in live and (result := active_result(context)):
            column.prop(look_of(result), name)
        else:
            _draw_option(column, tool, settings, name, declared)
    return column


def _draw_option(layout: UILayout, tool: Tool, settings: ToolProperties, name: str, declared: Declaration) -> None:
    label = option_label(name, declared)
    if isinstance(declared.type, Factor):
        _draw_factor(layout, tool, settings, name)
    elif isinstance(declared.type, Bearing):
        layout.prop(settings, f"{name}_mode")
        if getattr(settings, f"{name}_mode") == "DEGREES":
            layout.prop(settings, f"{name}_dial", text=" ")
            layout.prop(settings, f"{name}_angle")
    elif holds_pictures(declared.type):
        _draw_picture(layout, tool, settings, name, label)
    elif has_auto(declared):
        column = layout.column(heading=label, align=True)
        column.prop(settings, f"{name}_auto")
        if not getattr(settings, f"{name}_auto"):
            column.prop(settings, name, text=" ")
    elif isinstance(declared.type, Size):
        layout.row(align=True).prop(settings, name)
    else:
        layout.prop(settings, name)


def _draw_factor(layout: UILayout, tool: Tool, settings: ToolProperties, name: str) -> None:
    row = layout.row(align=True)
    row.prop(settings, f"{name}_mode")
    match getattr(settings, f"{name}_mode"):
        case "NUMBER":
            layout.prop(settings, f"{name}_number", text="Share")
        case "ATTRIBUTE":
            layout.prop(settings, f"{name}_attribute")
        case "MAP":
            row = draw_slots(layout, settings, name, "Map", [])
    _draw_brush(row, tool, name)


def _draw_picture(layout: UILayout, tool: Tool, settings: ToolProperties, name: str, label: str) -> None:
    _draw_brush(draw_slots(layout, settings, name, label, []), tool, name)


def _draw_brush(row: UILayout, tool: Tool, name: str) -> None:
    if name in tool.paintable_masks:
        button(row, TEXLOOM_OT_paint, "", "BRUSH_DATA").option = name.upper()
