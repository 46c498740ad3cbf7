"""What the pixels tell about a map, where its name or its number of channels would mislead."""

import numpy as np
import pytest
from made_up import grain, map_set, normals_of
from PIL import Image

import texloom

CLAY = map_set()
NOISE = grain(channels=1, seed=7, sigma=1)
WHITE = np.ones_like(NOISE)


def folder_of(folder, **files):
    for name, values in files.items():
        pixels = np.rint(np.dstack(values) * 255).astype(np.uint8)
        Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels).save(folder / f"{name}.png")
    return folder


def assert_holds(material, **maps):
    assert set(material) == set(maps)
    for role, values in maps.items():
        np.testing.assert_allclose(material[role], values, atol=0.012, err_msg=role)


@pytest.mark.parametrize("names", [("img1", "img2", "img3", "img4"), ("w_q", "w_x", "w_z", "w_roughness")])
def test_maps_whose_names_say_nothing_are_told_by_their_pixels(tmp_path, names):
    roles = "height", "normal", "color", "roughness"
    folder_of(
        tmp_path,
        **{name: [NOISE if role == "roughness" else CLAY[role]] for name, role in zip(names, roles, strict=True)},
    )
    with pytest.warns(
        texloom.TexloomWarning, match=f"'{names[1]}.png' for the normal, and '{names[2]}.png' for the color"
    ):
        material = texloom.read(tmp_path)
    last = "roughness" if "w_roughness" in names else "map4"
    assert_holds(material, **{role: CLAY[role] for role in roles[:3]}, **{last: NOISE})


def test_two_photos_and_a_normal_map_are_no_material(tmp_path):
    folder_of(tmp_path, one=[grain()], two=[grain(seed=1)], three=[CLAY["normal"]])
    with pytest.raises(texloom.TexloomError, match="3 materials"):
        texloom.read(tmp_path)


def test_an_opaque_image_has_no_alpha_and_one_clear_pixel_gives_it_one(tmp_path):
    nearly = WHITE.copy()
    nearly[5, 5] = 254 / 255
    folder_of(tmp_path, solid=[CLAY["color"], WHITE], nicked=[CLAY["color"], nearly])
    assert list(texloom.read(tmp_path / "solid.png")) == ["color"]
    assert list(texloom.read(tmp_path / "nicked.png")) == ["color", "alpha"]


def test_an_alpha_that_hides_everything_is_left_out_with_a_warning(tmp_path):
    with pytest.warns(texloom.TexloomWarning, match="hides the whole picture"):
        assert_holds(texloom.read(folder_of(tmp_path, wall=[CLAY["color"], 0 * WHITE])), color=CLAY["color"])


@pytest.mark.parametrize("role", ["normal", "roughness"])
def test_data_in_a_data_maps_alpha_is_kept_through_writing_and_reading(tmp_path, role):
    material = texloom.read(folder_of(tmp_path, wall_color=[CLAY["color"]], **{f"wall_{role}": [CLAY[role], NOISE]}))
    texloom.write(material, tmp_path / "again")
    for each in (material, texloom.read(tmp_path / "again")):
        assert_holds(each, color=CLAY["color"], extra=NOISE, **{role: CLAY[role]})


def test_a_cut_outs_transparency_in_every_map_is_one_alpha(tmp_path):
    folder_of(tmp_path, leaf_color=[CLAY["color"], NOISE], leaf_normal=[CLAY["normal"], NOISE])
    assert_holds(texloom.read(tmp_path), color=CLAY["color"], alpha=NOISE, normal=CLAY["normal"])


def test_a_terrain_pair_holds_four_maps_and_no_transparency(tmp_path):
    folder_of(tmp_path, a_alb_ht=[CLAY["color"], CLAY["height"]], a_nrm_rgh=[CLAY["normal"], CLAY["roughness"]])
    assert_holds(texloom.read(tmp_path), **CLAY)
    folder_of(tmp_path, a_alb_ht=[CLAY["color"]])
    assert "height" not in texloom.read(tmp_path)


@pytest.mark.parametrize("source", ["", "wall_normal.png"])
@pytest.mark.parametrize("layout", ["no blue", "data in blue", "x in alpha"])
def test_a_normal_maps_blue_is_rebuilt(tmp_path, layout, source):
    x, y = CLAY["normal"][..., :1], CLAY["normal"][..., 1:2]
    channels = {"no blue": [x, y, 0 * x], "data in blue": [x, y, NOISE], "x in alpha": [WHITE, y, y, x]}[layout]
    material = texloom.read(folder_of(tmp_path, wall_normal=channels) / source)
    assert_holds(material, normal=CLAY["normal"], **({"extra": NOISE} if layout == "data in blue" else {}))


def test_sheer_and_shortened_normals_keep_their_blue(tmp_path):
    sheer = normals_of(CLAY["height"][..., 0].round(1), steepness=3000)
    for normals in (sheer, 0.5 + 0.6 * (CLAY["normal"] - 0.5)):
        assert_holds(texloom.read(folder_of(tmp_path, a_normalGL=[normals])), normal=normals)
