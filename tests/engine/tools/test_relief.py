"""Relief, on drawn surfaces whose true height is known."""

import cv2
import numpy as np
import pytest
from made_up import brick_wall, correlation, grain, map_set, mosaic, normals_of, regions, seam
from scipy import ndimage

import texloom
from benchmarks import clay, kinds, meshes
from texloom.cli import main

MAPS = {"color", "height", "normal", "roughness", "ao"}


def height_of(photo, **options):
    return texloom.relief(photo, **options)["height"][..., 0]


def swell(side=256, sigma=3, seed=0):
    """It tiles."""
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(side, side)), sigma, mode="wrap")
    return (0.5 + 0.1 * noise / noise.std()).astype(np.float32)


def stained_wall(mortar):
    wall = brick_wall(512, 40, (96,), 6)
    is_joint = ndimage.median_filter(wall[..., 1] > 0.52, 3)
    wall[is_joint] += np.float32(mortar) - (0.78, 0.75, 0.68)
    return (wall * (1 - 0.35 * ((swell(512, 14) > 0.58) & ~is_joint))[..., None]).clip(0, 1), is_joint


@pytest.mark.parametrize("mortar", [(0.85, 0.83, 0.78), (0.08, 0.07, 0.07), (0.3, 0.31, 0.3)])
def test_joints_lie_low_whatever_their_colour_and_faces_are_flat(mortar):
    wall, is_joint = stained_wall(mortar)
    height, faces = height_of(wall), ndimage.binary_erosion(~is_joint, iterations=5)
    depth = height[faces].mean() - height[ndimage.binary_erosion(is_joint)].mean()
    assert correlation(height, ~is_joint) > 0.85
    assert ndimage.gaussian_filter(height, 2)[faces].std() < 0.08 * depth


@pytest.mark.parametrize("kind", ["cobbles", "pebbles"])
@pytest.mark.parametrize("is_negative", [False, True])
def test_stones_are_rounded_from_their_outlines(kind, is_negative):
    photo = getattr(kinds, kind)(1)
    inward = ndimage.distance_transform_edt(ndimage.median_filter(photo.max(axis=2) > 0.3, 3))
    height = height_of(1 - photo if is_negative else photo)
    rings = [height[(inward >= near) & (inward < far)].mean() for near, far in ((0, 1), (2, 5), (7, 11), (15, 99))]
    assert np.diff(rings).min() > 0.015


def test_where_there_are_no_lines_dark_is_deep_unless_inverted():
    photo = swell()
    assert correlation(height_of(photo), photo) > 0.8
    assert np.allclose(height_of(photo, invert=True), 1 - height_of(photo), atol=1e-6)


@pytest.mark.parametrize("degrees", [0, 90, 215])
def test_the_light_is_counted_from_the_right_toward_the_top(degrees):
    truth = swell(512, 4)
    scan = texloom.Material({"color": np.full((512, 512, 3), 0.6), "normal": normals_of(truth, 20)})
    photo = clay.photograph(scan, clay.Sun(degrees, 0.7, 0.8))
    down, right = np.gradient(truth)
    toward = right * np.cos(np.radians(degrees)) - down * np.sin(np.radians(degrees))
    assert correlation(photo[..., 1], toward) < -0.8  # What rises toward the sun faces away from it.
    given, none, wrong = (correlation(height_of(photo, light=each), truth) for each in (degrees, "none", degrees - 180))
    assert given > 0.4 > 0.15 > abs(none)
    assert wrong < -0.3


def test_a_sun_overhead_is_guessed():
    scan = texloom.Material({"color": np.full((256, 256, 3), 0.6), "normal": normals_of(swell(), 20)})
    notes = " ".join(texloom.relief(clay.photograph(scan, clay.Sun(110, 0.7, 0.8)), light="auto").notes)
    assert abs(int(notes.split("came from ")[1].split("°")[0]) - 110) < 20


@pytest.mark.parametrize("depth", [0.3, 1, 6])
def test_height_and_normals_agree_as_the_note_says(depth):
    photo = grain(200, 300)
    result = texloom.relief(photo, depth=depth, roughness=0.4)
    span = float(result.notes[-1].split("for ")[1].split("%")[0]) / 100 * 300
    assert set(result) == MAPS
    assert np.array_equal(result["color"], photo)
    assert (result.depths["height"], result.depths["normal"]) == (16, 16)
    assert np.abs(result["normal"] - normals_of(result["height"][..., 0], span))[1:-1, 1:-1].max() < 0.01
    assert result["roughness"].mean() == pytest.approx(0.4, abs=0.005)
    assert correlation(result["ao"], result["height"]) > 0.4


def test_depth_scales_the_slopes():
    usual, deep = (clay.slopes_of(texloom.relief(swell(), depth=each)["normal"]) for each in (1, 3))
    assert np.allclose(deep, 3 * usual, atol=0.01)


@pytest.mark.parametrize("photo", [swell(), np.tile(brick_wall(384, 32, (64,))[:128, :128], (3, 3, 1))])
def test_maps_tile_when_the_photo_does(photo):
    result, moved = (texloom.relief(np.roll(photo, n, (0, 1)), light=30) for n in (0, 128))
    for role in MAPS - {"color"}:
        errors = np.abs(np.roll(moved[role], -128, (0, 1)) - result[role])
        assert max(errors[[0, -1]].mean(), errors[:, [0, -1]].mean()) < 0.2 * result[role][..., 0].std()


def test_a_photo_that_does_not_tile_has_no_ridge_at_its_edges():
    slopes = np.abs(clay.slopes_of(texloom.relief(swell() * np.linspace(0.4, 1.5, 256, dtype=np.float32))["normal"]))
    assert slopes[:, [0, 1, -2, -1]].mean() < 1.3 * slopes.mean()


@pytest.mark.parametrize("side", [300, 1400])
@pytest.mark.parametrize("photo", [swell(512, 5), ndimage.gaussian_filter(kinds.cobbles(0), (1, 1, 0))])
def test_the_resolution_does_not_matter(photo, side):
    usual, other = (
        texloom.relief(photo),
        texloom.relief(cv2.resize(photo, (side, side), interpolation=cv2.INTER_LINEAR)),
    )
    for role in ("height", "normal"):
        a, b = (cv2.resize(each[role][..., 0], (128, 128), interpolation=cv2.INTER_AREA) for each in (usual, other))
        assert correlation(a, b) > 0.97
        assert a.std() == pytest.approx(b.std(), rel=0.1)


@pytest.mark.parametrize(("quality", "side", "crop"), [(20, 512, 0), (50, 512, 3), (35, 1024, 0)])
def test_a_jpegs_blocks_do_not_become_relief(quality, side, crop):
    photo = np.rint(255 * (0.7 * grain(side, side, sigma=7) + 0.3 * grain(side, side, 1, 1))).astype(np.uint8)
    photo = cv2.imdecode(cv2.imencode(".jpg", photo, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], 1)[crop:, crop:]

    def blockiness(plane):
        steps = np.abs(np.diff(plane, axis=1)).mean(axis=0)
        phases = [steps[phase::8].mean() for phase in range(8)]
        return max(phases) / np.median(phases)

    assert blockiness(photo.mean(axis=2)) > 1.15
    assert blockiness(height_of(photo)) < 1.1


@pytest.mark.parametrize("tiles", [True, False])
def test_a_height_and_its_normals_give_each_other_exactly(tiles):
    height = swell() if tiles else grain(200, 260, 1, sigma=3)[..., 0] + np.linspace(-0.1, 0.1, 260, dtype=np.float32)
    made = texloom.relief({"color": 1 - height, "height": height})
    span = float(made.notes[-1].split("for ")[1].split("%")[0]) / 100 * height.shape[1]
    assert np.array_equal(made["height"][..., 0], height)
    assert np.abs(made["normal"] - normals_of(height, span))[1:-1, 1:-1].max() < 0.001
    back = texloom.relief({"color": 1 - height, "normal": made["normal"]})
    assert correlation(back["height"], height) > 0.9995
    assert np.array_equal(back["normal"], made["normal"])


def test_only_missing_maps_are_filled_in():
    given = map_set()
    result = texloom.relief(given, invert=True, roughness=0)
    assert set(result) == MAPS
    assert all(
        np.array_equal(result[role], given[role]) and result.depths[role] == given.depths[role] for role in given
    )


def test_other_tools_add_relief_only_if_asked():
    photo, whole = grain(), texloom.relief(grain())
    assert set(texloom.grow(photo, size=64)) == {"color"}
    for tool, options in (
        (texloom.grow, {"size": 128}),
        (lambda sample, **more: texloom.blend(sample, sample, **more), {"size": 128}),
        (lambda sample, **more: texloom.cover(meshes.wall(), sample, **more), {"size": 64}),
    ):
        asked, expected = tool(photo, relief=True, **options), tool(whole, **options)
        assert all(np.array_equal(asked[role], expected[role]) for role in MAPS)
    mended = texloom.mend(photo, relief=True)
    assert np.array_equal(mended["color"], texloom.mend(photo)["color"])
    assert max(seam(mended["height"], axis) for axis in (0, 1)) < 1.4


def test_the_command_writes_a_whole_set(tmp_path):
    texloom.write(texloom.Material(grain(), {"color": 8}), photo := tmp_path / "wall.jpg")
    with pytest.raises(SystemExit) as leaving:
        main(["relief", str(photo), "-o", str(tmp_path / "out"), "--light", "-45", "--depth", "2"])
    written, expected = texloom.read(tmp_path / "out"), texloom.relief(photo, light=315, depth=2)
    assert leaving.value.code == 0
    assert dict(written.depths) == {"color": 8, "normal": 16, "height": 16, "roughness": 8, "ao": 8}
    assert np.abs(written["normal"] - expected["normal"]).max() < 1e-4


@pytest.mark.parametrize(
    ("photo", "options", "message"),
    [
        (grain(), {"light": "left"}, "degrees from -360 to 360, or one of none, auto"),
        ({"roughness": grain(channels=1)}, {}, "no colour, height or normal map"),
        (grain(8, 8), {}, "too small"),
    ],
)
def test_a_mistake_is_named(photo, options, message):
    with pytest.raises(texloom.TexloomError, match=message):
        texloom.relief(photo, **options)


def test_relief_does_not_change_the_kinds_of_a_composite_sample():
    photo = mosaic(regions(3, 192))
    plain, raised = (
        texloom.grow(photo, method="composite", own_layout=True, masks=True, relief=asked) for asked in (False, True)
    )
    assert plain.notes == raised.notes
    assert correlation(plain["mask_1"], raised["mask_1"]) > 0.9
