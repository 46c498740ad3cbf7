"""One button that makes and opens a paintable mask for an option."""

from typing import Any

import bpy

from ...engine.core.option_types import Factor
from ...engine.core.tool import Tool
from ..data.canvases import canvas_over, new_canvas
from ..data.painting import open_for_painting
from ..data.staging import PANEL_TOOLS, datablock, reference_to
from ..props.options import enum_items, props, with_properties
from ..props.settings import active_references
from ..props.slots import fill_slots, references_in
from ..ui.tool_panel import PICTURE_BUTTONS
from .base import ImmediateOperator

WHITE = (1, 1, 1)
BACKDROP = 0.4
"""The lightest tone of the sample under a mask. Masks that select or not take only what is lighter than a half."""
_MASKS = {
    "factor": ("blend", "Where Blend shows material B"),
    "ignore": ("grow", "What Grow never uses"),
    "hole": ("mend", "What Mend makes anew"),
    "mask": ("augment", "Where Augment puts its detail"),
}


@with_properties(
    option=props.EnumProperty(
        name="Mask", description="What to paint", items=enum_items({name: about for name, (_, about) in _MASKS.items()})
    )
)
class TEXLOOM_OT_paint(ImmediateOperator):
    bl_idname = "texloom.paint"
    bl_label = "Paint"
    bl_description = "Paint this mask in an Image Editor, making it first if there is none. White selects"

    def act(self: Any, context: Any) -> None:
        option = self.option.lower()
        tool = PANEL_TOOLS[_MASKS[option][0]]
        settings, main = getattr(context.scene.texloom, tool.name), tool.inputs[0].name
        painted, sources = (
            references_in(settings, option),
            references_in(settings, main, active_references(context, tool)),
        )
        canvas = datablock(painted[0]) if painted else None
        if not isinstance(canvas, bpy.types.Image):
            canvas = _canvas(option, sources)
            fill_slots(settings, option, [reference_to(canvas)])
        # From now on the mask is the open image, so the slot must stop following that.
        if sources:
            fill_slots(settings, main, sources)
        if isinstance(tool.options.declarations()[option].type, Factor):
            setattr(settings, f"{option}_mode", "MAP")
        open_for_painting(context, canvas, WHITE)


def _canvas(option: str, sources: list[str]) -> Any:
    """A mask with shades of grey must start from black. The others show the sample, dimmed."""
    if option == "factor":
        return new_canvas("Blend factor")
    return canvas_over(sources, option, 0, 0 if option == "mask" else BACKDROP)


def _add_button(row: Any, tool: Tool, option: str) -> None:
    if option in _MASKS and _MASKS[option][0] == tool.name:
        row.operator(TEXLOOM_OT_paint.bl_idname, text="", icon="BRUSH_DATA").option = option.upper()


PICTURE_BUTTONS.append(_add_button)
CLASSES = (TEXLOOM_OT_paint,)
