"""What the sidebar shows. Each section is a function of a layout and a context."""

import textwrap
from collections.abc import Callable
from typing import Any

from ...engine.core.option_types import Factor, Size
from ...engine.core.options import Declaration
from ...engine.core.tool import Tool
from ..data.staging import datablock, maps_of
from ..operators.base import Activity
from ..props.options import holds_pictures, label_of
from ..props.settings import active_references, current_tool, has_auto, recipe_from_panel, shown_options
from ..props.slots import draw_slots

Section = Callable[[Any, Any], None]

TOOL_EXTRAS: dict[str, list[Section]] = {}
"""More to draw under a tool's button, by the tool's name."""
PICTURE_BUTTONS: list[Callable[[Any, Tool, str], None]] = []
"""Each adds buttons to the row of a picture option, given the row, the tool and the option's name."""
_CHARACTER_PIXELS = 6.3


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """Labels do not wrap by themselves."""
    room = context.region.width / context.preferences.system.ui_scale - 55 - 22 * (icon != "NONE")
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, max(12, int(room / _CHARACTER_PIXELS)))):
        column.label(text=line, icon="BLANK1" if index and icon != "NONE" else icon, translate=False)


def obstacle(context: Any, tool: Tool) -> str:
    """Why the tool cannot run on the panel's settings, or nothing."""
    recipe = recipe_from_panel(context, tool)
    for wanted in tool.inputs:
        if not recipe.inputs[wanted.name]:
            return f"Pick an image, a material or a file as the {wanted.label}."
        for block in map(datablock, recipe.inputs[wanted.name]):
            if block and block.id_type == "MATERIAL" and not maps_of(block).parts:
                return (
                    f"'{block.name}' has no image textures. Pick an image, a material or a file as the {wanted.label}."
                )
    for name, declared in tool.options.declarations().items():
        if isinstance(declared.type, Factor) and name not in recipe.options:
            return f"Pick the map or the attribute for the {label_of(name)}."
    return ""


def draw_tool(layout: Any, context: Any) -> None:
    tool = current_tool(context)
    settings = getattr(context.scene.texloom, tool.name)
    layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True).prop(
        context.scene.texloom, "tool", expand=True
    )
    active = ", ".join(reference.partition(":")[2] or reference for reference in active_references(context, tool))
    for wanted in tool.inputs:
        draw_slots(layout, settings, wanted.name, wanted.label, active)
    draw_options(layout, tool, settings, advanced=False)
    if running := Activity.operator:
        row = layout.row(align=True)
        row.scale_y = 1.5
        row.progress(factor=running.job.status.share, text=running.job.status.step)
        row.operator("texloom.cancel", text="", icon="X")
    else:
        row, reason = layout.row(), obstacle(context, tool)
        row.scale_y, row.enabled = 1.5, not reason
        row.operator(f"texloom.{tool.name}", icon="PLAY")
        if reason:
            paragraph(layout, context, reason, "INFO")
    for section in TOOL_EXTRAS.get(tool.name, ()):
        section(layout, context)


def draw_advanced(layout: Any, context: Any) -> None:
    tool = current_tool(context)
    column = draw_options(layout, tool, getattr(context.scene.texloom, tool.name), advanced=True)
    column.prop(context.scene.texloom, "assign")


def draw_options(layout: Any, tool: Tool, settings: Any, advanced: bool) -> Any:
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    for name, declared in shown_options(tool, settings).items():
        if declared.advanced == advanced:
            _draw_option(column, tool, settings, name, declared)
    return column


def _draw_option(layout: Any, tool: Tool, settings: Any, name: str, declared: Declaration) -> None:
    kind = declared.type
    if isinstance(kind, Factor):
        layout.prop(settings, f"{name}_mode")
        if (mode := getattr(settings, f"{name}_mode")) == "NUMBER":
            layout.prop(settings, f"{name}_number", text="Share of B")
        elif mode == "ATTRIBUTE":
            layout.prop(settings, f"{name}_attribute")
        if mode != "MAP":
            return
    if holds_pictures(kind) or isinstance(kind, Factor):
        row = draw_slots(layout, settings, name, label_of(name))
        for add_buttons in PICTURE_BUTTONS:
            add_buttons(row, tool, name)
    elif has_auto(declared):
        column = layout.column(heading=label_of(name), align=True)
        column.prop(settings, f"{name}_auto")
        if not getattr(settings, f"{name}_auto"):
            column.prop(settings, name, text=" ")
    else:
        (layout.column(align=True) if isinstance(kind, Size) else layout).prop(settings, name)
