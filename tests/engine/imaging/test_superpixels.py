import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from made_up import grain, seam
from scipy import ndimage

from texloom.imaging.superpixels import superpixels


def segment(first, second, share, spacing=16, compactness=0.1, wrap=(False, False), rounds=4):
    return superpixels(first, second, share, spacing, compactness, wrap, np.random.default_rng(1), rounds)


@given(st.integers(8, 70), st.integers(8, 70), st.integers(4, 30))
def test_every_label_is_one_connected_region(height, width, spacing):
    labels = segment(grain(height, width), grain(height, width, 1, seed=1), 0.2, spacing)
    assert all(ndimage.label(labels == label)[1] == 1 for label in range(labels.max() + 1))


def test_borders_follow_the_image_that_has_the_share():
    y, x = np.indices((96, 96))
    disc, stripes = np.hypot(y - 48, x - 48) < 30, (x + y) // 40 % 2 == 1
    for share, shape in ((0.0, disc), (1.0, stripes)):
        labels = segment(disc[..., None].astype(np.float32), stripes[..., None].astype(np.float32), share)
        inside = ndimage.mean(shape, labels, np.arange(labels.max() + 1))
        assert ((inside[labels] > 0.5) == shape).mean() > 0.99


def test_regions_cross_the_edges_of_a_torus():
    flat = np.zeros((128, 160, 1), np.float32)
    labels = segment(flat, flat, 0.5, wrap=(True, True))
    assert (labels[0] == labels[-1]).mean() > 0.3
    assert (labels[:, 0] == labels[:, -1]).mean() > 0.3
    assert seam(segment(flat, flat, 0.5), 0) > 10
