"""Making a material of a result's maps, and replacing the maps of one."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import bpy
from bpy.types import Image, Material, ShaderNodeTexImage, SpaceImageEditor

from ...engine.core.errors import TexloomError
from ...engine.core.option_types import as_number
from ...engine.core.recipe import Recipe
from ...engine.tools.blend import BLEND
from ...engine.tools.grow import GROW
from ...engine.tools.hybrid import HYBRID
from ...engine.tools.mend import MEND
from ...engine.worker.handover import MadeMaps, RedoneRegion
from ..context import image_editors
from ..props.references import PinnedRecipe
from ..props.result import all_results, remember, stored_in
from ..shader.principled import new_material, rescale, wire_images
from ..shader.tracing import trace_source
from ..stubs import required
from .deleting import remove_unused
from .images import load_image, load_maps
from .packing import EDITED, checksum, is_edited, set_original_checksum, set_unpack_path

_SCALE_KEEPING_TOOLS = (GROW.name, BLEND.name, MEND.name)


def make_material(made: MadeMaps, made_by: PinnedRecipe, index: int, name: str, has_uvs: bool) -> Material:
    """The packed images and the material of a job's result number `index`. It is kept even if nothing uses it."""
    source, recipe = made_by.first_source, made_by.recipe
    traced, name = trace_source(source), name or _default_name(made, recipe)
    images = load_maps(made.maps, name, traced.images, made.more_tiles)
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
    _record_images(material, images)
    _record_facts(material, made)
    return material


def replace_result(material: Material, made: MadeMaps) -> Material | None:
    """Give a result new maps. If its own were painted on they stay, in a copy of it, which is returned."""
    stored, painted = stored_in(material), None
    if any(map(is_edited, stored.images().values())):
        painted = material.copy()
        painted.name, painted.use_fake_user = f"{material.name} Painted", True
        for role, image in stored.images().items():
            image.name = f"{painted.name}_{role}"
    _swap_images(material, load_maps(made.maps, material.name, stored.images(), made.more_tiles))
    if stored.keeps_scale:
        rescale(required(material.node_tree), stored.size, made.size)
    _record_facts(material, made)
    return painted


def apply_edit(material: Material, redone: RedoneRegion, seed: int) -> None:
    """Give a result its maps with a region redone, and keep what it takes to do that again."""
    stored = stored_in(material)
    old = stored.images()
    images = load_maps({role: file for role, file in redone.maps.items() if role in old}, material.name, old)
    for role, image in images.items():
        if is_edited(old[role]):  # The strokes outside the region are in the new image.
            set_original_checksum(image, EDITED)
    mask = load_image(redone.mask, f".{material.name} edit", is_colour=False)  # The dot hides it from menus.
    _swap_images(material, images)
    if stored.edits and (last := stored.edits[-1].mask) and checksum(last) == checksum(mask):
        bpy.data.images.remove(mask)
        mask = last
    edit = stored.edits.add()
    edit.mask, edit.seed = mask, seed
    stored.redone += 1


def forget_edits(material: Material) -> None:
    masks = [edit.mask for edit in stored_in(material).edits]
    stored_in(material).edits.clear()
    remove_unused(masks)


def _swap_images(material: Material, images: Mapping[str, Image]) -> None:
    """Put images in place of a result's own, wherever those are used. Its nodes stay as they are."""
    old = stored_in(material).images()
    shared = {image for other in all_results() if other != material for image in stored_in(other).images().values()}
    for role in images.keys() & old.keys():
        if old[role] in shared:  # A duplicate of the material keeps the images that it has.
            for holder in (*required(material.node_tree).nodes, *image_editors()):
                if isinstance(holder, ShaderNodeTexImage | SpaceImageEditor) and holder.image == old[role]:
                    holder.image = images[role]
        else:
            name = old[role].name
            old[role].user_remap(images[role])
            bpy.data.images.remove(old[role])
            images[role].name = name
            set_unpack_path(images[role])
    _record_images(material, images)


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


def _record_facts(material: Material, made: MadeMaps) -> None:
    stored = stored_in(material)
    stored.size, stored.notes = made.size, "\n".join([*made.notes, *made.source_notes])


def _record_images(material: Material, images: Mapping[str, Image]) -> None:
    stored = stored_in(material)
    for role, image in images.items():
        entry = stored.maps[role] if role in stored.maps else stored.maps.add()
        entry.name, entry.image = role, image
