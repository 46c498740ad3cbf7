"""Putting a material on an object."""

from dataclasses import dataclass
from typing import cast

import bpy
from bpy.types import Context, Material, Mesh, Object

from ..context import active_object
from ..props.references import by_uid, keep_in_file
from ..props.result import stored_in
from ..stubs import required


@dataclass(frozen=True)
class TargetSlot:
    """An object's material slot, by ids, because undo or deletion may free the object while a job runs."""

    object_uid: int
    index: int

    def find_object(self) -> Object | None:
        target = by_uid(bpy.data.objects, self.object_uid)
        return target if target and _takes_materials(target) else None


def active_slot(context: Context) -> TargetSlot | None:
    target = active_object(context)
    return _slot_of(target) if target and _takes_materials(target) else None


def selected_slots(context: Context) -> list[TargetSlot]:
    selected = sorted(required(context.view_layer).objects.selected, key=lambda each: each.name)
    return [_slot_of(each) for each in selected if _takes_materials(each)]


def is_locked(target: Object) -> bool:
    """Whether it would take a material, if it were not linked."""
    return hasattr(target.data, "materials") and not _takes_materials(target)


def has_uvs(slot: TargetSlot | None) -> bool:
    """Only a mesh can be without them."""
    target = slot.find_object() if slot else None
    return target is None or not isinstance(target.data, Mesh) or bool(target.data.uv_layers)


def assign(material: Material, slot: TargetSlot, unshared: bool = False) -> bool:
    """False if the object is gone. `unshared` leaves alone the linked duplicates that share its mesh.

    The material that was in the slot stays in the file.
    """
    target, index = slot.find_object(), slot.index
    if target is None:
        return False
    data = cast(Mesh, target.data)  # or anything else that has materials
    if unshared and data.users > 1:
        if not target.material_slots:
            data.materials.append(None)
        index = min(index, len(target.material_slots) - 1)
        target.material_slots[index].link = "OBJECT"
    if index >= len(target.material_slots):
        data.materials.append(material)
    else:
        previous = target.material_slots[index].material
        if previous and previous != material:
            keep_in_file(previous)
            stored_in(material).replaced = previous
        target.material_slots[index].material = material
    return True


def _slot_of(target: Object) -> TargetSlot:
    return TargetSlot(target.session_uid, required(target.active_material_index))


def _takes_materials(target: Object) -> bool:
    return (
        target.data is not None and hasattr(target.data, "materials") and target.is_editable and target.data.is_editable
    )
