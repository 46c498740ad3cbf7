"""What a result remembers in the .blend file: its recipe, its sources and its images."""

from collections.abc import Sequence
from contextlib import suppress
from enum import IntEnum
from typing import Annotated

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, Image, Material, PropertyGroup

from ...engine.core.errors import TexloomError
from ...engine.core.recipe import Recipe
from ...engine.files.vocabulary import Part
from ..context import active_source
from .declaring import PropertyList, with_properties
from .references import PinnedRecipe, keep_if_unused, reference_to, with_references


@with_properties()
class TexloomLink(PropertyGroup):
    """A pointer follows a datablock through renaming, and keeps it in the file while nothing else uses it."""

    image: Annotated[Image | None, PointerProperty(type=Image, description="The image that this entry stands for")]
    material: Annotated[
        Material | None, PointerProperty(type=Material, description="The material that this entry stands for")
    ]


@with_properties()
class TexloomMap(PropertyGroup):
    """Where one of a result's maps lies. Several may share an image."""

    image: Annotated[Image | None, PointerProperty(type=Image, description="The image that holds the map")]
    channel: Annotated[int, IntProperty(default=-1, description="The one channel that it takes up, or -1")]
    invert: Annotated[bool, BoolProperty(description="Whether the image holds one minus the map")]
    is_directx: Annotated[bool, BoolProperty(description="Whether a normal map's green points down")]
    lacks_z: Annotated[bool, BoolProperty(description="Whether a normal map's blue is something else")]
    is_opaque: Annotated[bool, BoolProperty(description="Whether a colour's alpha is something else")]

    def part(self, label: str) -> Part:
        channel, normals = None if self.channel < 0 else self.channel, "directx" if self.is_directx else "opengl"
        return Part(self.name, label, channel, self.invert, normals, self.is_opaque, has_z=not self.lacks_z)

    def set_part(self, part: Part) -> None:
        self.name, self.channel, self.invert = part.role, -1 if part.channel is None else part.channel, part.invert
        self.is_directx, self.lacks_z, self.is_opaque = part.normals == "directx", not part.has_z, part.opaque


class Reading(IntEnum):
    """How a material is taken as a source. A result stores the number, and is made again in the same way."""

    LINKS = 0
    """The image behind each socket, whatever the nodes between them do. It is quick, and Texloom 0.1 did only this."""
    VALUES = 1
    """What each socket gets, which is baked where the nodes do more than pass an image on."""
    IMAGES = 2
    """Every image as it is, for a copy of the material."""


@with_properties()
class TexloomEdit(PropertyGroup):
    """One press of Redo Region, which Regenerate repeats."""

    mask: Annotated[Image | None, PointerProperty(type=Image, description="A copy of the mask, as it was then")]
    seed: Annotated[int, IntProperty(description="The variation that was made")]


@with_properties()
class TexloomResult(PropertyGroup):
    recipe: Annotated[str, StringProperty(description="The tool, inputs, options and seed, as versioned JSON")]
    sources: Annotated[
        PropertyList[TexloomLink],
        CollectionProperty(type=TexloomLink, description="The recipe's datablocks, by their references"),
    ]
    maps: Annotated[
        PropertyList[TexloomMap], CollectionProperty(type=TexloomMap, description="The result's maps, by role")
    ]
    reading: Annotated[int, IntProperty(description="How its sources were read")]
    size: Annotated[Sequence[int], IntVectorProperty(size=2, description="The size of the result's images")]
    sample_width: Annotated[
        int, IntProperty(description="The width of its sample in pixels, or 0 if that is not known")
    ]
    estimated_roughness: Annotated[
        float, FloatProperty(default=-1, description="The mean of a roughness map that Relief made, or -1")
    ]
    uv_map: Annotated[
        str, StringProperty(description="The UV map that Cover drew into. Empty for the one that renders")
    ]
    keeps_scale: Annotated[bool, BoolProperty(description="Whether the mapping follows the size of the images")]
    replaced: Annotated[
        Material | None, PointerProperty(type=Material, description="The material that this one took over from")
    ]
    region: Annotated[
        Image | None, PointerProperty(type=Image, description="The painted mask of what Redo Region replaces")
    ]
    redone: Annotated[int, IntProperty(description="How often a region was redone, which seeds the next time")]
    edits: Annotated[
        PropertyList[TexloomEdit], CollectionProperty(type=TexloomEdit, description="The redone regions, oldest first")
    ]
    notes: Annotated[str, StringProperty(description="What was read and what was picked, one note on each line")]

    def images(self) -> dict[str, Image]:
        """By role, without those that the user has deleted."""
        return {entry.name: entry.image for entry in self.maps if entry.image}

    def parts(self) -> list[Part]:
        """Each names its image's full name as its file."""
        return [entry.part(entry.image.name_full) for entry in self.maps if entry.image]

    def forget(self) -> None:
        """A copy of a result starts with all that the result remembered."""
        for name in set(self.bl_rna.properties.keys()) - {"rna_type", "name"}:
            self.property_unset(name)

    def source_blocks(self) -> list[Image | Material | None]:
        return [link.image or link.material for link in self.sources]

    def is_endless(self) -> bool:
        return bool(self.recipe) and not self.maps


def stored_in(material: Material) -> TexloomResult:
    return material.texloom  # type: ignore[attr-defined]


def remember(material: Material, made_by: PinnedRecipe) -> None:
    stored = stored_in(material)
    stored.recipe = made_by.recipe.to_text()
    held = stored.source_blocks()
    stored.sources.clear()
    for reference in made_by.uids:
        link, source = stored.sources.add(), made_by.source(reference)
        link.name = reference
        if isinstance(source, Image):
            link.image = source
        else:
            link.material = source
    keep_if_unused(held)


def recall(material: Material) -> Recipe:
    """A result's recipe, with its sources under the names that they have now."""
    stored = stored_in(material)
    if not stored.recipe:
        raise TexloomError(f"The material '{material.name}' has no recipe. Pick one that a Texloom tool made.")
    sources = {link.name: link.image or link.material for link in stored.sources}

    def renamed(reference: str) -> str:
        if reference not in sources:
            return reference
        if source := sources[reference]:
            return reference_to(source)
        kind, _, name = reference.partition("\t")[0].partition(":")
        raise TexloomError(
            f"The {kind} '{name}', which '{material.name}' was made from, is gone. "
            "Undo its deletion, or make a new result from another source."
        )

    return with_references(Recipe.from_text(stored.recipe), renamed)


def made_by(material: Material) -> Recipe | None:
    """Its recipe as it is stored, if that can be read."""
    with suppress(TexloomError):
        return Recipe.from_text(stored_in(material).recipe)
    return None


def all_results() -> list[Material]:
    return [material for material in bpy.data.materials if stored_in(material).recipe]


def result_holding(block: Image | Material) -> Material | None:
    """The result that a material is, or that an image belongs to."""
    if isinstance(block, Material):
        return block if stored_in(block).recipe else None
    for material in all_results():
        stored = stored_in(material)
        if block == stored.region or block in stored.images().values():
            return material
    return None


def active_result(context: Context) -> Material | None:
    block = active_source(context)
    return result_holding(block) if block else None
