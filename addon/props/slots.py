"""A slot: the widget and the stored value for one source."""

from typing import Any

import bpy

from ..data.staging import datablock, reference_to
from .options import props, with_properties

_KINDS = [
    ("ACTIVE", "Active", "The image that is open in this editor, or the active material", "RESTRICT_SELECT_OFF", 0),
    ("IMAGE", "Image", "An image in this file", "IMAGE_DATA", 1),
    ("MATERIAL", "Material", "A material, whose maps are found by following its nodes", "MATERIAL", 2),
    ("FILE", "File or Folder", "An image file, a folder of PBR maps, or a vendor's zip", "FILE_FOLDER", 3),
]
# Blender 4.5 and later warn of // paths in a property that does not declare them.
PATH_OPTIONS: Any = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()


def _slot_properties(kinds: Any) -> dict[str, Any]:
    return {
        "kind": props.EnumProperty(name="From", description="Where the source is", items=kinds),
        "image": props.PointerProperty(name="Image", description=_KINDS[1][2], type=bpy.types.Image),
        "material": props.PointerProperty(name="Material", description=_KINDS[2][2], type=bpy.types.Material),
        "path": props.StringProperty(name="Path", description=_KINDS[3][2], subtype="FILE_PATH", options=PATH_OPTIONS),
    }


@with_properties(**_slot_properties(_KINDS))
class TexloomMainSlot(bpy.types.PropertyGroup):
    """A tool's first input, which starts out as whatever is active."""


@with_properties(**_slot_properties(_KINDS[1:]))
class TexloomSlot(bpy.types.PropertyGroup):
    pass


def slot_properties(name: str, help: str, several: bool, main: bool = False) -> dict[str, Any]:
    first = {name: props.PointerProperty(type=TexloomMainSlot if main else TexloomSlot, description=help)}
    return first | ({f"{name}_more": props.CollectionProperty(type=TexloomSlot, description=help)} if several else {})


def slots_of(settings: Any, name: str) -> list[Any]:
    return [getattr(settings, name), *getattr(settings, f"{name}_more", ())]


def references_in(settings: Any, name: str, active: list[str] | None = None) -> list[str]:
    references: list[str] = []
    for slot in slots_of(settings, name):
        if slot.kind == "ACTIVE":
            references += active or []
        elif value := {"IMAGE": slot.image, "MATERIAL": slot.material, "FILE": slot.path}[slot.kind]:
            references.append(value if slot.kind == "FILE" else reference_to(value))
    return references


def fill_slots(settings: Any, name: str, references: list[str]) -> None:
    first, more = getattr(settings, name), getattr(settings, f"{name}_more", None)
    first.image, first.material, first.path = None, None, ""
    if more is not None:
        more.clear()
    for index, reference in enumerate(references if more is not None else references[:1]):
        slot, block = more.add() if index and more is not None else first, datablock(reference)
        slot.kind = "FILE" if block is None else block.id_type
        setattr(slot, "path" if block is None else block.id_type.lower(), block or reference)


def draw_slots(layout: Any, settings: Any, name: str, label: str, active: str = "") -> Any:
    """Returns the first slot's row, for more buttons."""
    column, more = layout.column(align=True), f"{name}_more"
    column.use_property_split = False
    column.label(text=label)
    rows = []
    for index, slot in enumerate(slots_of(settings, name)):
        rows.append(row := column.row(align=True))
        row.prop(slot, "kind", text="", icon_only=True)
        if slot.kind == "ACTIVE":
            field = row.box()
            field.scale_y = 0.5
            field.label(text=active or "Nothing is active")
        else:
            row.prop(slot, "path" if slot.kind == "FILE" else slot.kind.lower(), text="")
        if hasattr(settings, more):
            button = row.operator(TEXLOOM_OT_edit_slots.bl_idname, text="", icon="REMOVE" if index else "ADD")
            button.path, button.index = settings.path_from_id(more), index - 1
    return rows[0]


@with_properties(
    path=props.StringProperty(description="The list of slots, as a path from the scene"),
    index=props.IntProperty(description="The slot to remove, or -1 to add one"),
)
class TEXLOOM_OT_edit_slots(bpy.types.Operator):
    bl_idname = "texloom.edit_slots"
    bl_label = "Add or Remove"
    bl_description = "Add another source, or remove this one"
    bl_options = {"INTERNAL", "UNDO"}

    def execute(self: Any, context: Any) -> Any:
        slots = context.scene.path_resolve(self.path)
        slots.add() if self.index < 0 else slots.remove(self.index)
        return {"FINISHED"}


CLASSES = (TexloomMainSlot, TexloomSlot, TEXLOOM_OT_edit_slots)
