"""Working out where a texture lies, from the nodes that feed its vector."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import cast

import bpy
import numpy as np
from bpy.types import Mesh, ShaderNodeMapping
from mathutils import Euler

from ...engine.core.arrays import Matrix, Vector
from ..context import active_object
from ..stubs import inputs_of, socket_value
from .walking import Socket, Texture

_OPERATIONS: dict[str, Callable[[Vector, Vector], Vector]] = {
    "ADD": operator.add,
    "SUBTRACT": operator.sub,
    "MULTIPLY": operator.mul,
    "DIVIDE": lambda a, b: np.divide(a, b, out=np.zeros(3), where=b != 0),
}
_PLAIN_NODES = ("TEX_COORD", "UVMAP", "NEW_GEOMETRY", "ATTRIBUTE")


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Texture coordinates of the form `linear @ source + offset`."""

    source: Socket | None
    """None for the UV map that renders."""
    linear: Matrix
    offset: Vector

    @property
    def is_plain(self) -> bool:
        """Whether a coordinate node and Mapping nodes can give the same."""
        return self.source is None or self.source.node.type in _PLAIN_NODES

    def matches(self, other: "Coordinates") -> bool:
        axes = 2 if self._name()[0] == "UV" else 3  # A UV map has no z.
        return (
            self._name() == other._name()
            and np.allclose(self.linear[:axes, :axes], other.linear[:axes, :axes], rtol=1e-4, atol=1e-6)
            and np.allclose(self.offset[:axes], other.offset[:axes], atol=1e-4)
        )

    def _name(self) -> tuple[object, ...]:
        """Equal for two nodes that give the same."""
        if self.source is None:
            return "UV", ""
        node, output = self.source.node, self.source.socket.name
        if node.type in ("UVMAP", "ATTRIBUTE") or (node.type == "TEX_COORD" and output == "UV"):
            name = getattr(node, "uv_map", None) or getattr(node, "attribute_name", "")
            return "UV", "" if name == _rendered_uv_map() else name
        return (node.type, output, getattr(node, "object", None)) if self.is_plain else (self.source,)


UV = Coordinates(None, np.eye(3), np.zeros(3))


def coordinates_of(texture: Texture) -> Coordinates:
    found = Socket(inputs_of(texture.node)[0], texture.groups).feeder()
    return _traced(found) if found else UV


def constant(socket: Socket) -> Vector | None:
    """Return the three numbers that an input gets if they are the same all over the surface, and otherwise None."""
    return _constant(socket, {})


def _constant(socket: Socket, known: dict[Socket, Vector | None]) -> Vector | None:
    """Return the same as `constant`, noting each output in `known`. A procedural graph has countless ways to one."""
    found = socket.origin()
    if found is None:
        return np.zeros(3)
    if found not in known:
        known[found] = _worked_out(found, known)
    return known[found]


def _worked_out(found: Socket, known: dict[Socket, Vector | None]) -> Vector | None:
    """Return the value of a socket that is set, or that simple arithmetic on constants gives, and otherwise None."""
    node = found.node
    if not found.socket.is_output or node.type in ("VALUE", "RGB"):
        if not hasattr(found.socket, "default_value"):
            return None
        return np.resize(np.atleast_1d(np.array(socket_value(found.socket), float))[:3], 3)
    operation = _OPERATIONS.get(getattr(node, "operation", "")) if node.type in ("MATH", "VECT_MATH") else None
    if not (operation or node.type == "COMBXYZ") or getattr(node, "use_clamp", False):
        return None
    values = []
    for each in (each for each in node.inputs if each.enabled):
        if (value := _constant(Socket(each, found.groups), known)) is None:
            return None
        values.append(value)
    return operation(*values) if operation else np.array([value.mean() for value in values])


def _traced(output: Socket) -> Coordinates:
    step = _step(output)
    before = step and step[0].feeder()
    if not (step and before):
        return replace(UV, source=output)
    (_, linear, offset), inner = step, _traced(before)
    return Coordinates(inner.source, linear @ inner.linear, linear @ inner.offset + offset)


def _step(output: Socket) -> tuple[Socket, Matrix, Vector] | None:
    """Return the input that a node passes on, with the matrix and offset by which it does so, or None."""
    node = output.node
    inputs = [Socket(each, output.groups) for each in node.inputs if each.enabled]
    if isinstance(node, ShaderNodeMapping) and node.vector_type != "NORMAL":
        location, rotation, scale = (constant(output.beside(index)) for index in (1, 2, 3))
        if location is None or rotation is None or scale is None or not scale[:2].all():
            return None
        linear = np.array(Euler(rotation.tolist()).to_matrix()) * np.where(scale, scale, 1)
        if node.vector_type == "TEXTURE":
            return inputs[0], np.linalg.inv(linear), -np.linalg.inv(linear) @ location
        return inputs[0], linear, location if node.vector_type == "POINT" else np.zeros(3)
    if node.type != "VECT_MATH" or len(inputs) != 2:
        return None
    operation = getattr(node, "operation", "")
    varying, value = inputs[0], constant(inputs[1])
    if value is None and operation in ("ADD", "MULTIPLY"):
        varying, value = inputs[1], constant(inputs[0])
    if value is None:
        return None
    if operation in ("ADD", "SUBTRACT"):
        return varying, np.eye(3), _OPERATIONS[operation](np.zeros(3), value)
    if operation in ("MULTIPLY", "SCALE", "DIVIDE"):
        return varying, np.diag(_OPERATIONS.get(operation, operator.mul)(np.ones(3), value)), np.zeros(3)
    return None


def rendered_uv_map(mesh: Mesh) -> str:
    return next((layer.name for layer in mesh.uv_layers if layer.active_render), "")


def _rendered_uv_map() -> str:
    target = active_object(bpy.context)
    return rendered_uv_map(cast(Mesh, target.data)) if target and target.type == "MESH" else ""
