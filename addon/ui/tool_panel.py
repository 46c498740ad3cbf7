"""The main panel: a tool's sources, its options and its button."""

from bpy.types import Context, UILayout

from ...engine.core.option_types import Factor, Size
from ...engine.core.options import Declaration
from ...engine.core.tool import Tool
from ...engine.tools.augment import AUGMENT
from ...engine.tools.grow import GROW
from ...engine.tools.hybrid import HYBRID
from ..data.sources import missing_source
from ..operators.base import ModalJob
from ..operators.cancel import TEXLOOM_OT_cancel
from ..operators.copy_log import TEXLOOM_OT_copy_log
from ..operators.edit_slots import TEXLOOM_OT_edit_slots
from ..operators.paint_mask import PAINTABLE_MASKS, TEXLOOM_OT_paint
from ..operators.run_tool import operator_name
from ..props.declaring import label_of
from ..props.options import has_auto, holds_pictures
from ..props.recipes import active_references, shown_options
from ..props.settings import ToolProperties, current_tool, panel_settings
from ..props.slots import more_slots, slots_of
from ..worker_client import WorkerProcess
from .augment_extras import draw_augment_extras
from .grow_extras import draw_grow_extras
from .hybrid_extras import draw_hybrid_extras
from .widgets import Drawer, button, paragraph

_EXTRAS: dict[str, Drawer] = {
    GROW.name: draw_grow_extras,
    AUGMENT.name: draw_augment_extras,
    HYBRID.name: draw_hybrid_extras,
}


def draw_tool(layout: UILayout, context: Context) -> None:
    panel, tool = panel_settings(context), current_tool(context)
    layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True).prop(panel, "tool", expand=True)
    active = ", ".join(reference.partition(":")[2] or reference for reference in active_references(context, tool))
    for wanted in tool.inputs:
        _draw_slots(layout, panel.of(tool), wanted.name, wanted.label, active)
    column = _draw_options(layout, tool, panel.of(tool), advanced=False)
    if tool.on_mesh:
        column.prop(panel, "faces")
    _draw_run_button(layout, context, tool)
    if WorkerProcess.has_failed:
        button(layout, TEXLOOM_OT_copy_log, icon="COPYDOWN")
    if draw_extras := _EXTRAS.get(tool.name):
        draw_extras(layout, context)


def draw_advanced(layout: UILayout, context: Context) -> None:
    panel, tool = panel_settings(context), current_tool(context)
    _draw_options(layout, tool, panel.of(tool), advanced=True).prop(panel, "assign")
    button(layout, TEXLOOM_OT_copy_log, icon="COPYDOWN")


def _draw_run_button(layout: UILayout, context: Context, tool: Tool) -> None:
    row = layout.row(align=True)
    row.scale_y = 1.5
    if ModalJob.operator:
        status = ModalJob.operator.job.status
        row.progress(factor=status.share, text=status.step)
        button(row, TEXLOOM_OT_cancel, "", "X")
        return
    row.operator(operator_name(tool), icon="PLAY")
    if reason := missing_source(context, tool):
        row.enabled = False
        paragraph(layout, context, reason, "INFO")


def _draw_options(layout: UILayout, tool: Tool, settings: ToolProperties, advanced: bool) -> UILayout:
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    for name, declared in shown_options(tool, settings).items():
        if declared.advanced == advanced:
            _draw_option(column, tool, settings, name, declared)
    return column


def _draw_option(layout: UILayout, tool: Tool, settings: ToolProperties, name: str, declared: Declaration) -> None:
    if isinstance(declared.type, Factor):
        _draw_factor(layout, tool, settings, name)
    elif holds_pictures(declared.type):
        _draw_picture(layout, tool, settings, name)
    elif has_auto(declared):
        column = layout.column(heading=label_of(name), align=True)
        column.prop(settings, f"{name}_auto")
        if not getattr(settings, f"{name}_auto"):
            column.prop(settings, name, text=" ")
    elif isinstance(declared.type, Size):
        layout.column(align=True).prop(settings, name)
    else:
        layout.prop(settings, name)


def _draw_factor(layout: UILayout, tool: Tool, settings: ToolProperties, name: str) -> None:
    layout.prop(settings, f"{name}_mode")
    match getattr(settings, f"{name}_mode"):
        case "NUMBER":
            layout.prop(settings, f"{name}_number", text="Share of B")
        case "ATTRIBUTE":
            layout.prop(settings, f"{name}_attribute")
        case "MAP":
            _draw_picture(layout, tool, settings, name)


def _draw_picture(layout: UILayout, tool: Tool, settings: ToolProperties, name: str) -> None:
    row = _draw_slots(layout, settings, name, label_of(name))
    if name in PAINTABLE_MASKS and PAINTABLE_MASKS[name].tool is tool:
        button(row, TEXLOOM_OT_paint, "", "BRUSH_DATA").option = name.upper()


def _draw_slots(layout: UILayout, settings: ToolProperties, name: str, label: str, active: str = "") -> UILayout:
    """Returns the first slot's row, for more buttons."""
    column = layout.column(align=True)
    column.use_property_split = False
    column.label(text=label)
    rows = []
    for index, slot in enumerate(slots_of(settings, name)):
        rows.append(row := column.row(align=True))
        row.prop(slot, "kind", text="", icon_only=True)
        if slot.kind == "ACTIVE":
            field = row.box()
            field.scale_y = 0.5
            field.label(text=active or "Nothing is active")
        else:
            row.prop(slot, "path" if slot.kind == "FILE" else slot.kind.lower(), text="")
        if more_slots(settings, name) is not None:
            edit = button(row, TEXLOOM_OT_edit_slots, "", "REMOVE" if index else "ADD")
            edit.path, edit.index = settings.path_from_id(f"{name}_more"), index - 1
    return rows[0]
