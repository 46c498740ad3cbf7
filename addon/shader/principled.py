"""Building a tidy Principled material, with the settings of the nodes that its source has."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import bpy
import numpy as np
from bpy.types import (
    Image,
    Material,
    Node,
    NodeSocket,
    NodeTree,
    ShaderNodeBsdfPrincipled,
    ShaderNodeBump,
    ShaderNodeDisplacement,
    ShaderNodeGroup,
    ShaderNodeMapping,
    ShaderNodeMix,
    ShaderNodeNormalMap,
    ShaderNodeOutputMaterial,
    ShaderNodeTexCoord,
    ShaderNodeTexImage,
    ShaderNodeUVMap,
)
from mathutils import Matrix

from ...engine.core.arrays import Matrix as MatrixArray
from ...engine.core.arrays import Vector
from ..props.declaring import label_of
from ..stubs import inputs_of, outputs_of, required, set_socket_value, socket_value
from .builder import NodeT, enabled, new_node
from .coordinates import UV
from .copying import MAPPING_NODE, copied_groups_in
from .tracing import GLTF_GROUP, PRINCIPLED_INPUTS, SourceNodes
from .walking import place_of

# Where each column of nodes starts. The shader is at 0.
_COORDINATES_X, MAPPING_X, TEXTURE_X, _CONVERTER_X, _OUTPUT_X = -1120, -920, -620, -260, 320
_MAPPING_WIDTH = 200  # with a gap
_ROW_HEIGHT = 290  # an Image Texture node and a gap
_ROLES_FROM_THE_TOP = ("color", "ao", "metallic", "roughness", "alpha", "normal", "specular", "emission", "height")
_DISPLACEMENT_SCALE = 0.02  # More gives deeper relief, and distorts small objects.
_BOX_BLEND = 0.2  # More hides the edges between a box's sides, and shows two of them at once over a wider band.


def role_label(role: str) -> str:
    return "Occlusion" if role == "ao" else label_of(role)


def new_material(name: str) -> Material:
    """A material with no nodes."""
    material = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    required(material.node_tree).nodes.clear()
    return material


def add_node(tree: NodeTree, kind: type[NodeT], x: float, row: float = 0, like: Node | None = None) -> NodeT:
    """A new node, with the input values of `like`."""
    node = new_node(tree, kind)
    node.location = x, -row * _ROW_HEIGHT
    for ours, theirs in zip(node.inputs, like.inputs if like else (), strict=False):
        with suppress(AttributeError):  # A shader socket has no value.
            set_socket_value(ours, socket_value(theirs))
    return node


def wire_images(
    tree: NodeTree, images: Mapping[str, Image], has_alpha: bool, source: SourceNodes, has_uvs: bool
) -> None:
    """Image nodes behind one Mapping node, and the shader."""
    vector = add_mapping(tree, source, has_uvs)
    roles = [role for role in _ROLES_FROM_THE_TOP if role in images]
    roles += [role for role in images if role not in roles]
    textures = {role: add_node(tree, ShaderNodeTexImage, TEXTURE_X, row) for row, role in enumerate(roles)}
    for role, node in textures.items():
        node.image, node.label = images[role], role_label(role)
        if theirs := source.texture:
            node.projection, node.projection_blend = theirs.projection, theirs.projection_blend
            node.interpolation = theirs.interpolation
        elif not has_uvs:
            node.projection, node.projection_blend = "BOX", _BOX_BLEND
        tree.links.new(vector, inputs_of(node)["Vector"])
    tree.nodes.active = textures[roles[0]]  # Solid view shows the active image.
    outputs = {role: outputs_of(node)["Color"] for role, node in textures.items()}
    if has_alpha and "color" in textures:
        outputs["alpha"] = outputs_of(textures["color"])["Alpha"]
    wire_shader(tree, outputs, source)


def add_images(material: Material, images: Mapping[str, Image], beside: Sequence[Node]) -> list[ShaderNodeTexImage]:
    """Give a copied material the maps that a tool added, on the coordinates of the nodes that it has."""
    tree, nodes = required(material.node_tree), []
    first = next((node for node in beside if node.id_data == tree), None)
    lowest = min(place_of(node)[1] for node in tree.nodes)
    for row, (role, image) in enumerate(images.items(), 1):
        nodes.append(node := add_node(tree, ShaderNodeTexImage, TEXTURE_X, row + 0.3 - lowest / _ROW_HEIGHT))
        node.image, node.label = image, role_label(role)
        if isinstance(first, ShaderNodeTexImage):
            node.projection, node.projection_blend, node.extension = (
                first.projection,
                first.projection_blend,
                first.extension,
            )
        for link in first.inputs[0].links or () if first else ():
            tree.links.new(required(link.from_socket), inputs_of(node)[0])
        output = outputs_of(node)[0]
        if role == "normal":
            normal_map = add_node(tree, ShaderNodeNormalMap, _CONVERTER_X, row + 0.3 - lowest / _ROW_HEIGHT)
            tree.links.new(output, inputs_of(normal_map)["Color"])
            output = outputs_of(normal_map)[0]
        for shader in (each for each in tree.nodes if each.type.startswith("BSDF") and role in ("normal", "roughness")):
            if (socket := shader.inputs.get(PRINCIPLED_INPUTS[role])) and not socket.is_linked:
                tree.links.new(output, socket)
    return nodes


def lay_out_by(material: Material, images: Iterable[Image], uv_map: str) -> None:
    """Make the nodes of these images read an atlas by this UV map, or if it has no name the one that renders."""
    own = set(images)
    for tree in (required(material.node_tree), *copied_groups_in(material.node_tree)):
        for node in tree.nodes:
            if isinstance(node, ShaderNodeNormalMap):
                node.uv_map = uv_map
        if textures := [node for node in tree.nodes if isinstance(node, ShaderNodeTexImage) and node.image in own]:
            _remove_feeders(tree, textures[0])  # Those of a copied material have already been cut off.
            source = add_node(tree, ShaderNodeUVMap, place_of(textures[0])[0] - _MAPPING_WIDTH, 1)
            source.uv_map = uv_map
            for texture in textures:
                texture.projection, texture.extension = "FLAT", "REPEAT"
                tree.links.new(outputs_of(source)[0], inputs_of(texture)[0])


def _remove_feeders(tree: NodeTree, node: Node) -> None:
    for feeder in [required(link.from_node) for socket in node.inputs[:1] for link in socket.links or ()]:
        _remove_feeders(tree, feeder)
        tree.nodes.remove(feeder)


def add_mapping(tree: NodeTree, source: SourceNodes, has_uvs: bool) -> NodeSocket:
    """The source's texture coordinates, and a Mapping node that only scales them, whose output is returned."""
    theirs = source.coordinates if source.coordinates.is_plain else UV
    if theirs.source:
        ours = add_node(tree, type(theirs.source.node), _COORDINATES_X, 1)
        for setting in ("uv_map", "object", "attribute_name"):
            if hasattr(ours, setting):
                setattr(ours, setting, getattr(theirs.source.node, setting))
        vector = ours.outputs[theirs.source.socket.name]
    else:
        vector = outputs_of(add_node(tree, ShaderNodeTexCoord, _COORDINATES_X, 1))["UV" if has_uvs else "Object"]
    linear = theirs.linear
    if not np.allclose(linear, np.diag(np.diag(linear)), atol=1e-6):
        vector = _turned(tree, vector, linear)
        linear = np.eye(3)
    mapping = _mapping(tree, vector, MAPPING_X, Location=theirs.offset, Scale=np.diag(linear))
    required(mapping.node).name = MAPPING_NODE
    return mapping


def _turned(tree: NodeTree, vector: NodeSocket, linear: MatrixArray) -> NodeSocket:
    """Return the output of new Mapping nodes that apply a matrix to `vector`.

    Any matrix is a rotation, a scale and another rotation. One node does the last two.
    """
    after, scale, before = np.linalg.svd(linear)
    if np.allclose(linear.T @ linear, np.diag(np.diag(linear.T @ linear)), atol=1e-6):
        scale = np.linalg.norm(linear, axis=0)
        after, before = linear / np.where(scale, scale, 1), np.eye(3)
    for turn, axis in ((after, np.s_[:, 2]), (before, np.s_[2])):
        if np.linalg.det(turn) < 0:
            turn[axis], scale[2] = -turn[axis], -scale[2]
    required(vector.node).location[0] -= 2 * _MAPPING_WIDTH
    if not np.allclose(before, np.eye(3)):
        vector = _mapping(tree, vector, MAPPING_X - 2 * _MAPPING_WIDTH, Rotation=_angles(before))
    return _mapping(tree, vector, MAPPING_X - _MAPPING_WIDTH, Rotation=_angles(after), Scale=scale)


def _angles(turn: MatrixArray) -> Vector:
    """Return the Euler angles of a rotation matrix."""
    return np.array(Matrix(turn.tolist()).to_euler())


def _mapping(tree: NodeTree, vector: NodeSocket, x: float, **values: Vector) -> NodeSocket:
    """Return the output of a new Mapping node on `vector`, with these values in its inputs."""
    node = add_node(tree, ShaderNodeMapping, x, 1)
    for name, value in values.items():
        set_socket_value(inputs_of(node)[name], value.tolist())
    tree.links.new(vector, inputs_of(node)["Vector"])
    return outputs_of(node)[0]


def wire_shader(tree: NodeTree, outputs: Mapping[str, NodeSocket], source: SourceNodes) -> None:
    """A Principled BSDF, with each role's output wired to where it belongs."""
    outputs = dict(outputs)
    shader = add_node(tree, ShaderNodeBsdfPrincipled, 0, like=source.principled)
    result = add_node(tree, ShaderNodeOutputMaterial, _OUTPUT_X)
    tree.links.new(outputs_of(shader)[0], inputs_of(result)["Surface"])
    if "ao" in outputs:
        outputs["color"] = _occluded(tree, outputs.get("color"), outputs["ao"], shader)
        _offer_to_gltf(tree, outputs["ao"])
    if "normal" in outputs:
        normal_map = add_node(tree, ShaderNodeNormalMap, _CONVERTER_X, 2)
        if source.normal_map:  # Its strength is in the map.
            normal_map.space, normal_map.uv_map = source.normal_map.space, source.normal_map.uv_map
        tree.links.new(outputs["normal"], inputs_of(normal_map)["Color"])
        outputs["normal"] = outputs_of(normal_map)[0]
    if "height" in outputs and source.bump and not source.displacement:
        outputs["normal"] = _bumped(tree, outputs.get("normal"), outputs["height"], source.bump)
    elif "height" in outputs:
        tree.links.new(_displacement(tree, outputs["height"], source.displacement), inputs_of(result)["Displacement"])
    for role, name in PRINCIPLED_INPUTS.items():
        if role in outputs:
            tree.links.new(outputs[role], inputs_of(shader)[name])
    if "emission" in outputs:  # The strength is in the map.
        set_socket_value(inputs_of(shader)["Emission Strength"], 1)


def _occluded(tree: NodeTree, colour: NodeSocket | None, occlusion: NodeSocket, shader: Node) -> NodeSocket:
    node = add_node(tree, ShaderNodeMix, _CONVERTER_X)
    node.data_type, node.blend_type, node.label = "RGBA", "MULTIPLY", "Occlusion"
    factor, plain, shadow = enabled(inputs_of(node))
    set_socket_value(factor, 1)
    set_socket_value(plain, socket_value(shader.inputs["Base Color"]))
    tree.links.new(occlusion, shadow)
    if colour:
        tree.links.new(colour, plain)
    return enabled(outputs_of(node))[0]


def _offer_to_gltf(tree: NodeTree, occlusion: NodeSocket) -> None:
    """Blender's exporter looks for occlusion at a group of this name."""
    group = next((each for each in bpy.data.node_groups if each.name == GLTF_GROUP and not each.library), None)
    if group is None:
        group = bpy.data.node_groups.new(GLTF_GROUP, "ShaderNodeTree")
        required(group.interface).new_socket("Occlusion", socket_type="NodeSocketFloat")  # type: ignore[arg-type]
    node = add_node(tree, ShaderNodeGroup, _OUTPUT_X, 1)
    node.node_tree = group  # type: ignore[assignment]
    if "Occlusion" in inputs_of(node):
        tree.links.new(occlusion, inputs_of(node)["Occlusion"])


def _bumped(tree: NodeTree, normal: NodeSocket | None, height: NodeSocket, like: ShaderNodeBump) -> NodeSocket:
    node = add_node(tree, ShaderNodeBump, _CONVERTER_X, 3, like)
    node.invert = like.invert
    tree.links.new(height, inputs_of(node)["Height"])
    if normal:
        tree.links.new(normal, inputs_of(node)["Normal"])
    return outputs_of(node)[0]


def _displacement(tree: NodeTree, height: NodeSocket, like: ShaderNodeDisplacement | None) -> NodeSocket:
    node = add_node(tree, ShaderNodeDisplacement, 0, 3, like)
    if like is None:
        set_socket_value(inputs_of(node)["Scale"], _DISPLACEMENT_SCALE)
    tree.links.new(height, inputs_of(node)["Height"])
    return outputs_of(node)[0]
