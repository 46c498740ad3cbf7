"""What a result remembers in the .blend file: its recipe, its sources and its images."""

from typing import Any

import bpy

from ...engine.core.errors import TexloomError
from ...engine.core.recipe import Recipe
from ..data.attributes import attribute_reference, named_attribute
from ..data.staging import PANEL_TOOLS, datablock, reference_to, with_references
from .options import props, to_property, with_properties


@with_properties(
    image=props.PointerProperty(type=bpy.types.Image, description="The image that this entry stands for"),
    material=props.PointerProperty(type=bpy.types.Material, description="The material that this entry stands for"),
)
class TexloomLink(bpy.types.PropertyGroup):
    """A pointer follows a datablock through renaming, and keeps it in the file while nothing else uses it."""


@with_properties(
    recipe=props.StringProperty(description="The tool, inputs, options and seed, as versioned JSON"),
    sources=props.CollectionProperty(type=TexloomLink, description="The recipe's datablocks, by their references"),
    maps=props.CollectionProperty(type=TexloomLink, description="The result's images, by role"),
    size=props.IntVectorProperty(size=2, description="The size of the result's images"),
    keeps_scale=props.BoolProperty(description="Whether the mapping follows the size of the images"),
    replaced=props.PointerProperty(type=bpy.types.Material, description="The material that this one took over from"),
    region=props.PointerProperty(type=bpy.types.Image, description="The painted mask of what Redo Region replaces"),
    redone=props.IntProperty(description="How often a region was redone, which seeds the next time"),
    notes=props.StringProperty(description="What was read and what was picked, one note on each line"),
)
class TexloomResult(bpy.types.PropertyGroup):
    pass


def pinned(recipe: Recipe) -> tuple[Recipe, dict[str, int]]:
    """The recipe with full references, and an id for each datablock that holds through undo and renaming."""
    ids: dict[str, int] = {}

    def pin(reference: str) -> str:
        if (block := datablock(reference)) is None:
            return attribute_reference(*attribute) if (attribute := named_attribute(reference)) else reference
        ids[reference_to(block)] = block.session_uid
        return reference_to(block)

    return with_references(recipe, pin), ids


def by_id(uid: int | None) -> Any:
    collections = bpy.data.materials, bpy.data.images, bpy.data.objects
    return next((block for collection in collections for block in collection if block.session_uid == uid), None)


def remember(material: Any, recipe: Recipe, ids: dict[str, int]) -> None:
    stored = material.texloom
    stored.recipe = recipe.to_text()
    stored.sources.clear()
    for reference, uid in ids.items():
        link = stored.sources.add()
        link.name = reference
        setattr(link, reference.partition(":")[0], by_id(uid))


def recall(material: Any) -> Recipe:
    """A result's recipe, with its sources under the names that they have now."""
    if not material.texloom.recipe:
        raise TexloomError(f"The material '{material.name}' has no recipe. Pick one that a Texloom tool made.")
    links = {link.name: link.image or link.material for link in material.texloom.sources}

    def renamed(reference: str) -> str:
        if reference in links and links[reference] is None:
            kind, _, name = reference.partition(":")
            raise TexloomError(
                f"The {kind} '{name}', which '{material.name}' was made from, is gone. "
                "Undo its deletion, or make a new result from another source."
            )
        return reference_to(links[reference]) if reference in links else reference

    return with_references(Recipe.from_text(material.texloom.recipe), renamed)


def all_results() -> list[Any]:
    materials: Any = bpy.data.materials
    return [material for material in materials if material.texloom.recipe]


def result_holding(block: Any) -> Any:
    """The result that a material is, or that an image belongs to, or None."""
    if isinstance(block, bpy.types.Material):
        material: Any = block
        return material if material.texloom.recipe else None
    return next((m for m in all_results() if block in (m.texloom.region, *(e.image for e in m.texloom.maps))), None)


def as_python(recipe: Recipe) -> str:
    """The operator call that makes the same result. Every value is a literal, so a name can never become code."""
    recipe = with_references(recipe, str)
    tool = PANEL_TOOLS[recipe.tool]
    declared = tool.options.declarations()
    arguments: dict[str, Any] = {w.name: "\n".join(refs) for w in tool.inputs if (refs := recipe.inputs.get(w.name))}
    for name, value in recipe.options.items():
        kind, default = declared[name].type, declared[name].default
        if default is None or name == "seed" or to_property(kind, value) != to_property(kind, default):
            arguments[name] = to_property(kind, value)
    if recipe.normals != "auto":
        arguments["normals"] = recipe.normals.upper()
    return f"bpy.ops.texloom.{tool.name}({', '.join(f'{name}={value!r}' for name, value in arguments.items())})"


CLASSES = (TexloomLink, TexloomResult)
