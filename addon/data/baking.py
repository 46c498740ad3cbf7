"""Having Cycles work out what a material's nodes give, on the pixels of its main images."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import ID, Material, Object, Scene, ShaderNodeTexImage

from ...engine.core.arrays import Pixels
from ...engine.core.errors import TexloomError
from ..shader.builder import new_node
from ..shader.coordinates import Coordinates
from ..shader.copying import copied_groups_in, copy_material
from ..shader.probing import BAKE_UV_MAP, emit
from ..shader.tracing import maps_of
from ..shader.walking import all_nodes
from ..stubs import required
from .pixels import raw_pixels

_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)


def can_bake() -> bool:
    return hasattr(bpy.types.Scene, "cycles")


def baked(material: Material, role: str, size: tuple[int, int], tile: tuple[int, int] = (0, 0)) -> Pixels:
    """Return a role's values, `(height, width, 3)` with the top row first, in the scene's working space."""
    paths = [(*groups, node) for node, groups in all_nodes(material.node_tree) if node.type == "GROUP"]
    with _removed_afterwards() as spare:
        spare.append(copy := copy_material(material, paths))  # type: ignore[arg-type]
        spare += copied_groups_in(copy.node_tree)
        coordinates = maps_of(copy).nodes.coordinates
        uv_maps = {getattr(node, "uv_map", "") for node, _ in all_nodes(copy.node_tree)} - {""}
        emit(copy, role, size, tile)
        spare.append(target := bpy.data.images.new("Texloom bake", *size, float_buffer=True, is_data=True))
        tree = required(copy.node_tree)
        tree.nodes.active = receiver = new_node(tree, ShaderNodeTexImage)
        receiver.image, receiver.select = target, True
        plane = _plane(coordinates, uv_maps, copy)
        spare += [plane, required(plane.data), scene := _scene_with(plane)]
        layer = scene.view_layers[0]
        layer.update()
        plane.select_set(True, view_layer=layer)
        layer.objects.active = plane
        chosen = {"object": plane, "active_object": plane, "selected_objects": [plane]}
        with bpy.context.temp_override(scene=scene, view_layer=layer, **chosen):  # type: ignore[arg-type]
            try:
                bpy.ops.object.bake(type="EMIT", margin=0, uv_layer=BAKE_UV_MAP)
            except RuntimeError as error:
                raise TexloomError(f"Blender cannot bake '{material.name}': {error} Pick its images instead.") from None
        return raw_pixels(target)[::-1, :, :3]


def _plane(coordinates: Coordinates, uv_maps: set[str], material: Material) -> Object:
    """It lies where one copy of the main images does, so that all else falls on them at its true scale."""
    linear, places = coordinates.linear[:2, :2], _CORNERS
    if coordinates.is_plain and abs(np.linalg.det(linear)) > 1e-9:
        places = (_CORNERS - coordinates.offset[:2]) @ np.linalg.inv(linear).T
    order = [0, 1, 2, 3] if np.linalg.det(places[1:3] - places[0]) > 0 else [3, 2, 1, 0]  # so that it faces up
    mesh = bpy.data.meshes.new("Texloom bake")
    mesh.from_pydata([(x, y, 0) for x, y in places.tolist()], [], [order])
    layers = {"UVMap": places, BAKE_UV_MAP: _CORNERS, **dict.fromkeys(sorted(uv_maps)[:6], places)}
    for name, uvs in layers.items():
        mesh.uv_layers.new(name=name).data.foreach_set("uv", uvs[order].ravel().tolist())
    mesh.materials.append(material)
    return bpy.data.objects.new("Texloom bake", mesh)


def _scene_with(plane: Object) -> Scene:
    scene = bpy.data.scenes.new("Texloom bake")
    scene.render.engine = "CYCLES"  # type: ignore[assignment]
    cycles = required(scene.cycles)
    cycles.samples, cycles.use_denoising = 1, False
    scene.frame_current = required(bpy.context.scene).frame_current
    required(scene.collection).objects.link(plane)
    return scene


@contextmanager
def _removed_afterwards() -> Iterator[list[ID]]:
    spare: list[ID] = []
    try:
        yield spare
    finally:
        bpy.data.batch_remove(spare)
