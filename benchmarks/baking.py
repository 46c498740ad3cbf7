"""Asking Cycles what a mesh shows. The tests use this too."""

from typing import Any

import bpy
import numpy as np
from scipy import ndimage

import texloom

from .meshes import Arrays

_DUNE_SIDE, _DUNE_DEPTH = 256, 10.0  # in pixels: the sample's side, and the height that its map's range stands for


def baked(target: Any, kind: str, size: int | tuple[int, int], uv_map: str = "") -> np.ndarray:
    """Linear RGBA, top row first. Alpha is 0 off the islands."""
    width, height = (size, size) if isinstance(size, int) else size
    scene: Any = bpy.context.scene
    scene.render.engine, scene.cycles.samples = "CYCLES", 6 if kind == "NORMAL" else 1
    image: Any = bpy.data.images.new("Bake", width, height, alpha=True, float_buffer=True, is_data=True)
    image.generated_color = (0, 0, 0, 0)
    nodes = target.active_material.node_tree.nodes
    active, receiver = nodes.active, nodes.new("ShaderNodeTexImage")
    receiver.image, nodes.active = image, receiver
    passes: Any = {"COLOR"} if kind == "DIFFUSE" else set()
    bake: Any = bpy.ops.object.bake
    with bpy.context.temp_override(active_object=target, object=target, selected_objects=[target]):
        bake(type=kind, pass_filter=passes, margin=0, use_clear=False, uv_layer=uv_map)
    pixels = np.array(image.pixels, np.float32).reshape(height, width, 4)[::-1]
    nodes.remove(receiver)
    nodes.active = active
    bpy.data.images.remove(image)
    return pixels


def dunes() -> texloom.Material:
    """A height map, with its exact normals. It repeats, so that growing it changes neither."""
    y, x = np.indices((_DUNE_SIDE, _DUNE_SIDE))[..., None] * (2 * np.pi * 5 / _DUNE_SIDE)
    height = (0.5 + 0.12 * (np.sin(x) + np.sin(y) + 0.6 * np.sin(x + y + 1))).astype(np.float32)
    down, right = np.gradient(_DUNE_DEPTH * height[..., 0] * 2)
    vectors = np.dstack([-right, down, np.ones_like(down)])
    normal = 0.5 + 0.5 * vectors / np.linalg.norm(vectors, axis=2, keepdims=True)
    maps = {"color": height.repeat(3, axis=2), "height": height, "normal": normal.astype(np.float32)}
    return texloom.Material(maps, dict.fromkeys(maps, 16), "dunes")


def normal_error(target: Any, height: Any, normals: np.ndarray, sample_size: float) -> float:
    """In degrees: how far these normals of the `dunes` usually point from Cycles' bake of their height."""
    material: Any = bpy.data.materials.new("Bump")
    material.use_nodes = True
    tree = material.node_tree
    texture, bump = tree.nodes.new("ShaderNodeTexImage"), tree.nodes.new("ShaderNodeBump")
    texture.image, texture.interpolation = height, "Cubic"
    bump.inputs["Distance"].default_value = 2 * _DUNE_DEPTH * sample_size / _DUNE_SIDE
    tree.links.new(texture.outputs["Color"], bump.inputs["Height"])
    tree.links.new(bump.outputs[0], tree.nodes["Principled BSDF"].inputs["Normal"])
    before, target.active_material = target.active_material, material
    truth = baked(target, "NORMAL", (normals.shape[1], normals.shape[0]))
    target.active_material = before
    ours, theirs = ((each[truth[..., 3] > 0, :2] - 0.5) @ (1, 1j) for each in (normals, truth))
    return float(np.degrees(np.median(np.abs(np.angle(ours * theirs.conj())))))


def object_of(mesh: Arrays, is_smooth: bool) -> Any:
    """With a material that is still empty."""
    points, faces, uvs = mesh
    points, welded = np.unique(points.round(6) + 0.0, axis=0, return_inverse=True)
    data: Any = bpy.data.meshes.new("Mesh")
    data.from_pydata(points.tolist(), [], welded.ravel()[faces].tolist(), shade_flat=not is_smooth)
    data.uv_layers.new().data.foreach_set("uv", uvs.ravel())
    data.materials.append(bpy.data.materials.new("Material"))
    data.materials[0].use_nodes = True
    scene: Any = bpy.context.scene
    scene.collection.objects.link(target := bpy.data.objects.new("Mesh", data))
    return target


def image_of(values: np.ndarray) -> Any:
    image: Any = bpy.data.images.new("Image", values.shape[1], len(values), float_buffer=True, is_data=True)
    pixels = np.ones((*values.shape[:2], 4), np.float32)
    pixels[..., :3] = values[::-1]
    image.pixels.foreach_set(pixels.ravel())
    return image


def box_projected(mesh: Arrays, tile: np.ndarray, tile_size: float, side: int) -> np.ndarray:
    """With a blend of 0.3, and its islands' edges copied outward."""
    target = object_of((mesh[0] / tile_size, *mesh[1:]), is_smooth=len(mesh[1]) > 6)
    tree = target.active_material.node_tree
    texture = tree.nodes.new("ShaderNodeTexImage")
    texture.image, texture.projection, texture.projection_blend = image_of(tile), "BOX", 0.3
    tree.links.new(tree.nodes.new("ShaderNodeTexCoord").outputs["Object"], texture.inputs[0])
    tree.links.new(texture.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])
    atlas = baked(target, "DIFFUSE", side)
    bpy.data.objects.remove(target)
    return atlas[tuple(ndimage.distance_transform_edt(atlas[..., 3] == 0, return_indices=True)[1])][..., :3]
