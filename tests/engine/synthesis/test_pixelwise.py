import numpy as np
from made_up import grain

from texloom.synthesis.pixelwise.candidates import SEPARATION, Search, find_candidates
from texloom.synthesis.pixelwise.stack import build_stack


def test_candidates_are_near_the_exhaustive_search_and_keep_apart():
    descriptors = np.stack([grain(32, 32, 4, seed, sigma=2) for seed in (1, 2)])
    sample, y, x = find_candidates(descriptors, np.ones((2, 32, 32), bool), Search(per_exemplar=2, depth=1))
    assert sample.tolist() == [0, 0, 1, 1]
    errors = ((descriptors[0].reshape(-1, 1, 4) - descriptors[1].reshape(1, -1, 4)) ** 2).sum(axis=2)
    found = errors[np.arange(32 * 32), (y[0, ..., 2] * 32 + x[0, ..., 2]).ravel()]
    assert np.median((errors < found[:, None]).mean(axis=1)) < 0.005
    assert np.hypot(y[..., ::2] - y[..., 1::2], x[..., ::2] - x[..., 1::2]).min() >= SEPARATION * 32


def test_a_deep_descriptor_tells_apart_what_blurs_alike():
    stripes = np.tile(np.float32([-1, -1, 1, 1]), (64, 16))
    left = np.arange(64) < 32
    pair = [np.where(left, stripes, stripes.T), np.where(left, stripes.T, stripes)]
    guides = np.stack([fine[..., None] * 0.1 + grain(64, 64, 4, n, sigma=4) / 4 for n, fine in enumerate(pair)])

    def share_with_the_same_stripes(depth):
        coarse = build_stack(guides, np.full((2, 64, 64), np.inf), 4, Search(1, depth))[0]
        _, _, x = coarse.grid.coordinates(coarse.grid.by_point(coarse.candidates)[0, :, :12, 1])
        return (x >= 32).mean()

    assert share_with_the_same_stripes(4) > 0.95
    assert share_with_the_same_stripes(1) < 0.8
