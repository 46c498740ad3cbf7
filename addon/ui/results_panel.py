"""The panel of all results in the file."""

from bpy.types import Context, UILayout

from ..context import active_material
from ..data.icons import icon_of
from ..operators.delete_result import TEXLOOM_OT_delete_result
from ..operators.use_result import TEXLOOM_OT_use_result
from ..props.references import reference_to
from ..props.result import all_results
from .widgets import button, picture_button, sidebar_width

_SCALE, _CELL_PIXELS = 3.0, 72  # of a thumbnail, in rows, and with its margins


def draw_results(layout: UILayout, context: Context) -> None:
    """The newest come first."""
    columns, worn = max(1, int(sidebar_width(context) - 40) // _CELL_PIXELS), active_material(context)
    grid = layout.grid_flow(row_major=True, columns=columns, even_columns=True)
    for material in sorted(all_results(), key=lambda each: -each.session_uid):
        cell, reference = grid.column(align=True), reference_to(material)
        name = reference.partition(":")[2]
        picture_button(cell, TEXLOOM_OT_use_result, icon_of(reference), _SCALE, material == worn).material = name
        row = cell.row(align=True)
        row.label(text=material.name, translate=False)
        button(row, TEXLOOM_OT_delete_result, "", "TRASH").material = name
