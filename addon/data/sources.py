"""What can be told of the panel's sources without the worker."""

from pathlib import Path

import bpy
from bpy.types import Context, Material

from ...engine.core.option_types import Factor
from ...engine.core.tool import Tool
from ...engine.files.naming import parts_in_folder
from ..props.declaring import label_of
from ..props.recipes import recipe_from_panel
from ..props.references import datablock
from ..shader.channels import images_of
from ..shader.tracing import maps_of
from .surfaces import selected_targets


def missing_source(context: Context, tool: Tool) -> str:
    """What to pick before the tool can run on the panel's settings, or nothing."""
    recipe = recipe_from_panel(context, tool)
    if tool.on_mesh and not selected_targets(context):
        return "Select the meshes to cover."
    for wanted in tool.inputs:
        cure = f"Pick an image, a material or a file as the {wanted.label}."
        if not recipe.inputs[wanted.name]:
            return cure
        for block in map(datablock, recipe.inputs[wanted.name]):
            if isinstance(block, Material) and not images_of(maps_of(block)):
                return f"'{block.name}' has no image textures. {cure}"
    for name, declared in tool.options.declarations().items():
        if isinstance(declared.type, Factor) and name not in recipe.options:
            return f"Pick the map or the attribute for the {label_of(name)}."
    return ""


def describe_maps(reference: str) -> list[str]:
    """Which image would be taken for which role."""
    block, path = datablock(reference), Path(bpy.path.abspath(reference))
    if isinstance(block, Material):
        parts = list(maps_of(block).parts.values())
    elif block is None and path.is_dir():
        parts = [part for parts in parts_in_folder(path).values() for part in parts]
    else:
        return [block.name if block else path.name]
    return [f"{part.role}: {part.describe()}" for part in parts]
