"""The sidebar's sections on the active result, and on which file was taken for which map."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy

from ...engine.core.errors import TexloomError
from ...engine.files.naming import parts_in_folder
from ..data.previews import Previews
from ..data.staging import datablock, maps_of
from ..operators.regenerate import active_result
from ..props.result import by_id, recall
from ..props.settings import current_tool, recipe_from_panel, show_in_panel
from .tool_panel import paragraph


class Selection:
    """The active result that each type of editor last showed, and the one whose settings are still to be loaded."""

    seen: dict[str, int | None] = {}
    pending: int | None = None


def follow_selection(context: Any) -> None:
    """Selecting a result loads its settings. Drawing may change nothing, so a timer does it."""
    result = active_result(context)
    uid = result.session_uid if result else None
    is_new = Selection.seen.setdefault(context.area.type, uid) != uid
    Selection.seen[context.area.type] = uid
    if is_new and result and not bpy.app.timers.is_registered(load_pending):
        Selection.pending = uid
        bpy.app.timers.register(load_pending)


def load_pending() -> None:
    with suppress(TexloomError):  # The Result section shows what is wrong.
        if result := by_id(Selection.pending):
            show_in_panel(bpy.context.scene, recall(result))


def draw_result(layout: Any, context: Any) -> None:
    material = active_result(context)
    stored = material.texloom
    layout.label(
        text=material.name + f", {stored.size[0]}x{stored.size[1]}" * bool(stored.maps),
        icon="MATERIAL",
        translate=False,
    )
    column = layout.column(align=True)
    try:
        recipe = recall(material)
    except TexloomError as error:
        paragraph(column, context, str(error), "ERROR")
    else:
        row = column.row(align=True)
        row.operator("texloom.regenerate", icon="FILE_REFRESH").use_panel = recipe.tool == current_tool(context).name
        row.operator("texloom.load_settings", text="", icon="IMPORT")
        row.operator("texloom.copy_python", text="", icon="COPYDOWN")
    if stored.maps:
        row = column.row(align=True)
        row.operator("texloom.paint_redo", text="Paint", icon="BRUSH_DATA")
        row.operator("texloom.redo_region")
    row = column.row(align=True)
    if stored.maps:
        row.operator("texloom.export", text="Export", icon="EXPORT")
    row.operator("texloom.mark_asset", text="Asset", icon="ASSET_MANAGER")


def draw_maps(layout: Any, context: Any) -> None:
    """The preview has opened the files, so it also knows zips and which way a normal map points."""
    preview = Previews.wanted.get(context.area.type)
    references = [each for group in recipe_from_panel(context, current_tool(context)).inputs.values() for each in group]
    try:
        notes = (preview and preview.read) or [note for reference in references for note in _described(reference)]
    except TexloomError as error:
        paragraph(layout, context, str(error), "ERROR")
        return
    column = layout.column(align=True)
    for note in notes or ["No source is picked."]:
        paragraph(column, context, note)
    layout.prop(context.scene.texloom, "normals")


def _described(reference: str) -> list[str]:
    block, path = datablock(reference), Path(bpy.path.abspath(reference))
    if isinstance(block, bpy.types.Material):
        parts = list(maps_of(block).parts.values())
    elif block is None and path.is_dir():
        parts = [part for parts in parts_in_folder(path).values() for part in parts]
    else:
        return [block.name if block else path.name]
    return [f"{part.role}: {part.describe()}" for part in parts]


def unregister() -> None:
    if bpy.app.timers.is_registered(load_pending):
        bpy.app.timers.unregister(load_pending)


CLASSES = ()
