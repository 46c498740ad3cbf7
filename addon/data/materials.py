"""Making a material of a result's maps, and replacing the maps of one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import bpy
from bpy.types import Image, Material, ShaderNodeTexImage, SpaceImageEditor

from ...engine.core.material import USUAL_ROUGHNESS
from ...engine.core.recipe import Recipe
from ...engine.tools import TOOLS
from ...engine.worker.handover import MadeImage, MadeMaps, RedoneRegion
from ..context import image_editors
from ..props.references import PinnedRecipe, keep_in_file
from ..props.result import Reading, all_results, remember, stored_in
from ..shader.adjusting import set_added_roughness
from ..shader.copying import add_scaling, copied_groups_in, copy_material, counterpart, own_groups, rescale
from ..shader.principled import add_images, new_material, wire_images
from ..shader.tracing import maps_of, source_nodes
from ..shader.walking import tree_of
from ..stubs import inputs_of, required, socket_value
from .deleting import remove_unused
from .images import load_image, load_images
from .packing import EDITED, checksum, is_edited, set_original_checksum, set_unpack_path


def make_material(
    made: MadeMaps, made_by: PinnedRecipe, reading: Reading, index: int, name: str, has_uvs: bool
) -> Material:
    """The packed images and the material of a job's result number `index`. It is kept even if nothing uses it."""
    source, recipe = made_by.first_source, made_by.recipe
    tool, name, by_uvs = TOOLS[recipe.tool], name or _default_name(made, recipe), follows_uvs(recipe)
    keeps_scale = isinstance(source, Material) and tool.keeps_scale and not by_uvs
    images = load_images(made.images, name, made.more_tiles)
    if isinstance(source, Material) and reading == Reading.IMAGES:
        material = _copy_with(source, made, images, by_uvs, is_scaled=keeps_scale and tool.has_size)
    else:
        material, reading = _principled_with(source, made, images, by_uvs, has_uvs), Reading.VALUES
    material.name, material.use_fake_user = name, True
    stored = stored_in(material)
    stored.reading, stored.keeps_scale = reading, keeps_scale
    if keeps_scale:
        rescale(material, made.source_size, made.size)
    if recipe.options.get("count", 1) > 1 and not recipe.options.get("atlas"):
        recipe = recipe.with_options(seed=recipe.options.get("seed", 0) + index, count=1)
    remember(material, replace(made_by, recipe=recipe))
    _record_images(material, made.images, images)
    _record_facts(material, made)
    note_estimates(material, made, recipe)
    if stored.estimated_roughness >= 0 and not tool.estimates_maps and (shader := source_nodes(source).principled):
        set_added_roughness(material, socket_value(inputs_of(shader)["Roughness"]) - stored.estimated_roughness)
    return material


def note_estimates(material: Material, made: MadeMaps, recipe: Recipe) -> None:
    if "roughness" in made.estimated:
        stored_in(material).estimated_roughness = recipe.options.get("roughness", USUAL_ROUGHNESS)


def what_looks_different(made: MadeMaps, made_by: PinnedRecipe, reading: Reading) -> str:
    """A warning if the result of a material cannot look as that does, or else nothing."""
    source = made_by.first_source
    if source is None and reading == Reading.IMAGES and any(image.replaces for image in made.images):
        return "The source material is gone, so the result has plain nodes. Undo its deletion, and run the tool again."
    texture = source_nodes(source).texture
    if texture is None or not TOOLS[made_by.recipe.tool].keeps_scale or follows_uvs(made_by.recipe):
        return ""
    wider, taller = (new / old for new, old in zip(made.size, made.source_size, strict=True))
    if texture.projection == "BOX" and not math.isclose(wider, taller, rel_tol=0.01):
        return "Box projection stretches the result on some sides. Give it the proportions of its source."
    if texture.projection in ("SPHERE", "TUBE") and (wider, taller) != (1, 1):
        return f"{texture.projection.title()} projection wraps an image once around, so the pattern is now smaller."
    return ""


def _copy_with(source: Material, made: MadeMaps, images: Sequence[Image], by_uvs: bool, is_scaled: bool) -> Material:
    new = {each.replaces: image for each, image in zip(made.images, images, strict=True) if each.replaces}
    textures = [each for each in maps_of(source).textures if required(each.node.image).session_uid in new]
    material = copy_material(source, [texture.groups for texture in textures])
    nodes = [cast(ShaderNodeTexImage, counterpart(texture, material)) for texture in textures]
    for node in nodes:
        node.image = new[required(node.image).session_uid]
        for link in inputs_of(node)[0].links or () if by_uvs else ():
            tree_of(node).links.remove(link)
    added = {each.parts[0].role: image for each, image in zip(made.images, images, strict=True) if not each.replaces}
    if colour := next((node for node in nodes if node.image == images[0]), None):
        tree_of(colour).nodes.active = colour  # Solid view shows the active image.
    nodes += add_images(material, added, nodes)
    if is_scaled and all(node.projection in ("FLAT", "BOX") for node in nodes):
        add_scaling(material, nodes)
    return material


def _principled_with(
    source: Image | Material | None, made: MadeMaps, images: Sequence[Image], by_uvs: bool, has_uvs: bool
) -> Material:
    material, nodes = new_material("Texloom"), source_nodes(source)
    by_role = {each.parts[0].role: image for each, image in zip(made.images, images, strict=True)}
    wire_images(required(material.node_tree), by_role, made.has_alpha, nodes.unmapped() if by_uvs else nodes, has_uvs)
    if isinstance(source, Material):
        material.displacement_method = source.displacement_method
        material.surface_render_method = source.surface_render_method
        material.use_backface_culling = source.use_backface_culling
    return material


def replace_result(material: Material, made: MadeMaps) -> Material | None:
    """Give a result new maps. If its own were painted on they stay, in a copy of it, which is returned."""
    stored, painted = stored_in(material), None
    own_groups(material)
    if any(map(is_edited, stored.images().values())):
        painted = material.copy()
        painted.name, painted.use_fake_user = f"{material.name} Painted", True
        for role, image in reversed(stored.images().items()):
            image.name = f"{painted.name}_{role}"
    _swap_images(material, made.images, load_images(made.images, material.name, made.more_tiles))
    if stored.keeps_scale:
        rescale(material, stored.size, made.size)
    _record_facts(material, made)
    return painted


def apply_edit(material: Material, redone: RedoneRegion, seed: int) -> None:
    """Give a result its maps with a region redone, and keep what it takes to do that again."""
    stored = stored_in(material)
    old = stored.images()
    images = load_images(redone.images, material.name)
    for made, image in zip(redone.images, images, strict=True):
        if is_edited(old[made.parts[0].role]):  # The strokes outside the region are in the new image.
            set_original_checksum(image, EDITED)
    mask = load_image(redone.mask, f".{material.name} edit", is_colour=False)  # The dot hides it from menus.
    _swap_images(material, redone.images, images)
    if stored.edits and (last := stored.edits[-1].mask) and checksum(last) == checksum(mask):
        bpy.data.images.remove(mask)
        mask = last
    edit = stored.edits.add()
    edit.mask, edit.seed = mask, seed
    stored.redone += 1


def let_go_of_region(material: Material) -> None:
    """Its canvas showed the images that it had. Paint that was never used stays in the file."""
    stored = stored_in(material)
    if region := stored.region:
        if is_edited(region) and not stored.edits:
            keep_in_file(region)
        stored.region = None
        remove_unused([region])


def forget_edits(material: Material) -> None:
    masks = [edit.mask for edit in stored_in(material).edits]
    stored_in(material).edits.clear()
    remove_unused(masks)


def _swap_images(material: Material, made: Sequence[MadeImage], images: Sequence[Image]) -> None:
    """Put images in place of a result's own, wherever those are used. Its nodes stay as they are."""
    old = stored_in(material).images()
    shared = {image for other in all_results() if other != material for image in stored_in(other).images().values()}
    for each, image in zip(made, images, strict=True):
        before = old.get(each.parts[0].role)
        if before in shared:  # A duplicate of the material keeps the images that it has.
            own_groups(material)
            trees = (required(material.node_tree), *copied_groups_in(material.node_tree))
            for holder in (*(node for tree in trees for node in tree.nodes), *image_editors()):
                if isinstance(holder, ShaderNodeTexImage | SpaceImageEditor) and holder.image == before:
                    holder.image = image
        elif before:
            name = before.name
            before.user_remap(image)
            bpy.data.images.remove(before)
            image.name = name
            set_unpack_path(image)
    _record_images(material, made, images)


def _default_name(made: MadeMaps, recipe: Recipe) -> str:
    is_named_after_tool = made.name in (recipe.tool, f"{recipe.tool}s")
    return recipe.tool.title() if is_named_after_tool else f"{made.name} {recipe.tool.title()}".strip()


def follows_uvs(recipe: Recipe) -> bool:
    """Return whether its result is laid out by the UVs alone, as an atlas or a set of UDIM tiles is."""
    tool = TOOLS[recipe.tool]
    return tool.on_mesh or tool.lies_on_uvs(recipe.options)


def _record_facts(material: Material, made: MadeMaps) -> None:
    stored = stored_in(material)
    stored.sample_width = made.source_size[0]
    stored.size, stored.notes = made.size, "\n".join([*made.notes, *made.source_notes])


def _record_images(material: Material, made: Sequence[MadeImage], images: Sequence[Image]) -> None:
    maps = stored_in(material).maps
    for each, image in zip(made, images, strict=True):
        for part in each.parts:
            entry = maps[part.role] if part.role in maps else maps.add()
            entry.set_part(part)
            entry.image = image
