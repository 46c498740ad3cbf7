"""A mesh's colour attribute or vertex group as a source, referred to as `attribute:NAME`, a tab, and its object."""

from typing import Any

import bpy
import numpy as np

from ...engine.core.errors import TexloomError
from ...engine.core.material import LUMA

PREFIX = "attribute:"


def attribute_names(target: Any) -> list[str]:
    if getattr(target, "type", "") != "MESH":
        return []
    return [each.name for each in (*target.data.color_attributes, *target.vertex_groups)]


def attribute_reference(name: str, target: Any) -> str:
    return f"{PREFIX}{name}\t{target.name}"


def named_attribute(reference: str) -> tuple[str, Any] | None:
    """The name and the object, which is the active one unless the reference says. The prefix may be left out."""
    name, tab, owner = reference.removeprefix(PREFIX).partition("\t")
    layer: Any = bpy.context.view_layer
    target = bpy.data.objects.get(owner) if tab else layer.objects.active
    if name in attribute_names(target):
        return name, target
    if reference.startswith(PREFIX):
        raise TexloomError(
            f"The object '{owner or getattr(target, 'name', '')}' is gone, or has no colour attribute or vertex group "
            f"'{name}'. Pick one of the active mesh."
        )
    return None


def triangles_of(name: str, target: Any) -> Any:
    """`(count, 3, 3)`: u, v and the value at each corner of each triangle."""
    target.update_from_editmode()
    mesh = target.data.copy() if target.mode == "EDIT" else target.data  # Edit Mode hides a mesh's own arrays.
    try:
        if not mesh.uv_layers:
            raise TexloomError(f"'{target.name}' has no UV map to lay '{name}' out on. Unwrap it first.")
        mesh.calc_loop_triangles()
        corners = _read(mesh.loop_triangles, "loops", 3, np.int32)
        vertices = _read(mesh.loops, "vertex_index", 1, np.int32)[:, 0]
        if colours := mesh.color_attributes.get(name):
            values = _read(colours.data, "color_srgb", 4, np.float32)[:, :3] @ LUMA
            values = values[vertices] if colours.domain == "POINT" else values
        else:
            index = target.vertex_groups[name].index
            values = np.array([sum(g.weight for g in v.groups if g.group == index) for v in mesh.vertices])[vertices]
        return np.column_stack([_read(mesh.uv_layers.active.data, "uv", 2, np.float32), values])[corners]
    finally:
        if mesh != target.data:
            bpy.data.meshes.remove(mesh)


def _read(collection: Any, field: str, width: int, dtype: Any) -> Any:
    values = np.empty((len(collection), width), dtype)
    collection.foreach_get(field, values.ravel())
    return values
