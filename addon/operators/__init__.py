"""One file for each thing that a user can do."""

import bpy

from .base import ModalJob
from .cancel import TEXLOOM_OT_cancel
from .compare_windows import TEXLOOM_OT_compare_windows, TEXLOOM_OT_use_window
from .copy_log import TEXLOOM_OT_copy_log
from .copy_python import TEXLOOM_OT_copy_python
from .cover import TEXLOOM_OT_cover
from .delete_result import TEXLOOM_OT_delete_result
from .edit_slots import TEXLOOM_OT_edit_slots
from .endless import TEXLOOM_OT_endless
from .export import TEXLOOM_OT_export, TEXLOOM_OT_export_over
from .find_kinds import TEXLOOM_OT_find_kinds, TEXLOOM_OT_reset_shares
from .from_node import TEXLOOM_OT_from_node, show_tab
from .load_settings import TEXLOOM_OT_load_settings
from .mark_asset import TEXLOOM_OT_mark_asset
from .open_sample import TEXLOOM_FH_samples, TEXLOOM_OT_open, TEXLOOM_OT_try_sample
from .paint_elements import TEXLOOM_OT_paint_elements
from .paint_layout import TEXLOOM_OT_paint_kind, TEXLOOM_OT_paint_layout
from .paint_mask import TEXLOOM_OT_paint
from .paint_strokes import TEXLOOM_OT_paint_region
from .painting import TEXLOOM_OT_paint_clear, TEXLOOM_OT_paint_done, TEXLOOM_OT_paint_on_model, TEXLOOM_OT_paint_with
from .redo_region import TEXLOOM_OT_paint_redo, TEXLOOM_OT_redo_region
from .refresh_preview import TEXLOOM_OT_refresh_preview
from .regenerate import TEXLOOM_OT_regenerate
from .run_tool import TOOL_OPERATORS
from .save_model import TEXLOOM_OT_save_model
from .scatter_hybrids import TEXLOOM_OT_hybrid_each, TEXLOOM_OT_hybrid_random
from .set_role import TEXLOOM_OT_set_role
from .use_preset import TEXLOOM_OT_use_preset
from .use_result import TEXLOOM_OT_show_materials, TEXLOOM_OT_use_hybrid, TEXLOOM_OT_use_result
from .use_seed import TEXLOOM_OT_use_seed

CLASSES: tuple[type, ...] = (
    *TOOL_OPERATORS,
    TEXLOOM_OT_cancel,
    TEXLOOM_OT_compare_windows,
    TEXLOOM_OT_copy_log,
    TEXLOOM_OT_copy_python,
    TEXLOOM_OT_cover,
    TEXLOOM_OT_delete_result,
    TEXLOOM_OT_edit_slots,
    TEXLOOM_OT_endless,
    TEXLOOM_OT_export,
    TEXLOOM_OT_export_over,
    TEXLOOM_OT_find_kinds,
    TEXLOOM_OT_from_node,
    TEXLOOM_OT_hybrid_each,
    TEXLOOM_OT_hybrid_random,
    TEXLOOM_OT_load_settings,
    TEXLOOM_OT_mark_asset,
    TEXLOOM_OT_open,
    TEXLOOM_OT_paint,
    TEXLOOM_OT_paint_clear,
    TEXLOOM_OT_paint_done,
    TEXLOOM_OT_paint_elements,
    TEXLOOM_OT_paint_kind,
    TEXLOOM_OT_paint_layout,
    TEXLOOM_OT_paint_on_model,
    TEXLOOM_OT_paint_redo,
    TEXLOOM_OT_paint_region,
    TEXLOOM_OT_paint_with,
    TEXLOOM_OT_redo_region,
    TEXLOOM_OT_refresh_preview,
    TEXLOOM_OT_regenerate,
    TEXLOOM_OT_reset_shares,
    TEXLOOM_OT_save_model,
    TEXLOOM_OT_set_role,
    TEXLOOM_OT_show_materials,
    TEXLOOM_OT_try_sample,
    TEXLOOM_OT_use_hybrid,
    TEXLOOM_OT_use_preset,
    TEXLOOM_OT_use_result,
    TEXLOOM_OT_use_seed,
    TEXLOOM_OT_use_window,
    TEXLOOM_FH_samples,
)


def unregister() -> None:
    if ModalJob.operator:
        ModalJob.operator.cancel(bpy.context)
    if bpy.app.timers.is_registered(show_tab):
        bpy.app.timers.unregister(show_tab)
