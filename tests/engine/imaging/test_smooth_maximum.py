import numpy as np
import pytest

from texloom.imaging.smooth_maximum import smooth_maximum


@pytest.mark.parametrize("k", [1, 25, 500])
def test_it_is_equation_6(k):
    u, v = np.random.default_rng(0).random((2, 1000)) ** 3
    found = smooth_maximum(u.astype(np.float32), v.astype(np.float32), k)
    assert np.allclose(found, np.log(np.exp(k * u) + np.exp(k * v) - 1) / k, atol=1e-6)


def test_it_is_zero_at_zero_and_never_overflows():
    assert smooth_maximum(np.float32([0, 1e6]), np.float32([0, 3]), 500).tolist() == [0, 1e6]
