import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from texloom.imaging.poisson import screened_poisson


@given(st.integers(2, 30), st.integers(2, 30), st.floats(0.5, 40))
def test_the_solution_gives_its_source_back(height, width, reach):
    source = np.random.default_rng(0).standard_normal((height, width, 2))
    solved = screened_poisson(source, reach)
    laplacian = np.dstack([ndimage.laplace(solved[..., c], mode="nearest") for c in range(2)])
    np.testing.assert_allclose(solved / reach**2 - laplacian, source, atol=1e-8)
