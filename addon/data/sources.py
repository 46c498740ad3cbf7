"""What can be told of the panel's sources without the worker."""

import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bpy.types import Context, Image, Material

from ...engine.core.errors import TexloomError
from ...engine.core.option_types import Factor
from ...engine.core.recipe import Recipe
from ...engine.core.tool import Tool
from ...engine.files.naming import has_image_suffix, lone_part, parts_in_folder, parts_in_zip
from ...engine.files.siblings import set_of, with_roles
from ...engine.files.vocabulary import Part
from ...engine.tools import TOOLS
from ..props.declaring import option_label
from ..props.files import FileReference
from ..props.recipes import recipe_from_panel
from ..props.references import datablock
from ..shader.channels import images_of
from ..shader.tracing import maps_of
from .colour_spaces import is_data
from .surfaces import selected_targets


def missing_source(context: Context, tool: Tool) -> str:
    """What to pick before the tool can run on the panel's settings, or nothing."""
    recipe = recipe_from_panel(context, tool)
    for wanted in tool.inputs:
        if not recipe.inputs[wanted.name]:
            return f"Pick an image, a material or a file as the {wanted.label}."
        for block in map(datablock, recipe.inputs[wanted.name]):
            if block and not main_image(block):
                return f"'{block.name}' has no image textures. Pick an image or a file as the {wanted.label}."
    if tool.on_mesh and not selected_targets(context):
        return "Select the meshes to cover."
    for name, declared in tool.options.declarations().items():
        if isinstance(declared.type, Factor) and name not in recipe.options:
            return f"Under {option_label(name, declared)}, paint or pick a map, or pick an attribute."
    return ""


def has_sample(context: Context, tool: Tool) -> bool:
    blocks = [datablock(each) for each in recipe_from_panel(context, tool).inputs[tool.inputs[0].name]]
    return any(block is None or main_image(block) for block in blocks)


def clicked_recipe(context: Context, tool: Tool) -> Recipe:
    """The panel's. Its switch for relief counts only where there is a lone photo."""
    recipe = recipe_from_panel(context, tool)
    if not tool.estimating_switch or has_lone_photo(recipe):
        return recipe
    return replace(
        recipe, options={name: value for name, value in recipe.options.items() if name != tool.estimating_switch}
    )


def has_lone_photo(recipe: Recipe) -> bool:
    further = filter(None, map(recipe.options.get, TOOLS[recipe.tool].sample_options))
    return any(map(_is_lone_photo, [*(each for group in recipe.inputs.values() for each in group), *further]))


def main_image(block: Image | Material) -> Image | None:
    if isinstance(block, Image):
        return block
    traced = maps_of(block)
    return traced.images.get("color") or next(iter(images_of(traced).values()), None)


def main_file(file: FileReference) -> Path | None:
    """The image on disk that stands for it."""
    with suppress(TexloomError):
        parts = with_roles(named_parts(file), file.roles)
        for part in sorted(parts, key=lambda part: part.role != "color")[:1]:
            return Path(part.file) if file.path.suffix.lower() != ".zip" else None
    return None


def named_parts(file: FileReference) -> list[Part]:
    """What the names of its files say, before any pixels are read."""
    path = file.path
    with suppress(OSError, ValueError, zipfile.BadZipFile):
        if path.is_dir():
            return [part for parts in parts_in_folder(path).values() for part in parts]
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                return [part for parts in parts_in_zip(archive.namelist(), path).values() for part in parts]
        if file.whole_set and (found := set_of(path)):
            return found[1]
        if has_image_suffix(path) and path.is_file():
            return [replace(lone_part(path.name), file=str(path))]
    return []


def _is_lone_photo(reference: str) -> bool:
    block = datablock(reference)
    if isinstance(block, Material):
        traced = maps_of(block)
        has_bumps = traced.nodes.normal_map or traced.nodes.bump or traced.nodes.displacement
        return (
            "color" in traced.parts
            and len(images_of(traced)) == 1
            and not has_bumps
            and set(traced.parts) <= {"color", "alpha"}
        )
    if block:
        return not is_data(block) and lone_part(block.name).role == "color"
    with suppress(TexloomError):
        file = FileReference.parse(reference)
        return [part.role for part in with_roles(named_parts(file), file.roles)] == ["color"]
    return False
