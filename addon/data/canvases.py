"""Images to paint on."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...engine.core.errors import TexloomError
from ...engine.files.naming import parts_in_folder
from ...engine.imaging.srgb import from_linear
from .staging import datablock, maps_of

_SIDE = 1024


def canvas_over(sources: list[str], purpose: str, darkest: float, lightest: float) -> Any:
    """A small copy of the first source with its tones squeezed into a range, so that paint stands out from it."""
    block = datablock(sources[0]) if sources else None
    if isinstance(block, bpy.types.Material):
        images = maps_of(block).images
        block = images.get("color") or next(iter(images.values()), None)
    name, pixels = (block.name, small_pixels(block, _SIDE)) if block else _from_disk(sources)
    return new_canvas(f"{name} {purpose}", darkest + (lightest - darkest) * pixels.clip(0, 1))


def new_canvas(name: str, pixels: Any = None) -> Any:
    pixels = np.zeros((_SIDE, _SIDE, 4), np.float32) if pixels is None else pixels
    pixels[..., 3] = 1
    canvas: Any = bpy.data.images.new(name, pixels.shape[1], pixels.shape[0])
    canvas.pixels.foreach_set(pixels.ravel())
    canvas.pack()
    return canvas


def small_pixels(image: Any, side: int) -> Any:
    """Encoded RGBA with the bottom row first, and at most `side` pixels each way."""
    width, height = image.size
    if not width or image.channels != 4:
        raise TexloomError(f"Blender cannot show '{image.name}'. Reload it, or pick another image.")
    pixels = np.empty((height, width, 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    step = -(-max(width, height) // side)
    small = np.ascontiguousarray(pixels[step // 2 :: step, step // 2 :: step] if min(width, height) > step else pixels)
    if image.is_float:
        small[..., :3] = from_linear(small[..., :3])
    return small


def _from_disk(sources: list[str]) -> tuple[str, Any]:
    path = Path(bpy.path.abspath(sources[0])) if sources else None
    if path and path.is_dir():
        parts = next(iter(parts_in_folder(path).values()))
        path = Path(next((part for part in parts if part.role == "color"), parts[0]).file)
    if not (path and path.is_file()):
        raise TexloomError("There is no image to paint on. Pick an image, or a material with a colour map, first.")
    loaded = bpy.data.images.load(str(path))
    try:
        return path.stem, small_pixels(loaded, _SIDE)
    finally:
        bpy.data.images.remove(loaded)
