"""Writing node trees as expressions, and laying them out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias, TypeVar, cast

from bpy.types import Node, NodeSocket, NodeTree, ShaderNodeMath, ShaderNodeSeparateXYZ, ShaderNodeVectorMath

from ..stubs import outputs_of, required, set_socket_value

NodeT = TypeVar("NodeT", bound=Node)
Operand: TypeAlias = NodeSocket | float | Sequence[float] | None
"""An output to link, a value, or None to leave the input alone."""

# Blender knows a node's size only once it has drawn it, so these are estimates, in the editor's units.
_COLUMN_WIDTH, _GAP = 230, 30
_ROW_HEIGHT, _HEADER_HEIGHT, _IMAGE_HEADER_HEIGHT = 22, 70, 210


class VectorParts(NamedTuple):
    x: NodeSocket
    y: NodeSocket
    z: NodeSocket


def new_node(tree: NodeTree, kind: type[NodeT]) -> NodeT:
    node = cast(NodeT, tree.nodes.new(kind.__name__))
    node.select = False
    return node


def enabled(sockets: Iterable[NodeSocket]) -> list[NodeSocket]:
    """A node with several modes has sockets for all of them."""
    return [socket for socket in sockets if socket.enabled]


class NodeBuilder:
    """`node` adds a node and returns it. The other methods return its output."""

    def __init__(self, tree: NodeTree) -> None:
        self._tree = tree
        self._made: list[Node] = []

    def node(self, kind: type[NodeT], *operands: Operand, **settings: object) -> NodeT:
        node = new_node(self._tree, kind)
        for name, value in settings.items():
            setattr(node, name, value)
        for socket, operand in zip(enabled(node.inputs), operands, strict=False):
            if isinstance(operand, NodeSocket):
                self._tree.links.new(operand, socket)
            elif operand is not None:
                set_socket_value(socket, operand)
        self._made.append(node)
        return node

    def add(self, kind: type[Node], *operands: Operand, **settings: object) -> NodeSocket:
        return enabled(self.node(kind, *operands, **settings).outputs)[0]

    def math(self, operation: str, *operands: Operand) -> NodeSocket:
        return self.add(ShaderNodeMath, *operands, operation=operation)

    def vector(self, operation: str, *operands: Operand) -> NodeSocket:
        return self.add(ShaderNodeVectorMath, *operands, operation=operation)

    def split(self, vector: Operand) -> VectorParts:
        return VectorParts(*outputs_of(self.node(ShaderNodeSeparateXYZ, vector)))

    def arrange(self, right: float = 0, top: float = 0) -> None:
        """Put each new node one column to the left of the leftmost one that it feeds."""
        feeds = defaultdict(list)
        for link in self._tree.links:
            feeds[link.from_node].append(required(link.to_node))
        columns: dict[Node, int] = {}
        for node in reversed(self._made):
            columns[node] = 1 + max((columns.get(other, -1) for other in feeds[node]), default=-1)
        filled: dict[int, float] = defaultdict(float)
        for node in self._made:
            node.location = right - _COLUMN_WIDTH * columns[node], top - filled[columns[node]]
            filled[columns[node]] += _height(node) + _GAP


def _height(node: Node) -> float:
    """A vector input that is not linked shows its three numbers."""
    sockets = enabled([*node.inputs, *node.outputs])
    rows = sum(4 if each.type == "VECTOR" and not (each.is_output or each.is_linked) else 1 for each in sockets)
    return _ROW_HEIGHT * rows + (_IMAGE_HEADER_HEIGHT if node.type == "TEX_IMAGE" else _HEADER_HEIGHT)
