"""The panel that shows which image was taken for which map, and lets that be corrected."""

from pathlib import Path
from typing import cast

from bpy.types import Context, Material, UILayout

from ...engine.core.errors import TexloomError
from ...engine.files.siblings import ROLE_CHOICES, UNUSED, with_roles
from ..data.previews import PreviewState
from ..data.sources import named_parts
from ..operators.set_role import TEXLOOM_OT_set_role
from ..props.recipes import active_references
from ..props.references import datablock
from ..props.settings import current_tool, panel_settings
from ..props.slots import SourceSlot, slots_of
from ..shader.principled import role_label
from ..shader.tracing import maps_of
from ..stubs import required
from .widgets import paragraph


def draw_maps(layout: UILayout, context: Context) -> None:
    panel, tool = panel_settings(context), current_tool(context)
    names = [*(wanted.name for wanted in tool.inputs), *tool.sample_options]
    for slot in (slot for name in names for slot in slots_of(panel.of(tool), name)):
        for reference in slot.references(active_references(context, tool)):
            try:
                _draw_source(layout.column(align=True), context, slot, reference)
            except TexloomError as error:
                paragraph(layout, context, str(error), "ERROR")
    layout.prop(panel, "normals")
    preview = PreviewState.shown.get(required(context.area).type)
    for note in preview.source_notes if preview else ():  # It has seen the pixels, and these only the names.
        if note.endswith(")"):
            paragraph(layout, context, f"Read as {note}")


def _draw_source(layout: UILayout, context: Context, slot: SourceSlot, reference: str) -> None:
    block = datablock(reference)
    if isinstance(block, Material):
        for part in maps_of(block).parts.values():
            paragraph(layout, context, f"{role_label(part.role)}: {part.describe()}")
        paragraph(layout, context, "These follow the material's links. Change them in the Shader Editor.", "INFO")
    elif block or slot.kind != "FILE":
        layout.label(text=block.name if block else reference.partition("\t")[0], translate=False)
    else:
        _draw_files(layout, slot)


def _draw_files(layout: UILayout, slot: SourceSlot) -> None:
    file = slot.file()
    named = named_parts(file)
    parts, is_family = with_roles(named, file.roles), len({part.role for part in named}) < len(named)
    for name in dict.fromkeys(Path(part.file).name for part in named):
        roles = [
            part.role for part in (named if is_family and not file.roles else parts) if Path(part.file).name == name
        ]
        said = [file.roles[name]] if name in file.roles else roles or [UNUSED]
        row = layout.split(factor=0.58, align=True)
        row.label(text=name, translate=False)
        label = ", ".join(ROLE_CHOICES.get(role) or role_label(role) for role in said)
        menu = cast(TEXLOOM_OT_set_role, row.operator_menu_enum(TEXLOOM_OT_set_role.bl_idname, "role", text=label))
        menu.path, menu.file = slot.path_from_id(), name
