"""Pictures of kinds, with one flat colour for each."""

import numpy as np

from ..core.material import Array, Material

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
"""Okabe and Ito's, which colour-blind people can tell apart."""


def label_picture(labels: Array) -> Material:
    return Material(LABEL_COLOURS[labels], name="labels")
