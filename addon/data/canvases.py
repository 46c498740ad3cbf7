"""Images to paint on."""

from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Image, Material

from ...engine.core.errors import TexloomError
from ...engine.core.material import Array
from ...engine.files.naming import parts_in_folder
from ..props.references import datablock
from ..shader.channels import images_of
from ..shader.tracing import maps_of
from ..stubs import pixel_array
from .packing import pack_new
from .pixels import small_pixels

MASK_BACKDROP = 0.4
"""The lightest tone of the sample under a mask. Lighter is easier to see, but from a half on it would select."""
_SIDE = 1024  # Larger allows finer strokes, and is slower to paint on and to hand over.


def canvas_over(sources: Sequence[str], purpose: str, darkest: float, lightest: float) -> Image:
    """A small copy of the first source with its tones squeezed into a range, so that paint stands out from it."""
    block = datablock(sources[0]) if sources else None
    if isinstance(block, Material):
        traced = maps_of(block)
        block = traced.images.get("color") or next(iter(images_of(traced).values()), None)
    name, pixels = (block.name, small_pixels(block, _SIDE)) if block else _from_disk(sources)
    return _new_canvas(f"{name} {purpose}", darkest + (lightest - darkest) * pixels.clip(0, 1))


def black_canvas(name: str) -> Image:
    return _new_canvas(name, np.zeros((_SIDE, _SIDE, 4), np.float32))


def painted_image(references: Sequence[str]) -> Image | None:
    """The first image among a slot's sources. Painting goes on there, and never starts afresh unasked."""
    return next((block for block in map(datablock, references) if isinstance(block, Image)), None)


def _new_canvas(name: str, pixels: Array) -> Image:
    pixels[..., 3] = 1
    canvas = bpy.data.images.new(name, pixels.shape[1], pixels.shape[0])
    pixel_array(canvas).foreach_set(pixels.ravel())
    pack_new(canvas)
    return canvas


def _from_disk(sources: Sequence[str]) -> tuple[str, Array]:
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
