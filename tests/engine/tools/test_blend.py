import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import correlation, grain, map_set, normals_of, seam
from scipy import ndimage

import texloom

GREEN, BROWN = np.array([0.5, 1.1, 0.4], np.float32), np.array([1.3, 0.9, 0.6], np.float32)


def moss(size=192):
    return grain(size, size, 1, 1, sigma=1) * GREEN


def rock(size=192):
    return grain(size, size, 1, 2, sigma=2.5) * BROWN


def tiling(seed, shape=(150, 202)):
    smooth = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), 2, mode="wrap")
    return (0.3 + 0.2 * seed + 0.08 * smooth / smooth.std()).astype(np.float32)


def bricks(size=256):
    """A wall of 32 px squares of nearly one tone, and which pixels are its joints."""
    y, x = np.indices((size, size))
    joints = (y % 32 < 3) | (x % 32 < 3)
    return np.where(joints, 0.2, 0.6 + 0.15 * (grain(size, size, 1, 3)[..., 0] - 0.5)).astype(np.float32), joints


def fine_contrast(colours):
    grey = colours @ np.array([0.2126, 0.7152, 0.0722])
    return (grey - ndimage.gaussian_filter(grey, 1.5)).std()


def mask_of(*inputs, **options):
    return texloom.blend(*inputs, **options)["mask"][..., 0]


@pytest.mark.parametrize("options", [{}, {"islands": 20}, {"separation": 0, "height": 1}])
def test_the_ends_return_the_inputs(options):
    sides = map_set(seed=1), map_set(seed=2)
    for factor, side in enumerate(sides):
        result = texloom.blend(*sides, factor=factor, **options)
        assert all(np.abs(result[role] - side[role]).max() < 1e-5 for role in side)
        assert (result["mask"] == factor).all()
        assert result.depths["height"] == 16


@pytest.mark.parametrize("factor", [0.03, 0.1, 0.3, 0.5, 0.7, 0.9])
@pytest.mark.parametrize(
    ("b", "options"),
    [
        (rock(), {}),
        (rock(), {"separation": 0}),
        (rock(), {"islands": 24}),
        (grain(192, 192, 1, 5, sigma=1) * GREEN, {}),
        (0.85 + 0.2 * (grain(192, 192, 3, 6) - 0.5), {}),
    ],
    ids=["unlike", "mixed", "islands", "alike", "pale and faint"],
)
def test_fine_contrast_is_the_interpolation_of_the_inputs(b, options, factor):
    result = texloom.blend(moss(), b, factor=factor, **options)
    wanted = (1 - factor) * fine_contrast(moss()) + factor * fine_contrast(b)
    assert fine_contrast(result["color"]) == pytest.approx(wanted, rel=0.1)
    assert result["mask"].mean() == pytest.approx(factor, abs=0.03)


def test_a_strong_feature_survives_where_an_alpha_blend_halves_it():
    a, b = grain(128, 128, 1, 1), grain(128, 128, 1, 2)
    b[62:66, 62:66] += 0.6
    assert texloom.blend(a, b, factor=0.5, separation=0)["color"][62:66, 62:66].mean() > 0.9


def test_colours_come_from_one_side_or_the_other():
    result = texloom.blend(moss(), rock(), factor=0.5)
    redness = result["color"][..., 0] / result["color"][..., 1]
    assert np.median(redness[result["mask"][..., 0] == 0]) == pytest.approx(GREEN[0] / GREEN[1], abs=0.08)
    assert np.median(redness[result["mask"][..., 0] == 1]) == pytest.approx(BROWN[0] / BROWN[1], abs=0.08)


def test_patches_of_b_only_spread_as_the_factor_rises():
    masks = [mask_of(moss(), rock(), factor=factor) for factor in (0.2, 0.4, 0.8)]
    assert (np.diff(masks, axis=0) >= 0).all()


@pytest.mark.parametrize("islands", [0, 12])
def test_ramps_run_from_a_to_b(islands):
    across, down, radial = (
        mask_of(moss(), rock(), factor=name, islands=islands) for name in ("horizontal", "vertical", "radial")
    )
    assert across[:, :32].mean() < 0.25 < 0.75 < across[:, -32:].mean()
    assert down[:32].mean() < 0.25 < 0.75 < down[-32:].mean()
    assert radial[84:108, 84:108].mean() < 0.4
    assert radial[:20, :20].min() == 1


@pytest.mark.parametrize("islands", [0, 30])
def test_a_painted_map_of_any_size_is_obeyed_exactly(islands):
    painted = np.zeros((7, 48, 3), np.uint8)
    painted[:, 24:] = 255
    result = texloom.blend(moss(), rock(), factor=painted, islands=islands, separation=0)["color"]
    assert np.abs(result[:, :92] - moss()[:, :92]).max() < 1e-5
    assert np.abs(result[:, 100:] - rock()[:, 100:]).max() < 1e-5


def test_wider_islands_have_less_border():
    borders = [np.abs(np.diff(mask_of(moss(), rock(), factor=0.5, islands=width))).mean() for width in (6, 48)]
    assert borders[0] > 1.5 * borders[1]


def test_borders_follow_the_joints_of_bricks():
    wall, joints = bricks()
    mask = mask_of(wall, moss(256), factor=0.5) > 0.5
    near = ndimage.binary_dilation(joints, iterations=2)
    assert near[mask != ndimage.binary_erosion(mask, border_value=1)].mean() > 1.5 * near.mean()


def test_joints_do_not_ghost_through_the_other_side():
    wall, joints = bricks()
    result = texloom.blend(wall, moss(256), factor=0.5)
    deep = ndimage.binary_erosion(result["mask"][..., 0] == 1, iterations=3)
    assert abs(correlation((result["color"] - moss(256))[deep, 1], joints[deep])) < 0.2


@pytest.mark.parametrize("separation", [0, 1])
def test_one_decision_drives_every_map(separation):
    result = texloom.blend(map_set(128, 1), map_set(128, 2), factor=0.5, separation=separation, height=0)
    assert correlation(result["color"][..., 0], result["roughness"]) < -0.97
    assert correlation(result["color"][..., 0], result["height"]) > 0.93
    assert correlation(result["normal"][..., 0], normals_of(result["height"][..., 0])[..., 0]) > 0.4
    assert np.allclose(np.linalg.norm(result["normal"] * 2 - 1, axis=2), 1, atol=1e-4)


def test_a_lone_map_gets_a_neutral_partner():
    metal = {"color": rock(), "metallic": np.ones((192, 192), np.float32)}
    result = texloom.blend(moss(), metal, factor=0.5)
    assert np.allclose(result["metallic"], result["mask"])


def test_height_settles_sand_into_the_joints():
    wall, joints = bricks()
    stones, sand = {"color": wall, "height": wall}, {"color": moss(256), "height": grain(256, 256, 1, 9)}
    steered = texloom.blend(stones, sand, factor=joints.mean(), height=1)
    assert steered["mask"][joints].mean() > 0.9
    assert steered["height"][joints].mean() < steered["height"][~joints].mean()
    assert mask_of(stones, sand, factor=joints.mean(), height=0)[joints].mean() < 0.4


@pytest.mark.parametrize("options", [{}, {"factor": 0.5, "separation": 0}, {"islands": 25}, {"factor": "radial"}])
def test_the_result_tiles_where_the_inputs_do(options):
    colours = texloom.blend(tiling(0), tiling(1), **options)["color"]
    assert max(seam(colours, 0), seam(colours, 1)) < 1.3


def test_inputs_are_grown_to_a_size_and_then_tile():
    result = texloom.blend(moss(96), rock(64), size=(200, 150), method="histogram")
    assert result.size == (200, 150)
    assert max(seam(result["color"], 0), seam(result["color"], 1)) < 1.4


def test_with_no_size_the_larger_input_is_used_as_it_is():
    small = (grain(40, 50, 4) * 255).astype(np.uint8)
    result = texloom.blend(small, rock(96)[..., 0], factor=1, method="histogram")
    assert np.allclose(result["color"], rock(96)[..., :1], atol=1e-6)
    assert (result["alpha"] == 1).all()


def test_seeds_differ_and_threads_do_not(monkeypatch):
    def made(threads):
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        return [r["color"] for r in texloom.blend(moss(400), rock(400), islands=30, count=2)]

    one, three = made("1"), made("3")
    assert np.array_equal(one, three)
    assert not np.array_equal(one[0], one[1])


@pytest.mark.parametrize(
    ("factor", "words"),
    [(1.5, "0 to 1"), ("-0.1", "0 to 1"), (float("nan"), "0 to 1"), ("radail", "'radial'"), ("no.png", "not exist")],
)
def test_a_bad_factor_gets_a_clear_message(factor, words):
    with pytest.raises(texloom.TexloomError, match=words):
        texloom.blend(moss(32), rock(32), factor=factor)


def test_the_command_writes_every_map_and_the_mask(tmp_path):
    for name, seed in (("a", 1), ("b", 2)):
        texloom.write(map_set(64, seed), tmp_path / name)
    texloom.write(np.full((5, 5), 255, np.uint8), tmp_path / "white.png")
    command = [sys.executable, "-m", "texloom", "blend", "a", "b", "-o", "out", "--factor", "white.png"]
    subprocess.run(command, cwd=tmp_path, check=True)
    result = texloom.read(tmp_path / "out")
    assert np.array_equal(result["height"], texloom.read(tmp_path / "b")["height"])
    assert (result["mask"] == 1).all()


@given(
    st.tuples(st.integers(16, 90), st.integers(16, 90)),
    st.tuples(st.integers(1, 4), st.integers(1, 4)),
    st.tuples(*[st.sampled_from([0, 1, -3, 5000])] * 2),
    st.sampled_from([0, 1e-4, 0.5, 1, "noise", "radial"]),
    st.sampled_from([None, 0, 1, 9, 16384]),
    st.sampled_from([None, 0, 1]),
    st.sampled_from([0, 1]),
)
def test_any_input_gives_a_finite_result(shape, channels, scales, factor, islands, separation, height):
    a, b = (
        grain(*shape, count, seed) * scale for seed, (count, scale) in enumerate(zip(channels, scales, strict=True))
    )
    sides = ({"color": side, "height": side} for side in (a, b))
    result = texloom.blend(*sides, factor=factor, islands=islands, separation=separation, height=height)
    assert result.shape == shape
    assert all(np.isfinite(values).all() for values in result.values())
    assert 0 <= result["mask"].min() <= result["mask"].max() <= 1


def test_coefficients_of_both_sides_mix_unless_they_are_kept_apart():
    a, b = grain(192, 192, 1, seed=1, sigma=0.8), grain(192, 192, 1, seed=2, sigma=0.8)

    def trace_of_b_where_a_won(separation):
        result = texloom.blend(a, b, factor=0.5, separation=separation)
        return correlation(result["color"][result["mask"] == 0], b[result["mask"] == 0])

    assert trace_of_b_where_a_won(0) > 0.5
    assert trace_of_b_where_a_won(1) < 0.15


def test_unlike_inputs_mix_along_their_borders_and_no_further():
    (wall, joints), leaves = bricks(384), grain(384, 384, 1, seed=4, sigma=0.8)[..., 0]
    result = texloom.blend(wall, leaves, factor=0.5)
    depths = ndimage.distance_transform_edt(result["mask"][..., 0] < 0.01) * ~ndimage.binary_dilation(
        joints, iterations=5
    )
    ours, theirs = (image - ndimage.gaussian_filter(image, 2) for image in (result["color"][..., 0], leaves))
    near, far = (correlation(ours[at], theirs[at]) for at in ((depths > 0) & (depths < 3), depths > 9))
    assert near > 0.25 > 0.1 > far
