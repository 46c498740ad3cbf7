"""The panel that shows which image was taken for which map."""

from collections.abc import Sequence

from bpy.types import Context, UILayout

from ...engine.core.errors import TexloomError
from ..data.previews import PreviewState
from ..data.sources import describe_maps
from ..props.recipes import recipe_from_panel
from ..props.settings import current_tool, panel_settings
from ..stubs import required
from .widgets import paragraph


def draw_maps(layout: UILayout, context: Context) -> None:
    try:
        notes = _notes(context)
    except TexloomError as error:
        paragraph(layout, context, str(error), "ERROR")
        return
    column = layout.column(align=True)
    for note in notes or ["No source is picked."]:
        paragraph(column, context, note)
    layout.prop(panel_settings(context), "normals")


def _notes(context: Context) -> Sequence[str]:
    """The preview has opened the files, so it also knows zips and which way a normal map points."""
    preview = PreviewState.shown.get(required(context.area).type)
    if preview and preview.source_notes:
        return preview.source_notes
    inputs = recipe_from_panel(context, current_tool(context)).inputs
    return [note for references in inputs.values() for reference in references for note in describe_maps(reference)]
