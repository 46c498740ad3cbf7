"""The preview and its row of seeds."""

from bpy.types import Context, UILayout

from ...engine.core.limits import MAX_SEED
from ..data.previews import SEEDS_IN_A_ROW, Preview, PreviewState, request_preview, row_of
from ..data.sources import missing_source
from ..operators.refresh_preview import TEXLOOM_OT_refresh_preview
from ..operators.use_seed import TEXLOOM_OT_use_seed
from ..props.recipes import recipe_from_panel
from ..props.settings import current_tool, panel_settings
from ..stubs import required
from .widgets import button, paragraph, sidebar_width

_ICON_PIXELS, _MARGIN_ICONS = 20, 2.6  # an icon's width at scale 1, and the panel's margins in such widths
_LARGEST_SCALE = 14  # Larger fills a wide sidebar, but blurs the thumbnail and pushes the seeds out of sight.


def draw_preview_header(layout: UILayout, context: Context) -> None:
    layout.prop(panel_settings(context), "preview", text="")


def draw_preview(layout: UILayout, context: Context) -> None:
    tool, editor, is_on = current_tool(context), required(context.area).type, panel_settings(context).preview
    if not is_on or missing_source(context, tool):
        PreviewState.shown.pop(editor, None)
        layout.label(text="Nothing to show yet" if is_on else "Off")
        return
    recipe = recipe_from_panel(context, tool)
    preview, seed = request_preview(recipe, editor), recipe.options["seed"]
    if preview.error:
        paragraph(layout, context, preview.error, "ERROR")
    else:
        _draw_pictures(
            layout, preview, seed, min(sidebar_width(context) / _ICON_PIXELS - _MARGIN_ICONS, _LARGEST_SCALE)
        )
    row = layout.row(align=True)
    button(row, TEXLOOM_OT_use_seed, "More Seeds").seed = row_of(seed).stop % (MAX_SEED + 1)
    button(row, TEXLOOM_OT_refresh_preview, "", "FILE_REFRESH")
    if preview.notes or preview.seeds:
        paragraph(layout, context, " ".join(preview.notes) or "Working...")


def _draw_pictures(layout: UILayout, preview: Preview, seed: int, scale: float) -> None:
    icons = {int(name): icon.icon_id for name, icon in preview.icons.items()}
    PreviewState.last_icon = icons.get(seed, PreviewState.last_icon)
    picture = layout.row()
    picture.active = seed in icons  # The one before stays, dimmed, so that the panel does not flicker.
    picture.template_icon(PreviewState.last_icon, scale=scale)
    row = layout.row(align=True)
    for other in row_of(seed):
        cell = row.column(align=True)
        cell.template_icon(icons.get(other, 0), scale=scale / SEEDS_IN_A_ROW)
        button(cell, TEXLOOM_OT_use_seed, str(other), depress=other == seed).seed = other
