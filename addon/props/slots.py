"""A slot holds one source in the panel: an image, a material, a path, or whatever is active."""

from collections.abc import Sequence
from typing import Annotated

from bpy.types import Image, Material, PropertyGroup

from ..stubs import CollectionProperty, EnumProperty, PointerProperty, StringProperty
from .declaring import PATH_OPTIONS, Definition, PropertyList, with_properties
from .references import datablock, keep_if_unused, reference_to

_ACTIVE_HELP = "The image that is open in this editor, or the active material"
_IMAGE_HELP = "An image in this file"
_MATERIAL_HELP = "A material, whose maps are found by following its nodes"
_FILE_HELP = "An image file, a folder of PBR maps, or a vendor's zip"
_ACTIVE_KIND = ("ACTIVE", "Active", _ACTIVE_HELP, "RESTRICT_SELECT_OFF", 0)
_PICKED_KINDS = [
    ("IMAGE", "Image", _IMAGE_HELP, "IMAGE_DATA", 1),
    ("MATERIAL", "Material", _MATERIAL_HELP, "MATERIAL", 2),
    ("FILE", "File or Folder", _FILE_HELP, "FILE_FOLDER", 3),
]


@with_properties()
class SourceSlot(PropertyGroup):
    kind: str
    image: Annotated[Image | None, PointerProperty(name="Image", description=_IMAGE_HELP, type=Image)]
    material: Annotated[Material | None, PointerProperty(name="Material", description=_MATERIAL_HELP, type=Material)]
    path: Annotated[str, StringProperty(name="Path", description=_FILE_HELP, subtype="FILE_PATH", options=PATH_OPTIONS)]

    def references(self, active: Sequence[str]) -> list[str]:
        if self.kind == "ACTIVE":
            return list(active)
        if self.kind == "FILE":
            return [self.path] if self.path else []
        block = self.image if self.kind == "IMAGE" else self.material
        return [reference_to(block)] if block else []

    def fill(self, reference: str) -> None:
        block = datablock(reference)
        if isinstance(block, Image):
            self.kind, self.image = "IMAGE", block
        elif isinstance(block, Material):
            self.kind, self.material = "MATERIAL", block
        else:
            self.kind, self.path = "FILE", reference


@with_properties(
    kind=EnumProperty(name="From", description="Where the source is", items=[_ACTIVE_KIND, *_PICKED_KINDS])
)
class TexloomMainSlot(SourceSlot):
    """A tool's first input, which starts out as whatever is active."""


@with_properties(kind=EnumProperty(name="From", description="Where the source is", items=_PICKED_KINDS))
class TexloomSlot(SourceSlot):
    pass


def slot_properties(name: str, help: str, several: bool, main: bool = False) -> dict[str, Definition]:
    properties: dict[str, Definition] = {
        name: PointerProperty(type=TexloomMainSlot if main else TexloomSlot, description=help)
    }
    if several:
        properties[f"{name}_more"] = CollectionProperty(type=TexloomSlot, description=help)
    return properties


def more_slots(settings: PropertyGroup, name: str) -> PropertyList[SourceSlot] | None:
    """Those after the first, or None for an input or option that takes only one source."""
    return getattr(settings, f"{name}_more", None)


def slots_of(settings: PropertyGroup, name: str) -> list[SourceSlot]:
    return [getattr(settings, name), *(more_slots(settings, name) or ())]


def references_in(settings: PropertyGroup, name: str, active: Sequence[str] = ()) -> list[str]:
    return [reference for slot in slots_of(settings, name) for reference in slot.references(active)]


def fill_slots(settings: PropertyGroup, name: str, references: Sequence[str]) -> None:
    """What only these slots held stays in the file."""
    first, more = slots_of(settings, name)[0], more_slots(settings, name)
    held = [block for slot in slots_of(settings, name) for block in (slot.image, slot.material)]
    first.image, first.material, first.path = None, None, ""
    if references:
        first.fill(references[0])
    if more is not None:
        more.clear()
        for reference in references[1:]:
            more.add().fill(reference)
    keep_if_unused(held)
