"""Writing PNG on every core. The libraries use one, and take longer to save a texture than Grow takes to make it."""

import struct
import zlib
from pathlib import Path

import numpy as np

from ..core.arrays import Image, Vector
from ..imaging.parallel import by_rows

_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}
_AVERAGE_FILTER = 3
_ADLER_MODULUS = 65521
_MOST_REPEATS = 0.3  # The share of bytes that equal the last. With more, runs are worth their search.


def write_png(pixels: Image, path: Path) -> None:
    """Write `(height, width, 1 to 4)` of uint8 or uint16. Strips are deflated apart, and join into one stream."""
    height, width, channels = pixels.shape
    stride = channels * pixels.itemsize

    def deflate(top: int, bottom: int) -> tuple[bytes, int, int]:
        """Return the chunk for some rows, with the checksum and the length of their filtered bytes."""
        rows = np.ascontiguousarray(pixels[max(top - 1, 0) : bottom], pixels.dtype.newbyteorder(">"))
        framed = np.zeros((bottom - top + 1, (width + 1) * stride), np.uint8)
        framed[-len(rows) :, stride:] = rows.view(np.uint8).reshape(len(rows), -1)
        left, above = framed[1:, :-stride], framed[:-1, stride:]
        lines = np.full((bottom - top, 1 + width * stride), _AVERAGE_FILTER, np.uint8)
        np.subtract(framed[1:, stride:], (left & above) + ((left ^ above) >> 1), out=lines[:, 1:])
        data = _deflated(lines.ravel(), bottom == height)
        return _chunk(b"IDAT", data), zlib.adler32(lines.data), lines.size

    strips = by_rows(deflate, pixels.shape)
    low, high = 1, 0
    for _, checksum, length in strips:
        high = (high + (checksum >> 16) + length * (low - 1)) % _ADLER_MODULUS
        low = (low + (checksum & 0xFFFF) - 1) % _ADLER_MODULUS
    header = struct.pack(">IIBBBBB", width, height, 8 * pixels.itemsize, _COLOUR_TYPES[channels], 0, 0, 0)
    with path.open("wb") as file:
        file.write(b"\x89PNG\r\n\x1a\n" + _chunk(b"IHDR", header) + _chunk(b"IDAT", b"\x78\x01"))
        file.writelines(chunk for chunk, _, _ in strips)
        file.write(_chunk(b"IDAT", struct.pack(">HH", high, low)) + _chunk(b"IEND", b""))


def _deflated(data: Vector, is_last: bool) -> bytes:
    """Return bytes as raw deflate that ends on a whole byte, so that the next strip's can follow.

    Texture is mostly noise, in which a search for matches finds little and doubles the time.
    """
    has_runs = np.count_nonzero(data[1:] == data[:-1]) > _MOST_REPEATS * len(data)
    packer = zlib.compressobj(1, wbits=-zlib.MAX_WBITS, strategy=zlib.Z_RLE if has_runs else zlib.Z_HUFFMAN_ONLY)
    return packer.compress(data.data) + packer.flush(zlib.Z_FINISH if is_last else zlib.Z_SYNC_FLUSH)


def _chunk(name: bytes, data: bytes) -> bytes:
    """Return a PNG chunk, with its length and its CRC."""
    return b"".join([struct.pack(">I", len(data)), name, data, struct.pack(">I", zlib.crc32(data, zlib.crc32(name)))])
