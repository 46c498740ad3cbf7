"""Finding a material's maps by following its node links."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from ...engine.core.errors import TexloomError
from ...engine.files.naming import Part, lone_part

Groups = tuple[Any, ...]
"""The group nodes that lead down to a node, the outermost first."""

_ROLES = {
    "Base Color": "color",
    "Color": "color",
    "Alpha": "alpha",
    "Normal": "normal",
    "Roughness": "roughness",
    "Metallic": "metallic",
    "Emission Color": "emission",
    "Specular IOR Level": "specular",
}
_CHANNELS = {"Red": 0, "Green": 1, "Blue": 2, "X": 0, "Y": 1, "Z": 2}
_STEERING = ("Fac", "Factor", "Strength", "Distance", "Scale", "Midlevel")


@dataclass
class Traced:
    parts: dict[str, Part] = field(default_factory=dict)
    images: dict[str, Any] = field(default_factory=dict)
    """By role, as `parts` is."""
    nodes: dict[str, Any] = field(default_factory=dict)
    """The first node of each type that was met. A result takes their settings."""
    warnings: list[str] = field(default_factory=list)


def trace(material: Any) -> Traced:
    traced = Traced()
    output = material.node_tree and material.node_tree.get_output_node("ALL")
    output = output or (material.node_tree and material.node_tree.get_output_node("CYCLES"))
    if not output:
        return traced
    tracer = _Tracer(traced.nodes)
    found = [(part, image) for shader in _shaders(output.inputs["Surface"], ()) for part, image in tracer.maps(*shader)]
    found += tracer.follow(output.inputs["Displacement"], (), Part("height"))
    for part, image in sorted(found, key=lambda each: _is_occlusion(*each)):
        part = replace(part, file=image.name, opaque=True)
        if _is_occlusion(part, image) and "color" in traced.parts:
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


def require_maps(material: Any, traced: Traced) -> None:
    if not traced.parts:
        raise TexloomError(
            f"The material '{material.name}' has no image textures linked to its shader. "
            "Link one, or pick an image or a folder."
        )


def _is_occlusion(part: Part, image: Any) -> bool:
    """Occlusion has no socket. It is multiplied into the colour, and known by its name or by being one channel."""
    return part.role == "color" and (part.channel is not None or lone_part(image.name).role == "ao")


def _upstream(socket: Any, groups: Groups) -> tuple[Any, Groups] | None:
    """The output that feeds an input, seen through reroutes, muted nodes and the walls of groups."""
    link = next((link for link in socket.links if link.is_valid and not link.is_muted), None)
    if link is None:
        return None
    node, output = link.from_node, link.from_socket
    if node.mute:
        through = next((each.from_socket for each in node.internal_links if each.to_socket == output), None)
    elif node.type == "REROUTE":
        through = node.inputs[0]
    elif node.type == "GROUP":
        exits = [each for each in getattr(node.node_tree, "nodes", ()) if getattr(each, "is_active_output", False)]
        through, groups = _twin([s for each in exits for s in each.inputs], output), (*groups, node)
    elif node.type == "GROUP_INPUT" and groups:
        through, groups = _twin(groups[-1].inputs, output), groups[:-1]
    else:
        return output, groups
    return None if through is None else _upstream(through, groups)


def _twin(sockets: Any, socket: Any) -> Any:
    return next((each for each in sockets if each.identifier == socket.identifier), None)


def _shaders(socket: Any, groups: Groups) -> Iterator[tuple[Any, Groups]]:
    if found := _upstream(socket, groups):
        node, groups = found[0].node, found[1]
        mixed = [each for each in node.inputs if each.type == "SHADER"]
        if not mixed:
            yield node, groups
        for each in mixed:
            yield from _shaders(each, groups)


class _Tracer:
    def __init__(self, nodes: dict[str, Any]) -> None:
        self._nodes, self._seen = nodes, set[Any]()

    def maps(self, shader: Any, groups: Groups) -> Iterator[tuple[Part, Any]]:
        self._nodes.setdefault(shader.bl_idname, shader)
        for name, role in _ROLES.items():
            if name in shader.inputs:
                yield from self.follow(shader.inputs[name], groups, Part(role))

    def follow(self, socket: Any, groups: Groups, part: Part) -> Iterator[tuple[Part, Any]]:
        """Each image behind an input, with what the nodes on the way do to it."""
        found = _upstream(socket, groups)
        if found is None or (found, part) in self._seen:
            return
        self._seen.add((found, part))
        (output, groups), node = found, found[0].node
        if node.type == "TEX_IMAGE":
            if node.image:
                self._note_mapping(node, groups)
                yield (replace(part, channel=3) if output.name == "Alpha" else part), node.image
            return
        if node.type in ("NORMAL_MAP", "BUMP", "DISPLACEMENT"):
            self._nodes.setdefault(node.bl_idname, node)
        for behind, changed in _inputs_behind(node, output, groups, part):
            yield from self.follow(behind, groups, changed)

    def _note_mapping(self, texture: Any, groups: Groups) -> None:
        if self._nodes.setdefault(texture.bl_idname, texture) != texture:
            return
        found = _upstream(texture.inputs["Vector"], groups)
        if found and found[0].node.type == "MAPPING":
            self._nodes["ShaderNodeMapping"] = found[0].node
            found = _upstream(found[0].node.inputs["Vector"], found[1])
        if found and found[0].node.type in ("TEX_COORD", "UVMAP", "NEW_GEOMETRY"):
            self._nodes["coordinates"] = found[0]


def _inputs_behind(node: Any, output: Any, groups: Groups, part: Part) -> list[tuple[Any, Part]]:
    inputs, inverted = node.inputs, replace(part, invert=not part.invert)
    if node.type in ("SEPARATE_COLOR", "SEPRGB", "SEPXYZ"):
        return [(inputs[0], part if part.role == "normal" else replace(part, channel=_CHANNELS.get(output.name)))]
    if node.type == "INVERT":
        return [(inputs["Color"], inverted if inputs[0].default_value > 0.5 else part)]
    if _is_one_minus(node):
        return [(inputs[1], inverted)]
    if node.type == "BUMP":
        return [(inputs["Normal"], part), (inputs["Height"], Part("height"))]
    if node.type == "DISPLACEMENT":
        return [(inputs["Height"], part)]
    if node.type == "NORMAL_MAP" and getattr(node, "convention", "") == "DIRECTX":
        return [(inputs["Color"], replace(part, normals="directx"))]
    if part.role == "normal" and node.type in ("COMBINE_COLOR", "COMBRGB", "COMBXYZ"):
        green = _upstream(inputs[1], groups)
        flipped = green is not None and (green[0].node.type == "INVERT" or _is_one_minus(green[0].node))
        return [(inputs[0], replace(part, normals="directx") if flipped else part)]
    used = [each for each in inputs if each.enabled and each.is_linked]
    return [(each, part) for each in used if each.name not in _STEERING or node.type == "VALTORGB"]


def _is_one_minus(node: Any) -> bool:
    is_subtraction = node.type == "MATH" and node.operation == "SUBTRACT"
    return is_subtraction and not node.inputs[0].is_linked and node.inputs[0].default_value == 1
