import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import correlation, grain, map_set, seam

import texloom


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


def test_correction_mends_the_joins_between_pieces():
    """Uncorrected, pieces of a smooth sample meet in steps many times its own."""
    sample = grain(128, 128, 1, sigma=4)
    steps = [np.abs(np.diff(m, axis=0)) for m in (sample, texloom.grow(sample, method="pixels", size=256)["color"])]
    assert np.percentile(steps[1], 99.5) < 2 * np.percentile(steps[0], 99.5)
