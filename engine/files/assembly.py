"""Putting a material together from decoded images, whether they came from a folder or from a node tree."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..core.errors import TexloomError
from ..core.limits import require_memory
from ..core.material import COLOUR_ROLES, Array, Depth, Material
from ..imaging.normals import flipped_green, is_directx, looks_like_normals
from ..imaging.resample import filled, resized
from ..imaging.srgb import from_linear
from .colour import in_srgb, straightened
from .decoding import Decoded
from .naming import Part


def assembled(parts: Sequence[Part], images: Mapping[str, Decoded], name: str) -> Material:
    """The material, at the size of its largest map. Its notes say which file was taken for which role."""
    maps: dict[str, Array] = {}
    depths: dict[str, Depth] = {}
    notes = []
    for part in parts:
        image = straightened(images[part.file]) if part.role in COLOUR_ROLES else images[part.file]
        if part.role == "color" and part.channel is None and not part.opaque and _has_transparency(image.pixels):
            maps.setdefault("alpha", _scaled(image.pixels[..., -1:]))
            depths.setdefault("alpha", image.depth)
        maps[part.role], depths[part.role] = _values(part, image), image.depth
        remark = ""
        if part.role == "normal":
            maps["normal"], remark = _opengl_normals(maps["normal"], part)
        notes.append(f"{part.role}: {part.describe()}{remark}")
    shape = max((values.shape[:2] for values in maps.values()), key=np.prod)
    if any(values.shape[:2] != shape for values in maps.values()):
        needed = 4 * shape[0] * shape[1] * sum(values.shape[2] for values in maps.values())
        require_memory(needed, f"Scaling the maps of '{name}' to its largest", "Scale that one down.")
        maps = {role: _fitted(values, shape, depths[role]) for role, values in _fit_to_scale(maps, shape).items()}
    return Material(maps, depths, name, notes=notes, files={part.role: Path(part.file) for part in parts})


def raw_data(image: Decoded, file: str, name: str) -> Material:
    """A mask or the like, with no conversion of any kind."""
    depths = dict.fromkeys(("color", "alpha"), image.depth)
    return Material(_scaled(image.pixels), depths, name, files={"color": Path(file)})


def bears_out(image: Decoded, part: Part) -> bool:
    """Whether pixels look like the data map that their name suggests."""
    if part.role == "normal":
        return looks_like_normals(_scaled(image.pixels[::4, ::4]))
    return part.role in ("height", "roughness", "metallic", "ao") and _is_grey(image.pixels) and not part.invert


def _values(part: Part, image: Decoded) -> Array:
    pixels, is_colour = image.pixels, part.role in COLOUR_ROLES
    colours = 1 if pixels.shape[2] < 3 else 3
    if part.channel == 3:
        values = _scaled(pixels[..., -1:]) if pixels.shape[2] > colours else np.ones_like(pixels[..., :1], np.float32)
    elif part.channel is not None:
        values = _scaled(pixels[..., min(part.channel, colours - 1), None])
    elif is_colour and image.profile and pixels.dtype.kind == "u":
        values = _scaled(in_srgb(image, part.file))
    else:
        values = _scaled(pixels[..., : 1 if not is_colour and part.role != "normal" and _is_grey(pixels) else colours])
    if is_colour and pixels.dtype.kind == "f":
        with np.errstate(invalid="ignore"):
            values = from_linear(values)
    return 1 - values if part.invert else values


def _opengl_normals(values: Array, part: Part) -> tuple[Array, str]:
    if values.shape[2] < 3:
        raise TexloomError(f"'{part.file}' is grey, so it is no normal map. If it is a height map, name it so.")
    flipped = is_directx(values) if part.normals == "auto" else part.normals == "directx"
    if flipped:
        values = flipped_green(values)
    return values, f" ({'DirectX' if flipped else 'OpenGL'}, judged by its data)" if part.normals == "auto" else ""


def _fit_to_scale(maps: dict[str, Array], shape: tuple[int, ...]) -> dict[str, Array]:
    """Scaling would spread NaN, and the colour that transparent pixels hide."""
    maps = {role: Material({role: values})[role] for role, values in maps.items()}
    if {"color", "alpha"} <= maps.keys() and (own := maps["color"].shape[:2]) != shape:
        visible = resized(maps["alpha"], own)[..., 0] > 0
        maps["color"] = filled(maps["color"], visible)
    return maps


def _fitted(values: Array, shape: tuple[int, ...], depth: Depth) -> Array:
    if values.shape[:2] == shape:
        return values
    values = resized(values, shape, sharp=True)
    return values if depth == 32 else values.clip(0, 1)


def _scaled(pixels: Array) -> Array:
    if pixels.dtype.kind == "f":
        return pixels
    return np.divide(pixels, np.float32(np.iinfo(pixels.dtype).max), dtype=np.float32)


def _has_transparency(pixels: Array) -> bool:
    return pixels.shape[2] in (2, 4)


def _is_grey(pixels: Array) -> bool:
    return pixels.shape[2] < 3 or bool(
        (pixels[..., 0] == pixels[..., 1]).all() and (pixels[..., 0] == pixels[..., 2]).all()
    )
