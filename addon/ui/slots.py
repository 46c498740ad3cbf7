"""Drawing the slots that hold samples and masks."""

from bpy.types import UILayout

from ...engine.core.errors import counted
from ..data.icons import icon_of
from ..operators.edit_slots import TEXLOOM_OT_edit_slots
from ..operators.open_sample import TEXLOOM_OT_open
from ..props.files import BUNDLED_PREFIX
from ..props.references import datablock
from ..props.sets import set_beside
from ..props.settings import ToolProperties
from ..props.slots import SampleSlot, SourceSlot, more_slots, slots_of
from .widgets import button

_THUMBNAIL = 2.0  # in rows


def draw_slots(layout: UILayout, settings: ToolProperties, name: str, label: str, active: list[str]) -> UILayout:
    """Returns the first slot's row, for more buttons."""
    column, rows = layout.column(align=True), []
    column.use_property_split = False
    for index, slot in enumerate(slots_of(settings, name)):
        outer, references = column.row(), slot.references(active)
        if isinstance(slot, SampleSlot) and references and (icon := icon_of(references[0])):
            outer.template_icon(icon, scale=_THUMBNAIL if index == 0 else 1)
        fields = outer.column(align=True)
        if index == 0:
            fields.label(text=label)
        rows.append(row := fields.row(align=True))
        _draw_slot(row, slot, name, index, references)
        if more_slots(settings, name) is not None:
            edit = button(row, TEXLOOM_OT_edit_slots, "", "REMOVE" if index else "ADD")
            edit.path, edit.index = settings.path_from_id(f"{name}_more"), index - 1
        if (
            isinstance(slot, SampleSlot)
            and slot.kind == "FILE"
            and slot.path
            and (files := set_beside(slot.file().path))
        ):
            column.prop(slot, "whole_set", text=f"With its {counted(len(files) - 1, 'other map')}")
    return rows[0]


def _draw_slot(row: UILayout, slot: SourceSlot, name: str, index: int, references: list[str]) -> None:
    row.prop(slot, "kind", text="", icon_only=True)
    text = ""
    if slot.kind == "ACTIVE":
        field = row.box()
        field.scale_y = 0.5
        field.label(text=", ".join(map(_short_name, references)) or "Nothing is active", translate=False)
    elif slot.kind == "FILE":
        text = _short_name(slot.path) if slot.path else "Open"
    else:
        row.prop(slot, slot.kind.lower(), text="")
    opening = button(row, TEXLOOM_OT_open, text, "FILEBROWSER")
    opening.slot, opening.index = name, index
    if slot.kind == "FILE" and slot.path and index == 0:
        emptying = button(row, TEXLOOM_OT_edit_slots, "", "X")
        emptying.path, emptying.empties = slot.path_from_id(), True


def _short_name(reference: str) -> str:
    block = datablock(reference)
    written = reference.partition("\t")[0].removeprefix(BUNDLED_PREFIX)
    return block.name if block else written.replace("\\", "/").rstrip("/").rpartition("/")[2] or written
