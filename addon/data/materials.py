"""Making a material of a result's maps, and replacing the maps of one."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import bpy
from bpy.types import Image, Material, ShaderNodeTexImage

from ...engine.core.errors import TexloomError
from ...engine.core.option_types import as_number
from ...engine.core.recipe import Recipe
from ...engine.tools.blend import BLEND
from ...engine.tools.grow import GROW
from ...engine.tools.hybrid import HYBRID
from ...engine.tools.mend import MEND
from ...engine.worker.handover import MadeMaps
from ..props.references import PinnedRecipe
from ..props.result import all_results, remember, stored_in
from ..shader.principled import new_material, rescale, wire_images
from ..shader.tracing import trace_source
from ..stubs import required
from .images import load_maps

_SCALE_KEEPING_TOOLS = (GROW.name, BLEND.name, MEND.name)


def make_material(made: MadeMaps, made_by: PinnedRecipe, index: int, name: str, has_uvs: bool) -> Material:
    """The packed images and the material of a job's result number `index`. It is kept even if nothing uses it."""
    source, recipe = made_by.first_source, made_by.recipe
    traced, name = trace_source(source), name or _default_name(made, recipe)
    images = load_maps(made, name, traced.images)
    material = new_material(name)
    material.use_fake_user = True
    tree, follows_uvs = required(material.node_tree), _follows_uvs(made, recipe)
    wire_images(tree, images, made.has_alpha, traced.nodes.unmapped() if follows_uvs else traced.nodes, has_uvs)
    if isinstance(source, Material):
        material.displacement_method = source.displacement_method
        material.surface_render_method = source.surface_render_method
        material.use_backface_culling = source.use_backface_culling
        if recipe.tool in _SCALE_KEEPING_TOOLS and not follows_uvs:
            stored_in(material).keeps_scale = True
            rescale(tree, made.source_size, made.size)
    if recipe.options.get("count", 1) > 1 and not recipe.options.get("atlas"):
        recipe = recipe.with_options(seed=recipe.options.get("seed", 0) + index, count=1)
    remember(material, replace(made_by, recipe=recipe))
    _record(material, images, made)
    return material


def replace_maps(material: Material, made: MadeMaps) -> None:
    """Put a result's maps in place of a material's own, wherever those are used. Its nodes stay as they are."""
    stored, tree = stored_in(material), required(material.node_tree)
    old = stored.images()
    images = load_maps(made, material.name, old)
    shared = {image for other in all_results() if other != material for image in stored_in(other).images().values()}
    for role in images.keys() & old.keys():
        if old[role] in shared:  # A duplicate of the material keeps the images that it has.
            for node in tree.nodes:
                if isinstance(node, ShaderNodeTexImage) and node.image == old[role]:
                    node.image = images[role]
        else:
            name = old[role].name
            old[role].user_remap(images[role])
            bpy.data.images.remove(old[role])
            images[role].name = name
    if stored.keeps_scale:
        rescale(tree, stored.size, made.size)
    _record(material, images, made)


def all_hybrids() -> list[Material]:
    """Oldest first."""
    found = []
    for material in all_results():
        with suppress(TexloomError):
            if Recipe.from_text(stored_in(material).recipe).tool == HYBRID.name:
                found.append(material)
    return sorted(found, key=lambda material: material.session_uid)


def _default_name(made: MadeMaps, recipe: Recipe) -> str:
    is_named_after_tool = made.name in (recipe.tool, f"{recipe.tool}s")
    return recipe.tool.title() if is_named_after_tool else f"{made.name} {recipe.tool.title()}".strip()


def _follows_uvs(made: MadeMaps, recipe: Recipe) -> bool:
    """UDIM tiles, and a factor that says where each material goes, are laid out by the UVs alone."""
    factor = recipe.options.get("factor", "noise")
    return bool(made.more_tiles) or (factor != "noise" and as_number(factor) is None)


def _record(material: Material, images: Mapping[str, Image], made: MadeMaps) -> None:
    stored = stored_in(material)
    stored.size, stored.notes = made.size, "\n".join([*made.notes, *made.source_notes])
    for role, image in images.items():
        entry = stored.maps[role] if role in stored.maps else stored.maps.add()
        entry.name, entry.image = role, image
