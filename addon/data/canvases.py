"""Images to paint on. Each shows its sample dimly, and belongs to that sample."""

import base64
import zlib
from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Image, Material, Scene

from ...engine.core.arrays import Pixels
from ...engine.core.errors import TexloomError
from ...engine.core.tool import Tool
from ...engine.tools import TOOLS
from ..props.files import FileReference
from ..props.painting import canvas_of
from ..props.recipes import main_references
from ..props.references import datablock, keep_in_file, reference_to
from ..props.settings import settings_in
from ..props.slots import fill_slots, more_slots, references_in
from ..stubs import pixel_array
from .packing import pack_new
from .pixels import raw_pixels, small_pixels
from .sources import main_file, main_image

MASK_BACKDROP = 0.4
"""The lightest tone of the sample under a mask. Lighter is easier to see, but from a half on it would select."""
_SIDE = 1024  # Larger allows finer strokes, and is slower to paint on and to hand over.
_ERASED = 0.28  # What is darker than both this and the blank has been erased. More takes a dark paint for that.


def canvas_over(sources: Sequence[str], purpose: str, darkest: float, lightest: float, enlarged: bool = False) -> Image:
    """A small copy of the first source with its tones squeezed into a range, so that paint stands out from it."""
    name, pixels = _backdrop(sources)
    zoom = _SIDE // max(pixels.shape[:2]) if enlarged else 1
    pixels = pixels.repeat(max(zoom, 1), 0).repeat(max(zoom, 1), 1)
    pixels = darkest + (lightest - darkest) * pixels.clip(0, 1)
    pixels[..., 3] = 1
    canvas = bpy.data.images.new(f"{name} {purpose}", pixels.shape[1], pixels.shape[0])
    pixel_array(canvas).foreach_set(pixels.ravel())
    pack_new(canvas)
    return as_canvas(canvas, purpose)


def black_canvas(name: str, purpose: str) -> Image:
    canvas = bpy.data.images.new(name, _SIDE, _SIDE)
    pixel_array(canvas).foreach_set(np.tile(np.array([0, 0, 0, 1], np.float32), _SIDE**2))
    pack_new(canvas)
    return as_canvas(canvas, purpose)


def as_canvas(image: Image, purpose: str, lightest: float = 1.0) -> Image:
    """What it shows now, up to this tone, is what erasing brings back."""
    canvas_of(image).purpose = purpose
    _set_blank(image, np.minimum(raw_pixels(image)[..., :3], lightest))
    return image


def belong_to(canvas: Image, sources: Sequence[str]) -> None:
    keep_in_file(canvas)
    for reference in sources:
        link, block = canvas_of(canvas).owners.add(), datablock(reference)
        link.name = reference.partition("\t")[0] if block is None else reference
        link.image, link.material = (block if isinstance(block, kind) else None for kind in (Image, Material))  # type: ignore[assignment]


def painted_image(references: Sequence[str]) -> Image | None:
    """The first image among a slot's sources. Painting goes on there, and never starts afresh unasked."""
    return next((block for block in map(datablock, references) if isinstance(block, Image)), None)


def clear(canvas: Image) -> None:
    pixels, blank = raw_pixels(canvas), _blank(canvas)
    pixels[..., :3] = 0 if blank is None else blank
    _show(canvas, pixels)


def restore_erased(canvas: Image) -> None:
    """An eraser can only paint black. This brings back what was under the paint."""
    if (blank := _blank(canvas)) is not None:
        pixels = raw_pixels(canvas)
        is_erased = pixels[..., :3].max(axis=2) < np.minimum(blank.max(axis=2), _ERASED) - 0.5 / 255
        if is_erased.any():
            pixels[is_erased, :3] = blank[is_erased]
            _show(canvas, pixels)


def paint_alone(canvas: Image) -> Pixels | None:
    """Return how much white lies on the blank, 0 to 1 with the bottom row first, or None if it has no blank."""
    if (blank := _blank(canvas)) is None:
        return None
    return ((raw_pixels(canvas)[..., :3] - blank) / (1 - blank).clip(1e-3)).mean(axis=2, keepdims=True).clip(0, 1)


def show_under(canvas: Image, source: str) -> None:
    """Keep a mask's paint, over the source as it is now."""
    paint, backdrop = paint_alone(canvas), _backdrop([source])[1]
    if paint is not None and paint.shape[:2] == backdrop.shape[:2]:
        _set_blank(canvas, blank := MASK_BACKDROP * backdrop[..., :3].clip(0, 1))
        is_selected = raw_pixels(canvas)[..., :3].mean(axis=2, keepdims=True) >= 0.5
        _show(canvas, np.dstack([np.where(is_selected, 1, blank), np.ones_like(paint)]))


def follow_samples(scene: Scene) -> None:
    """Take out of the panel the canvases of samples that have left it, and bring back those of the ones it has now."""
    canvases = [image for image in bpy.data.images if canvas_of(image).owners and image.is_editable]
    for tool in TOOLS.values() if canvases and scene == bpy.context.scene else ():
        for purpose in {canvas_of(each).purpose for each in canvases} & tool.options.declarations().keys():
            _follow(scene, tool, purpose, [each for each in canvases if canvas_of(each).purpose == purpose])


def _follow(scene: Scene, tool: Tool, purpose: str, canvases: Sequence[Image]) -> None:
    settings = settings_in(scene).of(tool)
    samples = [each if datablock(each) else each.partition("\t")[0] for each in main_references(bpy.context, tool)]
    before = references_in(settings, purpose)
    after = list(before)
    for canvas in sorted(canvases, key=lambda each: canvas_of(each).is_put_aside):
        stored, reference = canvas_of(canvas), reference_to(canvas)
        is_own = stored.owner_references()[:1] == samples[:1]
        if reference in after and not is_own:
            after.remove(reference)
            stored.is_put_aside = True
        elif stored.is_put_aside and is_own and (not after or more_slots(settings, purpose) is not None):
            after += [] if reference in after else [reference]
            stored.is_put_aside = False
    if after != before:
        fill_slots(settings, purpose, after)


def _show(canvas: Image, pixels: Pixels) -> None:
    pixel_array(canvas).foreach_set(pixels.astype(np.float32).ravel())
    canvas.update()


def _set_blank(canvas: Image, blank: Pixels) -> None:
    stored = np.rint(blank * 255).astype(np.uint8).tobytes()
    canvas_of(canvas).blank = base64.b64encode(zlib.compress(stored, 1)).decode()


def _blank(canvas: Image) -> Pixels | None:
    """Return the canvas's RGB before any paint, or None for an image of the user's own or one that has been scaled."""
    if not canvas_of(canvas).blank:
        return None
    stored = np.frombuffer(zlib.decompress(base64.b64decode(canvas_of(canvas).blank)), np.uint8)
    width, height = canvas.size
    return stored.reshape(height, width, 3) / np.float32(255) if len(stored) == 3 * width * height else None


def _backdrop(sources: Sequence[str]) -> tuple[str, Pixels]:
    """Return the name of the first source, and a small, brightened copy of its main image."""
    if sources and (block := datablock(sources[0])) and (image := main_image(block)):
        return image.name, _brightened(small_pixels(image, _SIDE))
    if not (sources and (path := main_file(FileReference.parse(sources[0])))):
        raise TexloomError("There is no image to paint on. Pick an image, or a material with a colour map, first.")
    loaded = bpy.data.images.load(str(path))
    try:
        return path.stem, _brightened(small_pixels(loaded, _SIDE))
    finally:
        bpy.data.images.remove(loaded)


def _brightened(pixels: Pixels) -> Pixels:
    """Return the pixels scaled up toward white, since a dark sample would be lost once it is dimmed."""
    return pixels / np.float32(np.clip(np.percentile(pixels[::4, ::4, :3].max(axis=2), 98), 0.2, 1))
