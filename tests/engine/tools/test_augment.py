import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import correlation, grain, map_set, normals_of, seam
from scipy import ndimage
from skimage.color import rgb2lab

import texloom
from texloom.cli import main
from texloom.tools.augment import headroom, lightness, mixing, pipeline

GREY = np.full((128, 128, 1), 0.5, np.float32)
SAND = grain(channels=1, seed=1, sigma=0.8)


def strokes(side=128):
    """Lines that run from left to right."""
    noise = ndimage.gaussian_filter(np.random.default_rng(2).standard_normal((side, side)), (0.9, 9))
    return (0.5 + 0.1 * noise / noise.std()).astype(np.float32)


def added(image, *textures, **options):
    return (texloom.augment(image, *textures, **options)["color"] - np.atleast_3d(image)).mean(axis=2)


def degrees_off(detail, angles):
    """How far the lines of `detail` run from the angles, which go from the x axis toward the rows below."""
    down, right = (ndimage.gaussian_filter(detail, 1, order) for order in ((1, 0), (0, 1)))
    doubled = ndimage.gaussian_filter((down - 1j * right) ** 2, 3)
    return np.degrees(np.abs(np.angle(doubled * np.exp(-2j * angles)))) / 2


def disc_scene():
    inside = np.hypot(*(np.indices((128, 128)) - 64)) < 30
    colours = np.where(inside[..., None], (0.7, 0.4, 0.2), (0.3, 0.4, 0.6)) + 0.2 * (grain(128, 128) - 0.5)
    return colours.astype(np.float32), inside


def test_lab_agrees_with_scikit_image():
    colours = np.random.default_rng(0).random((32, 32, 3), np.float32)
    assert np.allclose(100 * lightness.lab(colours), rgb2lab(colours), atol=0.05)


def test_mixing_is_equation_7():
    own, offered = np.random.default_rng(0).normal(0, 0.05, (2, 16, 16)).astype(np.float32)
    size = np.log(np.exp(25 * np.abs(own)) + np.exp(25 * np.abs(offered)) - 1) / 25
    wanted = size * np.sign(np.where(np.abs(own) > np.abs(offered), own, offered))
    change = mixing.added_detail([own, np.ones((8, 8), np.float32)], [offered], 0.5, (False, False))
    assert np.allclose(own + change, wanted, atol=1e-5)


def test_only_bright_regions_with_a_true_highlight_are_chosen():
    row = np.array([0.5, 0.9, 0.99, 0.9, 0.5, 0.9, 0.9, 0.5])
    chosen = headroom.highlight_regions(row, row > 0.96, np.stack([np.arange(7), np.arange(1, 8)])) >= 0
    assert chosen.tolist() == [False, True, True, True, False, False, False, False]


def test_a_peak_is_compressed_by_equation_5():
    drop = headroom.compression(np.array([0.8, 1, 0.8]), np.array([-1, 0, -1]), np.array([[0, 1], [1, 2]]))
    assert 0.2 - drop[1] == pytest.approx((0.2 * 0.2) ** 0.2 * 0.2**0.8, abs=1e-3)


def test_strength_0_returns_every_map():
    clay = map_set()
    result = texloom.augment(clay, SAND, strength=0)
    assert list(result) == list(clay) and result.depths == clay.depths
    assert all(np.array_equal(result[role], clay[role]) for role in clay)


def test_chroma_and_tone_stay():
    image = disc_scene()[0]
    change = rgb2lab(texloom.augment(image, SAND)["color"]) - rgb2lab(image)
    assert change[..., 0].std() > 3
    assert np.linalg.norm(change[..., 1:], axis=2).mean() < 0.1
    assert np.abs(ndimage.gaussian_filter(change[..., 0], 16)).max() < 0.5


def test_detail_grows_with_strength_whatever_the_contrast_of_the_texture():
    faint = 0.5 + 0.2 * (SAND - 0.5)
    weak, strong = added(GREY, SAND, strength=0.05).std(), added(GREY, faint, strength=0.1).std()
    assert strong / weak == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("texture", [strokes(), strokes().T, ndimage.rotate(strokes(200), 30)[90:180, 90:180]])
def test_strokes_run_along_rings(texture):
    y, x = np.indices((192, 192)) - 95.5
    rings = (0.5 + 0.1 * np.sin(np.hypot(y, x) / 8)).astype(np.float32)
    off = degrees_off(added(rings, texture), np.arctan2(y, x) + np.pi / 2)[np.abs(np.hypot(y, x) - 55) < 30]
    assert np.median(off) < 4 and np.percentile(off, 95) < 12


def test_a_flow_map_overrides_the_image_except_where_it_is_grey():
    level = np.tile(0.5 + 0.1 * np.sin(np.arange(128, dtype=np.float32) / 5)[:, None], (1, 192))
    flow = np.full((16, 24, 3), 0.5, np.float32)
    flow[:, :12, :2] = 0.85  # up and to the right
    detail = added(level, strokes(), flow=flow)
    assert np.median(degrees_off(detail, -np.pi / 4)[:, :70]) < 6
    assert np.median(degrees_off(detail, 0)[:, 120:]) < 6


def test_the_guides_show_direction_and_coherence():
    y, x = np.indices((128, 192))
    image = np.where(x < 96, 0.5 + 0.2 * np.sin((x + y) / 4), 0.5).astype(np.float32)
    result = texloom.augment(image, SAND, guides=True, static=True)
    assert np.allclose(result["flow"][30:90, 20:70], (0.854, 0.854, 0.5), atol=0.02)
    assert result["coherence"][:, :70].mean() > 0.8 and result["coherence"][:, 140:].mean() < 0.1


def test_the_isotropic_texture_goes_where_there_is_no_direction():
    y, x = np.indices((128, 192))
    image = np.where(x < 96, 0.5 + 0.2 * np.sin(y / 4), 0.5).astype(np.float32)
    off = degrees_off(added(image, strokes(), isotropic=SAND), 0)
    assert np.median(off[:, :70]) < 6 and np.median(off[:, 140:]) > 25
    assert added(image, strokes(), isotropic=SAND, isotropic_strength=0)[:, 140:170].std() < 0.005


@pytest.mark.parametrize("level", [0, 255])
def test_detail_shows_at_the_ends_of_the_range_with_no_halo(level):
    radius = np.hypot(*(np.indices((192, 192)) - 96))
    image = np.where(radius < 30, 128, level).astype(np.uint8)
    result, clipped = (texloom.augment(image, SAND, headroom=on)["color"][..., 0] for on in (True, False))
    far = radius > 70
    assert np.mean(result[far] == level / 255) < 0.2 < 0.4 < np.mean(clipped[far] == level / 255)
    assert result[far].std() > 0.035
    assert all(abs(result[np.abs(radius - r) < 4].mean() - result[far].mean()) < 0.01 for r in (36, 44, 52))


def test_equation_5_is_what_leaves_room_in_a_highlight(monkeypatch):
    radius = np.hypot(*(np.indices((160, 160)) - 80))
    glare = (0.6 + 0.5 * np.exp(-((radius / 50) ** 2))).clip(0, 1).astype(np.float32)

    def clipped(image):
        result = texloom.augment(image, SAND)["color"][..., 0]
        assert abs((result - image)[radius > 70].mean()) < 0.003
        return np.mean(result[radius < 24] >= 1)

    assert clipped(glare) < 0.2
    monkeypatch.setattr(headroom, "_BETA", 0.0)  # The equation then leaves every gradient as it is.
    assert clipped(glare.T[::-1].copy()) > 0.35


def test_a_static_texture_is_used_as_it_is():
    texture = grain(128, 128, 1, sigma=0.8)
    assert correlation(added(GREY, texture, static=True), texture) > 0.85


@pytest.mark.parametrize("static", [False, True])
def test_scale_coarsens_the_detail(static):
    details = [added(GREY, grain(channels=1), scale=scale, static=static) for scale in (0.5, 1, 3)]
    fine, usual, coarse = (detail.std() / np.diff(detail).std() for detail in details)
    assert 1.3 * fine < usual < coarse / 2


def test_each_region_has_its_own_texture_and_strength():
    left, right = np.zeros((2, 128, 128), np.float32)
    left[:, :40] = right[:, 88:] = 1
    detail = added(GREY, SAND, strokes(), mask=[left, right], strengths=[0.05, 0.15], static=True)
    assert not detail[:, 40:88].any()
    assert np.allclose(detail[:, :40], added(GREY, SAND, strength=0.05, static=True)[:, :40])
    assert np.allclose(detail[:, 88:], added(GREY, strokes(), strength=0.15, static=True)[:, 88:])


def test_one_more_texture_goes_on_the_rest():
    left = np.tile(np.arange(128) < 40, (128, 1))
    detail = added(GREY, SAND, strokes(), mask=left, static=True)
    assert np.allclose(detail[:, 40:], added(GREY, strokes(), static=True)[:, 40:])


@pytest.mark.parametrize("way", ["box", "green on black", "green and red on a copy"])
def test_grabcut_finds_the_object(way):
    image, inside = disc_scene()
    painted = image.copy() if "copy" in way else np.zeros_like(image)
    painted[60:66, 45:85] = 0, 1, 0
    if "red" in way:
        painted[8:12, 10:118] = painted[116:120, 10:118] = 1, 0, 0
    region = {"box": [(22, 22, 110, 110)]} if way == "box" else {"strokes": painted}
    changed = added(image, SAND, static=True, **region) != 0
    assert (changed & inside).sum() / (changed | inside).sum() > 0.9


def test_height_and_normals_get_the_same_detail():
    clay = map_set()
    result = texloom.augment(clay, SAND)
    colour, height, normal = (result[role] - clay[role] for role in ("color", "height", "normal"))
    assert correlation(colour.mean(axis=2), height) > 0.85
    assert np.abs(normal).mean() > 0.01
    assert np.abs(result["normal"] - normals_of(result["height"][..., 0])).mean() < 0.2 * np.abs(normal).mean()
    assert np.array_equal(result["roughness"], clay["roughness"])


def test_a_lone_image_gets_normals_only_if_asked():
    assert list(texloom.augment(GREY, SAND, static=True)) == ["color"]
    assert texloom.augment(GREY, SAND, static=True, relief=1)["normal"][..., 0].std() > 0.02


@pytest.mark.parametrize("options", [{}, {"static": True}, {"scale": 2.5}])
def test_a_tiling_image_gives_a_tiling_result(options):
    noise = ndimage.gaussian_filter(np.random.default_rng(3).standard_normal((141, 170)), 9, mode="wrap")
    result = texloom.augment((0.5 + noise).astype(np.float32), grain(sigma=2), **options)["color"]
    assert seam(result, 0) < 1.4 and seam(result, 1) < 1.4


def test_alpha_is_kept_and_float_is_not_clipped():
    image = np.concatenate([8 * grain(), grain(channels=1)], axis=2)
    result = texloom.augment(image, SAND)
    assert np.array_equal(result["alpha"], image[..., 3:])
    assert result["color"].mean() == pytest.approx(image[..., :3].mean(), rel=0.01)


def test_a_new_strength_reuses_the_texture_and_gives_what_a_fresh_run_does(monkeypatch):
    image = disc_scene()[0]
    texloom.augment(image, SAND)
    with monkeypatch.context() as patched:
        for slow in ("detail_levels", "estimate_direction_field", "headroom"):
            patched.setattr(pipeline, slow, lambda *_, **__: pytest.fail("A slow step ran again."))
        reused = texloom.augment(image, SAND, strength=0.2, smoothness=0.3)
    texloom.augment(GREY, SAND, static=True)
    assert np.array_equal(reused["color"], texloom.augment(image, SAND, strength=0.2, smoothness=0.3)["color"])


def test_seeds_differ_and_threads_do_not(monkeypatch):
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        texloom.augment(GREY, SAND, static=True)  # Another image, so that nothing is remembered.
        results.append([each["color"] for each in texloom.augment(disc_scene()[0], SAND, count=2)])
    assert np.array_equal(*results) and not np.array_equal(*results[0])


@pytest.mark.parametrize(
    ("textures", "options", "words"),
    [
        ([GREY], {}, "is flat"),
        ([], {}, "no texture"),
        ([SAND[:8]], {}, "too small"),
        ([SAND, SAND], {}, "2 textures for 0 regions"),
        ([SAND], {"mask": 0 * GREY}, "is empty"),
        ([SAND], {"mask": GREY, "strengths": [0.1] * 3}, "3 strengths for 1 region"),
        ([SAND], {"box": (1, 2, 3)}, "four numbers"),
        ([SAND], {"box": (50, 10, 20, 90)}, "four numbers"),
        ([SAND], {"box": (0, 0, 500, 500)}, "some background"),
        ([SAND], {"strokes": GREY}, "no green strokes"),
        ([SAND], {"flow": GREY}, "flow map is grey"),
    ],
)
def test_a_mistake_gets_a_clear_message(textures, options, words):
    with pytest.raises(texloom.TexloomError, match=words):
        texloom.augment(GREY, *textures, **options)


def test_the_command_takes_regions_and_writes_the_guides(tmp_path):
    image, inside = disc_scene()
    paths = [str(tmp_path / name) for name in ("photo.png", "sand.png", "lines.png", "out.png")]
    for picture, path in zip((image, SAND, strokes()), paths, strict=False):
        texloom.write(picture.clip(0, 1), path)
    flags = "--box 22 22 110 110 --strengths 0.2 0 --guides"
    main_arguments = ["augment", *paths[:3], "-o", paths[3], *flags.split()]
    with pytest.raises(SystemExit, match="0"):
        main(main_arguments)
    change = np.abs(texloom.read(paths[3])["color"] - texloom.read(paths[0])["color"])
    assert change[inside].mean() > 0.04 and change[~inside].mean() < 0.001
    assert (tmp_path / "out_flow.png").exists() and (tmp_path / "out_coherence.png").exists()


@settings(max_examples=40)
@given(
    shapes=st.tuples(*[st.integers(16, 70)] * 4),
    role=st.sampled_from(["color", "color", "height", "normal", "alpha", "other"]),
    channels=st.integers(1, 4),
    contrast=st.sampled_from([0, 1, 1e4, 1e30]),
    level=st.sampled_from([-1, 0, 0.5, 1]),
    options=st.fixed_dictionaries(
        {},
        optional={
            "strength": st.sampled_from([0, 1]),
            "scale": st.sampled_from([0.1, 0.7, 1.5, 16]),
            "smoothness": st.sampled_from([0, 1]),
            "static": st.booleans(),
            "patch_size": st.sampled_from([8, 16384]),
            "relief": st.sampled_from([0, 10]),
            "isotropic": st.just(SAND),
            "tile": st.sampled_from(["both", "x", "none"]),
            "guides": st.just(True),
        },
    ),
)
def test_any_input_gives_a_finite_result(shapes, role, channels, contrast, level, options):
    values = level + contrast * (grain(*shapes[:2], 3 if role == "normal" else channels) - 0.5)
    result = texloom.augment({role: values}, grain(*shapes[2:]), **options)
    assert result.shape == shapes[:2] and all(np.isfinite(each).all() for each in result.values())
