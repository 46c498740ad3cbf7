"""The screened Poisson equation, solved by the cosine transform."""

import numpy as np
from scipy import fft

from ..core.arrays import Pixels


def screened_poisson(source: Pixels, reach: float) -> Pixels:
    """Return the u for which u / reach² − ∇²u is `source`, with no flow across the edges. Channels are solved apart.

    A source is felt over about `reach` pixels.
    """
    down, across = (2 - 2 * np.cos(np.pi * np.arange(n, dtype=source.dtype) / n) for n in source.shape[:2])
    eigenvalues = (down[:, None] + across + reach**-2).reshape(*source.shape[:2], *[1] * (source.ndim - 2))
    return fft.idctn(fft.dctn(source, axes=(0, 1)) / eigenvalues, axes=(0, 1))
