"""The main panel: the tools, the chosen one's sources, and its button."""

from bpy.types import Context, UILayout

from ...engine.core.tool import Tool
from ...engine.tools import TOOLS_BY_USE
from ..data.sources import has_lone_photo, has_sample, missing_source
from ..operators.base import ModalJob
from ..operators.cancel import TEXLOOM_OT_cancel
from ..operators.copy_log import TEXLOOM_OT_copy_log
from ..operators.open_sample import TEXLOOM_OT_open, TEXLOOM_OT_try_sample
from ..operators.run_tool import operator_name
from ..props.recipes import active_references, recipe_from_panel
from ..props.settings import current_tool, panel_settings
from ..worker_client import WorkerProcess
from .slots import draw_slots
from .widgets import FIRST_USE, button, paragraph

_DROP_HINT = "Or drop a photo, the maps of a set or a zip on the 3D View."


def draw_tool(layout: UILayout, context: Context) -> None:
    panel, tool = panel_settings(context), current_tool(context)
    grid = layout.grid_flow(row_major=True, columns=4, even_columns=True, align=True)
    for each in TOOLS_BY_USE:
        grid.prop_enum(panel, "tool", each.name.upper())
    paragraph(layout, context, f"{tool.summary}.")
    is_empty = not (has_sample(context, tool) or ModalJob.operator)
    if is_empty:
        _draw_start(layout, context)
    for wanted in tool.inputs:
        draw_slots(layout, panel.of(tool), wanted.name, wanted.label, active_references(context, tool))
    if tool.estimating_switch and has_lone_photo(recipe_from_panel(context, tool)):
        layout.prop(panel.of(tool), tool.estimating_switch)
    if not is_empty:
        _draw_run_button(layout, context, tool)
    if WorkerProcess.has_failed:
        button(layout, TEXLOOM_OT_copy_log, icon="COPYDOWN")


def _draw_start(layout: UILayout, context: Context) -> None:
    column = layout.column()
    column.scale_y = 1.5
    button(column, TEXLOOM_OT_open, "Open", "FILEBROWSER").run = True
    button(column, TEXLOOM_OT_try_sample, icon="PLAY")
    paragraph(layout, context, _DROP_HINT)


def _draw_run_button(layout: UILayout, context: Context, tool: Tool) -> None:
    row = layout.row(align=True)
    row.scale_y = 1.5
    if ModalJob.operator:
        status = ModalJob.operator.job.status
        row.progress(factor=status.share, text=status.step)
        button(row, TEXLOOM_OT_cancel, "", "X")
        if status.is_compiling:
            paragraph(layout, context, FIRST_USE, "TIME")
        return
    row.operator(operator_name(tool), icon="PLAY")
    if reason := missing_source(context, tool):
        row.enabled = False
        paragraph(layout, context, reason, "INFO")
