"""Grow's method composite, through the front doors."""

from contextlib import suppress

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import FIXTURES, agreement, correlation, grain, map_set, mosaic, regions, seam
from scipy import ndimage, spatial

import texloom
from texloom.analysis.exemplar import make_exemplar
from texloom.cli import main
from texloom.core.model import Model
from texloom.imaging.labels import LABEL_COLOURS
from texloom.tools.grow.methods.composite.label_images import snapped
from texloom.tools.grow.methods.composite.segmentation import segment

FIRST_FORMAT = FIXTURES / "composite_1.texloom"
"""Made from `mosaic(regions(2, 64))` with a reach of 4. Never make it again: files like it are on users' disks."""
LABELS = regions(3, 128)
SAMPLE = mosaic(LABELS)
KNOWN = {"labels": LABEL_COLOURS[LABELS], "reach": 5}
FILLS = pytest.mark.parametrize("fill", ["patches", "gibbs"])


def segmented(image, count=None):
    return segment(make_exemplar([texloom.Material(image)]), count)


def kinds_by_colour(colours):
    tones = np.array([SAMPLE[kind == LABELS].mean(axis=0) for kind in range(3)])
    return np.linalg.norm(colours[:, :, None] - tones, axis=3).argmin(axis=2)


def as_jpeg(picture):
    return cv2.imdecode(cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 40])[1], cv2.IMREAD_COLOR)


def smoothed(picture):
    return cv2.GaussianBlur(picture, (0, 0), 3)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_segmentation_finds_the_kinds_of_a_mosaic(count):
    truth = regions(count, 256, seed=count)
    found = segmented(mosaic(truth))
    assert found.max() + 1 == count
    assert agreement(found, truth) >= 0.92


@pytest.mark.parametrize(("side", "count"), [(128, 2), (128, 3), (256, 2), (256, 3)])
def test_the_border_between_two_colours_is_no_kind_of_its_own(side, count):
    for seed in range(4):
        assert segmented(mosaic(regions(count, side, seed=seed))).max() + 1 == count


def test_kinds_of_one_colour_are_told_apart_by_their_structure():
    truth, noise = regions(3, 320), grain(320, 320, 1, sigma=0)[..., 0] - 0.5
    grains = [ndimage.gaussian_filter(noise, sigma) for sigma in ((0.5, 0.5), (0.6, 4), (4, 0.6))]
    assert agreement(segmented(0.5 + np.choose(truth, [0.08 * g / g.std() for g in grains])), truth) >= 0.92


@pytest.mark.parametrize("count", [1, 2, 4])
def test_the_number_of_kinds_can_be_fixed(count):
    assert segmented(SAMPLE, count).max() + 1 == count


@FILLS
def test_a_painted_layout_is_followed_at_any_size(fill):
    painted = regions(3, 64, seed=7)
    result = texloom.grow(SAMPLE, layout=LABEL_COLOURS[painted], size=(192, 128), fill=fill, masks=True, **KNOWN)
    shown, wanted = kinds_by_colour(result["color"]), np.kron(painted, np.ones((2, 3), int))
    assert np.mean(shown == wanted) > 0.92
    assert np.mean(np.dstack([result[f"mask_{n}"] for n in (1, 2, 3)]).argmax(axis=2) == shown) > 0.98


def test_a_layout_sets_the_size_and_the_sample_can_keep_its_own():
    assert texloom.grow(SAMPLE, layout=LABEL_COLOURS[LABELS[:40, :70]], **KNOWN).size == (70, 40)
    assert (
        np.mean(kinds_by_colour(texloom.grow(SAMPLE, own_layout=True, fill="gibbs", **KNOWN)["color"]) == LABELS) > 0.99
    )


@FILLS
def test_shares_set_how_much_there_is_of_each_kind(fill):
    shown = kinds_by_colour(texloom.grow(SAMPLE, shares=(1, 0, 3), size=192, fill=fill, **KNOWN)["color"])
    assert np.bincount(shown.ravel()) / shown.size == pytest.approx([0.25, 0, 0.75], abs=0.05)


@pytest.mark.parametrize("damage", [as_jpeg, smoothed])
def test_damaged_edges_snap_to_the_kinds_that_meet_there(damage):
    # The third colour is the mean of the others, so that every smoothed border passes through it.
    colours, truth = np.array([(0, 0, 0), (255, 255, 255), (128, 128, 128)], np.uint8), regions(2)
    assert np.mean(snapped(texloom.Material(damage(colours[truth])), colours) == truth) > 0.97
    assert np.mean(snapped(texloom.Material(damage(KNOWN["labels"])), LABEL_COLOURS[:3]) == LABELS) > 0.98


def test_a_users_own_label_colours_are_the_palette():
    colours = np.array([(255, 0, 0), (0, 255, 0), (255, 255, 255)], np.uint8)
    result = texloom.grow(SAMPLE, labels=as_jpeg(colours[LABELS]), layout=colours[np.full((32, 32), 2)])
    assert np.mean(kinds_by_colour(result["color"]) == 2) > 0.99


@FILLS
def test_a_map_set_tiles_and_stays_in_step(fill):
    sample = map_set(96)
    result, *others = (texloom.grow(sample, kinds=2, size=(150, 111), fill=fill, reach=4, seed=n) for n in range(3))
    assert result.depths == sample.depths
    # One in thirty lines of a single result has so large a step by chance. A true seam has 3 or more.
    colours = np.stack([each["color"] for each in (result, *others)])
    assert max(seam(colours, axis) for axis in (1, 2)) < 1.4
    assert correlation(result["height"], result["roughness"]) < -0.98
    assert correlation(np.gradient(result["height"][..., 0], axis=0), result["normal"][..., 1]) > 0.6
    assert result["normal"][..., 0].std() == pytest.approx(sample["normal"][..., 0].std(), rel=0.4)


def test_the_field_invents_no_colours():
    result = texloom.grow(SAMPLE, size=128, fill="gibbs", **KNOWN)["color"]
    assert np.quantile(spatial.KDTree(SAMPLE.reshape(-1, 3)).query(result.reshape(-1, 3))[0], 0.999) < 0.04


@FILLS
def test_threads_do_not_change_the_pixels_and_seeds_do(fill, monkeypatch):
    def grown(threads, seed):
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        sample = texloom.Material(SAMPLE[:64, :64], name=f"not analysed on {threads} yet")
        return texloom.grow(sample, fill=fill, size=80, reach=3, seed=seed)["color"]

    assert np.array_equal(grown("1", 0), grown("3", 0))
    assert not np.array_equal(grown("3", 0), grown("3", 1))


def test_inspect_writes_pictures_and_a_model_that_grows_without_the_sample(tmp_path):
    texloom.write(texloom.Material(SAMPLE, {"color": 8}), file := tmp_path / "sample.png")
    main_quietly("inspect", file, "-o", tmp_path, "--method", "composite", "--reach", 4)
    assert all((tmp_path / f"{name}.png").exists() for name in ("cliques", "convergence", "mask_3"))
    colours, found = np.unique(
        texloom.read(tmp_path / "labels.png")["color"].reshape(-1, 3), axis=0, return_inverse=True
    )
    assert len(colours) == 3
    assert agreement(found.reshape(LABELS.shape), LABELS) > 0.92
    model = texloom.read(tmp_path / "model.texloom")
    assert not model["color"].any()
    assert np.array_equal(
        texloom.grow(model, size=64)["color"], texloom.grow(file, size=64, fill="gibbs", reach=4)["color"]
    )
    main_quietly("grow", tmp_path / "model.texloom", "-o", tmp_path / "out.png", "--layout", tmp_path / "labels.png")
    assert np.mean(kinds_by_colour(texloom.read(tmp_path / "out.png")["color"]) == LABELS) > 0.92


def main_quietly(*words):
    with pytest.raises(SystemExit, match="0"):
        main([str(word) for word in words])


def test_the_first_format_still_grows():
    result, sample = texloom.grow(FIRST_FORMAT, size=96)["color"], mosaic(regions(2, 64))
    assert result.mean(axis=(0, 1)) == pytest.approx(sample.mean(axis=(0, 1)), abs=0.03)
    assert np.abs(np.diff(result, axis=0)).mean() == pytest.approx(np.abs(np.diff(sample, axis=0)).mean(), rel=0.25)


@settings(max_examples=40)
@given(st.data())
def test_a_tampered_model_grows_or_is_refused(data):
    model = texloom.read(FIRST_FORMAT)
    arrays, name = dict(model.arrays), data.draw(st.sampled_from(sorted(model.arrays)))
    fill = data.draw(st.sampled_from([None, 0, 1, -1, 0.5, 63, 1e30]))
    arrays[name] = np.atleast_1d(arrays[name])[:-1] if fill is None else np.full_like(arrays[name], fill)
    with suppress(texloom.TexloomError):
        assert np.isfinite(texloom.grow(Model("composite", 1, model, arrays), size=16)["color"]).all()


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (SAMPLE, {"layout": LABEL_COLOURS[LABELS + 1], **KNOWN}, "#CC79A7 at x=.* matches no kind.*#0072B2, #E69F00"),
        (SAMPLE, {"labels": SAMPLE}, "not an image of a few flat colours"),
        (SAMPLE, {"shares": (1, 2), **KNOWN}, "has 3 textures.*one for each"),
        (SAMPLE, {"shares": (0, 0, 0)}, "Raise one"),
        (SAMPLE, {"method": "pixels", "own_layout": True}, "needs the method composite"),
        (FIRST_FORMAT, {"fill": "patches"}, "holds no pixels"),
        (FIRST_FORMAT, {"own_layout": True}, "labels.png"),
    ],
)
def test_mistakes_get_one_clear_message(source, options, message):
    with pytest.raises(texloom.TexloomError, match=message):
        texloom.grow(source, size=32, **options)


@pytest.mark.filterwarnings("ignore:Only . of the", "ignore:The transparent margin")
@settings(max_examples=16)
@given(
    shape=st.tuples(st.integers(16, 60), st.integers(16, 60), st.integers(1, 4)),
    size=st.tuples(st.integers(16, 70), st.integers(16, 70)),
    gain=st.sampled_from([0, 1, 5000]),
    kinds=st.sampled_from([None, 1, 3, 8]),
    fill=st.sampled_from(["patches", "gibbs"]),
    tile=st.sampled_from(["both", "x", "none"]),
)
def test_odd_input_gives_a_result_within_the_samples_range(shape, size, gain, kinds, fill, tile):
    sample = texloom.Material((grain(*shape) - 0.3) * gain)
    result = texloom.grow(sample, size=size, kinds=kinds, fill=fill, tile=tile, reach=3)
    assert result.size == size
    assert all(sample[role].min() <= result[role].min() <= result[role].max() <= sample[role].max() for role in sample)


def test_kinds_that_fade_into_each_other_follow_the_layout_too():
    """These are filled by steered patches, where kinds that meet abruptly are grown apart."""
    moss = grain(192, 192, 1, seed=3, sigma=7)
    sample, painted = moss + 0.1 * grain(192, 192), regions(2, 192, seed=7)
    labels = LABEL_COLOURS[(moss[..., 0] > 0.5).astype(int)]
    result = texloom.grow(sample, labels=labels, layout=LABEL_COLOURS[painted])["color"]
    assert np.mean((result.mean(axis=2) > 0.55) == painted) > 0.9
