"""Joining a result's UDIM tiles into one tiled image."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy


def as_tiled(first: Any, files: dict[int, Path], load_tile: Callable[[Path], Any]) -> Any:
    """A packed, tiled image in place of `first`, which holds tile 1001. `load_tile` makes such an image of a file."""
    name, stored = first.name, Path(first.filepath_raw)
    folder, suffix = files[1001].parent, stored.suffix
    for number, file in files.items():
        target = folder / f"tile.{number}{suffix}"
        if file.suffix == suffix:
            file.replace(target)
        else:  # Raw floats, which Blender encodes as it packs them.
            tile = load_tile(file)
            target.write_bytes(tile.packed_file.data)
            bpy.data.images.remove(tile)
    image: Any = bpy.data.images.load(str(folder / f"tile.1001{suffix}"))
    image.source, image.alpha_mode = "TILED", first.alpha_mode
    image.colorspace_settings.name = first.colorspace_settings.name
    for number in sorted(files.keys() - {tile.number for tile in image.tiles}):
        image.tiles.new(number)
    image.pack()
    image.filepath_raw = f"//textures/{stored.stem}.<UDIM>{suffix}"
    for packed in image.packed_files:
        packed.filepath = image.filepath_raw.replace("<UDIM>", str(packed.tile_number))
    bpy.data.images.remove(first)
    image.name = name
    return image
