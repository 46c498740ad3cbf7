"""Encoding one map as an image file."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Pixels
from ..core.errors import TexloomError, warn
from ..core.material import COLOUR_ROLES, Depth, Material
from ..imaging.parallel import by_rows
from ..imaging.srgb import to_linear
from .png import write_png

_DEPTHS: dict[str, tuple[Depth, ...]] = {
    ".png": (8, 16),
    ".tif": (8, 16, 32),
    ".tiff": (8, 16, 32),
    ".exr": (32,),
    ".hdr": (32,),
}
_WITHOUT_ALPHA = (".jpg", ".jpeg", ".hdr", ".bmp")
_WITHOUT_GREY = (".webp", ".hdr", ".bmp")
# OpenImageIO's writers of these miss a full disk, or end the process on one.
_BY_PILLOW: dict[str, dict[str, Any]] = {
    ".jpg": {"quality": 95, "subsampling": 0},
    ".jpeg": {"quality": 95, "subsampling": 0},
    ".webp": {"lossless": True, "exact": True, "quality": 70},
    ".tga": {},
    ".bmp": {},
}


def depths_of(suffix: str) -> tuple[Depth, ...]:
    """Return the depths that a file of this suffix can have, the least first."""
    return _DEPTHS.get(suffix.lower(), (8,))


def holds_alpha(suffix: str) -> bool:
    """Return whether a file of this suffix can have an alpha channel."""
    return suffix.lower() not in _WITHOUT_ALPHA


def stored_pixels(material: Material, role: str, depth: Depth, with_alpha: bool) -> Pixels:
    """Return a map as files store it: integers, or floats with linear colour. Any alpha is straight, and comes last."""
    maps = [material[role], material["alpha"]] if with_alpha else [material[role]]
    dtype = {8: np.uint8, 16: np.uint16, 32: np.float32}[depth]
    pixels: Pixels = np.empty((*material.shape, sum(values.shape[2] for values in maps)), dtype)

    def convert(top: int, bottom: int) -> None:
        rows = [values[top:bottom] for values in maps]
        if depth == 32 and role in COLOUR_ROLES:
            rows[0] = to_linear(rows[0])
        joined = np.concatenate(rows, axis=2) if with_alpha else rows[0]
        pixels[top:bottom] = joined if depth == 32 else np.rint(joined.clip(0, 1) * np.float32(2**depth - 1))

    by_rows(convert, material.shape)
    return pixels


def stored_depth(material: Material, role: str, with_alpha: bool) -> Depth:
    """Return the depth that a map's file needs, which is the greater of two if alpha goes with it."""
    return max(material.depths[role], material.depths["alpha"]) if with_alpha else material.depths[role]


def encode(material: Material, role: str, with_alpha: bool, path: Path) -> None:
    """Write one map at its own depth, or the nearest that the suffix allows. Faults raise `OSError`."""
    suffix = path.suffix.lower()
    allowed, wanted = depths_of(suffix), stored_depth(material, role, with_alpha)
    depth = next((depth for depth in allowed if depth >= wanted), allowed[-1])
    if depth < wanted == 32 and not -1e-3 <= material[role].min() <= material[role].max() <= 1.001:
        warn(f"A {suffix} file cannot hold the {role} map's values beyond 0 to 1. Write .exr to keep them.")
    elif depth == 8 and wanted == 16:
        warn(f"A {suffix} file holds only 8 of the {role} map's 16 bits. Write .png to keep them.")
    pixels = stored_pixels(material, role, depth, with_alpha)
    if material[role].shape[2] == 1 and (suffix in _WITHOUT_GREY or (with_alpha and suffix == ".tga")):
        pixels = pixels[..., [0, 0, 0, 1] if with_alpha else [0, 0, 0]]
    if with_alpha and suffix == ".exr":
        pixels[..., :-1] *= pixels[..., -1:]
    if suffix == ".png":
        write_png(pixels, path)
    elif suffix in _BY_PILLOW:
        _write_by_pillow(pixels, path)
    else:
        _write_other(pixels, path)


def _write_by_pillow(pixels: Pixels, path: Path) -> None:
    """Write 8-bit pixels in one of the formats that are left to Pillow."""
    from PIL import Image

    suffix, encoded = path.suffix.lower(), io.BytesIO()
    image = Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
    try:
        image.save(encoded, Image.registered_extensions()[suffix], **_BY_PILLOW[suffix])
    except ValueError as error:
        raise TexloomError(f"Cannot write '{path.name}': {error}. Write .png instead.") from None
    path.write_bytes(encoded.getvalue())


def _write_other(pixels: Pixels, path: Path) -> None:
    """Write TIFF, EXR or HDR by OpenImageIO, and check that the file is whole."""
    import OpenImageIO

    (height, width, channels), suffix = pixels.shape, path.suffix.lower()
    spec = OpenImageIO.ImageSpec(width, height, channels, "float" if pixels.dtype.kind == "f" else pixels.dtype.name)
    if pixels.shape[2] < 3:
        spec.channelnames = ("Y", "A")[: pixels.shape[2]]
    if pixels.shape[2] in (2, 4):
        spec.alpha_channel = pixels.shape[2] - 1
        spec["oiio:UnassociatedAlpha"] = int(suffix != ".exr")
    output = OpenImageIO.ImageOutput.create(str(path))
    if not (output.open(str(path), spec) and output.write_image(np.ascontiguousarray(pixels)) and output.close()):
        raise OSError(output.geterror().strip().partition("\n")[0] or "the disk may be full")
    # A fault in the last bytes, which are written as the file closes, goes unreported.
    written = OpenImageIO.ImageInput.open(str(path))
    is_whole = written and written.read_scanline(height - 1, 0) is not None and not written.geterror()
    if not (is_whole and written.close()):
        OpenImageIO.geterror()
        raise OSError("the file came out incomplete, so the disk may be full")
