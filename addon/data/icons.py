"""Small pictures for the panels. They are icons and not images, so neither undo nor the file sees them."""

from contextlib import suppress
from typing import cast

import bpy.utils.previews
import numpy as np
from bpy.types import Image, ImagePreview, Material
from bpy.utils.previews import ImagePreviewCollection

from ...engine.core.arrays import Pixels
from ...engine.core.errors import TexloomError
from ...engine.worker.handover import WindowComparison
from ..props.files import FileReference
from ..props.references import datablock
from .endless_material import endless_images
from .pixels import small_pixels
from .sources import main_file, main_image

_THUMBNAIL_SIDE = 128  # Larger is sharper on a dense screen, and holds more memory for each result.
_HALVINGS = 2  # By which it is averaged down. Fewer let a fine pattern shimmer.


class Icons:
    thumbnails: ImagePreviewCollection
    """By their images' ids."""
    window_trials: ImagePreviewCollection
    """The latest comparison of windows, by caption."""
    window_trial_sources: list[str] = []


def fill_icon(icon: ImagePreview, pixels: Pixels) -> None:
    """Give an icon or an asset's preview RGBA floats, with the bottom row first."""
    icon.image_size = pixels.shape[1], pixels.shape[0]
    cast("bpy.types.bpy_prop_array[float]", icon.image_pixels_float).foreach_set(pixels.ravel())


def thumbnail(image: Image) -> ImagePreview:
    """Blender's own previews show the colour that lies under transparent pixels."""
    key = str(image.session_uid)
    if key not in Icons.thumbnails:
        small = small_pixels(image, 2**_HALVINGS * _THUMBNAIL_SIDE).clip(0, 1)
        small[..., :3] *= small[..., 3:]
        while max(small.shape) > _THUMBNAIL_SIDE and min(small.shape[:2]) > 1:
            small = (small[:-1:2, :-1:2] + small[1::2, :-1:2] + small[:-1:2, 1::2] + small[1::2, 1::2]) / 4
        fill_icon(Icons.thumbnails.new(key), small)
    return Icons.thumbnails[key]


def icon_of(reference: str) -> int:
    """Of a source or a result, or 0 if there is no picture of it."""
    with suppress(TexloomError, OSError):
        if block := datablock(reference):
            image = main_image(block) or next(iter(endless_images(block) if isinstance(block, Material) else ()), None)
            return thumbnail(image).icon_id if image else 0
        if path := main_file(FileReference.parse(reference)):
            key = f"{path} {path.stat().st_mtime_ns}"
            return (Icons.thumbnails.get(key) or Icons.thumbnails.load(key, str(path), "IMAGE")).icon_id
    return 0


def keep_window_trials(comparison: WindowComparison, sources: list[str]) -> None:
    Icons.window_trials.clear()
    Icons.window_trial_sources = sources
    for caption, file in comparison.thumbnails.items():
        fill_icon(Icons.window_trials.new(caption), np.load(file))


def register() -> None:
    Icons.thumbnails, Icons.window_trials = bpy.utils.previews.new(), bpy.utils.previews.new()


def unregister() -> None:
    bpy.utils.previews.remove(Icons.thumbnails)
    bpy.utils.previews.remove(Icons.window_trials)
