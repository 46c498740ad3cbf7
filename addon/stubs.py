"""Typed access to the parts of bpy that its stubs lack or get wrong."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, ParamSpec, TypeAlias, TypeVar, cast

import bpy
from bpy.types import Image, ImagePackedFile, Node, NodeInputs, NodeOutputs, NodeSocket

if TYPE_CHECKING:
    from bpy.types import bpy_prop_array

T = TypeVar("T")
OperatorReturn: TypeAlias = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]
P = ParamSpec("P")


def _returning(make: Callable[P, None]) -> Callable[P, object]:
    """The stubs say that these return nothing, which is wrong wherever a definition is passed on."""
    return make


BoolProperty = _returning(bpy.props.BoolProperty)
CollectionProperty = _returning(bpy.props.CollectionProperty)
EnumProperty = _returning(bpy.props.EnumProperty)
FloatProperty = _returning(bpy.props.FloatProperty)
FloatVectorProperty = _returning(bpy.props.FloatVectorProperty)
IntProperty = _returning(bpy.props.IntProperty)
IntVectorProperty = _returning(bpy.props.IntVectorProperty)
PointerProperty = _returning(bpy.props.PointerProperty)
StringProperty = _returning(bpy.props.StringProperty)


def required(value: T | None) -> T:
    """The stubs make every pointer optional, even a context's scene."""
    assert value is not None
    return value


def is_rendering() -> bool:
    is_running = cast(Callable[[str], bool], bpy.app.is_job_running)
    return is_running("RENDER") or is_running("OBJECT_BAKE")


def pixel_array(image: Image) -> "bpy_prop_array[float]":
    return cast("bpy_prop_array[float]", image.pixels)


def inputs_of(node: Node) -> NodeInputs:
    """For each kind of node, the stubs make the sockets optional and know them only by literal names."""
    return node.inputs


def outputs_of(node: Node) -> NodeOutputs:
    return node.outputs


def socket_value(socket: NodeSocket) -> Any:
    """A number or a sequence, by the kind of socket, which is known only once the node exists."""
    return socket.default_value  # type: ignore[attr-defined]


def set_socket_value(socket: NodeSocket, value: float | Sequence[float]) -> None:
    socket.default_value = value  # type: ignore[attr-defined]


def packed_bytes(image: Image | ImagePackedFile) -> bytes:
    return cast(bytes, required(image.packed_file).data)
