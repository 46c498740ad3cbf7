"""Making and opening a mask for an option."""

from collections.abc import Sequence
from typing import Annotated

from bpy.props import EnumProperty
from bpy.types import Context, Image

from ...engine.core.errors import TexloomError
from ...engine.core.option_types import Factor
from ...engine.tools import TOOLS
from ..data.brush import WHITE
from ..data.canvases import MASK_BACKDROP, belong_to, black_canvas, canvas_over, painted_image
from ..data.painting import start_painting
from ..props.declaring import enum_items, with_properties
from ..props.painting import canvas_of
from ..props.recipes import main_references
from ..props.references import reference_to
from ..props.settings import panel_settings
from ..props.slots import fill_slots, more_slots, references_in
from .base import ImmediateOperator

_OWNERS = {option: tool for tool in TOOLS.values() for option in tool.paintable_masks}
# New ones come last: a keymap stores the position.
_OPTIONS = dict.fromkeys(["factor", "ignore", "hole", "mask", *_OWNERS])


@with_properties()
class TEXLOOM_OT_paint(ImmediateOperator):
    bl_idname = "texloom.paint"
    bl_label = "Paint"
    bl_description = "Paint this with a brush"

    option: Annotated[
        str,
        EnumProperty(
            name="Mask",
            description="What to paint",
            items=enum_items({name: _OWNERS[name].paintable_masks[name].help for name in _OPTIONS}),
        ),
    ]

    def act(self, context: Context) -> None:
        option = self.option.lower()
        tool = _OWNERS[option]
        mask = tool.paintable_masks[option]
        settings, sources = panel_settings(context).of(tool), main_references(context, tool)
        is_factor = isinstance(tool.options.declarations()[option].type, Factor)
        if sources:  # From now on the mask is the open image, so the slot must stop following that.
            fill_slots(settings, tool.inputs[0].name, sources)
        painted = references_in(settings, option)
        if (canvas := painted_image(painted)) is None:
            canvas = _factor_canvas(sources) if is_factor else canvas_over(sources, option, 0, MASK_BACKDROP)
            canvas_of(canvas).is_soft = mask.is_soft
            belong_to(canvas, () if is_factor else sources)  # A factor belongs to the surface, whatever is blended.
            others = [] if more_slots(settings, option) is None else painted
            fill_slots(settings, option, [*others, reference_to(canvas)])
        if is_factor:
            setattr(settings, f"{option}_mode", "MAP")
        start_painting(context, canvas, WHITE, mask.hint)


def _factor_canvas(sources: Sequence[str]) -> Image:
    try:
        return canvas_over(sources, "factor", 0, MASK_BACKDROP, enlarged=True)
    except TexloomError:  # It can be painted before there is anything to blend.
        return black_canvas("Blend factor", "factor")
