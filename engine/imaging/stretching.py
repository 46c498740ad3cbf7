"""Linear enlargement for kernels, a line at a time, so that the large image is never stored."""

import numpy as np

from ..core.material import Array
from .compiled import kernel


@kernel
def stretched_across(rows: Array, whole_width: int, left: int, width: int, channels: int) -> Array:
    """`width` pixels from `left` on, of rows enlarged to `whole_width`. Channels lie side by side in a row."""
    result, columns = np.empty((rows.shape[0], width * channels), np.float32), rows.shape[1] // channels
    for x in range(width):
        before, after, share = _between(left + x, whole_width, columns)
        for c in range(channels):
            for y in range(rows.shape[0]):
                first = rows[y, np.uint64(before * channels + c)]
                second = rows[y, np.uint64(after * channels + c)]
                result[y, np.uint64(x * channels + c)] = first + share * (second - first)
    return result


@kernel
def stretch_line(rows: Array, row: int, whole_height: int, line: Array) -> None:
    """Fill in one line of these rows enlarged to `whole_height`."""
    before, after, share = _between(row, whole_height, rows.shape[0])
    first, second = rows[before], rows[after]
    for i in range(len(line)):
        line[i] = first[i] + share * (second[i] - first[i])


@kernel
def _between(place: int, large: int, small: int) -> tuple[int, int, np.float32]:
    at = min(max((place + 0.5) * small / large - 0.5, 0.0), small - 1.0)
    return int(at), min(int(at) + 1, small - 1), np.float32(at - int(at))
