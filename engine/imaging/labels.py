"""Pictures of label maps, with one flat colour for each label."""

import numpy as np

from ..core.arrays import Labels
from ..core.material import Material

LABEL_COLOURS = np.array(
    [
        (0, 114, 178),
        (230, 159, 0),
        (0, 158, 115),
        (204, 121, 167),
        (240, 228, 66),
        (86, 180, 233),
        (213, 94, 0),
        (0, 0, 0),
    ],
    np.uint8,
)
"""This is Okabe and Ito's palette, which colour-blind people can tell apart."""


def label_picture(labels: Labels) -> Material:
    """Return an 8-bit picture of up to eight labels, in the `LABEL_COLOURS`."""
    return Material(LABEL_COLOURS[labels], name="labels")
