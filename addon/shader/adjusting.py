"""Changing how large, how turned, how deep and how rough a result looks. Its nodes are the only record of that."""

from collections.abc import Iterator

from bpy.types import (
    Material,
    Node,
    NodeSocket,
    NodeTree,
    ShaderNodeMapping,
    ShaderNodeMath,
    ShaderNodeTexCoord,
    ShaderNodeTexImage,
    ShaderNodeVectorRotate,
)

from ..props.result import stored_in
from ..stubs import inputs_of, outputs_of, required, set_socket_value, socket_value
from .builder import NodeT, new_node
from .copying import MAPPING_NODE, add_scaling, copied_groups_in, own_groups
from .tracing import NORMAL_TURN_NODE
from .walking import live_link, tree_of

_TURN_NODE, _ROUGHNESS_NODE = "Texloom Turn", "Texloom Roughness"
_DEPTH_INPUTS = {"NORMAL_MAP": "Strength", "BUMP": "Distance", "DISPLACEMENT": "Scale"}
_AT_DEPTH_1 = "texloom_at_depth_1"
_FOLDED_HEIGHT = 45  # of a node that is folded, with a gap, in the editor's units


def repeats(material: Material) -> float:
    """How often its images come along one unit of their coordinates."""
    mapping = next(_named(material, MAPPING_NODE), None)
    scale = abs(socket_value(mapping.inputs["Scale"])[0]) if mapping else 1.0
    return 1 / scale if scale and getattr(mapping, "vector_type", "") == "TEXTURE" else scale


def set_repeats(material: Material, count: float) -> None:
    mappings, change = _mappings(material), count / (repeats(material) or 1)
    for mapping in mappings:
        scale = socket_value(mapping.inputs["Scale"])
        factor = 1 / change if getattr(mapping, "vector_type", "") == "TEXTURE" else change
        set_socket_value(mapping.inputs["Scale"], [(each or 1) * factor for each in scale])


def rotation(material: Material) -> float:
    turn = next(_named(material, _TURN_NODE), None)
    return -socket_value(turn.inputs["Rotation"])[2] if turn else 0.0


def set_rotation(material: Material, angle: float) -> None:
    """Counterclockwise. Tangents stay with the UVs, so the normals have to be turned too."""
    for mapping in _mappings(material):
        turn = _before(mapping.inputs[0], ShaderNodeMapping, _TURN_NODE)
        if not inputs_of(turn)[0].is_linked:
            tree_of(turn).links.new(outputs_of(new_node(tree_of(turn), ShaderNodeTexCoord))["UV"], inputs_of(turn)[0])
        set_socket_value(inputs_of(turn)["Rotation"], (0, 0, -angle))
    for node in [node for node in _own_nodes(material) if node.type == "NORMAL_MAP" and node.inputs["Color"].is_linked]:
        spin = _before(node.inputs["Color"], ShaderNodeVectorRotate, NORMAL_TURN_NODE)
        spin.rotation_type = "Z_AXIS"
        set_socket_value(inputs_of(spin)["Center"], (0.5, 0.5, 0.5))
        set_socket_value(inputs_of(spin)["Angle"], -angle if getattr(node, "convention", "") == "DIRECTX" else angle)


def depth(material: Material) -> float | None:
    """Over what it was made with. None if it has no relief."""
    for socket in _depth_inputs(material):
        usual = required(socket.node).get(_AT_DEPTH_1, socket_value(socket))
        return float(socket_value(socket) / usual) if usual else 1.0
    return None


def set_depth(material: Material, share: float) -> None:
    own_groups(material)
    for socket in _depth_inputs(material):
        node = required(socket.node)
        node[_AT_DEPTH_1] = usual = node.get(_AT_DEPTH_1, socket_value(socket))
        set_socket_value(socket, usual * share)


def added_roughness(material: Material) -> float:
    node = next(_named(material, _ROUGHNESS_NODE), None)
    return float(socket_value(node.inputs[1])) if node else 0.0


def set_added_roughness(material: Material, amount: float) -> None:
    own_groups(material)
    for shader in [node for node in _own_nodes(material) if node.type.startswith("BSDF")]:
        if "Roughness" in shader.inputs and shader.inputs["Roughness"].is_linked:
            node = _before(shader.inputs["Roughness"], ShaderNodeMath, _ROUGHNESS_NODE)
            node.use_clamp = True
            set_socket_value(inputs_of(node)[1], amount)


def _trees(material: Material) -> list[NodeTree]:
    """Any other group is shared with the artist's own materials."""
    return [material.node_tree, *copied_groups_in(material.node_tree)] if material.node_tree else []


def _own_nodes(material: Material) -> list[Node]:
    return [node for tree in _trees(material) for node in tree.nodes]


def _named(material: Material, name: str) -> Iterator[Node]:
    return (node for node in _own_nodes(material) if node.name.startswith(name))


def _mappings(material: Material) -> list[Node]:
    own_groups(material)
    if not any(_named(material, MAPPING_NODE)):
        images = stored_in(material).images().values()
        textures = [each for each in _own_nodes(material) if isinstance(each, ShaderNodeTexImage)]
        add_scaling(material, [texture for texture in textures if texture.image in images])
    return list(_named(material, MAPPING_NODE))


def _depth_inputs(material: Material) -> list[NodeSocket]:
    sockets = [node.inputs[_DEPTH_INPUTS[node.type]] for node in _own_nodes(material) if node.type in _DEPTH_INPUTS]
    return [socket for socket in sockets if not socket.is_linked and required(socket.node).outputs[0].is_linked]


def _before(socket: NodeSocket, kind: type[NodeT], name: str) -> NodeT:
    """The node of this name that feeds an input. If there is none, it is put into the link."""
    link, reader = live_link(socket), required(socket.node)
    if link and isinstance(link.from_node, kind) and link.from_node.name.startswith(name):
        return link.from_node
    tree, fed_by = tree_of(reader), link.from_socket if link else None
    node = new_node(tree, kind)
    node.name, node.label, node.hide, node.parent = name, name.partition(" ")[2], True, reader.parent
    node.location = reader.location[0], reader.location[1] + _FOLDED_HEIGHT
    if fed_by:
        tree.links.new(fed_by, node.inputs[0])
    tree.links.new(node.outputs[0], socket)
    return node
