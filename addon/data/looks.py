"""A result's live controls. Each reads and writes its nodes, so nothing is made again."""

import math
from typing import Annotated, cast

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object, PropertyGroup

from ...engine.core.recipe import Recipe
from ...engine.tools import TOOLS
from ..context import active_object
from ..props.declaring import with_properties
from ..props.result import made_by, stored_in
from ..shader import adjusting
from ..shader.coordinates import rendered_uv_map
from ..shader.endless_group import endless_groups_in, is_box_group
from ..shader.tracing import source_nodes
from ..stubs import FloatProperty, PointerProperty, required, socket_value
from .endless_material import group_node
from .materials import follows_uvs

_MEASURED_FACES = 200  # More measure uneven UVs better, at every redraw.


def live_controls(material: Material, recipe: Recipe) -> list[str]:
    """The names of those that this result has."""
    if (stored := stored_in(material)).is_endless():
        projection = "BOX" if any(map(is_box_group, endless_groups_in(material.node_tree))) else "FLAT"
    else:
        projection = texture.projection if (texture := source_nodes(material).texture) else "FLAT"
    repeats = recipe.tool in TOOLS and TOOLS[recipe.tool].repeats and not follows_uvs(recipe)
    has = {
        "size": repeats and projection in ("FLAT", "BOX"),
        "rotation": repeats and projection == "FLAT",
        "depth": adjusting.depth(material) is not None,
        "roughness": stored.estimated_roughness >= 0,
    }
    return [name for name, is_there in has.items() if is_there and material.is_editable]


def _material(look: PropertyGroup) -> Material:
    return cast(Material, look.id_data)


def _sample_width(material: Material) -> float:
    """In the scene's units, on the active object, if the images came once along a unit of their coordinates."""
    stored, target = stored_in(material), active_object(bpy.context)
    if group := group_node(material):
        share, is_by_uv = 1 / (socket_value(group.inputs["Scale"]) or 1), not is_box_group(required(group.node_tree))
    else:
        coordinates = source_nodes(material).coordinates
        share = stored.sample_width / stored.size[0] if stored.sample_width else 1
        is_by_uv = coordinates.source is None or coordinates.source.socket.name == "UV"
    if target is None:
        return float(share)
    return float(share * (_uv_length(target) if is_by_uv else target.matrix_world.median_scale))


def _uv_length(target: Object) -> float:
    """How far one unit of its UVs reaches over its surface, on average."""
    mesh = target.data
    if not isinstance(mesh, Mesh) or mesh.is_editmode or not (layer := mesh.uv_layers.get(rendered_uv_map(mesh))):
        return 1.0
    area = uv_area = 0.0
    for index in range(0, len(mesh.polygons), len(mesh.polygons) // _MEASURED_FACES + 1):
        face = mesh.polygons[index]
        points = np.array([target.matrix_world @ mesh.vertices[n].co for n in face.vertices])
        uvs = np.array([complex(*layer.data[n].uv) for n in face.loop_indices])
        area += float(np.linalg.norm(np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)))
        uv_area += abs((uvs.conj() * np.roll(uvs, -1)).imag.sum())
    return math.sqrt(area / uv_area) if area and uv_area else 1.0


def _set_size(look: PropertyGroup, size: float) -> None:
    material = _material(look)
    adjusting.set_repeats(material, _sample_width(material) / size)
    stored_in(material).keeps_scale = True


def _made_depth(material: Material) -> float:
    """Return the depth that its maps were estimated with, as a multiple of the usual one."""
    recipe = made_by(material)
    if recipe and recipe.tool in TOOLS and TOOLS[recipe.tool].estimates_maps:
        return recipe.options.get("depth") or 1.0
    return 1.0


@with_properties()
class TexloomLook(PropertyGroup):
    size: Annotated[
        float,
        FloatProperty(
            name="Sample Width",
            description="How wide the sample is on the active object",
            subtype="DISTANCE",
            min=1e-4,
            get=lambda look: _sample_width(_material(look)) / (adjusting.repeats(_material(look)) or 1),
            set=_set_size,
        ),
    ]
    rotation: Annotated[
        float,
        FloatProperty(
            name="Rotation",
            description="How far the texture is turned on the surface",
            subtype="ANGLE",
            step=100,
            get=lambda look: adjusting.rotation(_material(look)),
            set=lambda look, angle: adjusting.set_rotation(_material(look), angle),
        ),
    ]
    depth: Annotated[
        float,
        FloatProperty(
            name="Depth",
            description="How deep the relief looks. 0 is flat, and 2 is twice as deep as usual",
            min=0,
            soft_max=4,
            get=lambda look: _made_depth(_material(look)) * (adjusting.depth(_material(look)) or 0),
            set=lambda look, depth: adjusting.set_depth(_material(look), depth / _made_depth(_material(look))),
        ),
    ]
    roughness: Annotated[
        float,
        FloatProperty(
            name="Roughness",
            description="How rough the surface is on average. 0 is glossy, and 1 is matt",
            subtype="FACTOR",
            min=0,
            max=1,
            get=lambda look: (
                stored_in(_material(look)).estimated_roughness + adjusting.added_roughness(_material(look))
            ),
            set=lambda look, level: adjusting.set_added_roughness(
                _material(look), level - stored_in(_material(look)).estimated_roughness
            ),
        ),
    ]


def look_of(material: Material) -> TexloomLook:
    return material.texloom_look  # type: ignore[attr-defined]


def register() -> None:
    bpy.utils.register_class(TexloomLook)
    Material.texloom_look = PointerProperty(type=TexloomLook, description="A result's live controls")  # type: ignore[attr-defined]


def unregister() -> None:
    del Material.texloom_look  # type: ignore[attr-defined]
    bpy.utils.unregister_class(TexloomLook)
