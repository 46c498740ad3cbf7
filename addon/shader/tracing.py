"""Finding a material's maps by following its node links."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bpy.types import (
    Image,
    Material,
    Node,
    NodeGroupOutput,
    NodeSocket,
    ShaderNodeBsdfPrincipled,
    ShaderNodeBump,
    ShaderNodeDisplacement,
    ShaderNodeGroup,
    ShaderNodeMapping,
    ShaderNodeMath,
    ShaderNodeNormalMap,
    ShaderNodeTexImage,
)

from ...engine.files.naming import lone_part
from ...engine.files.vocabulary import Part
from ..props.result import stored_in
from ..stubs import inputs_of, required, socket_value

Groups = tuple[ShaderNodeGroup, ...]
"""The group nodes that lead down to a node, the outermost first."""

PRINCIPLED_INPUTS = {
    "color": "Base Color",
    "alpha": "Alpha",
    "normal": "Normal",
    "roughness": "Roughness",
    "metallic": "Metallic",
    "emission": "Emission Color",
    "specular": "Specular IOR Level",
}
_ROLES = {"Color": "color"} | {name: role for role, name in PRINCIPLED_INPUTS.items()}
_CHANNELS = {"Red": 0, "Green": 1, "Blue": 2, "X": 0, "Y": 1, "Z": 2}
_ALPHA_CHANNEL = 3
_CONTROL_INPUTS = ("Fac", "Factor", "Strength", "Distance", "Scale", "Midlevel")


@dataclass
class SourceNodes:
    """The first node of each kind that was met. A result takes their settings."""

    principled: ShaderNodeBsdfPrincipled | None = None
    normal_map: ShaderNodeNormalMap | None = None
    bump: ShaderNodeBump | None = None
    displacement: ShaderNodeDisplacement | None = None
    texture: ShaderNodeTexImage | None = None
    mapping: ShaderNodeMapping | None = None
    coordinates: NodeSocket | None = None

    def unmapped(self) -> "SourceNodes":
        return replace(self, mapping=None, coordinates=None)


@dataclass
class TracedMaterial:
    parts: dict[str, Part] = field(default_factory=dict)
    images: dict[str, Image] = field(default_factory=dict)
    """By role, as `parts` is."""
    nodes: SourceNodes = field(default_factory=SourceNodes)
    warnings: list[str] = field(default_factory=list)


class _Output(NamedTuple):
    socket: NodeSocket
    groups: Groups

    @property
    def node(self) -> Node:
        return required(self.socket.node)


class _FoundMap(NamedTuple):
    part: Part
    image: Image

    @property
    def is_occlusion(self) -> bool:
        """Occlusion has no socket. It is multiplied into the colour, and known by its name or by being one channel."""
        return self.part.role == "color" and (self.part.channel is not None or lone_part(self.image.name).role == "ao")


def maps_of(material: Material) -> TracedMaterial:
    """What the nodes link, and for one of our results also the maps that have no socket to go to."""
    traced = _trace(material)
    for role, image in stored_in(material).images().items():
        if traced.images.setdefault(role, image) == image:
            traced.parts[role] = Part(role, image.name, normals="opengl", opaque=True)
    return traced


def trace_source(source: Image | Material | None) -> TracedMaterial:
    """The images and nodes whose settings a result takes over."""
    if isinstance(source, Material):
        return maps_of(source)
    return TracedMaterial(
        images={"color": source} if source and not required(source.colorspace_settings).is_data else {}
    )


def _trace(material: Material) -> TracedMaterial:
    traced, tree = TracedMaterial(), material.node_tree
    output = (tree.get_output_node("ALL") or tree.get_output_node("CYCLES")) if tree else None
    if not output:
        return traced
    tracer = _Tracer(traced.nodes)
    found = [each for shader in _shaders(output.inputs["Surface"], ()) for each in tracer.maps(shader)]
    found += tracer.follow(output.inputs["Displacement"], (), Part("height"))
    for each in sorted(found, key=lambda each: each.is_occlusion):
        part, image = replace(each.part, file=each.image.name, opaque=True), each.image
        if each.is_occlusion and "color" in traced.parts:
            part = replace(part, role="ao")
        if part.role == "normal" and part.normals == "auto":
            part = replace(part, normals=lone_part(image.name).normals)
        if traced.images.setdefault(part.role, image) != image:
            traced.warnings.append(
                f"'{material.name}' has both '{traced.images[part.role].name}' and '{image.name}' as its {part.role} "
                "map, and the first was taken. Unlink it to use the other."
            )
        traced.parts.setdefault(part.role, part)
    return traced


def _upstream(socket: NodeSocket, groups: Groups) -> _Output | None:
    """The output that feeds an input, seen through reroutes, muted nodes and the walls of groups."""
    link = next((link for link in socket.links or () if link.is_valid and not link.is_muted), None)
    if link is None:
        return None
    node, output = required(link.from_node), required(link.from_socket)
    if node.mute:
        through = next((each.from_socket for each in node.internal_links if each.to_socket == output), None)
    elif node.type == "REROUTE":
        through = node.inputs[0]
    elif isinstance(node, ShaderNodeGroup):
        through, groups = _counterpart(_group_results(node), output), (*groups, node)
    elif node.type == "GROUP_INPUT" and groups:
        through, groups = _counterpart(groups[-1].inputs, output), groups[:-1]
    else:
        return _Output(output, groups)
    return None if through is None else _upstream(through, groups)


def _group_results(group: ShaderNodeGroup) -> Iterator[NodeSocket]:
    for node in group.node_tree.nodes if group.node_tree else ():
        if isinstance(node, NodeGroupOutput) and node.is_active_output:
            yield from node.inputs


def _counterpart(sockets: Iterable[NodeSocket], socket: NodeSocket) -> NodeSocket | None:
    return next((each for each in sockets if each.identifier == socket.identifier), None)


def _shaders(socket: NodeSocket, groups: Groups) -> Iterator[_Output]:
    if found := _upstream(socket, groups):
        mixed = [each for each in found.node.inputs if each.type == "SHADER"]
        if not mixed:
            yield found
        for each in mixed:
            yield from _shaders(each, found.groups)


class _Tracer:
    def __init__(self, nodes: SourceNodes) -> None:
        self._nodes = nodes
        self._seen: set[tuple[_Output, Part]] = set()

    def maps(self, shader: _Output) -> Iterator[_FoundMap]:
        self._note(shader.node)
        for name, role in _ROLES.items():
            if name in shader.node.inputs:
                yield from self.follow(shader.node.inputs[name], shader.groups, Part(role))

    def follow(self, socket: NodeSocket, groups: Groups, part: Part) -> Iterator[_FoundMap]:
        """Each image behind an input, with what the nodes on the way do to it."""
        found = _upstream(socket, groups)
        if found is None or (found, part) in self._seen:
            return
        self._seen.add((found, part))
        if not isinstance(node := found.node, ShaderNodeTexImage):
            self._note(node)
            for behind, changed in _inputs_behind(found, part):
                yield from self.follow(behind, found.groups, changed)
        elif node.image:
            if self._nodes.texture is None:
                self._note_texture(node, found.groups)
            yield _FoundMap(replace(part, channel=_ALPHA_CHANNEL) if found.socket.name == "Alpha" else part, node.image)

    def _note(self, node: Node) -> None:
        nodes = self._nodes
        match node:
            case ShaderNodeBsdfPrincipled() if nodes.principled is None:
                nodes.principled = node
            case ShaderNodeNormalMap() if nodes.normal_map is None:
                nodes.normal_map = node
            case ShaderNodeBump() if nodes.bump is None:
                nodes.bump = node
            case ShaderNodeDisplacement() if nodes.displacement is None:
                nodes.displacement = node

    def _note_texture(self, texture: ShaderNodeTexImage, groups: Groups) -> None:
        self._nodes.texture = texture
        found = _upstream(inputs_of(texture)["Vector"], groups)
        if found and isinstance(found.node, ShaderNodeMapping):
            self._nodes.mapping = found.node
            found = _upstream(inputs_of(found.node)["Vector"], found.groups)
        if found and found.node.type in ("TEX_COORD", "UVMAP", "NEW_GEOMETRY"):
            self._nodes.coordinates = found.socket


def _inputs_behind(output: _Output, part: Part) -> list[tuple[NodeSocket, Part]]:
    node, inputs, inverted = output.node, output.node.inputs, replace(part, invert=not part.invert)
    if node.type in ("SEPARATE_COLOR", "SEPRGB", "SEPXYZ"):
        channel = _CHANNELS.get(output.socket.name)
        return [(inputs[0], part if part.role == "normal" else replace(part, channel=channel))]
    if node.type == "INVERT":
        return [(inputs["Color"], inverted if socket_value(inputs[0]) > 0.5 else part)]
    if _is_one_minus(node):
        return [(inputs[1], inverted)]
    if node.type == "BUMP":
        return [(inputs["Normal"], part), (inputs["Height"], Part("height"))]
    if node.type == "DISPLACEMENT":
        return [(inputs["Height"], part)]
    if node.type == "NORMAL_MAP" and getattr(node, "convention", "") == "DIRECTX":  # Blender 4.5 has no convention.
        return [(inputs["Color"], replace(part, normals="directx"))]
    if part.role == "normal" and node.type in ("COMBINE_COLOR", "COMBRGB", "COMBXYZ"):
        green = _upstream(inputs[1], output.groups)
        flipped = green is not None and (green.node.type == "INVERT" or _is_one_minus(green.node))
        return [(inputs[0], replace(part, normals="directx") if flipped else part)]
    used = [each for each in inputs if each.enabled and each.is_linked]
    return [(each, part) for each in used if each.name not in _CONTROL_INPUTS or node.type == "VALTORGB"]


def _is_one_minus(node: Node) -> bool:
    is_subtraction = isinstance(node, ShaderNodeMath) and node.operation == "SUBTRACT"
    return is_subtraction and not node.inputs[0].is_linked and socket_value(node.inputs[0]) == 1
