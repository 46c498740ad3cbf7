"""Storing images in the .blend file, and telling whether one has changed since Texloom made it.

An image's path holds a checksum of its content. Unpack Resources writes to that path, or takes the file that is already
there, so two images, two versions of one, or two .blend files in one folder must never share it.
"""

import re
import zlib
from contextlib import suppress
from pathlib import Path

import bpy
from bpy.types import Image

from ..stubs import packed_bytes, pixel_array, required
from .colour_spaces import working_space
from .pixels import raw_pixels

EDITED = "edited"
"""In place of an original checksum, for an image that has hand work in it from the start."""
_OUR_PATH = re.compile(r"-[0-9a-f]{8}(\.<UDIM>)?\.(png|exr)$")
_SUFFIXES = {b"\x89PNG": ".png", b"v/1\x01": ".exr"}  # by how a file starts. Blender packs pixels as one of these.


def pack_new(image: Image) -> None:
    """Pack an image that Texloom has just made."""
    image.pack()
    adopt(image)


def adopt(image: Image) -> None:
    """Take what an image's file holds now as what Texloom made."""
    set_original_checksum(image, checksum(image))
    if image.packed_file:
        set_unpack_path(image)


def pack_pixels(image: Image) -> None:
    """Pack what Blender shows."""
    if not image.is_dirty:  # `pack` would then read the image's path instead.
        pixel_array(image).foreach_set(raw_pixels(image).ravel())
    image.pack()
    describe_repacked(image)


def describe_repacked(image: Image) -> None:
    """Blender packs 16-bit and float colour as it holds it, linear and premultiplied, and does not note that."""
    space = required(image.colorspace_settings)
    if packed_suffix(image) == ".exr" and not space.is_data:
        if space.name != (linear := working_space()):
            space.name = linear  # type: ignore[assignment]
        if image.alpha_mode == "STRAIGHT":
            image.alpha_mode = "PREMUL"
    if has_our_path(image) or not image.filepath_raw:
        set_unpack_path(image)


def set_unpack_path(image: Image) -> None:
    tile = ".<UDIM>" if image.source == "TILED" else ""
    image.filepath_raw = f"//textures/{bpy.path.clean_name(image.name)}-{checksum(image)}{tile}{packed_suffix(image)}"
    for packed in image.packed_files:
        packed.filepath = image.filepath_raw.replace("<UDIM>", str(packed.tile_number))


def has_our_path(image: Image) -> bool:
    """False once the user has saved the image under a name of their own."""
    return bool(_OUR_PATH.search(image.filepath_raw))


def packed_suffix(image: Image) -> str:
    """Packing painted pixels changes an image's format, and not its path."""
    return _SUFFIXES.get(packed_bytes(image)[:4]) or Path(image.filepath_raw).suffix


def stored_files(image: Image) -> list[bytes]:
    """The content of each tile's file, packed or on disk. Nothing, if there is no file."""
    if image.packed_file:
        return [packed_bytes(each) for each in sorted(image.packed_files, key=lambda each: each.tile_number)]
    path = bpy.path.abspath(image.filepath_raw, library=image.library)
    with suppress(OSError, ValueError):
        return [Path(path.replace("<UDIM>", str(tile.number))).read_bytes() for tile in image.tiles]
    return []


def checksum(image: Image) -> str:
    return f"{zlib.crc32(b''.join(stored_files(image))):08x}"


def original_checksum(image: Image) -> str:
    """Empty for an image that Texloom did not make."""
    return image.texloom_checksum  # type: ignore[attr-defined]


def set_original_checksum(image: Image, value: str) -> None:
    image.texloom_checksum = value  # type: ignore[attr-defined]


def is_edited(image: Image) -> bool:
    """Whether it has been painted on, here or in another program. A missing file holds nothing to lose."""
    return image.is_dirty or (checksum(image) != original_checksum(image) and bool(stored_files(image)))
