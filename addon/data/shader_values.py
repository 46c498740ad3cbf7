"""What a Principled BSDF would need to look like a material: which maps must be baked, and what cannot be kept."""

from pathlib import Path

import numpy as np
from bpy.types import Image, ShaderNodeBsdfPrincipled

from ...engine.core.arrays import Pixels
from ...engine.core.material import COLOUR_ROLES
from ...engine.files.vocabulary import ALPHA
from ...engine.imaging.srgb import from_linear
from ..shader.coordinates import constant
from ..shader.tracing import PRINCIPLED_INPUTS, ImageUse, TracedMaterial
from ..shader.walking import Socket
from ..stubs import inputs_of
from .colour_spaces import byte_space, float_space, from_working_space, is_data, space_of
from .packing import packed_suffix

DEFAULTS = {"alpha": 1.0, "metallic": 0.0, "emission": 0.0, "roughness": 0.5, "specular": 0.5, "normal": (0.5, 0.5, 1)}
"""Of a new Principled BSDF. A baked map that holds only this is left out."""
_KEPT_SHADERS = ("BSDF_PRINCIPLED", "BSDF_DIFFUSE", "BSDF_TRANSPARENT", "EMISSION", "BSDF_GLOSSY", "BSDF_METALLIC")
_SURFACE_NODES = [
    "AMBIENT_OCCLUSION",
    "BEVEL",
    "CAMERA",
    "FRESNEL",
    "LAYER_WEIGHT",
    "LIGHT_PATH",
    "OBJECT_INFO",
    "PARTICLE_INFO",
    "VERTEX_COLOR",
    "ATTRIBUTE",
    "NEW_GEOMETRY",
    "WIREFRAME",
    "SHADERTORGB",
]
"""Their values depend on the object or the view, so no map holds them."""


def roles_to_bake(traced: TracedMaterial) -> list[str]:
    shader = _only_principled(traced)
    roles = [role for role in ("height", "ao") if _is_fed(traced, role) and not _passes_an_image_on(traced, role)]
    if shader is None:
        return [*PRINCIPLED_INPUTS, *roles]
    strength = constant(shader.beside("Emission Strength"))
    for role in PRINCIPLED_INPUTS:
        if role == "emission" and (strength is None or strength[0] != 1):
            needs_baking = (strength is None or strength.any()) and (_is_fed(traced, role) or strength is None)
        elif role == "normal" and traced.nodes.normal_map and traced.nodes.normal_map.space != "TANGENT":
            needs_baking = False  # It is handed on as it is.
        elif role == "normal":
            needs_baking = bool(_uses(traced, role) or traced.nodes.normal_map) and not _passes_an_image_on(
                traced, role
            )
        else:
            needs_baking = _is_fed(traced, role) and not _passes_an_image_on(traced, role)
        roles += [role] if needs_baking or (role == "alpha" and len(traced.sockets["alpha"]) > 1) else []
    return roles


def unused_roles(traced: TracedMaterial, baked: list[str]) -> set[str]:
    """Those whose images have no effect, or none beyond what is in the baked maps."""
    shader = _only_principled(traced)
    strength = constant(shader.beside("Emission Strength")) if shader else None
    unused = {"emission"} if strength is not None and not strength.any() else set()
    return unused | {"ao"} if "color" in baked and "ao" not in traced.sockets else unused


def constants_of(traced: TracedMaterial) -> dict[str, list[float]]:
    """The shader's plain values, as maps would hold them."""
    if (shader := _only_principled(traced)) is None:
        return {role: np.array(value, ndmin=1).tolist() for role, value in DEFAULTS.items()}
    values = {role: constant(shader.beside(name)) for role, name in PRINCIPLED_INPUTS.items() if role != "normal"}
    strength, glow = constant(shader.beside("Emission Strength")), values["emission"]
    values["emission"] = None if strength is None else strength * (0 if glow is None else glow)
    return {
        role: (from_linear(from_working_space(value)) if role in COLOUR_ROLES else value[:1]).round(6).tolist()
        for role, value in values.items()
        if value is not None
    }


def other_values(traced: TracedMaterial) -> dict[str, list[float]]:
    """Those of the Principled BSDF's sockets that have no role."""
    shader = _only_principled(traced)
    sockets = (Socket(each, shader.groups) for each in shader.node.inputs if each.enabled) if shader else ()
    values = {each.socket.name: constant(each) for each in sockets if not _has_a_role(each.socket.name)}
    return {name: value.round(4).tolist() for name, value in values.items() if value is not None}


def what_is_lost(traced: TracedMaterial) -> list[str]:
    """In the artist's words, what maps for a Principled BSDF cannot hold."""
    lost = []
    for shader in traced.shaders:
        node = shader.node
        if shader.socket.type == "SHADER" and node.type not in _KEPT_SHADERS:
            lost.append(f"its {node.bl_label}")
        if isinstance(node, ShaderNodeBsdfPrincipled):
            fed = (each.name for each in inputs_of(node) if constant(Socket(each, shader.groups)) is None)
            lost += [f"the nodes of its {name}" for name in fed if not _has_a_role(name)]
        lost += [f"its {each.node.bl_label} node" for each in _behind(shader) if each.node.type in _SURFACE_NODES]
    if not traced.nodes.coordinates.is_plain:
        lost.append("the nodes that bend its coordinates")
    others = {use.image.name for use in traced.uses if use.texture not in traced.textures}
    return list(dict.fromkeys(lost + [f"the separate scale of '{name}'" for name in sorted(others)]))


def has_usual_colours(image: Image) -> bool:
    """Whether its values are in the engine's colour space."""
    suffix = packed_suffix(image) if image.packed_file else Path(image.filepath_raw).suffix
    is_held_linear = image.is_float and (image.is_dirty or image.source == "GENERATED")
    if is_held_linear or suffix.lower() in (".exr", ".hdr"):
        return not is_data(image) and (is_held_linear or space_of(image) == float_space())
    return space_of(image) == byte_space()


def as_stored(values: Pixels, role: str, is_deep: bool) -> Pixels:
    """Return a baked map as a file would hold it. It is float only if it has to be."""
    values = from_working_space(values) if role in COLOUR_ROLES else values if role == "normal" else values[..., :1]
    if role in (*COLOUR_ROLES, "height") and not -1e-3 <= values.min() <= values.max() <= 1.001:
        return values.astype(np.float32)
    whole = np.uint16 if is_deep or role == "height" else np.uint8
    encoded = from_linear(values) if role in COLOUR_ROLES else values
    return np.rint(encoded.clip(0, 1) * np.iinfo(whole).max).astype(whole)


def _only_principled(traced: TracedMaterial) -> Socket | None:
    solid = [shader for shader in traced.shaders if shader.node.type != "BSDF_TRANSPARENT"]
    return solid[0] if len(solid) == 1 and solid[0].node.type == "BSDF_PRINCIPLED" else None


def _has_a_role(name: str) -> bool:
    return name in (*PRINCIPLED_INPUTS.values(), "Emission Strength")


def _is_fed(traced: TracedMaterial, role: str) -> bool:
    return any(constant(socket) is None for socket in traced.sockets.get(role, ()) if socket.feeder())


def _uses(traced: TracedMaterial, role: str) -> list[ImageUse]:
    return [use for use in traced.uses if use.part.role == role]


def _passes_an_image_on(traced: TracedMaterial, role: str) -> bool:
    uses = _uses(traced, role)
    return len({use.part for use in uses}) == 1 and all(
        use.is_exact
        and use.texture in traced.textures
        and (has_usual_colours(use.image) if role in COLOUR_ROLES else is_data(use.image) or use.part.channel == ALPHA)
        for use in uses
    )


def _behind(output: Socket) -> set[Socket]:
    """All outputs that feed a node, but for the coordinates of images."""
    found, waiting = set(), [output]
    while waiting:
        each = waiting.pop()
        if each not in found and each.node.type != "TEX_IMAGE":
            found.add(each)
            waiting += filter(None, (Socket(socket, each.groups).feeder() for socket in each.node.inputs))
    return found
