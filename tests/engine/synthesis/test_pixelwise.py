import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import correlation, grain, map_set, seam

import texloom
from texloom.synthesis.pixelwise.candidates import APART, Search, find_candidates
from texloom.synthesis.pixelwise.stack import build_stack


def test_candidates_are_near_the_exhaustive_search_and_keep_apart():
    descriptors = np.stack([grain(32, 32, 4, seed, sigma=2) for seed in (1, 2)])
    exemplar, y, x = find_candidates(descriptors, np.ones((2, 32, 32), bool), Search(per_exemplar=2, depth=1))
    assert exemplar.tolist() == [0, 0, 1, 1]
    errors = ((descriptors[0].reshape(-1, 1, 4) - descriptors[1].reshape(1, -1, 4)) ** 2).sum(axis=2)
    found = errors[np.arange(32 * 32), (y[0, ..., 2] * 32 + x[0, ..., 2]).ravel()]
    assert np.median((errors < found[:, None]).mean(axis=1)) < 0.005
    assert np.hypot(y[..., ::2] - y[..., 1::2], x[..., ::2] - x[..., 1::2]).min() >= APART * 32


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


def test_pixels_tiles_and_keeps_maps_together():
    sample = map_set()
    result = texloom.grow(sample, method="pixels", size=(200, 150))
    assert max(seam(result["color"], axis) for axis in (0, 1)) < 1.6
    assert np.isin(result["height"], sample["height"]).all()
    assert correlation(result["height"], result["roughness"]) < -0.999
    steps = [np.abs(np.diff(m["height"], axis=0)).mean() for m in (sample, result)]
    assert steps[1] == pytest.approx(steps[0], rel=0.2)


def test_pixels_never_uses_what_is_ignored():
    sample, mask = grain(), np.zeros((96, 96), bool)
    sample[30:50, 30:50], mask[30:50, 30:50] = 5, True
    assert texloom.grow(sample, method="pixels", size=128, ignore=mask)["color"].max() <= 1


def test_pixels_depends_on_the_seed_and_jitter_but_not_on_threads(monkeypatch):
    def grown(threads, name, **options):
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        return texloom.grow(texloom.Material(grain(), name=name), method="pixels", size=400, **options)["color"]

    first = grown("1", "a")
    assert np.array_equal(first, grown("3", "b"))
    assert not np.array_equal(first, grown("1", "a", seed=1))
    assert not np.array_equal(first, grown("1", "a", jitter=1))


@settings(max_examples=8)
@given(
    st.tuples(st.integers(16, 70), st.integers(16, 70)),
    st.tuples(st.integers(16, 90), st.integers(16, 90)),
    st.sampled_from(["both", "x", "y", "none"]),
    st.sampled_from([0, 1, 1e4]),
)
def test_pixels_takes_any_shape_and_range(shape, size, tile, gain):
    sample = grain(*shape) * gain
    result = texloom.grow(sample, method="pixels", size=size, tile=tile, jitter=1)
    assert result.size == size
    assert sample.min() <= result["color"].min() <= result["color"].max() <= sample.max()
