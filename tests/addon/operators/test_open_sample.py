import shutil

import bpy
import numpy as np
import pytest
from in_blender import colour, image_of, maps, panel_recipe, pixels_of, reopen, result
from made_up import grain, map_set

import texloom

ops = bpy.ops.texloom


@pytest.fixture
def panel():
    bpy.context.scene.texloom.grow.size = 64, 64
    return bpy.context.scene.texloom


@pytest.fixture
def folder(tmp_path):
    """Two sets and a photo, as in a folder of downloads."""
    texloom.write(map_set(), tmp_path)
    texloom.write(texloom.Material(map_set(seed=1), map_set().depths, "mud"), tmp_path)
    texloom.write(texloom.Material(grain(seed=2), {"color": 8}), tmp_path / "photo.png")
    return tmp_path


def pick(folder, *names, **arguments):
    ops.open(directory=str(folder), files=[{"name": name} for name in names], **arguments)


def solid_view():
    return next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D").spaces.active.shading


def test_one_click_shows_a_bundled_sample_in_solid_view_and_the_file_opens_anywhere(plane, panel, tmp_path):
    ops.try_sample()
    assert plane.active_material == result()
    assert (solid_view().type, solid_view().color_type) == ("SOLID", "TEXTURE")
    assert result().node_tree.nodes.active.image == maps()["color"]
    assert "examples" not in result().texloom.recipe
    first = colour()
    reopen(tmp_path / "scene.blend")
    ops.regenerate()
    assert np.array_equal(colour(), first)


def test_a_script_leaves_the_viewport_alone(folder):
    ops.grow(source=str(folder / "photo.png"), size=(64, 64))
    assert solid_view().color_type == "MATERIAL"


def test_one_map_brings_its_set_and_says_so(panel, folder, capfd):
    pick(folder, "mud_normal.png", run=True)
    assert "with the 3 other maps of its set" in capfd.readouterr().out
    expected = texloom.grow({role: texloom.read(folder / f"mud_{role}.png")[role] for role in map_set()}, size=64)
    assert set(maps()) == set(expected)
    assert np.abs(colour() - expected["color"]).max() < 1 / 255
    panel.grow.source.whole_set = False
    ops.grow(use_panel=True)
    assert set(maps()) == {"normal"}


def test_several_files_count_once_for_each_set(panel, folder):
    pick(folder, "clay_color.png", "clay_height.png", "mud_color.png", "photo.png")
    assert panel_recipe().inputs["source"] == [
        f"{folder / name}{mark}"
        for name, mark in (("clay_color.png", "\tset"), ("mud_color.png", "\tset"), ("photo.png", ""))
    ]


def test_a_mask_never_brings_a_set(panel, folder):
    pick(folder, "clay_height.png", slot="ignore")
    assert panel_recipe().options["ignore"] == [str(folder / "clay_height.png")]


@pytest.mark.parametrize("zipped", [False, True])
def test_a_folder_or_a_zip_can_follow_a_file(panel, folder, zipped):
    texloom.write(map_set(), folder / "own")
    pick(folder, "photo.png")
    if zipped:
        shutil.make_archive(folder / "vendor", "zip", folder / "own")
    pick(*(folder, "vendor.zip") if zipped else (folder / "own", "photo.png"), run=True)
    assert set(maps()) == set(map_set())


def test_a_role_can_be_corrected_and_is_kept_by_the_recipe(panel, folder):
    pick(folder, "clay_color.png")
    slot = panel.grow.source.path_from_id()
    ops.set_role(path=slot, file="clay_roughness.png", role="METALLIC")
    ops.set_role(path=slot, file="clay_normal.png", role="UNUSED")
    ops.grow(use_panel=True)
    assert set(maps()) == {"color", "height", "metallic"}
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "scene.blend"))
    before = pixels_of(maps()["metallic"])
    pick(folder, "clay_color.png")
    assert not panel.grow.source.file().roles
    ops.regenerate()
    assert np.array_equal(pixels_of(maps()["metallic"]), before)


def test_a_set_survives_saving_to_another_folder(panel, folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "scene.blend"))
    pick(folder, "clay_color.png", run=True)
    (folder / "other").mkdir()
    reopen(folder / "other" / "scene.blend")
    ops.regenerate()
    ops.grow(use_panel=True)
    assert set(maps()) == set(map_set())


def test_the_latest_sample_comes_along_to_another_tool(panel, folder):
    pick(folder, "photo.png")
    panel.tool = "MEND"
    assert panel_recipe("mend").inputs == panel_recipe().inputs
    panel.mend.source.fill(image_of(grain()).name)
    panel.hybrid.source_more.add().fill(str(folder / "photo.png"))
    panel.hybrid.source.fill(str(folder / "mud_color.png"))
    panel.mend.source.image = bpy.data.images["sample"]
    panel.tool = "HYBRID"
    panel.tool = "GROW"
    assert panel_recipe().inputs["source"] == ["image:sample"]
    assert panel.hybrid.source.path.endswith("mud_color.png")


def test_pressing_again_gives_a_new_variation(panel, folder):
    pick(folder, "clay_color.png")
    panel.grow.count = 2
    for _ in range(2):
        ops.grow(use_panel=True)
    results = [colour(each).tobytes() for each in bpy.data.materials]
    assert len(set(results)) == len(results) == 4
    assert panel.grow.seed == 2


def test_results_can_be_switched(plane, panel, folder):
    pick(folder, "clay_color.png", run=True)
    first = result()
    ops.grow(use_panel=True)
    ops.use_result(material=first.name)
    assert plane.active_material == first
