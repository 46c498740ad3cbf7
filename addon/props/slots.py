"""A slot holds one source in the panel: an image, a material, a path, or whatever is active."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, cast

from bpy.types import Context, Image, Material, PropertyGroup, Scene

from ..stubs import BoolProperty, CollectionProperty, EnumProperty, PointerProperty, StringProperty
from .declaring import PATH_OPTIONS, Definition, PropertyList, with_properties
from .files import FileReference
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


class SlotChanges:
    listeners: list[Callable[[Scene], None]] = []
    """Called when a sample has changed."""
    are_paused = False


def _changed(slot: PropertyGroup, _: Context | None) -> None:
    if isinstance(slot, SampleSlot) and not SlotChanges.are_paused:
        slot.picked_at = str(time.time_ns())
        for listener in SlotChanges.listeners:
            listener(cast(Scene, slot.id_data))


def _path_changed(slot: PropertyGroup, context: Context) -> None:
    cast(SourceSlot, slot).marks = ""  # They were about another file.
    _changed(slot, context)


@contextmanager
def _as_one_change(slot: PropertyGroup) -> Iterator[None]:
    were_paused, SlotChanges.are_paused = SlotChanges.are_paused, True
    try:
        yield
    finally:
        SlotChanges.are_paused = were_paused
    _changed(slot, None)


@with_properties()
class SourceSlot(PropertyGroup):
    kind: str
    image: Annotated[Image | None, PointerProperty(name="Image", description=_IMAGE_HELP, type=Image, update=_changed)]
    material: Annotated[
        Material | None, PointerProperty(name="Material", description=_MATERIAL_HELP, type=Material, update=_changed)
    ]
    path: Annotated[
        str,
        StringProperty(
            name="Path", description=_FILE_HELP, subtype="FILE_PATH", options=PATH_OPTIONS, update=_path_changed
        ),
    ]
    marks: Annotated[str, StringProperty(description="What follows the path in a reference")]

    def file(self) -> FileReference:
        return FileReference.parse(f"{self.path}\t{self.marks}")

    def references(self, active: Sequence[str]) -> list[str]:
        if self.kind == "ACTIVE":
            return list(active)
        if self.kind == "FILE":
            return [self.file().reference] if self.path else []
        block = self.image if self.kind == "IMAGE" else self.material
        return [reference_to(block)] if block else []

    def fill(self, reference: str) -> None:
        block = datablock(reference)
        with _as_one_change(self):
            if isinstance(block, Image):
                self.kind, self.image = "IMAGE", block
            elif isinstance(block, Material):
                self.kind, self.material = "MATERIAL", block
            else:
                self.kind, (self.path, _, self.marks) = "FILE", reference.partition("\t")


def _set_whole_set(slot: PropertyGroup, is_whole: bool) -> None:
    own = cast(SourceSlot, slot)
    own.fill(own.file()._replace(whole_set=is_whole).reference)


@with_properties()
class SampleSlot(SourceSlot):
    """It holds a material, where the others hold masks."""

    picked_at: Annotated[str, StringProperty(description="When it was last changed, in nanoseconds")]
    whole_set: Annotated[
        bool,
        BoolProperty(
            name="With Its Other Maps",
            description="Also read the files beside this one whose names make them maps of the same material",
            get=lambda slot: slot.file().whole_set,
            set=_set_whole_set,
        ),
    ]


def _kind(items: list[tuple[str, str, str, str, int]]) -> Definition:
    return EnumProperty(name="From", description="Where the source is", items=items, update=_changed)


@with_properties(kind=_kind([_ACTIVE_KIND, *_PICKED_KINDS]))
class TexloomMainSlot(SampleSlot):
    """A tool's first input, which starts out as whatever is active."""


@with_properties(kind=_kind(_PICKED_KINDS))
class TexloomSampleSlot(SampleSlot):
    pass


@with_properties(kind=_kind(_PICKED_KINDS))
class TexloomSlot(SourceSlot):
    pass


def slot_properties(name: str, help: str, several: bool, is_sample: bool, main: bool = False) -> dict[str, Definition]:
    usual = TexloomSampleSlot if is_sample else TexloomSlot
    properties: dict[str, Definition] = {
        name: PointerProperty(type=TexloomMainSlot if main else usual, description=help)
    }
    if several:
        properties[f"{name}_more"] = CollectionProperty(type=usual, description=help)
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
    with _as_one_change(first):
        first.image, first.material, first.path = None, None, ""
        if references:
            first.fill(references[0])
        if more is not None:
            more.clear()
            for reference in references[1:]:
                more.add().fill(reference)
    keep_if_unused(held)
