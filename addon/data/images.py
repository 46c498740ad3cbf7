"""Turning the worker's files into packed images."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Image

from ...engine.core.material import COLOUR_ROLES, Array
from ...engine.worker.handover import FIRST_TILE, UdimTile
from ..stubs import packed_bytes, pixel_array, required
from .packing import pack_new, packed_suffix


def load_maps(
    maps: Mapping[str, Path], name: str, like: Mapping[str, Image], more_tiles: Sequence[UdimTile] = ()
) -> dict[str, Image]:
    """A packed image for each map of a result. Colour takes the colour space of the image for its role in `like`."""
    images: dict[str, Image] = {}
    try:
        for role, file in maps.items():
            images[role] = load_image(file, f"{name}_{role}", role in COLOUR_ROLES, like.get(role))
            if more_tiles:
                files = {FIRST_TILE: file} | {tile.number: tile.maps[role] for tile in more_tiles}
                images[role] = _as_tiled(images[role], files, role in COLOUR_ROLES)
    except BaseException:
        bpy.data.batch_remove(list(images.values()))
        raise
    return images


def load_image(file: Path, name: str, is_colour: bool, like: Image | None = None) -> Image:
    """Colour spaces are never named, because other colour configurations have other names."""
    is_float = file.suffix == ".npy"
    if is_float:
        pixels = np.load(file, mmap_mode="r")
        image = bpy.data.images.new(name, pixels.shape[1], pixels.shape[0], alpha=True, float_buffer=True)
    else:
        image = bpy.data.images.load(str(file))
        image.name = name
    # A colour space must be set before any pixels are, because setting it wipes them.
    if not is_colour:
        required(image.colorspace_settings).is_data = True
    elif like and like.source == "FILE" and not like.is_dirty and _is_float_file(like) == is_float:
        _copy_colour_space(like, image)
    if is_float:
        image.alpha_mode = "CHANNEL_PACKED"  # The default would multiply by alpha each time the file is opened.
        pixel_array(image).foreach_set(_rgba(pixels).ravel())
    pack_new(image)
    return image


def _as_tiled(first: Image, files: Mapping[int, Path], is_colour: bool) -> Image:
    """A packed UDIM image in place of `first`, which holds its first tile."""
    name, folder, suffix = first.name, files[FIRST_TILE].parent, packed_suffix(first)
    for number, file in files.items():
        target = folder / f"tile.{number}{suffix}"
        if file.suffix == suffix:
            file.replace(target)
        else:  # Raw floats, which Blender encodes as it packs them.
            tile = load_image(file, name, is_colour)
            target.write_bytes(packed_bytes(tile))
            bpy.data.images.remove(tile)
    image = bpy.data.images.load(str(folder / f"tile.{FIRST_TILE}{suffix}"))
    image.source, image.alpha_mode = "TILED", first.alpha_mode
    _copy_colour_space(first, image)
    for number in sorted(files.keys() - {tile.number for tile in image.tiles}):
        image.tiles.new(number)
    bpy.data.images.remove(first)
    image.name = name
    pack_new(image)
    return image


def _copy_colour_space(source: Image, target: Image) -> None:
    required(target.colorspace_settings).name = required(source.colorspace_settings).name


def _is_float_file(image: Image) -> bool:
    suffix = packed_suffix(image) if image.packed_file else Path(image.filepath_raw).suffix
    return suffix.lower() in (".exr", ".hdr")


def _rgba(pixels: Array) -> Array:
    rgba = np.ones((*pixels.shape[:2], 4), np.float32)
    colours = 1 if pixels.shape[2] < 3 else 3
    rgba[..., :3] = pixels[::-1, :, :colours]
    if pixels.shape[2] > colours:
        rgba[..., 3] = pixels[::-1, :, -1]
    return rgba
