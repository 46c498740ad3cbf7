"""The smooth maximum (Doyle and Mould 2018, equation 6), which Blend and Augment mix Laplacian coefficients by."""

import numpy as np

from ..core.arrays import Values

_NEGLIGIBLE = -60  # Exponents below this would only make slow subnormal numbers.


def smooth_maximum(u: Values, v: Values, k: float | Values) -> Values:
    """Return ln(exp(ku) + exp(kv) − 1) / k of magnitudes, with the larger factored out so that nothing overflows."""
    high, low = np.maximum(u, v), np.minimum(u, v)
    excess = np.exp(np.maximum((low - high) * k, _NEGLIGIBLE)) - np.exp(np.maximum(-k * high, _NEGLIGIBLE))
    return high + np.log(1 + excess) / k
