import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from texloom.imaging.pyramid import collapsed, expanded, laplacian_pyramid, reduced

BINOMIAL = np.array([1, 4, 6, 4, 1]) / 16
sides = st.integers(5, 41)
wraps = st.tuples(st.booleans(), st.booleans())


def noise(*shape):
    return np.random.default_rng(0).random(shape, np.float32)


@given(sides, sides, st.sampled_from([(), (1,), (3,)]), wraps)
def test_reduced_is_a_binomial_blur_that_wraps(height, width, channels, wrap):
    image = slow = noise(height, width, *channels)
    for axis in (0, 1):
        slow = ndimage.convolve1d(slow, BINOMIAL, axis, mode="wrap" if wrap[axis] else "mirror")
    np.testing.assert_allclose(reduced(image, wrap), slow[::2, ::2], atol=1e-5)


@given(sides, sides, st.integers(0, 1))
def test_expanded_matches_the_middle_of_a_tiling(height, width, odd):
    coarse = noise(height, width)
    shape = 2 * height - odd, 2 * width - odd
    tiled = expanded(np.tile(coarse, (3, 3)), (6 * height, 6 * width))[2 * height :, 2 * width :]
    np.testing.assert_allclose(expanded(coarse, shape, (True, True)), tiled[: shape[0], : shape[1]], atol=1e-5)


@given(sides, sides, wraps)
def test_a_laplacian_pyramid_collapses_to_its_image(height, width, wrap):
    image = noise(height, width, 3)
    np.testing.assert_allclose(collapsed(laplacian_pyramid(image, 4, wrap), wrap), image, atol=1e-5)
