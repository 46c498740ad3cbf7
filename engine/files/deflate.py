"""Deflate (RFC 1951) for strips of an image. Each result ends on a whole byte, so that they join into one stream."""

import heapq
import zlib

import numpy as np

from ..core.material import Array
from ..imaging.compiled import kernel

_END = 256  # The symbol that ends a block.
_LONGEST_CODE = 15
_LEAST_BYTES = 2**16  # For less, making a code takes longer than zlib does.
_MOST_REPEATS = 0.3  # The share of bytes that equal the last. With more, runs are worth their search.
_ORDER_OF_LENGTHS = 16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15


def deflated(data: Array, is_last: bool) -> bytes:
    """Texture is mostly noise, in which a search finds nothing. Coding each byte alone is five times as fast."""
    counts = np.zeros(_END + 1, np.int64)
    if len(data) < _LEAST_BYTES or _count(data, counts) > _MOST_REPEATS * len(data):
        packer = zlib.compressobj(1, zlib.DEFLATED, -15, 8, zlib.Z_RLE)
        return packer.compress(data.data) + packer.flush(zlib.Z_FINISH if is_last else zlib.Z_SYNC_FLUSH)
    lengths = _code_lengths(counts)
    codes, (header, bits) = _codes(lengths), _header(lengths)
    packed = np.empty(int(counts @ lengths) // 32 + 4, "<u4")
    whole_words, spare = divmod(bits, 32)
    words, rest, rest_bits = _pack(data, np.array(codes), np.array(lengths), header >> bits - spare, spare, packed)
    # An empty stored block follows, since that is how a stream comes to a whole byte.
    tail = rest | (codes[_END] | is_last << lengths[_END]) << rest_bits
    tail_bytes = tail.to_bytes((rest_bits + lengths[_END] + 3 + 7) // 8, "little")
    start = header.to_bytes(4 * whole_words + 4, "little")[: 4 * whole_words]
    return b"".join([start, packed[:words].data, tail_bytes, b"\x00\x00\xff\xff"])


def _code_lengths(counts: Array) -> list[int]:
    """By Huffman's method. Rare symbols are taken to be more common, until no code is too long."""
    floor = int(counts.sum()) >> _LONGEST_CODE - 2
    while True:
        heap = [(max(count, floor), symbol) for symbol, count in enumerate(counts.tolist())]
        heapq.heapify(heap)
        parents = [0] * (2 * len(counts) - 1)
        for node in range(len(counts), len(parents)):
            (one, first), (other, second) = heapq.heappop(heap), heap[0]
            heapq.heapreplace(heap, (one + other, node))
            parents[first] = parents[second] = node
        depths = [0] * len(parents)
        for node in reversed(range(len(parents) - 1)):
            depths[node] = depths[parents[node]] + 1
        if max(depths) <= _LONGEST_CODE:
            return depths[: len(counts)]
        floor = 2 * floor + 1


def _codes(lengths: list[int]) -> list[int]:
    """The canonical ones, with their first bit lowest."""
    codes, code, last = [0] * len(lengths), 0, 0
    for symbol in sorted(range(len(lengths)), key=lengths.__getitem__):
        code, last = code << lengths[symbol] - last, lengths[symbol]
        codes[symbol], code = int(f"{code:0{last}b}"[::-1], 2), code + 1
    return codes


def _header(lengths: list[int]) -> tuple[int, int]:
    """As a number, and its count of bits. It gives every length in four bits, and two distances that are never used."""
    of_length = _codes([4] * 16)
    fields = [(0, 1), (2, 2), (0, 5), (1, 5), (len(_ORDER_OF_LENGTHS) - 4, 4)]
    fields += [(4 if length < 16 else 0, 3) for length in _ORDER_OF_LENGTHS]
    fields += [(of_length[length], 4) for length in (*lengths, 1, 1)]
    header, bits = 0, 0
    for value, size in fields:
        header, bits = header | value << bits, bits + size
    return header, bits


@kernel
def _count(data: Array, counts: Array) -> int:
    """Count each byte, and return how many equal the one before."""
    repeats, last = 0, -1
    for i in range(len(data)):
        counts[data[i]] += 1
        repeats, last = repeats + (data[i] == last), data[i]
    return repeats


@kernel
def _pack(data: Array, codes: Array, lengths: Array, pending: int, bits: int, packed: Array) -> tuple[int, int, int]:
    """Go on from some pending bits. Return the number of whole words, and the bits that are left."""
    words = 0
    for i in range(len(data)):
        pending, bits = pending | codes[data[i]] << bits, bits + lengths[data[i]]
        packed[np.uint64(words)] = pending
        words, pending, bits = words + (bits >> 5), pending >> (bits & 32), bits & 31
    return words, pending, bits
