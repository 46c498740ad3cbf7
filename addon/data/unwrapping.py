"""Finding a UV map that gives every covered face texels of its own, or adding one. A user's maps are never changed."""

from collections.abc import Sequence
from itertools import count
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Context, Mesh
from mathutils.bvhtree import BVHTree

from ...engine.core.arrays import Indices, PerVertex, Points, Vector
from ...engine.core.errors import TexloomError
from ...engine.core.mesh import udim_tiles
from ..stubs import required
from .attributes import read_field
from .surfaces import Shown, Target, in_slots, shown_faces, unmodified_faces, world_points

_OWN_NAME = "Texloom UV"
_MOST_UV_MAPS = 8  # Blender's own limit
_PROBES = 3000  # Places that are checked for a second face. More find a smaller overlap, and take longer.
_MOST_FAULTY = 0.003  # Of the area, that overlaps or has no room. Less replaces maps for the slivers that any has.
_ISLAND_MARGIN = 0.004  # Of the atlas. More leaves wider gutters, and fewer texels for the faces.


def fitting_uv_map(context: Context, targets: Sequence[Target]) -> str | None:
    """An empty name stands for the one that renders."""
    meshes = [cast(Mesh, target.owner.data) for target in targets]
    own = [layer.name for mesh in meshes[:1] for layer in mesh.uv_layers if layer.name.startswith(_OWN_NAME)]
    if _is_atlas(shown_faces(context, targets)):
        return ""
    # Ours cannot part what a modifier doubles, so it would be no better than one that fits without modifiers.
    return next((name for name in ("", *own) if _is_atlas(unmodified_faces(context, targets, name))), None)


def add_uv_map(targets: Sequence[Target]) -> str:
    """Returns its name, which is the same on all of them."""
    meshes = [cast(Mesh, target.owner.data) for target in targets]
    for mesh, target in zip(meshes, targets, strict=True):
        needs = f"'{target.owner.name}' needs a UV map with no overlaps, and"
        if not mesh.is_editable:
            raise TexloomError(f"{needs} its mesh is linked from another file. Make it local.")
        if mesh.is_editmode:
            raise TexloomError(f"{needs} Texloom cannot add one in Edit Mode. Switch to Object Mode.")
        if len(mesh.uv_layers) >= _MOST_UV_MAPS:
            raise TexloomError(f"{needs} already has {_MOST_UV_MAPS}, which is Blender's limit. Remove one.")
    names = (f"{_OWN_NAME} {n}" if n > 1 else _OWN_NAME for n in count(1))
    name = next(name for name in names if all(name not in mesh.attributes for mesh in meshes))
    parts = [_polygons(target) for target in targets]
    unwrapped = np.split(_unwrapped(parts), np.cumsum([len(loops) for _, _, _, loops in parts]))
    for mesh, (*_, loops), own in zip(meshes, parts, unwrapped, strict=False):
        uvs = np.zeros((len(mesh.loops), 2), np.float32)
        uvs[loops] = own
        mesh.uv_layers.new(name=name, do_init=False).data.foreach_set("uv", uvs.ravel())
        mesh.update()
    return name


def remove_uv_map(mesh: Mesh, name: str) -> None:
    if name in mesh.uv_layers and not mesh.is_editmode:
        mesh.uv_layers.remove(mesh.uv_layers[name])


def _is_atlas(shown: Shown) -> bool:
    (a, b, c), (p, q, r) = shown.corners.swapaxes(0, 1), (shown.uvs @ np.array([1, 1j])).T
    areas, uv_areas = np.linalg.norm(np.cross(b - a, c - a), axis=1), np.abs(((q - p).conj() * (r - p)).imag)
    if not areas.sum() > 0:
        return True  # No map would help, and the engine says why.
    if not np.isfinite(shown.uvs).all() or udim_tiles(shown.uvs) is None:
        return False
    random, has_room = np.random.default_rng(0), uv_areas > 1e-14
    picked, points = (
        random.choice(len(areas), _PROBES, p=areas / areas.sum()),
        np.pad(shown.uvs, ((0, 0), (0, 0), (0, 1))),
    )
    probes = np.einsum("nk,nkc->nc", random.dirichlet((4, 4, 4), _PROBES), points[picked])
    tree = cast(Any, BVHTree).FromPolygons(
        points.reshape(-1, 3).tolist(), np.arange(3 * len(areas)).reshape(-1, 3).tolist()
    )

    def is_shared(face: int, probe: Points) -> bool:
        """A face's own double, as on a two-sided leaf, may share its texels."""
        others = [hit[2] for hit in tree.find_nearest_range(probe.tolist(), 1e-7) if has_room[hit[2]]]
        return not np.allclose(shown.corners[others].sum(axis=1), shown.corners[face].sum(axis=0), rtol=0, atol=1e-6)

    return bool(np.mean(~has_room[picked] | list(map(is_shared, picked, probes))) <= _MOST_FAULTY)


def _polygons(target: Target) -> tuple[PerVertex, Vector, Indices, Indices]:
    """Return the vertices, each covered polygon's size, their corners' vertices, and those corners' loops."""
    mesh = cast(Mesh, target.owner.data)
    sizes = read_field(mesh.polygons, "loop_total", 1, np.int32)[:, 0]
    is_covered = in_slots(target, read_field(mesh.polygons, "material_index", 1, np.int32)[:, 0])
    loops = np.flatnonzero(is_covered.repeat(sizes))
    corners = read_field(mesh.loops, "vertex_index", 1, np.int32)[loops, 0]
    return world_points(target.owner, mesh), sizes[is_covered], corners, loops


def _unwrapped(parts: Sequence[tuple[PerVertex, Vector, Indices, Indices]]) -> Points:
    """Return a UV for each corner of the `_polygons` of some meshes.

    Smart UV Project runs on a joined copy in a scene of its own, so that no selection or mode changes.
    """
    points, sizes = (np.concatenate([part[n] for part in parts]) for n in (0, 1))
    starts = np.cumsum([0, *(len(part[0]) for part in parts)])
    corners = np.concatenate([part[2] + start for part, start in zip(parts, starts, strict=False)])
    if not len(sizes):
        raise TexloomError("Only modifiers make these faces, so they cannot be given UVs. Apply the modifiers.")
    mesh, scene = bpy.data.meshes.new(_OWN_NAME), bpy.data.scenes.new(_OWN_NAME)
    spare, layer = bpy.data.objects.new(_OWN_NAME, mesh), scene.view_layers[0]
    try:
        for items, field, values in (
            (mesh.vertices, "co", (points - points.mean(axis=0)).astype(np.float32)),
            (mesh.loops, "vertex_index", corners.astype(np.int32)),
            (mesh.polygons, "loop_start", (np.cumsum(sizes) - sizes).astype(np.int32)),
        ):
            items.add(len(values))
            items.foreach_set(field, values.ravel())
        mesh.update(calc_edges=True)
        scene.collection.objects.link(spare)
        layer.objects.active = spare
        with bpy.context.temp_override(
            scene=scene, view_layer=layer, active_object=spare, object=spare, edit_object=spare
        ):
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.mesh.select_all(action="SELECT")
            bpy.ops.uv.smart_project(margin_method="FRACTION", island_margin=_ISLAND_MARGIN, correct_aspect=False)
            bpy.ops.object.mode_set(mode="OBJECT")
        return read_field(required(mesh.uv_layers.active).data, "uv", 2, np.float32)
    finally:
        bpy.data.batch_remove([spare, mesh, scene])
