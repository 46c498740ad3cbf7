"""The method `elements`, on drawn stones that can be counted."""

from functools import cache

import numpy as np
import pytest
from made_up import correlation, grain, normals_of, seam
from scipy import ndimage
from skimage import draw, measure, segmentation

import texloom
from benchmarks import internals, kinds, scores, shapes
from texloom.cli import main

both = pytest.mark.parametrize("kind", ["cobbles", "pebbles"])


@cache
def drawn(kind, seed=0, side=384):
    return getattr(kinds, kind)(seed, side)


def command(*words):
    with pytest.raises(SystemExit, match="0"):
        main(list(map(str, words)))


def stones(image):
    return measure.regionprops(segmentation.clear_border(measure.label(image.mean(axis=2) > 0.35, connectivity=1)))


def with_maps(kind):
    colour = drawn(kind)
    height = ndimage.gaussian_filter(ndimage.distance_transform_edt(colour[..., 1] > 0.35), 2).astype(np.float32) / 30
    maps = {"color": colour, "height": height, "roughness": 1 - colour[..., 1], "normal": normals_of(height)}
    return texloom.Material(maps, {"color": 8, "height": 16, "roughness": 8, "normal": 8})


def discs(side=240, step=60, radius=18):
    """A mask of discs, off any grid."""
    mask, random = np.zeros((side, side), bool), np.random.default_rng(1)
    for centre in np.indices((side // step,) * 2).reshape(2, -1).T * step + step / 2:
        mask[draw.disk(centre + random.uniform(-8, 8, 2), radius)] = True
    return mask


@pytest.mark.parametrize(("kind", "lying"), [("cobbles", "packed"), ("pebbles", "loose"), ("cracks", "packed")])
def test_auto_lays_them_whole_on_a_torus_with_no_repeat(kind, lying):
    sample = drawn(kind, 7, 512)
    result = texloom.grow(sample, size=(1536, 1400))  # Fewer plates would let one leak decide.
    assert f"stones, {lying}" in result.notes[0]
    assert shapes.KINDS[kind].score(sample, np.roll(result["color"], (450, 500), (0, 1))) >= shapes.KINDS[kind].target
    assert scores.repeat(result["color"]) < 0.2


@both
def test_size_elongation_direction_and_spacing_are_the_samples(kind):
    slanted = [[1, 0, 0], [-0.35, 0.7, 0], [0, 0, 1]]
    sample = ndimage.affine_transform(drawn(kind, 1, 640), slanted, (0, 200, 0), (512, 512, 3), order=1)

    def traits(image):
        found = [stone for stone in stones(image) if stone.area > 50]
        leaning = np.mean([stone.eccentricity**2 * np.exp(2j * stone.orientation) for stone in found])
        return np.median([stone.area for stone in found]), (image[..., 1] > 0.35).mean(), leaning

    (area, cover, leaning), found = traits(sample), traits(texloom.grow(sample, size=1100, method="elements")["color"])
    assert found[0] == pytest.approx(area, rel=0.12)
    assert found[1] == pytest.approx(cover, rel=0.08)
    assert abs(found[2] - leaning) < 0.25 * abs(leaning)


def test_loose_stones_are_copied_pixel_for_pixel():
    def faces(image):
        middles = (np.rint(stone.centroid).astype(int) for stone in stones(image) if stone.area > 200)
        return np.array([image[y - 3 : y + 4, x - 3 : x + 4].ravel() for y, x in middles])

    known, found = faces(drawn("pebbles")), faces(texloom.grow(drawn("pebbles"), size=700)["color"])
    assert np.mean(np.abs(found[:, None] - known).max(axis=2).min(axis=1) < 1e-6) > 0.9


@both
@pytest.mark.parametrize("tile", ["x", "y", "none"])
def test_it_tiles_in_just_the_directions_asked_for(kind, tile):
    result = texloom.grow(drawn(kind), size=(431, 377), method="elements", tile=tile)["color"]
    assert result.shape == (377, 431, 3)
    assert (seam(result, 0) < 2, seam(result, 1) < 2) == (tile == "y", tile == "x")


@both
@pytest.mark.parametrize("turns", [{}, {"rotation": "any", "mirror": True}])
def test_all_maps_move_together_and_normals_turn(kind, turns):
    result = texloom.grow(with_maps(kind), size=600, method="elements", **turns)
    expected = normals_of(result["height"][..., 0])
    assert dict(result.depths) == {"color": 8, "height": 16, "roughness": 8, "normal": 8}
    assert correlation(result["roughness"], 1 - result["color"][..., 1]) > 0.999
    assert min(correlation(result["normal"][..., c], expected[..., c]) for c in (0, 1)) > 0.9
    assert np.allclose(np.linalg.norm(result["normal"] * 2 - 1, axis=2), 1, atol=1e-4)


def test_a_dozen_stones_are_enough():
    sample = drawn("cobbles")[:290, :290]
    assert len(stones(sample)) <= 14
    result = texloom.grow(sample, size=900)["color"]
    assert shapes.whole_stones(drawn("cobbles"), result) > 0.93
    assert scores.repeat(result) < 0.2


@both
def test_several_samples_all_give_their_stones_and_ignored_ones_never_show(kind):
    warm, cool = (drawn(kind, 0) * np.float32(tint) for tint in ((1.1, 1, 0.6), (0.6, 1, 1.1)))
    cool, ignore = cool[:350], np.zeros((384, 384), bool)
    warm[150:200, 150:200], ignore[148:202, 148:202] = (1, 0, 1), True
    result = texloom.grow(warm, cool, size=800, method="elements", ignore=[ignore, np.zeros((9, 9))])["color"]
    faces = result[result[..., 1] > 0.35]
    assert 0.25 < np.mean(faces[:, 0] > faces[:, 2]) < 0.75
    assert (result[..., ::2].min(axis=2) - result[..., 1]).max() < 0.3


def test_a_mask_marks_elements_that_no_eye_could_find():
    mask = discs()
    sample = texloom.Material({"color": grain(240, 240), "wetness": mask.astype(np.float32)})
    result = texloom.grow(sample, size=600, elements=mask)
    areas = np.array([stone.area for stone in stones(result["wetness"])])
    assert result.notes == ("Found 16 whole elements, such as stones, loose on a ground.",)
    assert len(areas) > 70
    assert np.allclose(areas, np.pi * 18**2, rtol=0.12)


def test_the_arrangement_can_be_chosen():
    assert "packed" in texloom.grow(drawn("pebbles"), size=200, arrangement="packed").notes[0]
    assert "loose" in texloom.grow(drawn("cobbles"), size=200, arrangement="loose").notes[0]


def test_cut_outs_lie_on_nothing():
    alpha = discs().astype(np.float32)[..., None]
    result = texloom.grow(np.dstack([grain(240, 240), alpha]), size=600, method="elements")["alpha"]
    assert np.allclose([stone.area for stone in stones(result)], np.pi * 18**2, rtol=0.08)
    assert result[ndimage.maximum_filter(result, 7, mode="wrap") < 0.35].max() == 0


def test_inspect_shows_the_stones_and_its_mask_grows_them(tmp_path):
    sample = drawn("cobbles")
    texloom.write(texloom.Material(sample, {"color": 8}), path := tmp_path / "cobbles.png")
    command("inspect", path, "--method", "elements", "-o", tmp_path / "seen")
    assert sorted(file.stem for file in (tmp_path / "seen").iterdir()) == ["labels", "mask", "outlines"]
    mask = tmp_path / "seen" / "mask.png"
    found, known = (np.array([s.centroid for s in stones(i)]) for i in (texloom.read(mask)["color"], sample))
    assert len(found) >= 0.85 * len(known)
    assert np.linalg.norm(found[:, None] - known, axis=2).min(axis=1).max() < 2
    command("grow", path, "--elements", mask, "--size", 700, "-o", tmp_path / "out.png")
    assert shapes.whole_stones(sample, texloom.read(tmp_path / "out.png")["color"]) > 0.93


@both
def test_the_preview_shows_the_same_stones(kind):
    sample = texloom.Material(drawn(kind))
    preview, result = internals.preview(sample, 1024, 3)["color"], texloom.grow(sample, size=1024, seed=3)["color"]
    assert correlation(preview, measure.block_reduce(result, (2, 2, 1), np.mean)) > 0.9


@both
def test_pixels_depend_on_the_seed_and_not_on_the_threads(kind, monkeypatch):
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        results.append(texloom.grow(texloom.Material(drawn(kind), name=threads), size=900, count=2))
    assert np.array_equal(results[0][0]["color"], results[1][0]["color"])
    assert abs(correlation(results[0][0]["color"], results[0][1]["color"])) < 0.1


@both
def test_progress_rises_to_one(kind):
    shares = []
    texloom.grow(with_maps(kind), size=400, progress=lambda share, _: shares.append(share))
    assert np.diff(shares).min() > -1e-9
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("masks", "message"),
    [
        ([np.zeros((9, 9))], "No element lies whole.*Paint each white"),
        ([np.ones((9, 9))], "No element lies whole.*Paint each white"),
        ([discs(), discs()], "2 masks of elements for 1 sample. Give one for each"),
    ],
)
def test_a_useless_mask_names_its_cause_and_cure(masks, message):
    with pytest.raises(texloom.TexloomError, match=message):
        texloom.grow(grain(), size=64, elements=masks)


def test_grain_gets_a_warning():
    with pytest.warns(texloom.TexloomWarning, match="has no clear elements.*choose the method auto"):
        texloom.grow(grain(256, 256, sigma=1), size=64, method="elements")


@pytest.mark.parametrize("seed", range(3))
def test_auto_does_not_take_blotches_for_stones(seed):
    blotches = grain(384, 384, 1, seed, sigma=7 + 3 * seed) > 0.5
    assert "patches" in texloom.grow(0.6 * grain(384, 384, 1, sigma=0.8) + 0.3 * blotches, size=400).notes[0]
