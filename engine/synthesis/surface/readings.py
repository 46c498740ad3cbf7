"""What a texel reads from a flat image."""

import math

import numpy as np

from ...imaging.compiled import Record, inlined

READING = np.dtype(
    [("share", np.float32), *((name, np.complex64) for name in ("place", "right", "up", "tangent", "bitangent"))]
)
"""Its place on the image, the texel's steps there, and what its tangents become, with any stretch."""


@inlined
def tangents_of(texel: Record) -> tuple[complex, complex]:
    """As in Blender: the first runs along U. The second is square to it, on the side where V lies."""
    tangent = (texel.right + 1e-20) * (1 / (abs(texel.right) + 1e-20))
    return tangent, tangent * complex(0, math.copysign(1, (texel.up * tangent.conjugate()).imag))


@inlined
def carried(entry: Record, step: complex) -> complex:
    """From a face's plane to a layer's chart."""
    there: complex = entry.along * step + entry.against * step.conjugate()
    return there
