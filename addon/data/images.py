"""Turning the worker's files into packed images."""

from functools import partial
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...engine.core.material import COLOUR_ROLES
from .udim import as_tiled


def load_maps(result: dict[str, Any], name: str, like: dict[str, Any] | None = None) -> dict[str, Any]:
    """A packed image for each map of a result. Colour takes the colour space of the image for its role in `like`."""
    images: dict[str, Any] = {}
    try:
        for role, file in result["maps"].items():
            images[role] = load_image(Path(file), f"{name}_{role}", role in COLOUR_ROLES, (like or {}).get(role))
            if others := {int(number): Path(maps[role]) for number, maps in result.get("tiles", {}).items()}:
                load_tile = partial(load_image, name=name, is_colour=role in COLOUR_ROLES)
                images[role] = as_tiled(images[role], {1001: Path(file), **others}, load_tile)
    except BaseException:
        bpy.data.batch_remove(list(images.values()))
        raise
    return images


def load_image(file: Path, name: str, is_colour: bool, like: Any = None) -> Any:
    """Colour spaces are never named, because other colour configurations have other names."""
    is_float = file.suffix == ".npy"
    if is_float:
        pixels = np.load(file, mmap_mode="r")
        image: Any = bpy.data.images.new(name, pixels.shape[1], pixels.shape[0], alpha=True, float_buffer=True)
    else:
        image = bpy.data.images.load(str(file))
        image.name = name
    # A colour space must be set before any pixels are, because setting it wipes them.
    if not is_colour:
        image.colorspace_settings.is_data = True
    elif like and like.source == "FILE" and not like.is_dirty and _is_float_file(like) == is_float:
        image.colorspace_settings.name = like.colorspace_settings.name
    if is_float:
        image.alpha_mode = "CHANNEL_PACKED"  # The default would multiply by alpha each time the file is opened.
        image.pixels.foreach_set(_rgba(pixels).ravel())
    image.pack()
    path = f"//textures/{bpy.path.clean_name(image.name)}.{'exr' if is_float else 'png'}"
    image.filepath_raw = image.packed_files[0].filepath = path
    return image


def fill_preview(preview: Any, pixels: Any) -> None:
    """Give an icon or an asset's preview RGBA floats, with the bottom row first."""
    preview.image_size = pixels.shape[1], pixels.shape[0]
    preview.image_pixels_float.foreach_set(pixels.ravel())


def _is_float_file(image: Any) -> bool:
    return image.filepath_raw.lower().endswith((".exr", ".hdr"))


def _rgba(pixels: Any) -> Any:
    rgba = np.ones((*pixels.shape[:2], 4), np.float32)
    colours = 1 if pixels.shape[2] < 3 else 3
    rgba[..., :3] = pixels[::-1, :, :colours]
    if pixels.shape[2] > colours:
        rgba[..., 3] = pixels[::-1, :, -1]
    return rgba
