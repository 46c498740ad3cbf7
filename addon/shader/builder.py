"""Writing node trees as expressions, and laying them out."""

from collections import defaultdict
from typing import Any

import bpy

_COLUMN, _GAP = 230, 30


class Nodes:
    """Each call adds a node and returns its first output in use. An argument is an output to link, or a value."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree
        self._made: list[Any] = []

    def node(self, kind: str, *values: Any, **settings: Any) -> Any:
        """The node itself. A value of None leaves its input alone."""
        node = self.tree.nodes.new(kind if kind.startswith("Node") else f"ShaderNode{kind}")
        node.select = False
        for name, value in settings.items():
            setattr(node, name, value)
        for socket, value in zip([each for each in node.inputs if each.enabled], values, strict=False):
            self.feed(socket, value)
        self._made.append(node)
        return node

    def feed(self, socket: Any, value: Any) -> None:
        if isinstance(value, bpy.types.NodeSocket):
            self.tree.links.new(value, socket)
        elif value is not None:
            socket.default_value = value

    def add(self, kind: str, *values: Any, **settings: Any) -> Any:
        return next(socket for socket in self.node(kind, *values, **settings).outputs if socket.enabled)

    def math(self, operation: str, *values: Any) -> Any:
        return self.add("Math", *values, operation=operation)

    def vector(self, operation: str, *values: Any) -> Any:
        return self.add("VectorMath", *values, operation=operation)

    def split(self, vector: Any) -> Any:
        return self.node("SeparateXYZ", vector).outputs

    def arrange(self, right: float = 0, top: float = 0) -> None:
        """Put each new node one column to the left of the leftmost one that it feeds."""
        feeds = defaultdict(list)
        for link in self.tree.links:
            feeds[link.from_node].append(link.to_node)
        columns: dict[Any, int] = {}
        for node in reversed(self._made):
            columns[node] = 1 + max((columns.get(other, -1) for other in feeds[node]), default=-1)
        filled: dict[int, float] = defaultdict(float)
        for node in self._made:
            node.location = right - _COLUMN * columns[node], top - filled[columns[node]]
            sockets = [each for each in (*node.inputs, *node.outputs) if each.enabled]
            rows = sum(4 if each.type == "VECTOR" and not (each.is_output or each.is_linked) else 1 for each in sockets)
            filled[columns[node]] += 22 * rows + (210 if node.type == "TEX_IMAGE" else 70) + _GAP
