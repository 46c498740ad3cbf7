"""Decoding one image file, by its content, to pixels with the top row first."""

from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Pixels, Values
from ..core.errors import TexloomError
from ..core.limits import MAX_SIDE, require_memory
from ..core.material import Depth
from .profiles import inks_in_srgb, is_for_inks

_FORMATS = ("png", "jpeg", "tiff", "targa", "bmp", "webp", "openexr", "hdr")
_FORMAT_NAMES = "PNG, JPEG, TIFF, TGA, BMP, WebP, EXR or HDR"
# Of the same formats, but for TGA, which has none.
_SIGNATURES = (b"\x89PNG", b"\xff\xd8", b"II", b"MM", b"BM", b"RIFF", b"v/1\x01", b"#?")
_EXIF_ORIENTATION = 0x0112  # the number of its tag


@dataclass(frozen=True)
class Decoded:
    """The pixels of one image file, with what its format says about them."""

    pixels: Pixels
    """`(height, width, 1 to 4)` as uint8, uint16 or float32. Float colour is linear."""
    depth: Depth
    profile: bytes = b""
    """An embedded ICC profile, not yet applied: it is for colour maps only."""
    premultiplied: bool = False
    """The channels are still multiplied by alpha, which in a packed data map is just a fourth map."""
    unused_alpha: bool = False
    """The format says that the last channel is no transparency. It may still hold data."""

    @property
    def alpha(self) -> Pixels | None:
        """Return the channel after the grey or RGB ones, whatever it holds, or None if there is none."""
        return self.pixels[..., -1:] if self.pixels.shape[2] in (2, 4) else None

    @property
    def is_grey(self) -> bool:
        """Return whether it has no colour channels, or three equal ones."""
        pixels = self.pixels
        return pixels.shape[2] < 3 or all(np.array_equal(pixels[..., 0], pixels[..., c]) for c in (1, 2))


def scaled(pixels: Values) -> Values:
    """Return the pixels as floats, with integers scaled to 0..1."""
    if pixels.dtype.kind == "f":
        return pixels
    return np.divide(pixels, np.float32(np.iinfo(pixels.dtype).max), dtype=np.float32)


def decode(file: str, as_stored: bool = False) -> Decoded:
    """Return the image in a file. `as_stored` leaves out the EXIF orientation and the profile, as Blender does."""
    start = _first_bytes(Path(file))
    if find_spec("OpenImageIO") is None:
        return _decoded_by_pillow(file, as_stored)
    if start.startswith(b"\x89PNG") and start[12:16] == b"IHDR" and len(start) >= 24:
        # Some versions of OpenImageIO call a huge PNG corrupt, which would hide the cure.
        _require_room(file, int.from_bytes(start[16:20]), int.from_bytes(start[20:24]), 1)
    source = _opened(Path(file), start)
    try:
        spec = source.spec()
        embedded = spec.getattribute("ICCProfile")
        profile = b"" if embedded is None or as_stored else np.asarray(embedded, np.uint8).tobytes()
        if is_for_inks(profile):  # OpenImageIO would mix the inks by a rule of thumb.
            return _decoded_by_pillow(file, as_stored)
        channels = min(spec.nchannels, 4)
        is_exr = source.format_name() == "openexr"
        is_red_and_green = is_exr and tuple(spec.channelnames) == ("R", "G")
        if is_exr and channels in (2, 4) and spec.alpha_channel != channels - 1 and not is_red_and_green:
            channels -= 1  # A render's depth or other pass is not transparency.
        _require_room(file, spec.width, spec.height, channels)
        depth: Depth = {"uint8": 8, "uint16": 16}.get(str(spec.format), 32)  # type: ignore[assignment]
        pixels = source.read_image(0, 0, 0, channels, "float" if depth == 32 else str(spec.format))
        # A cut-off JPEG still gives pixels, with only a complaint left behind.
        if (complaint := source.geterror()) or pixels is None:
            raise _damaged(file, complaint)
        pixels = _displayed(pixels.reshape(spec.height, spec.width, channels), spec)
        premultiplied = channels in (2, 4) and _is_premultiplied(source.format_name(), spec)
        if is_red_and_green:
            pixels = np.pad(pixels, [(0, 0), (0, 0), (0, 1)])
        is_webp = source.format_name() == "webp"
        orientation = _webp_orientation(file) if is_webp else spec.get_int_attribute("Orientation", 1)
        oriented = pixels if as_stored else _oriented(pixels, orientation)
        is_spare = spec.alpha_channel < 0 if source.format_name() == "tiff" else _declares_no_alpha(file)
        unused_alpha = pixels.shape[2] in (2, 4) and is_spare
        return Decoded(oriented, depth, profile, premultiplied, unused_alpha)
    finally:
        source.close()


def _decoded_by_pillow(file: str, as_stored: bool) -> Decoded:
    """Return the image as `decode` does, for CMYK and for Linux distributions' Blenders, which lack OpenImageIO."""
    import cv2
    from PIL import Image, UnidentifiedImageError

    Image.MAX_IMAGE_PIXELS = None  # Its own limit is below 16K.
    try:
        with Image.open(file, formats=("PNG", "JPEG", "TIFF", "BMP", "WEBP", "TGA")) as image:
            _require_room(file, *image.size, len(image.getbands()))
            is_deep = image.mode == "F" or any(";16" in str(tile[3]) for tile in image.tile)
            image.load()
            profile = b"" if as_stored else image.info.get("icc_profile") or b""
            if image.mode == "CMYK":
                pixels, profile = inks_in_srgb(image, profile, file), b""
            elif is_deep:  # Pillow would keep only 8 bits of colour.
                pixels = np.atleast_3d(cv2.imdecode(np.fromfile(file, np.uint8), cv2.IMREAD_UNCHANGED))
                pixels = pixels[..., [2, 1, 0, 3][: pixels.shape[2]]] if pixels.shape[2] > 2 else pixels
            else:
                mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
                pixels = np.atleast_3d(np.asarray(image.convert(f"{mode}A" if image.has_transparency_data else mode)))
            oriented = pixels if as_stored else _oriented(pixels, image.getexif().get(_EXIF_ORIENTATION, 1))
            return replace(
                of_pixels(oriented), profile=profile, unused_alpha=oriented.shape[2] == 4 and _declares_no_alpha(file)
            )
    except UnidentifiedImageError:
        raise TexloomError(
            f"This build of Blender cannot hand '{file}' to Texloom. Open it as an image, and pick that."
        ) from None
    except (OSError, SyntaxError, ValueError) as error:
        raise _damaged(file, str(error)) from None


def _require_room(file: str, width: int, height: int, channels: int) -> None:
    """Raise an error if an image is beyond the limit of size, or too large for the free memory."""
    if max(width, height) > MAX_SIDE:
        raise TexloomError(
            f"'{file}' is {width}x{height} px, beyond the limit of {MAX_SIDE} px a side. Crop it or scale it down."
        )
    require_memory(width * height * channels * 12, f"Reading '{file}'", "Scale it down.")


def of_pixels(pixels: Pixels) -> Decoded:
    """Return an array as a decoded image, with the depth that its type implies."""
    depths: dict[str, Depth] = {"uint8": 8, "uint16": 16}
    depth = depths.get(pixels.dtype.name, 32)
    return Decoded(pixels.astype(np.float32, copy=False) if depth == 32 else pixels, depth)


def _first_bytes(path: Path) -> bytes:
    """Return the first 24 bytes of a file, or raise an error if it is unreadable or empty."""
    try:
        with path.open("rb") as stream:
            start = stream.read(24)
    except FileNotFoundError:
        raise TexloomError(f"'{path}' does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        raise TexloomError(f"Cannot open '{path}': {error}. Check the path and its permissions.") from None
    if not start:
        raise TexloomError(f"'{path}' is empty. Save or download it again.")
    return start


def _opened(path: Path, start: bytes) -> Any:
    """Return an OpenImageIO reader for a file that begins with `start`, if it has one of the supported formats."""
    import OpenImageIO

    config = OpenImageIO.ImageSpec()
    config["oiio:UnassociatedAlpha"] = 1
    is_signed = start.startswith(_SIGNATURES)
    source = OpenImageIO.ImageInput.open(str(path), config) if is_signed or _could_be_targa(start) else None
    complaint = OpenImageIO.geterror()
    if source is None and is_signed:
        raise _damaged(str(path), complaint)
    if source is None or source.format_name() not in _FORMATS:
        raise TexloomError(f"'{path}' is not an image that Texloom reads. Save it as {_FORMAT_NAMES}.")
    return source


def _could_be_targa(start: bytes) -> bool:
    """Return whether the palette flag and the image type are those of a TGA, which has no signature."""
    return len(start) > 2 and start[1] < 2 and start[2] in (1, 2, 3, 9, 10, 11)


def _damaged(file: str, complaint: str) -> TexloomError:
    """Return the error to raise for a file that a library complains of."""
    detail = f" ({complaint.strip().splitlines()[0][:120]})" if complaint.strip() else ""
    return TexloomError(f"'{file}' is damaged or cut off{detail}. Save or download it again.")


def _displayed(pixels: Pixels, spec: Any) -> Pixels:
    """Return the part of an EXR's data window that lies in its display window, or all of it if none does."""
    top, left = spec.full_y - spec.y, spec.full_x - spec.x
    shown = pixels[max(top, 0) : max(top + spec.full_height, 0), max(left, 0) : max(left + spec.full_width, 0)]
    return shown if shown.size else pixels


def _is_premultiplied(format_name: str, spec: Any) -> bool:
    """Return whether the pixels that OpenImageIO gives are multiplied by their alpha."""
    stored_straight = spec.get_int_attribute("oiio:UnassociatedAlpha", 0)
    return format_name in ("openexr", "tiff") and spec.alpha_channel >= 0 and not stored_straight


def _declares_no_alpha(file: str) -> bool:
    """Return whether the header of a 32-bit TGA gives alpha no bits, or that of a BMP has no mask for it."""
    with Path(file).open("rb") as stream:
        header = stream.read(70).ljust(70, b"\0")
    if header.startswith(b"BM"):
        has_masks = int.from_bytes(header[14:18], "little") >= 56
        return not (has_masks and any(header[66:70]))
    return not header.startswith(_SIGNATURES) and header[16] == 32 and header[17] & 0x0F == 0


def _webp_orientation(file: str) -> int:
    """Return a WebP's EXIF orientation, which OpenImageIO leaves unread."""
    from PIL import WebPImagePlugin

    try:
        with WebPImagePlugin.WebPImageFile(file) as image:
            return int(image.getexif().get(_EXIF_ORIENTATION, 1))
    except (OSError, SyntaxError, TypeError, ValueError):
        return 1


def _oriented(pixels: Pixels, orientation: int) -> Pixels:
    """Return a view of the pixels as they are meant to be seen, given their EXIF orientation from 1 to 8."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]
