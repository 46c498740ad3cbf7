"""Putting a material together from decoded images, whether they came from a folder or from a node tree."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.arrays import Image
from ..core.errors import TexloomError, warn
from ..core.limits import require_memory
from ..core.material import COLOUR_ROLES, LUMA, SCALAR_ROLES, Depth, Material
from ..imaging.normals import flipped_green, is_directx, lacks_z, with_z
from ..imaging.resample import filled, resized
from ..imaging.srgb import from_linear
from .decoding import Decoded, scaled
from .profiles import in_srgb
from .recognising import has_x_in_alpha
from .vocabulary import ALPHA, Part


def assembled(parts: Sequence[Part], images: Mapping[str, Decoded], name: str) -> Material:
    """Return the material that the parts describe, at the size of its largest map.

    `images` has each part's file. The material's notes say which file was taken for which role.
    """
    maps: dict[str, Image] = {}
    depths: dict[str, Depth] = {}
    notes = []
    for part in parts:
        image = _unpremultiplied(images[part.file]) if part.role in COLOUR_ROLES else images[part.file]
        if part.role == "color" and part.channel is None and not part.opaque and _has_transparency(image, part.file):
            maps.setdefault("alpha", scaled(image.pixels[..., -1:]))
            depths.setdefault("alpha", image.depth)
        maps[part.role], remark = _normals(part, image) if part.role == "normal" else (_values(part, image), "")
        depths[part.role] = image.depth
        notes.append(f"{part.role}: {part.describe()}{remark}")
    shape = max((values.shape[:2] for values in maps.values()), key=np.prod)
    if any(values.shape[:2] != shape for values in maps.values()):
        needed = 4 * shape[0] * shape[1] * sum(values.shape[2] for values in maps.values())
        require_memory(needed, f"Scaling the maps of '{name}' to its largest", "Scale that one down.")
        maps = {role: _fitted(values, shape, depths[role]) for role, values in _safe_to_resize(maps, shape).items()}
    return Material(maps, depths, name, notes=notes, files={part.role: Path(part.file) for part in parts})


def raw_data(image: Decoded, file: str, name: str) -> Material:
    """Return a mask or the like as a material, with no conversion of colour."""
    depths = dict.fromkeys(("color", "alpha"), image.depth)
    return Material(scaled(image.pixels), depths, name, files={"color": Path(file)})


def _values(part: Part, image: Decoded) -> Image:
    """Return the map that a part takes from its image, as floats, with any colour encoded as sRGB."""
    pixels, is_colour = image.pixels, part.role in COLOUR_ROLES
    colours = 1 if pixels.shape[2] < 3 else 3
    if part.channel == ALPHA:
        values = scaled(pixels[..., -1:]) if pixels.shape[2] > colours else np.ones_like(pixels[..., :1], np.float32)
    elif part.channel is not None:
        values = scaled(pixels[..., min(part.channel, colours - 1), None])
    elif is_colour and image.profile and pixels.dtype.kind == "u":
        values = scaled(in_srgb(pixels[..., :colours], image.profile, part.file))
    elif part.is_brightness and part.role in SCALAR_ROLES and not image.is_grey:
        values = scaled(pixels[..., :colours]) @ LUMA[:, None]
    else:
        values = scaled(pixels[..., : 1 if not is_colour and image.is_grey else colours])
    if is_colour and pixels.dtype.kind == "f":
        with np.errstate(invalid="ignore"):
            values = from_linear(values)
    return 1 - values if part.invert else values


def _normals(part: Part, image: Decoded) -> tuple[Image, str]:
    """Return a normal map in OpenGL's direction and with all three channels, and a remark on what was worked out."""
    if image.pixels.shape[2] == 1 or part.channel is not None:
        raise TexloomError(f"'{part.file}' is grey, so it is no normal map. If it is a height map, name it so.")
    values, remarks = scaled(image.pixels), []
    if has_x_in_alpha(image):
        values = with_z(values[..., [ALPHA, 1]])
        remarks.append("x taken from alpha")
    elif values.shape[2] == 2 or not part.has_z or lacks_z(values):
        values = with_z(values)
        remarks.append("blue rebuilt")
    values = 1 - values[..., :3] if part.invert else values[..., :3]
    flipped = is_directx(values) if part.normals == "auto" else part.normals == "directx"
    if part.normals == "auto":
        remarks.append(f"{'DirectX' if flipped else 'OpenGL'}, judged by its data")
    return flipped_green(values) if flipped else values, f" ({', '.join(remarks)})" if remarks else ""


def _has_transparency(image: Decoded, file: str) -> bool:
    """Return whether alpha makes any pixel transparent. One that hides a whole picture is left out, with a warning."""
    if (alpha := image.alpha) is None or image.unused_alpha:
        return False
    low, high = scaled(np.array([alpha.min(), alpha.max()]))
    if high == 0 and np.ptp(image.pixels[..., 0]) > 0:
        warn(f"The alpha of '{file}' hides the whole picture, so it was left out.")
        return False
    return not low >= 1


def _safe_to_resize(maps: dict[str, Image], shape: tuple[int, ...]) -> dict[str, Image]:
    """Return the maps without what scaling to `shape` would spread: NaN, and the colour under transparent pixels."""
    maps = {role: Material({role: values})[role] for role, values in maps.items()}
    if {"color", "alpha"} <= maps.keys() and (own := maps["color"].shape[:2]) != shape:
        visible = resized(maps["alpha"], own)[..., 0] > 0
        maps["color"] = filled(maps["color"], visible)
    return maps


def _fitted(values: Image, shape: tuple[int, ...], depth: Depth) -> Image:
    """Return a map resized to `shape`, and held within 0 to 1 unless it is float."""
    if values.shape[:2] == shape:
        return values
    values = resized(values, shape, sharp=True)
    return values if depth == 32 else values.clip(0, 1)


def _unpremultiplied(image: Decoded) -> Decoded:
    """Return a colour image with straight alpha."""
    if not image.premultiplied:
        return image
    pixels = image.pixels.copy()
    top = np.iinfo(pixels.dtype).max if pixels.dtype.kind == "u" else 1
    alpha = pixels[..., -1:] / np.float32(top)
    with np.errstate(all="ignore"):
        colour = np.where(alpha > 0, pixels[..., :-1] / alpha, pixels[..., :-1])
    pixels[..., :-1] = colour if top == 1 else np.rint(colour).clip(0, top)
    return replace(image, pixels=pixels, premultiplied=False)
