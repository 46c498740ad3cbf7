"""Rewiring a spare copy of a material so that it emits one of its values, for a bake to read."""

from bpy.types import (
    Material,
    NodeGroupOutput,
    NodeSocket,
    NodeTree,
    ShaderNodeEmission,
    ShaderNodeMixRGB,
    ShaderNodeNewGeometry,
    ShaderNodeOutputMaterial,
    ShaderNodeTexImage,
    ShaderNodeUVMap,
)

from ..stubs import inputs_of, outputs_of, required, socket_value
from .builder import NodeBuilder, Operand
from .tracing import NORMAL_TURN_NODE, PRINCIPLED_INPUTS, TracedMaterial, maps_of
from .walking import Socket, all_nodes, is_transparent, live_link, material_output, tree_of

BAKE_UV_MAP = "Texloom Bake"
_UNLIT = {"color": 0.0, "specular": 0.0}
_PLAIN = {"color": 0.8, "alpha": 1.0, "roughness": 1.0, "metallic": 0.0, "emission": 0.0, "specular": 0.0}
"""What a shader stands for where it has no socket for a role."""
_METALS = ("BSDF_GLOSSY", "BSDF_METALLIC", "BSDF_ANISOTROPIC")


def emit(material: Material, role: str, size: tuple[int, int], tile: tuple[int, int]) -> None:
    """Its main images are laid once over `BAKE_UV_MAP`, pixel on pixel. All its groups must be its own."""
    traced, tree = maps_of(material), required(material.node_tree)
    surface = Socket(required(material_output(material)).inputs["Surface"])
    if role in ("height", "ao"):
        emitted = NodeBuilder(tree).add(ShaderNodeEmission, _grey(tree, _lifted(relief_socket(traced, role))), 1)
    else:
        _mix_values(material, surface, traced, role)
        emitted = required(next(iter(surface.socket.links or ())).from_socket)
    for node in [node for node in tree.nodes if isinstance(node, ShaderNodeOutputMaterial)]:
        tree.nodes.remove(node)
    NodeBuilder(tree).node(ShaderNodeOutputMaterial, emitted)
    for texture in traced.textures:
        _lay_flat(texture.node, size, tile)


def relief_socket(traced: TracedMaterial, role: str) -> Socket:
    """Height and occlusion are not mixed by shaders. The first socket that takes a single value is read."""
    linked = [each for each in traced.sockets[role] if each.feeder()]
    return next((each for each in linked if each.socket.type == "VALUE"), linked[0])


def _mix_values(material: Material, surface: Socket, traced: TracedMaterial, role: str) -> None:
    """Each shader gives way to an emission of its value, so that Mix Shader nodes mix the values as they did it."""
    nodes = list(all_nodes(material.node_tree))
    _keep_alpha_in_use([node for node, _ in nodes if isinstance(node, ShaderNodeTexImage)])
    for node, groups in nodes:
        if node.name.startswith(NORMAL_TURN_NODE):
            _reroute(node.outputs[0], _given(node.inputs[0]))
        if node.type == "BUMP":  # It is kept as a height.
            _reroute(node.outputs[0], _given(node.inputs["Normal"], _flat_normal(tree_of(node))))
        if node.type == "MIX_SHADER" and role != "alpha":
            _without_transparent(Socket(node.inputs[1], groups), Socket(node.inputs[2], groups))
    for shader in traced.shaders:
        tree = tree_of(shader.node)
        readers = [link.to_socket for link in shader.socket.links or () if required(link.to_socket).type == "SHADER"]
        emission = NodeBuilder(tree).add(ShaderNodeEmission, _colour(_value(shader, role, _is_added(shader))), 1)
        for reader in readers:
            tree.links.new(emission, required(reader))


def _value(shader: Socket, role: str, is_added: bool) -> Operand:
    node, nodes = shader.node, NodeBuilder(tree_of(shader.node))
    is_unlit = node.type == "EMISSION" or shader.socket.type != "SHADER"
    if node.type == "BSDF_TRANSPARENT" or (is_unlit and is_added and role != "emission"):
        return 0.0
    if role == "emission" and shader.socket.type != "SHADER":
        return shader.socket
    if role == "emission" and (is_unlit or node.type == "BSDF_PRINCIPLED"):
        colour, strength = ("Color", "Strength") if is_unlit else ("Emission Color", "Emission Strength")
        return nodes.vector("SCALE", _vector(_given(node.inputs[colour])), _given(node.inputs[strength]))
    if role == "normal":
        flat = _flat_normal(tree_of(node))
        normal = _given(node.inputs["Normal"], flat) if "Normal" in node.inputs and not is_unlit else flat
        return nodes.vector("MULTIPLY_ADD", nodes.vector("NORMALIZE", normal), (0.5,) * 3, (0.5,) * 3)
    if is_unlit:
        return _UNLIT.get(role, _PLAIN[role])
    if role == "metallic" and node.type in _METALS:
        return 1.0
    names = [PRINCIPLED_INPUTS[role], *(["Color"] if role == "color" else [])]
    socket = next((node.inputs[name] for name in names if name in node.inputs), None)
    if socket is None or (role == "roughness" and node.type == "BSDF_DIFFUSE"):
        return _PLAIN[role]
    return _given(socket) if role == "color" else _grey(tree_of(node), _given(socket))


def _is_added(shader: Socket) -> bool:
    return any(required(link.to_node).type == "ADD_SHADER" for link in shader.socket.links or ())


def _given(socket: NodeSocket, default: Operand = None) -> Operand:
    link = live_link(socket)
    return link.from_socket if link else default if default is not None else socket_value(socket)


def _grey(tree: NodeTree, value: Operand) -> Operand:
    """A colour turns into one number on its way into a socket, as it did into the shader's."""
    return NodeBuilder(tree).math("ADD", value, 0) if isinstance(value, NodeSocket) else value


def _colour(value: Operand) -> Operand:
    return (value, value, value, 1) if isinstance(value, float) else value


def _vector(value: Operand) -> Operand:
    return value if value is None or isinstance(value, NodeSocket | float | int) else tuple(value)[:3]


def _flat_normal(tree: NodeTree) -> NodeSocket:
    return outputs_of(NodeBuilder(tree).node(ShaderNodeNewGeometry))["Normal"]


def _without_transparent(first: Socket, second: Socket) -> None:
    for clear, solid in ((first, second), (second, first)):
        if is_transparent(clear) and isinstance(shader := solid.socket.is_linked and _given(solid.socket), NodeSocket):
            tree_of(clear.node).links.new(shader, clear.socket)
            return


def _keep_alpha_in_use(textures: list[ShaderNodeTexImage]) -> None:
    """Cycles multiplies a colour by its alpha unless the alpha is used too, which it may no longer be."""
    in_use = {texture.image for texture in textures if outputs_of(texture)[1].is_linked}  # It merges like nodes.
    for texture in textures:
        colour, alpha = outputs_of(texture)
        if texture.image in in_use:
            readers = [required(link.to_socket) for link in colour.links or () if not link.is_muted]
            mixed = NodeBuilder(tree_of(texture)).add(ShaderNodeMixRGB, 1e-7, colour, alpha)
            for reader in readers:
                tree_of(texture).links.new(mixed, reader)


def _reroute(output: NodeSocket, instead: Operand) -> None:
    for reader in [required(link.to_socket) for link in output.links or ()]:
        if isinstance(instead, NodeSocket):
            tree_of(required(output.node)).links.new(instead, reader)


def _lifted(socket: Socket) -> Operand:
    """What an input gets, led out through all the groups that it lies in."""
    value = _given(socket.socket)
    for group in reversed(socket.groups):
        tree = required(group.node_tree)
        required(tree.interface).new_socket("Texloom", in_out="OUTPUT", socket_type="NodeSocketColor")  # type: ignore[arg-type]
        result = next(
            (node for node in tree.nodes if isinstance(node, NodeGroupOutput) and node.is_active_output), None
        )
        result = result or NodeBuilder(tree).node(NodeGroupOutput)
        if isinstance(value, NodeSocket):
            tree.links.new(value, result.inputs["Texloom"])
        value = outputs_of(group)["Texloom"]
    return value


def _lay_flat(texture: ShaderNodeTexImage, size: tuple[int, int], tile: tuple[int, int]) -> None:
    tree = tree_of(texture)
    nodes = NodeBuilder(tree)
    tree.links.new(
        nodes.vector("ADD", nodes.add(ShaderNodeUVMap, uv_map=BAKE_UV_MAP), (*tile, 0)), inputs_of(texture)[0]
    )
    texture.projection = "FLAT"
    if tuple(required(texture.image).size) == size:
        texture.interpolation = "Closest"
