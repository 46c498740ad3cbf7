"""Under Hybrid's options: hybrids for all selected objects."""

from bpy.types import Context, UILayout

from ...engine.tools.hybrid import HYBRID
from ..operators.scatter_hybrids import TEXLOOM_OT_hybrid_each, TEXLOOM_OT_hybrid_random
from .widgets import button, job_row


def draw_hybrid_extras(layout: UILayout, context: Context) -> None:
    column = job_row(layout, context, HYBRID).column(align=True)
    column.label(text="For all selected objects")
    button(column, TEXLOOM_OT_hybrid_each)
    button(column, TEXLOOM_OT_hybrid_random)
