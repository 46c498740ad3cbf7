"""What several panels draw."""

import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, TypeVar, cast

from bpy.types import Context, Operator, UILayout

from ...engine.core.tool import Tool
from ..data.sources import missing_source
from ..stubs import required

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

Drawer: TypeAlias = Callable[[UILayout, Context], None]
OperatorT = TypeVar("OperatorT", bound=Operator)

FIRST_USE = "Texloom is fitting this tool to your processor. That takes up to a minute, and happens only once."
_CHARACTER_WIDTH = 5.8  # Less fills the lines better, and more often has Blender cut one short.
_MARGINS, _ICON_WIDTH = 55, 22  # pixels that Blender's theme takes from a line
_SHORTEST_LINE = 12  # Fewer characters fit a narrower sidebar, and break more words.


def button(
    layout: UILayout,
    operator: type[OperatorT],
    text: str | None = None,
    icon: "IconItems" = "NONE",
    depress: bool = False,
) -> OperatorT:
    """Returns the button's arguments, which have the names and types of the operator's properties."""
    if text is None:
        return cast(OperatorT, layout.operator(operator.bl_idname, icon=icon, depress=depress))
    return cast(OperatorT, layout.operator(operator.bl_idname, text=text, icon=icon, depress=depress))


def picture_button(layout: UILayout, operator: type[OperatorT], icon: int, scale: float, is_chosen: bool) -> OperatorT:
    """Blender has no such thing. So a tall button is told to take up no room, and the picture is drawn over it."""
    cell = layout.column(align=True)
    under = cell.column(align=True)
    under.ui_units_y = 0.001
    tall = under.row(align=True)
    tall.scale_y = scale
    arguments = button(tall, operator, " ", depress=is_chosen)
    over = cell.column(align=True)
    over.ui_units_y = scale
    over.separator(factor=0.3)
    over.template_icon(icon, scale=scale - 0.15)
    return arguments


def form(layout: UILayout) -> UILayout:
    """A column of labels and fields."""
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    return column


def job_row(layout: UILayout, context: Context, tool: Tool) -> UILayout:
    """A row for buttons that need the tool's sources."""
    row = layout.row(align=True)
    row.enabled = not missing_source(context, tool)
    return row


def sidebar_width(context: Context) -> float:
    """In pixels at a resolution scale of 1."""
    return required(context.region).width / required(context.preferences).system.ui_scale


def paragraph(layout: UILayout, context: Context, text: str, icon: "IconItems" = "NONE") -> None:
    """Labels do not wrap by themselves."""
    has_icon = icon != "NONE"
    room = sidebar_width(context) - _MARGINS - (_ICON_WIDTH if has_icon else 0)
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, max(_SHORTEST_LINE, int(room / _CHARACTER_WIDTH)))):
        column.label(text=line, icon="BLANK1" if index and has_icon else icon, translate=False)
