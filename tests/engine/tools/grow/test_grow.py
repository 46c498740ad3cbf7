"""Grow's methods `patches` and `histogram`, and what all methods share."""

import numpy as np
import pytest
from made_up import correlation, grain, map_set, normals_of, seam
from scipy import ndimage

import texloom

both = pytest.mark.parametrize("method", ["patches", "histogram"])


def repeat(image):
    detail = image.mean(axis=2) - ndimage.gaussian_filter(image.mean(axis=2), 2)
    likeness = np.fft.irfft2(np.abs(np.fft.rfft2(detail)) ** 2, detail.shape)
    far = (
        np.hypot(*np.meshgrid(*(np.minimum(np.arange(n), n - np.arange(n)) for n in detail.shape), indexing="ij")) > 24
    )
    return likeness[far].max() / likeness[0, 0]


@both
@pytest.mark.parametrize("tile", ["both", "x", "y", "none"])
def test_every_map_tiles_in_just_the_directions_asked_for(method, tile):
    result = texloom.grow(map_set(), size=(331, 257), method=method, tile=tile)
    assert result.size == (331, 257)
    for values in result.values():
        assert (seam(values, 0) < 1.3) == (tile in ("both", "y"))
        assert (seam(values, 1) < 1.3) == (tile in ("both", "x"))


@both
def test_contrast_and_sharpness_stay_and_nothing_repeats(method):
    sample = grain(256, 256) ** 2
    result = texloom.grow(sample, size=768, method=method)["color"]
    assert np.allclose(*(np.percentile(each, [2, 25, 50, 75, 98]) for each in (sample, result)), atol=0.012)
    assert np.abs(np.diff(result, axis=1)).mean() == pytest.approx(np.abs(np.diff(sample, axis=1)).mean(), rel=0.05)
    assert repeat(result) < 0.2


def test_blending_uses_the_rim_of_a_sample_as_much_as_its_middle():
    is_rim = np.abs(np.indices((160, 160)) - 79.5).max(axis=0) > 58
    sample = grain(160, 160, 1, sigma=0.8)[..., 0] * 0.3 + 0.5 * is_rim
    result = texloom.grow(sample, size=1280, method="histogram")["color"]
    assert np.mean(result > 0.4) == pytest.approx(is_rim.mean(), abs=0.04)


@both
def test_maps_stay_tied_to_each_other_and_keep_their_depths(method):
    result = texloom.grow(map_set(), size=256, method=method)
    assert dict(result.depths) == {"color": 8, "normal": 8, "height": 16, "roughness": 8}
    assert correlation(result["roughness"], 1 - result["height"]) > 0.999
    assert np.abs(result["color"][..., 1] - 0.7 * result["color"][..., 0]).max() < 0.005
    assert np.allclose(np.linalg.norm(result["normal"] * 2 - 1, axis=2), 1, atol=1e-4)


@pytest.mark.parametrize(
    ("rotation", "mirror"), [("half", False), ("quarter", False), ("any", False), ("none", True), ("any", True)]
)
def test_normals_turn_with_their_patches(rotation, mirror):
    result = texloom.grow(map_set(192), size=384, method="patches", rotation=rotation, mirror=mirror)
    expected = normals_of(result["height"][..., 0])
    assert min(correlation(result["normal"][..., c], expected[..., c]) for c in (0, 1)) > 0.9


def test_quarter_turns_mix_the_directions_of_a_grain():
    stripes = ndimage.gaussian_filter(grain(128, 128, 1), (0, 4, 0))
    for rotation, is_mixed in (("half", False), ("quarter", True)):
        result = texloom.grow(stripes, size=512, method="patches", rotation=rotation, count=4)
        down, across = (sum(np.abs(np.diff(r["color"], axis=axis)).mean() for r in result) for axis in (0, 1))
        assert (down / across < 2) == is_mixed


@both
def test_ignored_pixels_never_show(method):
    sample, mask = grain(128, 128), np.zeros((64, 64), np.uint8)
    sample[40:70, 50:90], mask[20:35, 25:45] = (1, 0, 1), 255
    assert texloom.grow(sample, size=384, method=method, ignore=mask)["color"][..., 1].min() > 0.04


@both
def test_several_samples_of_different_kinds_are_all_used(method):
    fine, coarse = grain(96, 120, 1, sigma=0.7), (grain(110, 90, 3, seed=1, sigma=4) * 65535).astype(np.uint16)
    result = texloom.grow(fine, coarse, size=512, method=method)["color"]
    is_grey = ndimage.uniform_filter(np.ptp(result, axis=2), 9) < 0.05
    assert 0.15 < is_grey.mean() < 0.85


@both
def test_float_keeps_its_range_and_hidden_colour_stays_hidden(method):
    alpha = (grain(128, 128, 1, seed=2, sigma=4) > 0.47).astype(np.float32)
    colour = np.where(alpha > 0, 10 * grain(128, 128) * (1, 1, 0), (0, 0, 50))
    result = texloom.grow(np.dstack([colour, alpha]), size=256, method=method)
    assert result["color"].max() > 7
    assert result["color"][..., 2].max() < 1e-3
    assert result["alpha"].mean() == pytest.approx(alpha.mean(), abs=0.06)


@pytest.mark.parametrize("method", ["auto", "patches", "histogram"])
def test_pixels_depend_on_the_seed_and_not_on_the_threads(method, monkeypatch):
    results = []
    for threads in ("1", "2", "5"):
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        sample = texloom.Material(map_set(256), name=threads)  # The name keeps the analysis from being reused.
        results.append(texloom.grow(sample, size=700, method=method, seed=3, count=2))
    assert all(np.array_equal(r[0][role], results[0][0][role]) for r in results for role in r[0])
    assert np.array_equal(texloom.grow(sample, size=700, method=method, seed=4)["color"], results[0][1]["color"])
    assert abs(correlation(results[0][0]["color"][..., 0], results[0][1]["color"][..., 0])) < 0.1


@both
def test_progress_rises_to_one_and_can_cancel(method):
    shares = []
    texloom.grow(grain(), size=512, method=method, progress=lambda share, _: shares.append(share))
    assert np.diff(shares).min() > -1e-9
    assert shares[-1] == 1

    def stop(share, _):
        if share > 0.3:
            raise texloom.Cancelled

    with pytest.raises(texloom.Cancelled):
        texloom.grow(grain(), size=512, method=method, progress=stop)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"size": 20000}, "'size' cannot be 20000.*16384"),
        ({"method": "patchs"}, "Did you mean 'patches'"),
        ({"sise": 64}, "no option 'sise'. Did you mean 'size'"),
        ({"ignore": np.ones((8, 8))}, "leaves nothing"),
    ],
)
def test_mistakes_name_their_cause_and_cure(arguments, message):
    with pytest.raises(texloom.TexloomError, match=message):
        texloom.grow(grain(), **arguments)


def test_tone_is_levelled_where_patches_meet():
    """No two rows of this sample have the same tone, and patches that go round a torus must meet unlike ones."""
    sample = 0.05 * grain(128, 128, 1, sigma=2) + np.linspace(0.2, 0.8, 128, dtype=np.float32)[:, None, None]
    steps = np.abs(np.diff(texloom.grow(sample, size=384, method="patches")["color"], axis=0))
    assert np.percentile(steps, 99) < 0.045


def test_seams_run_where_patches_agree():
    spots = ndimage.binary_dilation((np.random.default_rng(0).random((192, 192)) < 0.002), iterations=5)
    result = texloom.grow(spots.astype(np.float32), size=384, method="patches")["color"]
    assert np.mean((result > 0.1) & (result < 0.9)) < 0.04  # A seam that cuts a spot is feathered to grey.
