"""Following a node tree's links, through reroutes, muted nodes and the walls of groups."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import bpy
from bpy.types import (
    Material,
    Node,
    NodeGroupOutput,
    NodeLink,
    NodeSocket,
    NodeTree,
    ShaderNodeGroup,
    ShaderNodeTexImage,
)
from mathutils import Vector

from ..stubs import required

Groups = tuple[ShaderNodeGroup, ...]
"""The group nodes that lead down to a node, the outermost first."""
_indexes: list[dict[NodeTree, dict[NodeSocket | None, NodeLink]]] = []


class Socket(NamedTuple):
    """A group's nodes are met once for each use of it, so a socket is known only together with its groups."""

    socket: NodeSocket
    groups: Groups = ()

    @property
    def node(self) -> Node:
        return required(self.socket.node)

    def beside(self, key: int | str) -> "Socket":
        """An input of the same node."""
        return Socket(self.node.inputs[key], self.groups)

    def origin(self) -> "Socket | None":
        """The output that feeds this input, or else the input whose own value it takes. None if it gets nothing."""
        link = live_link(self.socket)
        if link is None:
            return self
        node, output, groups = required(link.from_node), required(link.from_socket), self.groups
        if node.mute:
            through = next((each.from_socket for each in node.internal_links if each.to_socket == output), None)
        elif node.type == "REROUTE":
            through = node.inputs[0]
        elif isinstance(node, ShaderNodeGroup):
            through, groups = _counterpart(_group_results(node), output), (*groups, node)
        elif node.type == "GROUP_INPUT" and groups:
            through, groups = _counterpart(groups[-1].inputs, output), groups[:-1]
        else:
            return Socket(output, groups)
        return None if through is None else Socket(through, groups).origin()

    def feeder(self) -> "Socket | None":
        found = self.origin()
        return found if found and found.socket.is_output else None


class Texture(NamedTuple):
    node: ShaderNodeTexImage
    groups: Groups


def live_link(socket: NodeSocket) -> NodeLink | None:
    if not socket.is_linked:
        return None
    if not _indexes:
        return next(filter(_is_live, socket.links or ()), None)
    if (tree := tree_of(required(socket.node))) not in _indexes[-1]:
        _indexes[-1][tree] = {link.to_socket: link for link in tree.links if _is_live(link)}
    return _indexes[-1][tree].get(socket)


@contextmanager
def indexed_links() -> Iterator[None]:
    """For a long walk that changes no link. Blender goes through all of a tree's links to find one socket's."""
    _indexes.append({})
    try:
        yield
    finally:
        _indexes.pop()


def _is_live(link: NodeLink) -> bool:
    return link.is_valid and not link.is_muted


def material_output(material: Material) -> Node | None:
    """The one that the scene's renderer uses, or failing that the other renderer's."""
    tree, is_cycles = material.node_tree, required(bpy.context.scene).render.engine == "CYCLES"  # type: ignore[comparison-overlap]
    if tree is None:
        return None
    cycles, eevee = tree.get_output_node("CYCLES"), tree.get_output_node("EEVEE")
    return (cycles or eevee) if is_cycles else (eevee or cycles)


def all_nodes(tree: NodeTree | None, groups: Groups = ()) -> Iterator[tuple[Node, Groups]]:
    for node in tree.nodes if tree else ():
        if not node.mute:
            yield node, groups
            if isinstance(node, ShaderNodeGroup):
                yield from all_nodes(node.node_tree, (*groups, node))


def shaders_behind(socket: Socket) -> Iterator[Socket]:
    """The output of each shader that is mixed or added into an input."""
    if found := socket.feeder():
        mixed = [each for each in found.node.inputs if each.type == "SHADER"]
        if not mixed:
            yield found
        for each in mixed:
            yield from shaders_behind(Socket(each, found.groups))


def is_transparent(socket: Socket) -> bool:
    found = socket.feeder()
    return found is not None and found.node.type == "BSDF_TRANSPARENT"


def tree_of(node: Node) -> NodeTree:
    return node.id_data  # type: ignore[return-value]


def place_of(node: Node) -> Vector:
    """In the editor. A node's own location counts from its frame."""
    return node.location + place_of(node.parent) if node.parent else node.location.copy()


def _group_results(group: ShaderNodeGroup) -> Iterator[NodeSocket]:
    for node in group.node_tree.nodes if group.node_tree else ():
        if isinstance(node, NodeGroupOutput) and node.is_active_output:
            yield from node.inputs


def _counterpart(sockets: Iterable[NodeSocket], socket: NodeSocket) -> NodeSocket | None:
    return next((each for each in sockets if each.identifier == socket.identifier), None)
