"""Cover, on meshes and samples whose right result is known."""

import os

import cv2
import numpy as np
import pytest
from made_up import brick_wall, correlation, grain, map_set, normals_of
from scipy import ndimage

import texloom
from benchmarks import kinds, meshes, shapes, surfaces
from texloom.cli import main
from texloom.core.mesh import Mesh
from texloom.core.progress import SILENT
from texloom.tools import COVER

GRAIN = grain(192, 192, sigma=2)
BARK = (ndimage.gaussian_filter(grain(192, 192, 1), (9, 0, 0)) * 3 - 1).repeat(3, axis=2)


def cover(mesh, sample=GRAIN, **options):
    return texloom.cover(mesh, sample, **{"sample_size": 2, "size": 384, **options})


def uprightness(image):
    return np.abs(np.diff(image, axis=1)).mean() / np.abs(np.diff(image, axis=0)).mean()


def command(*words):
    with pytest.raises(SystemExit) as leaving:
        main(list(map(str, words)))
    return leaving.value.code


@pytest.mark.parametrize("name", meshes.MESHES)
def test_the_surface_shows_the_sample_with_no_seam_and_no_stretch(name):
    mesh = meshes.MESHES[name]()
    scores = surfaces.score(mesh, cover(mesh, size=640)["color"], GRAIN, 2)
    assert scores.seam < 1.15
    assert min(scores.contrast, scores.contrast_worst) > 0.92
    assert scores.scale < 1.15
    assert scores.jumps < 3
    assert scores.covered == 1


def test_the_scores_catch_tiling_blur_and_a_wrong_size():
    mesh, tile = meshes.cube(), texloom.grow(GRAIN, size=384)["color"]
    assert surfaces.score(mesh, surfaces.tiled(mesh, tile, 4, 640), GRAIN, 2).seam > 1.8
    assert surfaces.score(mesh, surfaces.tiled(mesh, tile, 6, 640), GRAIN, 2).scale > 1.35
    assert surfaces.score(mesh, cv2.blur(surfaces.tiled(mesh, tile, 4, 640), (7, 7)), GRAIN, 2).contrast < 0.8


def test_mipmaps_show_no_seam():
    atlas = cover(meshes.cube(), grain(192, 192, sigma=6), size=1024)["color"]
    assert (
        surfaces.score(meshes.cube(), cv2.resize(atlas, (128, 128), interpolation=cv2.INTER_AREA), GRAIN, 2).seam < 1.2
    )


def test_one_decision_serves_every_atlas():
    points, faces, uvs = meshes.torus()
    large, small = cover((points, faces, uvs), size=768), cover((points, faces, uvs[..., ::-1]), size=384)
    assert correlation(cv2.resize(large["color"], (384, 384))[::-1, ::-1].swapaxes(0, 1), small["color"]) > 0.97


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("kind", ["grain", "cobbles", "pebbles"])
def test_maps_move_together_and_normals_follow_the_uvs(kind, mirrored):
    sample = map_set(192)
    if kind != "grain":
        colour = getattr(kinds, kind)(0, 320)
        height = (
            ndimage.gaussian_filter(ndimage.distance_transform_edt(colour[..., 1] > 0.35), 2).astype(np.float32) / 30
        )
        sample = texloom.Material(
            {"color": colour, "height": height, "roughness": 1 - height, "normal": normals_of(height)}
        )
    points, faces, uvs = meshes.wall(3, 3)
    result = cover((points, faces, np.abs(uvs - (mirrored, 0))), sample, size=512)
    expected = normals_of(result["height"][..., 0])
    assert dict(result.depths) == dict(sample.depths)
    assert correlation(result["roughness"], 1 - result["height"]) > 0.999
    assert min(correlation(result["normal"][..., c], expected[..., c]) for c in (0, 1)) > 0.85


@pytest.mark.parametrize("kind", ["cobbles", "pebbles"])
def test_stones_stay_as_whole_as_in_a_flat_result(kind):
    sample = getattr(kinds, kind)(3)
    atlas = cover(meshes.tube(1, 4), sample, size=(1608, 1024))["color"]
    assert shapes.whole_stones(sample, np.roll(atlas, 800, axis=1)) >= shapes.KINDS[kind].target


def test_the_grain_runs_along_a_lying_trunk_whichever_way_the_photo_was_held():
    points, faces, uvs = meshes.tube(0.4, 2.5)
    for sample in (BARK, BARK.swapaxes(0, 1)):
        assert uprightness(cover((np.roll(points, 1, axis=1), faces, uvs), sample)["color"]) > 3


@pytest.mark.parametrize(("direction", "low", "high"), [("z", 3, 99), ("x", 0, 1 / 3), ("none", 0.6, 1.6)])
def test_the_direction_can_be_chosen(direction, low, high):
    assert low < uprightness(cover(meshes.wall(4, 4), BARK, direction=direction)["color"]) < high


def test_strokes_steer_the_grain():
    points, faces, uvs = meshes.wall(4, 4)
    halves, strokes = [(0, 1, 2), (0, 2, 3)], [np.array([(0.5, 0, 0), (0.5, 0, 4)]), np.array([(2.5, 0, 2), (4, 0, 2)])]
    mesh = Mesh(points[faces[0, halves]], uvs[0, halves], strokes=strokes)
    atlas = next(COVER.run({"source": [texloom.Material(BARK)]}, COVER.options(sample_size=2), SILENT, mesh=mesh))[
        "color"
    ]
    side = len(atlas) // 8
    assert uprightness(atlas[:, : 2 * side]) > 2
    assert uprightness(atlas[3 * side : 5 * side, 6 * side :]) < 0.5


def test_courses_are_level_and_meet_round_corners():
    corners = np.array([(0, 0), (2, 0), (2, 1.3), (0, 1.3), (0, 0)])
    house = meshes.sheet(lambda u, v: (*corners[np.rint(4 * u).astype(int)].T, 2 * v), 4, 1)
    is_mortar = (cover(house, brick_wall(), size=(1280, 384))["color"][..., 1] > 0.52).mean(axis=1)
    beds, count = ndimage.label(is_mortar > 0.97)
    assert count >= 11
    assert np.ptp(np.diff(ndimage.center_of_mass(beds > 0, beds, range(2, count)), axis=0)) < 2
    assert np.mean((is_mortar > 0.25) & (is_mortar < 0.9)) < 0.07


def test_a_second_material_lies_on_top_with_no_seam():
    rock, moss = GRAIN * np.float32([1, 0, 0.4]), grain(192, 192, seed=4) * np.float32([0, 1, 0.3])
    points, faces, uvs = mesh = meshes.ball()
    result = cover(mesh, rock, second=moss, size=640)
    x, y = (uvs.mean(axis=1) * 640).astype(int).T
    heights, is_moss = points[faces].mean(axis=1)[:, 2], np.diff(result["color"][639 - y, x, :2])[:, 0] > 0
    assert is_moss[heights > 0.95].mean() > 0.9
    assert not is_moss[heights < 0.1].any()
    assert 0.25 < is_moss[(heights > 0.5) & (heights < 0.7)].mean() < 0.8
    assert correlation(result["mask"][639 - y, x], is_moss) > 0.9
    halves = cover(mesh, rock, second=moss, factor=0.5, size=640, count=4)  # One has few borders along its seams.
    assert np.mean([surfaces.score(mesh, half["color"], rock, 2).seam for half in halves]) < 1.2


def test_a_factor_map_goes_by_the_uvs():
    ramp = np.linspace(0, 1, 50, dtype=np.float32)[:, None].repeat(9, axis=1).round()
    mask = cover(meshes.wall(), second=GRAIN / 2, factor=ramp)["mask"]
    assert (mask[:170].max(), mask[-170:].min()) == (0, 1)


def test_flipped_doubled_and_flat_faces_holes_and_loose_parts_do_no_harm():
    points, faces, uvs = whole = meshes.ball()
    random = np.random.default_rng(0)
    is_flipped, again = random.random((len(faces), 1)) < 0.2, random.random(len(faces)) < 0.1
    faces, uvs = np.where(is_flipped, faces[:, ::-1], faces), np.where(is_flipped[..., None], uvs[:, ::-1], uvs)
    speck = np.array([(3, 3, 3), (3.01, 3, 3), (3, 3.01, 3)])
    mesh = (
        np.vstack([points, speck]),
        [*faces[3:], *faces[again, ::-1], (0, 0, 1), len(points) + np.arange(3)],
        [*uvs[3:], *uvs[again, ::-1], np.zeros((3, 2)), np.array([(0.5, 0.9), (0.6, 0.9), (0.5, 0.95)])],
    )
    scores = surfaces.score((points, whole[1][3:], whole[2][3:]), cover(mesh, size=640)["color"], GRAIN, 2)
    assert max(scores.seam, scores.scale) < 1.15
    assert scores.jumps < 3


def test_overlapping_uvs_get_a_warning():
    points, faces, uvs = meshes.tube()
    with pytest.warns(texloom.TexloomWarning, match=r"50\.\d% of the UVs of 'mesh' overlap"):
        cover((points, faces, np.abs(2 * uvs - (1, 0)) * (1, 0.5)))


@pytest.mark.filterwarnings("ignore::texloom.TexloomWarning")
def test_where_uvs_overlap_one_part_has_all_the_texels():
    (points, faces, uvs), far = meshes.wall(3, 3), meshes.wall(0.7, 0.7)[0] + 9
    both = np.vstack([points, far]), np.vstack([faces, faces + 4]), np.vstack([uvs, uvs])
    assert np.diff(cover(both, size=288)["color"], axis=1).std() == pytest.approx(np.diff(GRAIN, axis=1).std(), rel=0.1)


def test_the_default_size_keeps_the_sample_sharp():
    result = texloom.cover(meshes.wall(5, 5), GRAIN, sample_size=1)
    assert result.size == (1024, 1024)
    assert result.notes[-1] == "The image has 205 texels to a metre of the surface, and the sample has 192."


def test_pixels_depend_on_the_seed_and_not_on_the_threads(monkeypatch):
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("TEXLOOM_THREADS", threads)
        shares = []
        sample = texloom.Material(BARK, name=threads)
        results.append(
            cover(meshes.rock(), sample, size=512, count=2, progress=lambda n, _, seen=shares: seen.append(n))
        )
        assert np.diff(shares).min() > -1e-9
    assert np.array_equal(results[0][1]["color"], results[1][1]["color"])
    assert abs(correlation(results[0][0]["color"], results[0][1]["color"])) < 0.15


def test_a_size_that_would_take_hours_is_refused_with_one_that_would_not():
    def stop(share, _):
        raise texloom.Cancelled

    with pytest.raises(texloom.TexloomError, match="would take too long") as refusal:
        cover(meshes.ball(), sample_size=0.002, progress=stop)
    with pytest.raises(texloom.Cancelled):
        cover(meshes.ball(), sample_size=float(str(refusal.value).split()[-3]), progress=stop)


def test_the_command_and_a_batch_write_each_udim_tile(tmp_path):
    points, faces, uvs = meshes.tube()
    obj = meshes.write_obj((points, faces, uvs * (2, 1)), tmp_path / "tube.obj")
    texloom.write(texloom.Material(GRAIN, {"color": 8}), tmp_path / "grain.png")
    assert (
        command("cover", obj, tmp_path / "grain.png", "--sample-size", 2, "--size", 192, "-o", tmp_path / "a.png") == 0
    )
    (jobs := tmp_path / "jobs.toml").write_text(
        'version = 1\n[[job]]\ntool = "cover"\ninputs = ["tube.obj", "grain.png"]\noutput = "b.png"\n'
        "sample_size = 2\nsize = 192\n"
    )
    assert command("batch", jobs, "--workers", 1) == 0
    a, b = (np.hstack([texloom.read(tmp_path / f"{n}_{tile}.png")["color"] for tile in (1001, 1002)]) for n in "ab")
    steps = np.abs(np.diff(a, axis=1)).mean(axis=(0, 2))
    assert np.array_equal(a, b)
    assert steps[191] < 1.3 * steps.mean()


@pytest.mark.filterwarnings("ignore::texloom.TexloomWarning", "error:.*NaN or infinite")
@pytest.mark.parametrize("seed", range(int(os.environ.get("TEXLOOM_CASES", 12))))
def test_a_soup_of_triangles_gives_a_sound_result_or_our_own_error(seed):
    random = np.random.default_rng(seed)
    points = random.normal(size=(random.integers(3, 14), 3)) * 10 ** random.uniform(-2, 0, 3)
    faces = random.integers(0, len(points), (random.integers(1, 30), random.integers(3, 6)))
    samples = [GRAIN[:16, :17], BARK, brick_wall(160), kinds.cobbles(0, 256), kinds.pebbles(0, 256), 0 * GRAIN]
    options = {"direction": random.choice(["auto", "none", "y"]), "sample_size": 10 ** random.uniform(0, 1.5)}
    options |= {"size": (int(random.integers(16, 90)), 40), "second": map_set(32) if seed % 4 == 0 else None}
    try:
        results = cover((points, faces, random.uniform(-1, 2, (len(points), 2))), samples[seed % 6], count=1, **options)
    except texloom.TexloomError as error:
        results, message = [], str(error)
        assert ". " in message
    assert all(result.size == options["size"] for result in results)
