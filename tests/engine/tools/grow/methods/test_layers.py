import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import correlation, grain, map_set, seam
from scipy import ndimage

import texloom
from texloom.cli import main
from texloom.tools.grow.methods.layers.clusters import find_clusters
from texloom.tools.grow.methods.layers.estimation import masked_spectrum
from texloom.tools.grow.methods.layers.structure import _filtered
from texloom.tools.grow.methods.layers.tiles import min_cost_loop

SIGMAS = (0.5, 1.5), (1.5, 0.5)


def streaks(sigmas, shape, seed):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), sigmas)
    return 0.5 + 0.1 * noise / noise.std()


def lag(image, axis, step=1):
    return correlation(np.delete(image, range(step), axis), np.delete(image, range(-step, 0), axis))


@pytest.fixture(scope="module")
def two_noises():
    """Of one mean and one contrast, so that only their spectra differ."""
    y, x = np.indices((192, 192))
    truth = np.hypot(y - 80, x - 110) < 70
    return np.where(truth, *(streaks(sigmas, truth.shape, n) for n, sigmas in enumerate(SIGMAS))), truth


@pytest.fixture(scope="module")
def model():
    return texloom.inspect(map_set(), window=4)["model"]


def test_two_known_noises_are_counted_and_told_apart(two_noises):
    sample, truth = two_noises
    found = texloom.inspect(sample)
    assert "mask_3" not in found
    right = ((found["mask_2"]["color"][..., 0] > 0.5) == truth).mean()
    assert max(right, 1 - right) >= 0.9


def test_each_spectrum_is_recovered(two_noises):
    textons = texloom.inspect(two_noises[0], structure=False, kinds=2)["model"].arrays["textons"][:, 0, 0]
    found = np.abs(np.fft.fft2(textons))
    impulse = np.pad([[1.0]], (32, 31))
    for sigmas in SIGMAS:
        known = np.abs(np.fft.fft2(ndimage.gaussian_filter(impulse, sigmas)))
        assert max(correlation(known, spectrum) for spectrum in found) > 0.95


def test_one_plain_noise_is_one_kind_and_grows_with_no_structure():
    sample = streaks((0.5, 2), (128, 128), 0)
    result = texloom.grow(sample, method="layers", structure=False, size=256)
    assert "1 sort " in result.notes[0]
    assert result["color"].std() == pytest.approx(0.1, rel=0.1)
    for axis in (0, 1):
        assert lag(result["color"], axis, 2) == pytest.approx(lag(sample, axis, 2), abs=0.05)


def test_the_masked_spectrum_is_the_mean_product_of_pairs():
    random = np.random.default_rng(0)
    values, mask = grain(64, 64, 1)[..., 0] - 0.5, random.random((64, 64)) < 0.7
    found = np.fft.irfft2(masked_spectrum(values[None, ..., None], mask[None])[..., 0, 0])
    pairs = (values[2:, :-1] * values[:-2, 1:])[mask[2:, :-1] & mask[:-2, 1:]]
    taper = np.cos(np.pi * 2 / 64) ** 2 * np.cos(np.pi / 64) ** 2
    assert found[2, -1] == pytest.approx(pairs.mean() * taper, rel=1e-3)


def test_the_filter_equals_the_obvious_one():
    values, guide = grain(20, 20, 2), grain(20, 20, 3, seed=1) * 10
    near, steps = np.s_[6:15:2, 5:14:2], np.arange(-2, 3) ** 2
    weights = np.exp(-(0.7 * (steps[:, None] + steps) + ((guide[near] - guide[10, 9]) ** 2).sum(axis=2)) / 2)
    expected = (values[near] * weights[..., None]).sum(axis=(0, 1)) / weights.sum()
    np.testing.assert_allclose(_filtered(values, guide, 2)[10, 9], expected, rtol=1e-5)


def test_a_border_follows_a_planted_valley_and_always_closes():
    valley, path = np.rint(5 + 4 * np.sin(np.arange(96) / 96 * 2 * np.pi)), np.empty(96, np.int64)
    min_cost_loop(np.float32(np.arange(12) != valley[:, None]), path)
    assert np.array_equal(path, valley)
    for seed in range(20):
        min_cost_loop(np.random.default_rng(seed).random((96, 12), np.float32), path)
        assert np.abs(path - np.roll(path, 1)).max() <= 1


def test_a_sharp_border_stays_in_the_structure():
    sample = grain(channels=1, sigma=0.6) * 0.3 + 0.5 * (np.arange(96) >= 48)[:, None]
    structure = texloom.inspect(sample, window=16)["structure"]["color"]
    assert (structure[:, 48] - structure[:, 47]).mean() == pytest.approx(0.5, abs=0.02)
    assert structure[:, :30].std() < 0.3 * sample[:, :30].std()


@pytest.mark.parametrize(("x", "y", "shrink"), [(-100, -37, 1), (2_000_000_000, 12_345, 1), (200, 200, 2.5)])
def test_windows_agree_exactly(model, x, y, shrink):
    whole = texloom.grow(model, size=(200, 150), offset=(x, y), shrink=shrink)
    part = texloom.grow(model, size=(77, 60), offset=(x + 111, y + 83), shrink=shrink)
    for role in whole:
        assert np.array_equal(part[role], whole[role][83:143, 111:188])
    assert whole["height"].std() == pytest.approx(0.1, rel=0.35)


def test_the_farthest_window_is_the_same_where_numpy_counts_in_32_bits(model, monkeypatch):
    def arange_as_on_windows(*ends, **settings):
        counted = arange(*ends, **settings)
        return counted.astype(np.int32) if not settings and all(type(end) is int for end in ends) else counted

    window, arange = {"size": 64, "offset": (2**31 - 64, 2**31 - 64)}, np.arange
    expected = texloom.grow(model, **window)["color"]
    monkeypatch.setattr(np, "arange", arange_as_on_windows)
    assert np.array_equal(texloom.grow(model, **window)["color"], expected)


def test_memory_does_not_depend_on_the_offset(model):
    def peak(offset):
        tracemalloc.start()
        texloom.grow(model, size=128, offset=(offset, offset))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(2**30) == pytest.approx(peak(0), rel=0.1)


def test_results_tile_and_depend_on_the_seed_alone(model, monkeypatch):
    first, second = texloom.grow(model, size=(301, 270), count=2)
    assert max(seam(first["height"], axis) for axis in (0, 1)) < 1.3
    assert abs(correlation(first["height"], second["height"])) < 0.1
    monkeypatch.setenv("TEXLOOM_THREADS", "1")
    again = texloom.grow(texloom.Material(dict(map_set()), name="again"), method="layers", window=4, size=(301, 270))
    assert np.array_equal(first["height"], again["height"])


@pytest.mark.parametrize("options", [{"window": 2, "turn": 180, "mirror": True}, {"structure": False}])
def test_maps_stay_correlated_and_normals_follow_the_height(options):
    result = texloom.grow(map_set(), method="layers", size=200, **options)
    down, right = np.gradient(result["height"][..., 0])
    assert correlation(result["height"], result["roughness"]) < -0.99
    assert correlation(-right, result["normal"][..., 0]) > 0.85
    assert correlation(down, result["normal"][..., 1]) > 0.85


def test_a_coarser_scale_shows_the_same_plane_without_aliasing():
    sample = grain(channels=1, sigma=6) + np.random.default_rng(1).normal(0, 0.1, (96, 96, 1))
    fine, coarse = (texloom.grow(sample, window=8, offset=(0, 0), size=256 // n, shrink=n)["color"] for n in (1, 4))
    means = fine.reshape(64, 4, 64, 4, 1).mean(axis=(1, 3))
    assert correlation(means, coarse) > 0.85
    assert np.diff(coarse, axis=0).std() == pytest.approx(np.diff(means, axis=0).std(), rel=0.25)


def test_a_direction_is_kept_unless_turning_is_asked_for():
    sample = streaks((1, 5), (96, 96), 0)
    kept, turned = (texloom.grow(sample, method="layers", window=2, size=200, turn=t) for t in (None, 180))
    assert lag(kept["color"], 1, 4) - lag(kept["color"], 0, 4) > 0.6
    assert abs(lag(turned["color"], 1, 4) - lag(turned["color"], 0, 4)) < 0.2


@pytest.mark.parametrize("axis", [0, 1])
def test_the_gaps_between_planks_run_on(axis):
    planks = grain(128, 128, 1) * 0.3 + 0.6 * (np.arange(128) % 32 > 3)[:, None, None]
    result = texloom.grow(planks.swapaxes(0, axis), method="layers", window=4, size=300)["color"].swapaxes(0, axis)
    gaps = (result < 0.45).mean(axis=(1, 2))
    assert ndimage.label(np.roll(gaps, -gaps.argmin()) > 0.95)[1] in (9, 10)


def test_the_commands_inspect_and_write_udim_tiles(tmp_path):
    texloom.write(texloom.Material(grain(64, 64), {"color": 8}), tmp_path / "clay.png")
    for words in (
        f"inspect {tmp_path}/clay.png -o {tmp_path}/seen --method layers --kinds 2 --window 4",
        f"grow {tmp_path}/seen/model.texloom -o {tmp_path}/tiles --size 40 --udim 2 2",
        f"grow {tmp_path}/seen/model.texloom -o {tmp_path}/whole.png --size 80 --offset 0 -40",
    ):
        with pytest.raises(SystemExit, match="0"):
            main(words.split())
    stems = {"labels", "mask_1", "mask_2", "structure", "noise", "spectra", "windows", "model"}
    assert {file.stem for file in (tmp_path / "seen").iterdir()} == stems
    rows = [[texloom.read(tmp_path / f"tiles/clay_{n}_color.png")["color"] for n in (m, m + 1)] for m in (1011, 1001)]
    assert np.array_equal(np.vstack([np.hstack(row) for row in rows]), texloom.read(tmp_path / "whole.png")["color"])


def test_a_flat_sample_with_too_many_kinds_stays_flat():
    result = texloom.grow(np.full((40, 40, 3), 0.3), method="layers", kinds=8, size=64)
    assert np.allclose(result["color"], 0.3)
    assert "too little for 8 kinds" in result.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 5}, "2, 4, 8 or 16"),
        ({"offset": 5}, "two numbers"),
        ({"udim": (11, 1)}, "up to 10 columns"),
        ({"udim": (2, 1), "method": "patches"}, "needs the method layers"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(texloom.TexloomError, match=message):
        texloom.grow(grain(), **options)


@settings(max_examples=8)
@given(
    st.lists(st.tuples(st.integers(16, 70), st.integers(16, 70), st.integers(1, 4)), min_size=1, max_size=2),
    st.sampled_from([1, 1e4]),
    st.fixed_dictionaries(
        {
            "size": st.tuples(st.integers(16, 90), st.integers(16, 90)),
            "tile": st.sampled_from(["both", "x", "none"]),
            "window": st.sampled_from([2, 16]),
            "kinds": st.sampled_from([None, 8]),
            "turbulence": st.sampled_from([0, 1]),
            "stretch": st.sampled_from([0, 1]),
            "shrink": st.sampled_from([1, 3]),
            "soft_masks": st.booleans(),
        }
    ),
)
def test_any_sample_gives_a_finite_result(shapes, gain, options):
    result = texloom.grow([grain(*shape) * gain for shape in shapes], method="layers", **options)
    assert result.size == options["size"]
    assert all(np.isfinite(values).all() for values in result.values())


def test_tiles_take_contents_that_match_their_neighbours():
    """Waves that are joined out of step leave steps far steeper than their own."""
    y, x = np.indices((160, 160))
    sample = 0.5 + 0.3 * np.sin((y + x) / 5)
    result = texloom.grow(sample, method="layers", window=2, size=320, turbulence=0, stretch=0, tile="none")["color"]
    steep = np.abs(np.diff(result, axis=0)) > 1.5 * np.abs(np.diff(sample, axis=0)).max()
    assert steep.mean() < 0.017


@pytest.mark.parametrize("width", [1, 256])
def test_soft_masks_are_nearer_to_known_ones_than_the_papers_barycentre(width):
    white = np.random.default_rng(0).standard_normal((192, 384))
    first, second = (noise / noise.std() for noise in (ndimage.gaussian_filter(white, s) for s in (0.6, (0.6, 2.5))))
    share = ((np.arange(384) - 191.5) / width + 0.5).clip(0, 1)
    image = (0.5 + 0.1 * (first + share * (second - first))).astype(np.float32)[..., None]
    ours = find_clusters(image, np.ones(white.shape, bool), 8, 2).soft
    papers = ours**0.25 / (ours**0.25).sum(axis=2, keepdims=True)
    errors = [np.abs(masks - share[:, None]).mean(axis=(0, 1)).min() for masks in (ours, papers)]
    assert errors[0] < min(0.13, 0.85 * errors[1])
