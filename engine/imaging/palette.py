"""The few flat colours of pixel art, which a result must keep to."""

import numpy as np

from ..core.arrays import Image, Table
from .compiled import kernel
from .parallel import by_rows

_MOST_COLOURS = 64  # More takes in richer art, and also a dim photograph.
_LEAST_STEP = 3.5 / 255  # Between neighbouring colours. Less takes the shades of a faint gradient for a palette.


def palette_of(pixels: Table) -> Table | None:
    """Return the colours of `(count, channels)` pixels if they are few and distinct, and otherwise None."""
    rows = np.ascontiguousarray(pixels).view(f"V{pixels.itemsize * pixels.shape[1]}")[:, 0]
    if len(np.unique(rows[:: max(1, len(rows) // 999)])) > _MOST_COLOURS:
        return None
    colours = np.unique(rows).view(pixels.dtype).reshape(-1, pixels.shape[1])
    if not 2 <= len(colours) <= _MOST_COLOURS:
        return None
    steps = np.sort(np.abs(colours[:, None] - colours).max(axis=2), axis=1)[:, 1]
    return colours if np.median(steps) >= _LEAST_STEP else None


def snap_to(palette: Table, image: Image) -> None:
    """Give each pixel the nearest colour of the palette, in place."""
    by_rows(lambda top, bottom: _snap(palette, image[top:bottom]), image.shape)


@kernel
def _snap(palette: Table, image: Image) -> None:
    """Do the work of `snap_to` for a strip."""
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            best, least = 0, np.inf
            for colour in range(len(palette)):
                squares = 0.0
                for c in range(image.shape[2]):
                    squares += (image[y, x, c] - palette[colour, c]) ** 2
                if squares < least:
                    best, least = colour, squares
            for c in range(image.shape[2]):
                image[y, x, c] = palette[best, c]
