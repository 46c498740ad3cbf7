"""Under Grow's options: saving a model, the mask of Elements, the windows of Layers, and the kinds of Composite."""

from bpy.types import Context, UILayout

from ...engine.tools.grow import GROW
from ...engine.tools.grow.methods import MODELLED
from ...engine.tools.grow.methods.layers.options import WINDOWS
from ..data.icons import Icons
from ..operators.compare_windows import TEXLOOM_OT_compare_windows, TEXLOOM_OT_use_window
from ..operators.find_kinds import TEXLOOM_OT_find_kinds, TEXLOOM_OT_reset_shares
from ..operators.paint_elements import TEXLOOM_OT_paint_elements
from ..operators.paint_layout import TEXLOOM_OT_paint_kind, TEXLOOM_OT_paint_layout
from ..operators.save_model import TEXLOOM_OT_save_model
from ..props.kinds import TexloomKind, kinds_in, origin_of_kinds
from ..props.recipes import main_references, recipe_from_panel
from ..props.settings import panel_settings
from ..props.slots import references_in
from ..stubs import required
from .widgets import button, job_row, paragraph

_TRIAL_PARTS = {"Window": "", "Structure": "Forms", "Noise": "Grain"}
_PAINTING_HINT = "The painted Layout decides. Take it out of its slot to use shares again."


def draw_grow_extras(layout: UILayout, context: Context) -> None:
    method = panel_settings(context).grow.method
    if method == "ELEMENTS":
        button(job_row(layout, context, GROW), TEXLOOM_OT_paint_elements, icon="BRUSH_DATA")
    if method.lower() not in MODELLED:
        return
    row = job_row(layout, context, GROW)
    button(row, TEXLOOM_OT_save_model)
    if method == "LAYERS":
        button(row, TEXLOOM_OT_compare_windows)
        _draw_window_trials(layout, context)
    elif method == "COMPOSITE":
        _draw_kinds(layout, context)


def _draw_window_trials(layout: UILayout, context: Context) -> None:
    if not Icons.window_trials or Icons.window_trial_sources != main_references(context, GROW):
        return
    settings = panel_settings(context).grow
    grid = layout.grid_flow(row_major=True, columns=len(_TRIAL_PARTS), even_columns=True, align=True)
    for window in WINDOWS:
        for part in _TRIAL_PARTS:
            grid.template_icon(Icons.window_trials[f"{part} {window}"].icon_id, scale=3.5)
        is_chosen = not settings.window_auto and settings.window == window
        button(grid, TEXLOOM_OT_use_window, f"Use {window}", depress=is_chosen).window = window
        for label in filter(None, _TRIAL_PARTS.values()):
            grid.label(text=label)


def _draw_kinds(layout: UILayout, context: Context) -> None:
    settings, found = panel_settings(context).grow, kinds_in(required(context.scene))
    row = job_row(layout, context, GROW)
    button(row, TEXLOOM_OT_find_kinds)
    button(row, TEXLOOM_OT_paint_layout)
    is_painted, column = bool(references_in(settings, "layout")), layout.column(align=True)
    if found.origin == origin_of_kinds(recipe_from_panel(context, GROW)):
        for kind in found.kinds:
            _draw_kind(column, kind, is_painted)
    if is_painted:
        paragraph(layout, context, _PAINTING_HINT, "INFO")
    elif settings.shares:
        button(column, TEXLOOM_OT_reset_shares)


def draw_kind_brushes(layout: UILayout, context: Context) -> None:
    for kind in kinds_in(required(context.scene)).kinds:
        _draw_kind(layout, kind, True)


def _draw_kind(layout: UILayout, kind: TexloomKind, is_painted: bool) -> None:
    split, number = layout.split(factor=0.3, align=True), kind.index + 1
    swatches = split.row(align=True)
    swatches.prop(kind, "look", text="")
    swatches.prop(kind, "colour", text="")
    if is_painted:
        button(split, TEXLOOM_OT_paint_kind, f"Texture {number}", "BRUSH_DATA").kind = number
    else:
        split.prop(kind, "share", text=f"Texture {number}", slider=True)
