"""The preview and its row of seeds."""

from bpy.types import Context, UILayout

from ...engine.core.limits import MAX_SEED
from ..data.previews import SEEDS_IN_A_ROW, SWATCH, Preview, PreviewState, request_preview, row_of
from ..data.sources import clicked_recipe, missing_source
from ..operators.refresh_preview import TEXLOOM_OT_refresh_preview
from ..operators.use_seed import TEXLOOM_OT_use_seed
from ..props.settings import current_tool, panel_settings
from ..stubs import required
from .widgets import FIRST_USE, button, paragraph, picture_button, sidebar_width

_ICON_PIXELS, _MARGIN_ICONS = 20, 2.6  # an icon's width at scale 1, and the panel's margins in such widths
_ICON_PADDING = 6  # pixels that Blender leaves round a picture
_LARGEST_SCALE = 14  # Larger fills a wide sidebar, and pushes the seeds out of sight.


def draw_preview_header(layout: UILayout, context: Context) -> None:
    layout.prop(panel_settings(context), "preview", text="")


def draw_preview(layout: UILayout, context: Context) -> None:
    panel, tool, editor = panel_settings(context), current_tool(context), required(context.area).type
    if not panel.preview or missing_source(context, tool):
        PreviewState.shown.pop(editor, None)
        layout.label(text="Nothing to show yet" if panel.preview else "Off")
        return
    view, row = "relief_view" if tool.estimates_maps else "view", layout.row(align=True)
    if not tool.on_mesh:
        row.prop(panel, view, expand=True)
    button(row, TEXLOOM_OT_refresh_preview, "Refresh" if tool.on_mesh else "", "FILE_REFRESH")
    scale = max(min(int(sidebar_width(context) / _ICON_PIXELS - _MARGIN_ICONS), _LARGEST_SCALE), 4)
    side = round(scale * _ICON_PIXELS * required(context.preferences).system.ui_scale) - _ICON_PADDING
    recipe = clicked_recipe(context, tool)
    preview, seed = request_preview(recipe, editor, getattr(panel, view).lower(), side), recipe.options["seed"]
    if preview.error:
        paragraph(layout, context, preview.error, "ERROR")
        return
    icon = preview.icons.get(str(seed))
    PreviewState.last_icon = icon.icon_id if icon else PreviewState.last_icon
    picture = layout.row()
    picture.active = icon is not None  # The one before stays, dimmed, so that the panel does not flicker.
    picture.template_icon(PreviewState.last_icon, scale=scale)
    if tool.varies:
        _draw_seeds(layout, preview, seed, (scale - 1) / SEEDS_IN_A_ROW)
    if preview.notes or preview.seeds:
        paragraph(layout, context, " ".join(preview.notes) or (FIRST_USE if preview.is_compiling else "Working..."))


def _draw_seeds(layout: UILayout, preview: Preview, seed: int, scale: float) -> None:
    row = layout.row(align=True)
    for other in row_of(seed):
        icon = preview.icons.get(f"{other}{SWATCH}")
        picture_button(row, TEXLOOM_OT_use_seed, icon.icon_id if icon else 0, scale, other == seed).seed = other
    more = row.column()
    more.scale_y = scale
    button(more, TEXLOOM_OT_use_seed, "", "TRIA_RIGHT").seed = row_of(seed).stop % (MAX_SEED + 1)
