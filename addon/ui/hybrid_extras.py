"""Under Hybrid's button: hybrids for all selected objects, and a thumbnail of each one in the file."""

from bpy.types import Context, UILayout

from ...engine.tools.hybrid import HYBRID
from ..context import active_material
from ..data.icons import thumbnail
from ..data.materials import all_hybrids
from ..operators.scatter_hybrids import TEXLOOM_OT_hybrid_each, TEXLOOM_OT_hybrid_random
from ..operators.use_hybrid import TEXLOOM_OT_use_hybrid
from ..props.result import stored_in
from .widgets import button, job_row

_SHOWN = 24  # More reaches older hybrids, and pushes the preview further down.


def draw_hybrid_extras(layout: UILayout, context: Context) -> None:
    row = job_row(layout, context, HYBRID)
    button(row, TEXLOOM_OT_hybrid_each)
    button(row, TEXLOOM_OT_hybrid_random)
    grid = layout.grid_flow(row_major=True, columns=3, even_columns=True)
    for material in all_hybrids()[-_SHOWN:]:
        if image := next((image for image in stored_in(material).images().values() if any(image.size)), None):
            cell = grid.column(align=True)
            cell.template_icon(thumbnail(image).icon_id, scale=3.2)
            button(cell, TEXLOOM_OT_use_hybrid, depress=material == active_material(context)).material = material.name
