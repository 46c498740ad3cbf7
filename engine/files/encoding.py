"""Encoding one map as an image file."""

from pathlib import Path

import numpy as np

from ..errors import warn
from ..imaging.parallel import by_rows
from ..material import COLOUR_ROLES, Array, Depth, Material
from ..srgb import to_linear
from .png import write_png

_DEPTHS: dict[str, tuple[Depth, ...]] = {
    ".png": (8, 16),
    ".tif": (8, 16, 32),
    ".tiff": (8, 16, 32),
    ".exr": (32,),
    ".hdr": (32,),
}
_WITHOUT_ALPHA = (".jpg", ".jpeg", ".hdr")
_WITHOUT_GREY = (".webp", ".hdr", ".bmp")
_SETTINGS: dict[str, dict[str, object]] = {
    ".jpg": {"compression": "jpeg:95", "jpeg:subsampling": "4:4:4"},
    ".jpeg": {"compression": "jpeg:95", "jpeg:subsampling": "4:4:4"},
    ".webp": {"compression": "lossless:70"},
}


def holds_alpha(suffix: str) -> bool:
    return suffix.lower() not in _WITHOUT_ALPHA


def stored_pixels(material: Material, role: str, depth: Depth, with_alpha: bool) -> Array:
    """A map as files store it: integers, or floats with linear colour. Alpha is straight, as the last channel."""
    maps = [material[role], material["alpha"]] if with_alpha else [material[role]]
    dtype = {8: np.uint8, 16: np.uint16, 32: np.float32}[depth]
    pixels: Array = np.empty((*material.shape, sum(values.shape[2] for values in maps)), dtype)

    def convert(top: int, bottom: int) -> None:
        rows = [values[top:bottom] for values in maps]
        if depth == 32 and role in COLOUR_ROLES:
            rows[0] = to_linear(rows[0])
        joined = np.concatenate(rows, axis=2) if with_alpha else rows[0]
        pixels[top:bottom] = joined if depth == 32 else np.rint(joined.clip(0, 1) * np.float32(2**depth - 1))

    by_rows(convert, material.shape)
    return pixels


def stored_depth(material: Material, role: str, with_alpha: bool) -> Depth:
    return max(material.depths[role], material.depths["alpha"]) if with_alpha else material.depths[role]


def encode(material: Material, role: str, with_alpha: bool, path: Path) -> None:
    """Write at the map's own depth, or the nearest that the suffix allows. Faults raise `OSError`."""
    suffix = path.suffix.lower()
    allowed, wanted = _DEPTHS.get(suffix, (8,)), stored_depth(material, role, with_alpha)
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
    (write_png if suffix == ".png" else _write_other)(pixels, path)


def _write_other(pixels: Array, path: Path) -> None:
    import OpenImageIO

    (height, width, channels), suffix = pixels.shape, path.suffix.lower()
    spec = OpenImageIO.ImageSpec(width, height, channels, "float" if pixels.dtype.kind == "f" else pixels.dtype.name)
    if pixels.shape[2] < 3:
        spec.channelnames = ("Y", "A")[: pixels.shape[2]]
    if pixels.shape[2] in (2, 4):
        spec.alpha_channel = pixels.shape[2] - 1
        spec["oiio:UnassociatedAlpha"] = int(suffix != ".exr")
    for key, value in _SETTINGS.get(suffix, {}).items():
        spec[key] = value
    output = OpenImageIO.ImageOutput.create(str(path))
    if not (output.open(str(path), spec) and output.write_image(np.ascontiguousarray(pixels)) and output.close()):
        raise OSError(output.geterror().strip().partition("\n")[0] or "the disk may be full")
