"""Building a tidy Principled material, with the settings of the nodes that its source has."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import bpy
from bpy.types import (
    Image,
    Material,
    Node,
    NodeSocket,
    NodeTree,
    ShaderNodeBsdfPrincipled,
    ShaderNodeBump,
    ShaderNodeDisplacement,
    ShaderNodeMapping,
    ShaderNodeMix,
    ShaderNodeNormalMap,
    ShaderNodeOutputMaterial,
    ShaderNodeTexCoord,
    ShaderNodeTexImage,
)

from ..props.declaring import label_of
from ..stubs import inputs_of, outputs_of, required, set_socket_value, socket_value
from .builder import NodeT, enabled, new_node
from .tracing import PRINCIPLED_INPUTS, SourceNodes

MAPPING_NODE = "Texloom Mapping"
# Where each column of nodes starts. The shader is at 0.
_COORDINATES_X, MAPPING_X, TEXTURE_X, _CONVERTER_X, _OUTPUT_X = -1120, -920, -620, -260, 320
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


def add_mapping(tree: NodeTree, source: SourceNodes, has_uvs: bool) -> NodeSocket:
    """Texture coordinates and a Mapping node, whose output is returned."""
    if source.coordinates:
        theirs = required(source.coordinates.node)
        ours = add_node(tree, type(theirs), _COORDINATES_X, 1)
        for setting in ("uv_map", "object"):
            if hasattr(ours, setting):
                setattr(ours, setting, getattr(theirs, setting))
        coordinates = ours.outputs[source.coordinates.name]
    else:
        coordinates = outputs_of(add_node(tree, ShaderNodeTexCoord, _COORDINATES_X, 1))["UV" if has_uvs else "Object"]
    mapping = add_node(tree, ShaderNodeMapping, MAPPING_X, 1, source.mapping)
    mapping.name = MAPPING_NODE
    if source.mapping:
        mapping.vector_type = source.mapping.vector_type
    tree.links.new(coordinates, inputs_of(mapping)["Vector"])
    return outputs_of(mapping)[0]


def rescale(tree: NodeTree, old_size: Sequence[int], new_size: Sequence[int]) -> None:
    """Keep the texture's features the same size on the object, now that its images have another size."""
    mapping: Node | None = tree.nodes.get(MAPPING_NODE)
    if isinstance(mapping, ShaderNodeMapping):
        wider, taller = (new / old for new, old in zip(new_size, old_size, strict=True))
        scale = socket_value(inputs_of(mapping)["Scale"])
        for axis, growth in enumerate((wider, taller, taller)):
            scale[axis] *= growth if mapping.vector_type == "TEXTURE" else 1 / growth


def wire_shader(tree: NodeTree, outputs: Mapping[str, NodeSocket], source: SourceNodes) -> None:
    """A Principled BSDF, with each role's output wired to where it belongs."""
    outputs = dict(outputs)
    shader = add_node(tree, ShaderNodeBsdfPrincipled, 0, like=source.principled)
    result = add_node(tree, ShaderNodeOutputMaterial, _OUTPUT_X)
    tree.links.new(outputs_of(shader)[0], inputs_of(result)["Surface"])
    if "ao" in outputs:
        outputs["color"] = _occluded(tree, outputs.get("color"), outputs["ao"], shader)
    if "normal" in outputs:
        normal_map = add_node(tree, ShaderNodeNormalMap, _CONVERTER_X, 2, source.normal_map)
        tree.links.new(outputs["normal"], inputs_of(normal_map)["Color"])
        outputs["normal"] = outputs_of(normal_map)[0]
    if "height" in outputs and source.bump and not source.displacement:
        outputs["normal"] = _bumped(tree, outputs.get("normal"), outputs["height"], source.bump)
    elif "height" in outputs:
        tree.links.new(_displacement(tree, outputs["height"], source.displacement), inputs_of(result)["Displacement"])
    for role, name in PRINCIPLED_INPUTS.items():
        if role in outputs:
            tree.links.new(outputs[role], inputs_of(shader)[name])
    if "emission" in outputs and not source.principled:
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
