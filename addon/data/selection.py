"""Selecting a result loads its settings. Drawing notices that, but may change nothing, so a timer does the loading."""

from contextlib import suppress

import bpy
from bpy.types import Context

from ...engine.core.errors import TexloomError
from ..props.recipes import show_in_panel
from ..props.references import by_uid
from ..props.result import active_result, recall
from ..stubs import required


class Selection:
    seen: dict[str, int | None] = {}
    """The active result that each type of editor last showed."""
    pending: int | None = None


def follow_selection(context: Context) -> None:
    result, editor = active_result(context), required(context.area).type
    uid = result.session_uid if result else None
    is_new = Selection.seen.setdefault(editor, uid) != uid
    Selection.seen[editor] = uid
    if is_new and result and not bpy.app.timers.is_registered(_load_pending):
        Selection.pending = uid
        bpy.app.timers.register(_load_pending)


def _load_pending() -> None:
    with suppress(TexloomError):  # The Result panel shows what is wrong.
        if result := by_uid(bpy.data.materials, Selection.pending):
            show_in_panel(bpy.context, recall(result), keep=["count"])


def unregister() -> None:
    if bpy.app.timers.is_registered(_load_pending):
        bpy.app.timers.unregister(_load_pending)
