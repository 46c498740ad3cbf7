"""Making a material of a result, and putting it on an object."""

from dataclasses import dataclass
from typing import Any

import bpy

from ...engine.core.option_types import as_number
from ...engine.core.recipe import Recipe
from ..props.result import all_results, by_id, pinned, remember
from ..shader.principled import new_material, rescale, wire_images
from ..shader.tracing import Traced
from .images import load_maps
from .staging import maps_of


@dataclass(frozen=True)
class Order:
    """What was asked for. It holds ids and never datablocks, because undo or deletion may free those meanwhile."""

    recipe: Recipe
    ids: dict[str, int]
    target: int | None
    slot: int

    @classmethod
    def place(cls, recipe: Recipe, target: Any) -> "Order":
        return cls(*pinned(recipe), target and target.session_uid, target.active_material_index if target else 0)

    @property
    def first_source(self) -> Any:
        references = [reference for group in self.recipe.inputs.values() for reference in group]
        return by_id(self.ids.get(references[0])) if references else None


def takes_materials(target: Any) -> bool:
    return hasattr(getattr(target, "data", None), "materials") and target.is_editable and target.data.is_editable


def has_uvs(target: Any) -> bool:
    return target is None or target.type != "MESH" or bool(target.data.uv_layers)


def look_of(source: Any) -> Traced:
    """The images and nodes of a source, whose settings a result takes over."""
    if isinstance(source, bpy.types.Material):
        return maps_of(source)
    return Traced(images={"color": source} if source and not source.colorspace_settings.is_data else {})


def make_material(order: Order, result: dict[str, Any], index: int = 0, name: str = "") -> Any:
    """The packed images and the material of a job's result number `index`. It is kept even if nothing uses it."""
    source, recipe = order.first_source, order.recipe
    look = look_of(source)
    stem = "" if result["name"] in (recipe.tool, f"{recipe.tool}s") else result["name"]
    name = name or f"{stem} {recipe.tool.title()}".strip()
    images = load_maps(result, name, look.images)
    material = new_material(name)
    material.use_fake_user = True
    # UDIM tiles, and a factor that says where each material goes, are laid out by the UVs alone.
    factor = recipe.options.get("factor", "noise")
    is_laid_out = "tiles" in result or (factor != "noise" and as_number(factor) is None)
    nodes = {
        k: node for k, node in look.nodes.items() if not is_laid_out or k not in ("ShaderNodeMapping", "coordinates")
    }
    wire_images(material, images, "alpha" in result["roles"], nodes, has_uvs(by_id(order.target)))
    if isinstance(source, bpy.types.Material):
        for setting in ("displacement_method", "surface_render_method", "use_backface_culling"):
            setattr(material, setting, getattr(source, setting))
        material.texloom.keeps_scale = recipe.tool in ("grow", "blend", "mend") and not is_laid_out
    if material.texloom.keeps_scale:
        rescale(material, result["source_size"], result["size"])
    if recipe.options.get("count", 1) > 1 and not recipe.options.get("atlas"):
        recipe = recipe.with_options(seed=recipe.options.get("seed", 0) + index, count=1)
    remember(material, recipe, order.ids)
    record(material, images, result)
    return material


def record(material: Any, images: dict[str, Any], result: dict[str, Any]) -> None:
    stored = material.texloom
    stored.size, stored.notes = result["size"], "\n".join([*result["notes"], *result.get("read", ())])
    for role, image in images.items():
        entry = stored.maps.get(role) or stored.maps.add()
        entry.name, entry.image = role, image


def replace_images(material: Any, result: dict[str, Any]) -> None:
    """Put a result's maps in place of a material's own, wherever those are used. Its nodes stay as they are."""
    stored = material.texloom
    old = {entry.name: entry.image for entry in stored.maps if entry.image}
    images = load_maps(result, material.name, old)
    shared = {entry.image for other in all_results() if other != material for entry in other.texloom.maps}
    for role in images.keys() & old.keys():
        if old[role] in shared:  # A duplicate of the material keeps the images that it has.
            for node in material.node_tree.nodes:
                if getattr(node, "image", None) == old[role]:
                    node.image = images[role]
        else:
            name = old[role].name
            old[role].user_remap(images[role])
            bpy.data.images.remove(old[role])
            images[role].name = name
    if stored.keeps_scale:
        rescale(material, tuple(stored.size), result["size"])
    record(material, images, result)


def assign(material: Any, target: Any, slot: int) -> None:
    """The material that was in the slot stays in the file, unless it was only an earlier try."""
    if slot >= len(target.material_slots):
        target.data.materials.append(material)
    else:
        previous: Any = target.material_slots[slot].material
        is_earlier_try = previous is not None and previous.texloom.recipe and previous.texloom.replaced
        material.texloom.replaced = previous.texloom.replaced if is_earlier_try else previous
        target.material_slots[slot].material = material
    material.use_fake_user = False
