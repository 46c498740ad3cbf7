"""Finding a material's maps by following its node links.

The roles that are found steer the engine. They say what a socket gets only where `is_exact` says so.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bpy.types import (
    Image,
    Material,
    Node,
    ShaderNodeBsdfPrincipled,
    ShaderNodeBump,
    ShaderNodeDisplacement,
    ShaderNodeMath,
    ShaderNodeNormalMap,
    ShaderNodeTexImage,
)

from ...engine.files.naming import lone_part
from ...engine.files.vocabulary import ALPHA, Part
from ..props.result import stored_in
from ..stubs import outputs_of, required
from .coordinates import UV, Coordinates, constant, coordinates_of
from .walking import Socket, Texture, all_nodes, indexed_links, is_transparent, material_output, shaders_behind

PRINCIPLED_INPUTS = {
    "color": "Base Color",
    "alpha": "Alpha",
    "normal": "Normal",
    "roughness": "Roughness",
    "metallic": "Metallic",
    "emission": "Emission Color",
    "specular": "Specular IOR Level",
}
GLTF_GROUP = "glTF Material Output"
NORMAL_TURN_NODE = "Texloom Normal Turn"
"""It only makes up for turned coordinates, so the maps are read without it."""
_ROLES = {"Color": "color"} | {name: role for role, name in PRINCIPLED_INPUTS.items()}
_SEPARATORS = ("SEPARATE_COLOR", "SEPRGB", "SEPXYZ")
_CHANNELS = {"Red": 0, "Green": 1, "Blue": 2, "X": 0, "Y": 1, "Z": 2}
_CONTROL_INPUTS = ("Fac", "Factor", "Strength", "Distance", "Scale", "Midlevel")


@dataclass
class SourceNodes:
    """The first node of each kind that was met. A result that is no copy takes their settings."""

    principled: ShaderNodeBsdfPrincipled | None = None
    normal_map: ShaderNodeNormalMap | None = None
    bump: ShaderNodeBump | None = None
    displacement: ShaderNodeDisplacement | None = None
    texture: ShaderNodeTexImage | None = None
    coordinates: Coordinates = UV

    def unmapped(self) -> "SourceNodes":
        return replace(self, coordinates=UV)


class ImageUse(NamedTuple):
    part: Part
    texture: Texture
    is_exact: bool
    """The nodes on the way do only what the part says."""

    @property
    def image(self) -> Image:
        return required(self.texture.node.image)


@dataclass
class TracedMaterial:
    textures: list[Texture] = field(default_factory=list)
    """The image nodes that lie on the surface as the main one does, whatever they feed."""
    uses: list[ImageUse] = field(default_factory=list)
    """Of all image nodes that feed a role, the main one's first."""
    sockets: dict[str, list[Socket]] = field(default_factory=dict)
    """The inputs that stand for each role."""
    shaders: list[Socket] = field(default_factory=list)
    nodes: SourceNodes = field(default_factory=SourceNodes)
    parts: dict[str, Part] = field(default_factory=dict)
    images: dict[str, Image] = field(default_factory=dict)
    """Both by role: the first of the `textures` that feeds it."""


def maps_of(material: Material) -> TracedMaterial:
    """What the nodes link, and for one of our results also the maps that have no socket to go to."""
    traced, stored = _trace(material), stored_in(material)
    for part, image in zip(stored.parts(), stored.images().values(), strict=True):
        if part.role not in traced.parts and not (traced.sockets.get(part.role) and image in traced.images.values()):
            traced.parts[part.role], traced.images[part.role] = replace(part, opaque=True), image
        elif (
            part.role == "normal" and traced.images.get("normal") == image and traced.parts["normal"].normals == "auto"
        ):
            traced.parts["normal"] = replace(traced.parts["normal"], normals=part.normals)
    return traced


def source_nodes(source: Image | Material | None) -> SourceNodes:
    return maps_of(source).nodes if isinstance(source, Material) else SourceNodes()


@indexed_links()
def _trace(material: Material) -> TracedMaterial:
    traced = TracedMaterial()
    if not (output := material_output(material)):
        return traced
    tracer, surface = _Tracer(traced), Socket(output.inputs["Surface"])
    traced.shaders = list(shaders_behind(surface))
    tracer.surface(surface)
    tracer.start(Socket(output.inputs["Displacement"]), Part("height"))
    everything = list(all_nodes(material.node_tree))
    for node, groups in everything:
        if "Occlusion" in node.inputs and getattr(getattr(node, "node_tree", None), "name", "").startswith("glTF"):
            tracer.start(Socket(node.inputs["Occlusion"], groups), Part("ao"))
    own = stored_in(material).images().values()
    textures = [
        Texture(node, groups)
        for node, groups in everything
        if isinstance(node, ShaderNodeTexImage)
        and node.image
        and (node.image in own or any(each.is_linked for each in outputs_of(node)))
    ]
    traced.uses.sort(key=lambda use: use.part.role != "color")
    if main := next(iter([use.texture for use in traced.uses] or textures), None):
        _take_those_like(main, textures, traced)
    return traced


def _take_those_like(main: Texture, textures: list[Texture], traced: TracedMaterial) -> None:
    traced.nodes.texture, traced.nodes.coordinates = main.node, coordinates_of(main)
    traced.textures = [
        each
        for each in textures
        if each.node.projection == main.node.projection and coordinates_of(each).matches(traced.nodes.coordinates)
    ]
    for use in traced.uses:
        if use.texture in traced.textures and use.part.role not in traced.parts:
            traced.parts[use.part.role], traced.images[use.part.role] = use.part, use.image


class _Tracer:
    def __init__(self, traced: TracedMaterial) -> None:
        self._traced = traced
        self._seen: set[tuple[Socket, Part, bool]] = set()

    def surface(self, socket: Socket) -> None:
        if not (found := socket.feeder()):
            return
        node = found.node
        if found.socket.type != "SHADER":
            self.start(socket, Part("color"))
        elif mixed := [Socket(each, found.groups) for each in node.inputs if each.type == "SHADER"]:
            if node.type == "MIX_SHADER" and any(map(is_transparent, mixed)):
                self.start(found.beside(0), Part("alpha", invert=is_transparent(mixed[1])))
            for each in mixed:
                self.surface(each)
        else:
            self._note(node)
            # What an unlit material emits is its colour, which is the map that tools look at first.
            glows = node.type == "EMISSION" and any(
                each.node.type.startswith("BSDF") and each.node.type != "BSDF_TRANSPARENT"
                for each in self._traced.shaders
            )
            for name, role in _ROLES.items():
                if name in node.inputs:
                    self.start(found.beside(name), Part("emission" if glows else role))

    def start(self, socket: Socket, part: Part) -> None:
        self._traced.sockets.setdefault(part.role, []).append(socket)
        self._follow(socket, replace(part, opaque=True), is_exact=True)

    def _follow(self, socket: Socket, part: Part, is_exact: bool) -> None:
        """Note each image behind an input, with what the nodes on the way do to it."""
        found = socket.feeder()
        if found is None or (found, part, is_exact) in self._seen:
            return
        self._seen.add((found, part, is_exact))
        if not isinstance(node := found.node, ShaderNodeTexImage):
            self._note(node)
            if node.type in ("BUMP", "DISPLACEMENT"):
                self._traced.sockets.setdefault("height", []).append(found.beside("Height"))
            for step in _steps_behind(found, part):
                self._follow(step.socket, step.part, step.is_exact and (is_exact or step.part.role != part.role))
        elif node.image:
            part = replace(part, file=node.image.name_full)
            if found.socket.name == "Alpha":
                part, is_exact = replace(part, channel=ALPHA), is_exact and part.role != "normal"
            if part.role == "normal" and part.normals == "auto":
                part = replace(part, normals=lone_part(node.image.name).normals)
            self._traced.uses.append(ImageUse(part, Texture(node, found.groups), is_exact))

    def _note(self, node: Node) -> None:
        nodes = self._traced.nodes
        match node:
            case ShaderNodeBsdfPrincipled() if nodes.principled is None:
                nodes.principled = node
            case ShaderNodeNormalMap() if nodes.normal_map is None:
                nodes.normal_map = node
            case ShaderNodeBump() if nodes.bump is None:
                nodes.bump = node
            case ShaderNodeDisplacement() if nodes.displacement is None:
                nodes.displacement = node


class _Step(NamedTuple):
    socket: Socket
    part: Part
    is_exact: bool = True


def _steps_behind(output: Socket, part: Part) -> list[_Step]:
    node, inverted = output.node, replace(part, invert=not part.invert)
    if node.type in _SEPARATORS:
        is_rgb = getattr(node, "mode", "RGB") == "RGB"
        channel = _CHANNELS.get(output.socket.identifier) if is_rgb and part.role != "normal" else None
        return [_Step(output.beside(0), replace(part, channel=channel), is_rgb and part.role != "color")]
    if node.name.startswith(NORMAL_TURN_NODE):
        return [_Step(output.beside(0), part)]
    if node.type == "INVERT":
        amount = _number(output.beside(0))
        return [_Step(output.beside(1), inverted if (amount or 0) > 0.5 else part, amount == 1 and _is_scalar(part))]
    if _is_one_minus(output):
        return [_Step(output.beside(1), inverted, _is_scalar(part))]
    if node.type == "BUMP":
        return [_Step(output.beside("Normal"), part), _Step(output.beside("Height"), Part("height", opaque=True))]
    if node.type == "DISPLACEMENT":
        return [_Step(output.beside("Height"), part)]
    if isinstance(node, ShaderNodeNormalMap):
        is_directx = getattr(node, "convention", "") == "DIRECTX"  # Blender 4.5 has no convention.
        part = replace(part, normals="directx") if is_directx else part
        return [_Step(output.beside("Color"), part, _number(output.beside("Strength")) == 1)]
    if part.role == "normal" and node.type in ("COMBINE_COLOR", "COMBRGB", "COMBXYZ"):
        green, blue = output.beside(1).feeder(), output.beside(2).feeder()
        flipped = green is not None and (green.node.type == "INVERT" or _is_one_minus(green))
        has_z = blue is not None and blue.socket.identifier in ("Blue", "Z")
        return [
            _Step(output.beside(0), replace(part, normals="directx" if flipped else part.normals, has_z=has_z), False)
        ]
    used = [Socket(each, output.groups) for each in node.inputs if each.enabled and each.is_linked]
    used = [each for each in used if each.socket.name not in _CONTROL_INPUTS or node.type == "VALTORGB"]
    if part.role == "color" and getattr(node, "blend_type", "") == "MULTIPLY":
        shade = [each for each in used if _is_occlusion(each)]
        if len(used) == 2 and len(shade) == 1:
            is_whole = _number(output.beside(0)) == 1
            return [_Step(each, Part("ao", opaque=True) if each in shade else part, is_whole) for each in used]
    return [_Step(each, part, False) for each in used]


def _is_occlusion(socket: Socket) -> bool:
    """It has no socket of its own. It is multiplied into the colour, and known by its name or by being one channel."""
    found = socket.feeder()
    if found and found.node.type in _SEPARATORS:
        return True
    node = found.node if found else None
    if not (isinstance(node, ShaderNodeTexImage) and node.image):
        return False
    return (
        node.label == "Occlusion"
        or lone_part(f"{node.image.name}.png").role == "ao"
        or lone_part(node.image.name).role == "ao"
    )


def _is_scalar(part: Part) -> bool:
    return part.role not in ("color", "emission", "normal")


def _number(socket: Socket) -> float | None:
    values = constant(socket)
    return None if values is None else float(values.mean())


def _is_one_minus(output: Socket) -> bool:
    is_subtraction = isinstance(output.node, ShaderNodeMath) and output.node.operation == "SUBTRACT"
    return is_subtraction and _number(output.beside(0)) == 1
