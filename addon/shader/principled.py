"""Building a tidy Principled material."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import bpy

MAPPING_NODE = "Texloom Mapping"
_SOCKETS = {
    "color": "Base Color",
    "metallic": "Metallic",
    "roughness": "Roughness",
    "alpha": "Alpha",
    "specular": "Specular IOR Level",
    "emission": "Emission Color",
}
_ORDER = ("color", "ao", "metallic", "roughness", "alpha", "normal", "specular", "emission", "height")
_ROW = 290
_DISPLACEMENT_SCALE = 0.02
_TEXTURE_SETTINGS = ("projection", "projection_blend", "interpolation")


def new_material(name: str) -> Any:
    """A material with no nodes."""
    material: Any = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    material.node_tree.nodes.clear()
    return material


def add_node(tree: Any, kind: str, x: float, y: float, like: Mapping[str, Any] | None = None) -> Any:
    """A new node, with the input values of the node of its type in `like`."""
    node = tree.nodes.new(kind)
    node.location, node.select = (x, y), False
    for ours, theirs in zip(node.inputs, like[kind].inputs if like and kind in like else (), strict=False):
        with suppress(AttributeError):
            ours.default_value = theirs.default_value
    return node


def wire_images(
    material: Any, images: Mapping[str, Any], has_alpha: bool, like: Mapping[str, Any], has_uvs: bool
) -> None:
    """Image nodes behind one Mapping node, placed as those of the material that `like` was traced from."""
    tree = material.node_tree
    vector = coordinates(tree, like, has_uvs)
    outputs = {}
    for row, role in enumerate(sorted(images, key=lambda role: _ORDER.index(role) if role in _ORDER else len(_ORDER))):
        node = add_node(tree, "ShaderNodeTexImage", -620, -row * _ROW)
        node.image, node.label = images[role], "Occlusion" if role == "ao" else role.replace("_", " ").title()
        if "ShaderNodeTexImage" in like:
            for setting in _TEXTURE_SETTINGS:
                setattr(node, setting, getattr(like["ShaderNodeTexImage"], setting))
        elif not has_uvs:
            node.projection, node.projection_blend = "BOX", 0.2
        tree.links.new(vector, node.inputs["Vector"])
        outputs[role] = node.outputs["Color"]
    tree.nodes.active = next(iter(outputs.values())).node  # Solid view shows the active image.
    if has_alpha and "color" in outputs:
        outputs["alpha"] = outputs["color"].node.outputs["Alpha"]
    wire_shader(material, outputs, like)


def coordinates(tree: Any, like: Mapping[str, Any], has_uvs: bool) -> Any:
    """The output of a Mapping node."""
    theirs = like.get("coordinates")
    source = add_node(tree, theirs.node.bl_idname if theirs else "ShaderNodeTexCoord", -1120, -_ROW)
    for setting in ("uv_map", "object"):
        if theirs and hasattr(source, setting):
            setattr(source, setting, getattr(theirs.node, setting))
    mapping = add_node(tree, "ShaderNodeMapping", -920, -_ROW, like)
    mapping.name = MAPPING_NODE
    if "ShaderNodeMapping" in like:
        mapping.vector_type = like["ShaderNodeMapping"].vector_type
    tree.links.new(source.outputs[theirs.name if theirs else "UV" if has_uvs else "Object"], mapping.inputs["Vector"])
    return mapping.outputs[0]


def rescale(material: Any, old_size: Any, new_size: Any) -> None:
    """Keep the texture's features the same size on the object, now that its images have another size."""
    if mapping := material.node_tree.nodes.get(MAPPING_NODE):
        for axis in (0, 1):
            growth = new_size[axis] / old_size[axis]
            mapping.inputs["Scale"].default_value[axis] *= growth if mapping.vector_type == "TEXTURE" else 1 / growth
        mapping.inputs["Scale"].default_value[2] *= growth if mapping.vector_type == "TEXTURE" else 1 / growth


def wire_shader(material: Any, outputs: Mapping[str, Any], like: Mapping[str, Any]) -> Any:
    """A Principled BSDF, which is returned, with each role's output wired to where it belongs."""
    tree, outputs = material.node_tree, dict(outputs)
    link = tree.links.new
    shader = add_node(tree, "ShaderNodeBsdfPrincipled", 0, 0, like)
    result = add_node(tree, "ShaderNodeOutputMaterial", 320, 0)
    link(shader.outputs[0], result.inputs["Surface"])
    if "ao" in outputs:
        shade = add_node(tree, "ShaderNodeMix", -260, 0)
        shade.data_type, shade.blend_type, shade.label = "RGBA", "MULTIPLY", "Occlusion"
        factor, plain, shadow = (socket for socket in shade.inputs if socket.enabled)
        factor.default_value, plain.default_value = 1, shader.inputs["Base Color"].default_value
        link(outputs["ao"], shadow)
        if "color" in outputs:
            link(outputs["color"], plain)
        outputs["color"] = next(socket for socket in shade.outputs if socket.enabled)
    for role in _SOCKETS.keys() & outputs.keys():
        link(outputs[role], shader.inputs[_SOCKETS[role]])
    if "emission" in outputs and "ShaderNodeBsdfPrincipled" not in like:
        shader.inputs["Emission Strength"].default_value = 1
    if "normal" in outputs:
        normals = add_node(tree, "ShaderNodeNormalMap", -260, -2 * _ROW, like)
        link(outputs["normal"], normals.inputs["Color"])
        link(normals.outputs[0], shader.inputs["Normal"])
    if "height" in outputs:
        _wire_height(tree, outputs["height"], shader, result, like)
    return shader


def _wire_height(tree: Any, height: Any, shader: Any, result: Any, like: Mapping[str, Any]) -> None:
    if "ShaderNodeBump" in like and "ShaderNodeDisplacement" not in like:
        node = add_node(tree, "ShaderNodeBump", -260, -3 * _ROW, like)
        node.invert = like["ShaderNodeBump"].invert
        for link in shader.inputs["Normal"].links:
            tree.links.new(link.from_socket, node.inputs["Normal"])
        tree.links.new(node.outputs[0], shader.inputs["Normal"])
    else:
        node = add_node(tree, "ShaderNodeDisplacement", 0, -3 * _ROW, like)
        if "ShaderNodeDisplacement" not in like:
            node.inputs["Scale"].default_value = _DISPLACEMENT_SCALE
        tree.links.new(node.outputs[0], result.inputs["Displacement"])
    tree.links.new(height, node.inputs["Height"])
