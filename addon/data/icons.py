"""Small pictures for the panels. They are icons and not images, so neither undo nor the file sees them."""

from typing import cast

import bpy.utils.previews
import numpy as np
from bpy.types import Image, ImagePreview
from bpy.utils.previews import ImagePreviewCollection

from ...engine.core.material import Array
from ...engine.worker.handover import WindowComparison
from .pixels import small_pixels

_THUMBNAIL_SIDE = 128  # Larger is sharper on a dense screen, and holds more memory for each hybrid.


class Icons:
    thumbnails: ImagePreviewCollection
    """By their images' ids."""
    window_trials: ImagePreviewCollection
    """The latest comparison of windows, by caption."""
    window_trial_sources: list[str] = []


def fill_icon(icon: ImagePreview, pixels: Array) -> None:
    """Give an icon or an asset's preview RGBA floats, with the bottom row first."""
    icon.image_size = pixels.shape[1], pixels.shape[0]
    cast("bpy.types.bpy_prop_array[float]", icon.image_pixels_float).foreach_set(pixels.ravel())


def thumbnail(image: Image) -> ImagePreview:
    """Blender's own previews show the colour that lies under transparent pixels."""
    key = str(image.session_uid)
    if key not in Icons.thumbnails:
        small = small_pixels(image, _THUMBNAIL_SIDE).clip(0, 1)
        small[..., :3] *= small[..., 3:]
        fill_icon(Icons.thumbnails.new(key), small)
    return Icons.thumbnails[key]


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
