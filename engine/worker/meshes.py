"""Drawing a value that a mesh holds at its corners as an image over its UV square."""

import numpy as np

from ..core.arrays import Image, PerCorner, Plane
from ..imaging.compiled import kernel
from ..imaging.resample import filled

_SIDE = 1024  # Larger follows a dense mesh more closely, and takes longer to draw and fill.


def drawn_in_uv_space(triangles: PerCorner) -> Image:
    """Return a one-channel image of the values over the UV square, filled smoothly between the islands.

    `triangles` is `(count, 3, 3)`, with u, v and the value at each corner.
    """
    image = np.full((_SIDE, _SIDE), np.nan, np.float32)
    corners = np.nan_to_num(triangles.astype(np.float64)) * (_SIDE, -_SIDE, 1) + (-0.5, _SIDE - 0.5, 0)
    _draw(corners, image)
    return filled(np.nan_to_num(image)[..., None], ~np.isnan(image))


@kernel
def _draw(corners: PerCorner, image: Plane) -> None:
    """Interpolate each triangle's values into the image, wrapping at its edges. A corner is x, y and the value."""
    side = len(image)
    for i in range(len(corners)):
        (ax, ay, a), (bx, by, b), (cx, cy, c) = corners[i, 0], corners[i, 1], corners[i, 2]
        area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if area == 0:
            continue
        top, left = int(np.ceil(min(ay, by, cy))), int(np.ceil(min(ax, bx, cx)))
        for y in range(top, min(int(np.floor(max(ay, by, cy))) + 1, top + side)):
            for x in range(left, min(int(np.floor(max(ax, bx, cx))) + 1, left + side)):
                to_b = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area
                to_c = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area
                if min(to_b, to_c, 1 - to_b - to_c) > -1e-9:
                    image[y % side, x % side] = a + to_b * (b - a) + to_c * (c - a)
