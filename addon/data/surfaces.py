"""The faces that Cover covers: which they are, and their shape as Blender shows it."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Context, Material, Mesh, Object

from ...engine.core.arrays import Flags, Indices, PerCorner, PerVertex, Points
from ...engine.core.errors import TexloomError
from ..context import active_object
from ..props.references import MeshAttribute
from ..shader.coordinates import rendered_uv_map
from ..stubs import required
from .attributes import corner_values, read_field

_NEAR = 0.25  # Of the mesh's size, round its box. More follows annotations that were meant for something else.


class Target(NamedTuple):
    owner: Object
    slots: tuple[int, ...] | None
    """The material slots whose faces count, or None for all faces."""


class Shown(NamedTuple):
    """Triangles, in the world's space."""

    corners: PerCorner
    uvs: PerCorner
    """All 0 where there is no such map."""
    weights: PerCorner
    normals: PerCorner
    """In each object's own space. They only tell which corners are shaded alike."""


def selected_targets(context: Context, only_active_slot: bool = False) -> list[Target]:
    """The active object comes first, and counts if nothing is selected."""
    active = active_object(context)
    chosen = sorted(required(context.view_layer).objects.selected, key=lambda each: (each != active, each.name))
    owners = [each for each in chosen or filter(None, [active]) if each.type == "MESH"]
    if not only_active_slot or not active:
        return [Target(owner, None) for owner in owners]
    others = [target for target in targets_with(context, active.active_material) if target.owner in owners]
    own = [Target(active, (required(active.active_material_index),))] if active.type == "MESH" else []
    return own + [target for target in others if target.owner != active]


def targets_with(context: Context, material: Material | None) -> list[Target]:
    found = (
        Target(owner, tuple(n for n, slot in enumerate(owner.material_slots) if material and slot.material == material))
        for owner in sorted(required(context.scene).objects, key=lambda each: each.name)
        if owner.type == "MESH"
    )
    return [target for target in found if target.slots]


def without_instances(targets: Sequence[Target]) -> list[Target]:
    """Objects that share a mesh share its UVs too, so only the first is covered, and the rest show the same."""
    return [each for n, each in enumerate(targets) if all(other.owner.data != each.owner.data for other in targets[:n])]


def shown_faces(context: Context, targets: Sequence[Target], uv_map: str = "", attribute: str = "") -> Shown:
    """With their modifiers. With no `uv_map` named, each object's that renders is read."""
    if not targets:
        raise TexloomError("Cover needs a mesh. Select one.")
    for target in targets:
        if target.owner.mode == "EDIT" and any(m.show_viewport > m.show_in_editmode for m in target.owner.modifiers):
            raise TexloomError(f"Edit Mode hides a modifier of '{target.owner.name}'. Switch to Object Mode.")
        target.owner.update_from_editmode()
        required(target.owner.data).update_tag()  # A script may have changed its UVs without saying so.
    graph = context.evaluated_depsgraph_get()
    return _joined([_shown(target, target.owner.evaluated_get(graph), uv_map, attribute) for target in targets])


def unmodified_faces(context: Context, targets: Sequence[Target], uv_map: str) -> Shown:
    """The same without modifiers. Edit Mode hides that mesh, and there this has them too."""
    if any(target.owner.mode == "EDIT" for target in targets):
        return shown_faces(context, targets, uv_map)
    return _joined([_read(target, cast(Mesh, target.owner.data), uv_map, "") for target in targets])


def in_slots(target: Target, indices: Indices) -> Flags:
    """Return which of these material indices are among the target's slots."""
    last = max(len(target.owner.material_slots) - 1, 0)  # Blender shows the last slot for any index past it.
    return np.ones(len(indices), bool) if target.slots is None else np.isin(indices.clip(0, last), target.slots)


def world_points(owner: Object, mesh: Mesh) -> PerVertex:
    """Return the mesh's vertices in the world's space."""
    matrix = np.array(owner.matrix_world)
    return read_field(mesh.vertices, "co", 3, np.float32) @ matrix[:3, :3].T + matrix[:3, 3]


def annotation_strokes(context: Context, corners: PerCorner) -> list[Points]:
    """Return the points of each annotation stroke that is visible, and lies near these triangles."""
    scene = required(context.scene)
    drawing: Any = getattr(scene, "annotation" if bpy.app.version >= (5, 0) else "grease_pencil")
    frames = [layer.active_frame or layer.frames[0] for layer in _visible_layers(drawing)]
    lines = [read_field(stroke.points, "co", 3, np.float32) for frame in frames for stroke in frame.strokes]
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    margin = _NEAR * (high - low).max()
    near = [line[((line > low - margin) & (line < high + margin)).all(axis=1)] for line in lines]
    return [line.astype(np.float64) for line in near if len(line) > 1]


def _visible_layers(drawing: Any) -> list[Any]:
    layers = drawing.layers if drawing else ()
    return [layer for layer in layers if not (layer.annotation_hide or layer.is_ruler) and layer.frames]


def _joined(parts: Sequence[Shown]) -> Shown:
    return Shown(*map(np.concatenate, zip(*parts, strict=True)))


def _shown(target: Target, evaluated: Object, uv_map: str, attribute: str) -> Shown:
    mesh = evaluated.to_mesh(preserve_all_data_layers=True, depsgraph=bpy.context.evaluated_depsgraph_get())
    try:
        return _read(target, mesh, uv_map, attribute)
    finally:
        evaluated.to_mesh_clear()


def _read(target: Target, mesh: Mesh, uv_map: str, attribute: str) -> Shown:
    mesh.calc_loop_triangles()
    loops = read_field(mesh.loop_triangles, "loops", 3, np.int32)
    loops = loops[in_slots(target, read_field(mesh.loop_triangles, "material_index", 1, np.int32)[:, 0])]
    loops = loops[:, ::-1] if target.owner.matrix_world.is_negative else loops
    points = world_points(target.owner, mesh)[read_field(mesh.loops, "vertex_index", 1, np.int32)[:, 0]]
    layer = mesh.uv_layers.get(uv_map or rendered_uv_map(mesh))
    uvs = read_field(layer.data, "uv", 2, np.float32) if layer else np.zeros((len(points), 2), np.float32)
    has_weights = attribute in mesh.color_attributes or attribute in target.owner.vertex_groups
    weights = corner_values(MeshAttribute(attribute, target.owner), mesh) if has_weights else np.zeros(len(points))
    normals = read_field(mesh.corner_normals, "vector", 3, np.float32)
    return Shown(points[loops], uvs[loops], weights[loops].clip(0, 1), normals[loops])
