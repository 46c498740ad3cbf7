"""Linear enlargement for kernels, a line at a time, so that the large image is never stored."""

import numpy as np

from ..core.arrays import Plane, Vector
from .compiled import kernel


@kernel
def stretched_across(rows: Plane, whole_width: int, left: int, width: int) -> Plane:
    """Return `width` columns from `left` on, of a plane that is enlarged sideways to `whole_width`."""
    result = np.empty((len(rows), width), np.float32)
    for x in range(width):
        before, after, share = _between(left + x, whole_width, rows.shape[1])
        for y in range(len(rows)):
            first, second = rows[y, np.uint64(before)], rows[y, np.uint64(after)]
            result[y, x] = first + share * (second - first)
    return result


@kernel
def stretch_line(rows: Plane, row: int, whole_height: int, line: Vector) -> None:
    """Write one row of a plane that is enlarged to `whole_height` into `line`."""
    before, after, share = _between(row, whole_height, rows.shape[0])
    first, second = rows[before], rows[after]
    for i in range(len(line)):
        line[i] = first[i] + share * (second[i] - first[i])


@kernel
def _between(place: int, large: int, small: int) -> tuple[int, int, np.float32]:
    """Return the two of `small` pixels round one of `large` pixels, and how far it lies toward the second."""
    at = min(max((place + 0.5) * small / large - 0.5, 0.0), small - 1.0)
    return int(at), min(int(at) + 1, small - 1), np.float32(at - int(at))
