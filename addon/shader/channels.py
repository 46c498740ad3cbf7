"""Sharing out the channels of a material's images between roles, so that a copy can be given each image whole."""

from dataclasses import replace

from bpy.types import Image

from ...engine.core.material import COLOUR_ROLES, NEUTRAL
from ...engine.files.vocabulary import ALPHA, Part
from ..stubs import outputs_of, required
from .tracing import TracedMaterial

_COLOURS = {0, 1, 2}


def images_of(traced: TracedMaterial) -> dict[str, Image]:
    """By the names that parts have for them."""
    images = [*traced.images.values(), *(required(texture.node.image) for texture in traced.textures)]
    return {image.name_full: image for image in images}


def parts_for_a_copy(traced: TracedMaterial) -> list[Part]:
    """A channel that feeds several sockets has the first one's role. An image that has no role gets a number."""
    images, parts = images_of(traced), list[Part]()
    taken: dict[str, set[int]] = {label: set() for label in images}
    order = [*NEUTRAL, *traced.parts]
    for part in sorted(traced.parts.values(), key=lambda part: order.index(part.role)):
        channels = _channels(part)
        if _keeps_its_role(part, traced) and not channels & taken[part.file]:
            taken[part.file] |= channels
            parts.append(replace(part, invert=False) if part.role in (*COLOUR_ROLES, "normal") else part)
    numbers = (number for number in range(1, 2 * len(images) + len(parts) + 1) if f"image{number}" not in traced.parts)
    parts += [Part(f"image{next(numbers)}", label) for label, channels in taken.items() if not channels & _COLOURS]
    return _with_transparency(parts, images, traced)


def _channels(part: Part) -> set[int]:
    return {part.channel} if part.channel is not None else _COLOURS if part.has_z else {0, 1}


def _keeps_its_role(part: Part, traced: TracedMaterial) -> bool:
    """The engine turns normals, and replaces what alpha hides. Either would harm a map that only seems to be one."""
    if part.role == "normal":
        normal_map = traced.nodes.normal_map
        return part.channel is None and normal_map is not None and normal_map.space == "TANGENT"
    if part.role == "alpha":
        return all(use.is_exact for use in traced.uses if use.part.role == "alpha")
    return part.role not in COLOUR_ROLES or part.channel is None


def _with_transparency(parts: list[Part], images: dict[str, Image], traced: TracedMaterial) -> list[Part]:
    """A colour's own alpha is its transparency if it feeds that, or feeds nothing and so shows as black."""
    colour = next((part for part in parts if part.role == "color"), None)
    if colour is None:
        return parts
    image, own_alpha = images[colour.file], Part("alpha", colour.file, ALPHA, opaque=True)
    is_used = any(each.node.image == image and outputs_of(each.node)[1].is_linked for each in traced.textures)
    if own_alpha not in parts and (is_used or image.alpha_mode == "CHANNEL_PACKED"):
        return parts
    return [replace(part, opaque=False) if part is colour else part for part in parts if part != own_alpha]
