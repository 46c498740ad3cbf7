"""Making and opening a mask for an option."""

from typing import Annotated, NamedTuple

from bpy.props import EnumProperty
from bpy.types import Context

from ...engine.core.option_types import Factor
from ...engine.core.tool import Tool
from ...engine.tools.augment import AUGMENT
from ...engine.tools.blend import BLEND
from ...engine.tools.grow import GROW
from ...engine.tools.mend import MEND
from ..data.brush import WHITE, open_for_painting
from ..data.canvases import MASK_BACKDROP, black_canvas, canvas_over, painted_image
from ..props.declaring import enum_items, with_properties
from ..props.recipes import main_references
from ..props.references import keep_in_file, reference_to
from ..props.settings import panel_settings
from ..props.slots import fill_slots, more_slots, references_in
from .base import ImmediateOperator


class PaintableMask(NamedTuple):
    tool: Tool
    help: str
    backdrop: float
    """The lightest tone of the sample under it. A mask whose shades of grey count must start from black."""


PAINTABLE_MASKS = {
    "factor": PaintableMask(BLEND, "Where Blend shows material B", 0),
    "ignore": PaintableMask(GROW, "What Grow never uses", MASK_BACKDROP),
    "hole": PaintableMask(MEND, "What Mend makes anew", MASK_BACKDROP),
    "mask": PaintableMask(AUGMENT, "Where Augment puts its detail", 0),
}


@with_properties()
class TEXLOOM_OT_paint(ImmediateOperator):
    bl_idname = "texloom.paint"
    bl_label = "Paint"
    bl_description = "Paint this mask in an Image Editor, making it first if there is none. White selects"

    option: Annotated[
        str,
        EnumProperty(
            name="Mask",
            description="What to paint",
            items=enum_items({name: mask.help for name, mask in PAINTABLE_MASKS.items()}),
        ),
    ]

    def act(self, context: Context) -> None:
        option = self.option.lower()
        mask = PAINTABLE_MASKS[option]
        settings, sources = panel_settings(context).of(mask.tool), main_references(context, mask.tool)
        is_factor = isinstance(mask.tool.options.declarations()[option].type, Factor)
        painted = references_in(settings, option)
        canvas = painted_image(painted)
        if canvas is None:
            canvas = black_canvas("Blend factor") if is_factor else canvas_over(sources, option, 0, mask.backdrop)
            keep_in_file(canvas)
            others = [] if more_slots(settings, option) is None else painted
            fill_slots(settings, option, [*others, reference_to(canvas)])
        if sources:  # From now on the mask is the open image, so the slot must stop following that.
            fill_slots(settings, mask.tool.inputs[0].name, sources)
        if is_factor:
            setattr(settings, f"{option}_mode", "MAP")
        open_for_painting(context, canvas, WHITE)
