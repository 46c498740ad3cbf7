"""Turning the worker's files into packed images."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Image

from ...engine.core.arrays import Pixels
from ...engine.core.material import COLOUR_ROLES
from ...engine.worker.handover import FIRST_TILE, MadeImage, UdimTile
from ..stubs import packed_bytes, pixel_array, required
from .colour_spaces import float_space, set_space, space_of
from .packing import pack_new, packed_suffix


def load_images(made: Sequence[MadeImage], name: str, more_tiles: Sequence[UdimTile] = ()) -> list[Image]:
    """A packed image for each of a result's."""
    images: list[Image] = []
    try:
        for index, each in enumerate(made):
            role = each.parts[0].role
            load = partial(load_image, is_colour=role in COLOUR_ROLES, space=each.space, alpha_mode=each.alpha_mode)
            images.append(load(each.file, f"{name}_{role}"))
            if more_tiles:
                files = {FIRST_TILE: each.file} | {tile.number: tile.files[index] for tile in more_tiles}
                images[-1] = _as_tiled(images[-1], files, load)
    except BaseException:
        bpy.data.batch_remove(images)
        raise
    return images


def load_image(file: Path, name: str, is_colour: bool, space: str = "", alpha_mode: str = "") -> Image:
    is_float = file.suffix == ".npy"
    if is_float:
        pixels = np.load(file, mmap_mode="r")
        image = bpy.data.images.new(name, pixels.shape[1], pixels.shape[0], alpha=True, float_buffer=True)
        # Packed as plain data, so that the file holds these very values whatever they are then taken for.
        required(image.colorspace_settings).is_data, image.alpha_mode = True, "CHANNEL_PACKED"
        pixel_array(image).foreach_set(_rgba(pixels).ravel())
    else:
        image = bpy.data.images.load(str(file))
        image.name = name
    pack_new(image)
    if space or (is_colour and is_float):
        set_space(image, space or float_space())
    elif not is_colour and not is_float:
        required(image.colorspace_settings).is_data = True
    if alpha_mode:
        image.alpha_mode = alpha_mode  # type: ignore[assignment]
    return image


def _as_tiled(first: Image, files: Mapping[int, Path], load: Callable[[Path, str], Image]) -> Image:
    """A packed UDIM image in place of `first`, which holds its first tile."""
    name, folder, suffix = first.name, files[FIRST_TILE].parent, packed_suffix(first)
    for number, file in files.items():
        target = folder / f"tile.{number}{suffix}"
        if file.suffix == suffix:
            file.replace(target)
        else:  # Raw floats, which Blender encodes as it packs them.
            tile = load(file, name)
            target.write_bytes(packed_bytes(tile))
            bpy.data.images.remove(tile)
    image = bpy.data.images.load(str(folder / f"tile.{FIRST_TILE}{suffix}"))
    image.source, image.alpha_mode = "TILED", first.alpha_mode
    set_space(image, space_of(first))
    for number in sorted(files.keys() - {tile.number for tile in image.tiles}):
        image.tiles.new(number)
    bpy.data.images.remove(first)
    image.name = name
    pack_new(image)
    return image


def _rgba(pixels: Pixels) -> Pixels:
    """Return grey or RGB floats, with or without alpha, as RGBA with the bottom row first."""
    rgba = np.ones((*pixels.shape[:2], 4), np.float32)
    colours = 1 if pixels.shape[2] < 3 else 3
    rgba[..., :3] = pixels[::-1, :, :colours]
    if pixels.shape[2] > colours:
        rgba[..., 3] = pixels[::-1, :, -1]
    return rgba
