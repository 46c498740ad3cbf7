import json

import bpy
import numpy as np
import pytest
from in_blender import own_blender, result
from made_up import map_set
from PIL import Image

import texloom

NAMES = {
    "BLENDER": ["Clay_color", "Clay_height", "Clay_normal", "Clay_roughness"],
    "GLTF": ["Clay_Height", "Clay_baseColor", "Clay_normal", "Clay_occlusionRoughnessMetallic"],
    "UNREAL": ["T_Clay_BaseColor", "T_Clay_Height", "T_Clay_Normal_DirectX", "T_Clay_ORM"],
    "UNITY": ["Clay_BaseColor", "Clay_Height", "Clay_MaskMap", "Clay_Normal"],
}


@pytest.fixture
def grown(tmp_path):
    texloom.write(map_set(), tmp_path / "in")
    bpy.ops.texloom.grow(source=str(tmp_path / "in"), size=(64, 64), result="Clay")
    return texloom.grow(tmp_path / "in", size=64)


@pytest.mark.parametrize("preset", NAMES)
def test_each_preset_reads_back_whatever_the_view_transform(grown, tmp_path, preset):
    bpy.context.scene.view_settings.exposure = 3
    bpy.ops.texloom.export(directory=str(tmp_path / "out"), preset=preset)
    assert sorted(file.stem for file in (tmp_path / "out").iterdir()) == NAMES[preset]
    back = texloom.read(tmp_path / "out")
    for role, values in grown.items():
        assert np.abs(back[role] - values).max() < 0.51 / (2 ** grown.depths[role] - 1)


def test_packing_and_normal_direction_are_those_of_the_engine(grown, tmp_path):
    result().node_tree.nodes["Principled BSDF"].inputs["Metallic"].default_value = 1
    for preset in ("UNREAL", "UNITY"):
        bpy.ops.texloom.export(material="Clay", directory=str(tmp_path), preset=preset)
    orm, mask, normal = (
        np.asarray(Image.open(tmp_path / f"{n}.png")) / 255
        for n in ("T_Clay_ORM", "Clay_MaskMap", "T_Clay_Normal_DirectX")
    )
    rough = grown["roughness"][..., 0]
    assert np.allclose(orm, np.dstack([rough * 0 + 1, rough, rough * 0 + 1]), atol=0.003)
    assert np.allclose(mask[..., [0, 1, 3]], np.dstack([rough * 0 + 1, rough * 0 + 1, 1 - rough]), atol=0.003)
    assert np.allclose(normal[..., 1], 1 - grown["normal"][..., 1], atol=0.003)


def test_an_asset_keeps_its_preview(grown, tmp_path):
    bpy.ops.texloom.mark_asset()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "library.blend"))
    assert result().asset_data
    shown = np.reshape(result().preview.image_pixels_float, (-1, 4))
    assert np.allclose(shown[:, :3].mean(axis=0), grown["color"].mean(axis=(0, 1)), atol=0.02)


@pytest.mark.parametrize("preset", ["BLENDER", "UNREAL"])
def test_a_file_in_the_way_is_named_and_nothing_is_written_until_it_may_be_replaced(grown, tmp_path, preset):
    (folder := tmp_path / "out").mkdir()
    (theirs := folder / f"{NAMES[preset][-1]}.png").write_text("theirs")
    with pytest.raises(RuntimeError, match=f"already has {theirs.name}"):
        bpy.ops.texloom.export(directory=str(folder), preset=preset, overwrite=False)
    assert (list(folder.iterdir()), theirs.read_text()) == ([theirs], "theirs")
    bpy.ops.texloom.export(directory=str(folder), preset=preset)
    assert Image.open(theirs).size == (64, 64)


@pytest.mark.parametrize("depth", [8, 32])
def test_each_udim_tile_is_written_under_its_number(tmp_path, depth):
    (file,) = texloom.write(texloom.Material(map_set()["color"], {"color": depth}), tmp_path / "in")
    bpy.ops.texloom.grow(source=str(file), size=(64, 64), udim="2 2", result="Clay")
    bpy.ops.texloom.export(directory=str(tmp_path / "out"))
    files = sorted((tmp_path / "out").iterdir())
    assert [each.stem for each in files] == [f"Clay_color.{number}" for number in (1001, 1002, 1011, 1012)]
    for each, expected in zip(files, texloom.grow(file, size=64, udim=[2, 2]), strict=True):
        assert np.allclose(texloom.read(each)["color"], expected["color"], atol=0.003)


def test_occlusion_reaches_blenders_gltf_exporter(tmp_path):
    clay = map_set()
    texloom.write(texloom.Material({**clay, "ao": clay["roughness"]}), tmp_path / "in")
    # A Python that has run the exporter hangs on exit.
    own_blender(f"""
bpy.ops.texloom.grow(source={str(tmp_path / "in")!r}, size=(64, 64))
bpy.ops.export_scene.gltf(filepath={str(tmp_path / "scene.gltf")!r}, export_format="GLTF_SEPARATE")
print("found it")""")
    (material,) = json.loads((tmp_path / "scene.gltf").read_text())["materials"]
    assert "occlusionTexture" in material
    assert "baseColorTexture" in material["pbrMetallicRoughness"]
    assert "alphaMode" not in material


def test_the_name_the_format_the_depth_and_the_maps_can_be_chosen(tmp_path):
    texloom.write(map_set(), tmp_path / "set")
    bpy.ops.texloom.mend(source=str(tmp_path / "set"), tile="NONE")
    bpy.ops.texloom.export(
        directory=str(out := tmp_path / "out"), stem="a/b", format="TIF", depth="16", maps={"COLOR", "HEIGHT"}
    )
    written = texloom.read(out)
    assert sorted(file.name for file in out.iterdir()) == ["a_b_color.tif", "a_b_height.tif"]
    assert dict(written.depths) == {"color": 16, "height": 16}
    assert np.abs(written["height"] - map_set()["height"]).max() < 1e-4
    for arguments, message in (
        ({"format": "JPG", "depth": "16"}, "cannot have 16 bits"),
        ({"maps": {"EMISSION"}}, "none of the chosen maps"),
        ({"format": "JPG", "preset": "UNITY"}, "needs four channels"),
    ):
        with pytest.raises(RuntimeError, match=message):
            bpy.ops.texloom.export(directory=str(tmp_path / "none"), **arguments)
    assert not (tmp_path / "none").exists()
