"""Reading a mesh's colour attribute or vertex group."""

from typing import TYPE_CHECKING, cast

import bpy
import numpy as np
from bpy.types import FloatColorAttribute, Mesh

from ...engine.core.arrays import PerCorner, Table, Vector
from ...engine.core.errors import TexloomError
from ...engine.core.material import LUMA
from ..props.references import MeshAttribute
from ..shader.coordinates import rendered_uv_map
from ..stubs import T

if TYPE_CHECKING:
    from bpy.types import bpy_prop_collection


def triangles_of(attribute: MeshAttribute) -> PerCorner:
    """Return `(count, 3, 3)`: u, v and the value at each corner of each triangle."""
    target = attribute.owner
    target.update_from_editmode()
    mesh = cast(Mesh, target.data)
    if target.mode == "EDIT":  # Edit Mode hides a mesh's own arrays.
        mesh = mesh.copy()
    try:
        if not mesh.uv_layers:
            raise TexloomError(f"'{target.name}' has no UV map to lay '{attribute.name}' out on. Unwrap it first.")
        mesh.calc_loop_triangles()
        uvs = read_field(mesh.uv_layers[rendered_uv_map(mesh) or 0].data, "uv", 2, np.float32)
        return np.column_stack([uvs, corner_values(attribute, mesh)])[
            read_field(mesh.loop_triangles, "loops", 3, np.int32)
        ]
    finally:
        if mesh != target.data:
            bpy.data.meshes.remove(mesh)


def corner_values(attribute: MeshAttribute, mesh: Mesh) -> Vector:
    """Return the luma of a colour attribute, or the weight of a vertex group, at each of the mesh's loops."""
    vertices = read_field(mesh.loops, "vertex_index", 1, np.int32)[:, 0]
    if attribute.name in mesh.color_attributes:
        colours = cast(FloatColorAttribute, mesh.color_attributes[attribute.name])
        values = read_field(colours.data, "color_srgb", 4, np.float32)[:, :3] @ LUMA
        return values[vertices] if colours.domain == "POINT" else values
    index = attribute.owner.vertex_groups[attribute.name].index
    weights = [sum(each.weight for each in vertex.groups if each.group == index) for vertex in mesh.vertices]
    return np.array(weights)[vertices]


def read_field(collection: "bpy_prop_collection[T]", field: str, width: int, dtype: type[np.generic]) -> Table:
    """Return one field of every item of a collection, `(count, width)`."""
    values = np.empty((len(collection), width), dtype)
    collection.foreach_get(field, values.ravel())
    return values
