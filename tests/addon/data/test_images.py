import bpy
import numpy as np
import pytest
from in_blender import grow, image_of, maps, own_blender, pixels_of, render, result
from made_up import grain, map_set

import texloom
from texloom.imaging.srgb import from_linear

SAMPLE = np.rint(grain(48, 48) * 255).astype(np.uint8)
ACES_LIKE = """ocio_profile_version: 2
roles: {reference: ACEScg, scene_linear: ACEScg, rendering: ACEScg, default_float: ACEScg, data: Raw, default: Raw,
        default_byte: Texture, default_sequencer: Texture, color_picking: Texture, texture_paint: Texture}
displays:
  Monitor:
    - !<View> {name: Plain, colorspace: Texture}
colorspaces:
  - !<ColorSpace> {name: ACEScg}
  - !<ColorSpace> {name: Raw, isdata: true}
  - !<ColorSpace>
    name: Texture
    to_scene_reference: !<ExponentWithLinearTransform> {gamma: 2.4, offset: 0.055}
"""


@pytest.mark.parametrize("is_float", [False, True])
def test_a_result_survives_saving_and_reopening(tmp_path, is_float):
    values = np.dstack([grain() * (5 if is_float else 1), grain(channels=1, seed=1)])
    image_of(values, float_buffer=is_float)
    grow(source="sample", assign=False, result="Kept")
    before = pixels_of(maps()["color"])
    assert before[..., 3].std() > 0.05
    assert (before.max() > 2) == is_float
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "scene.blend"))
    assert np.allclose(pixels_of(maps(bpy.data.materials["Kept"])["color"]), before, atol=1e-6)
    assert not bpy.data.objects[0].material_slots


@pytest.mark.parametrize("is_float", [False, True])
def test_udim_tiles_are_one_image_that_survives_reopening(plane, tmp_path, is_float):
    sample = texloom.Material(SAMPLE, {"color": 32 if is_float else 8})
    (file,) = texloom.write(sample, tmp_path)
    bpy.ops.texloom.grow(source=str(file), size=(32, 32), udim="2 2", window=4)
    for loop in plane.data.uv_layers[0].data:
        loop.uv *= 2
    shader = next(node for node in result().node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    result().node_tree.links.new(shader.inputs["Base Color"].links[0].from_socket, shader.outputs[0].links[0].to_socket)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "tiles.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "tiles.blend"))
    assert [tile.number for tile in maps()["color"].tiles] == [1001, 1002, 1011, 1012]
    expected = texloom.grow(file, size=64, offset=(0, -32), window=4)["color"]
    assert np.abs(from_linear(render(tmp_path, 64)) - expected).mean() < 0.005


def test_a_colour_configuration_with_other_names(tmp_path):
    (config := tmp_path / "config.ocio").write_text(ACES_LIKE)
    texloom.write(map_set(), tmp_path / "in")
    script = f"""
bpy.ops.texloom.mend(source={str(tmp_path / "in")!r}, tile="NONE", result="First")
bpy.ops.texloom.mend(source="First", tile="NONE", result="Second")
bpy.ops.texloom.export(material="Second", directory={str(tmp_path / "out")!r})
print("found", *(f"{{m.name}}={{m.image.colorspace_settings.name}}" for m in bpy.data.materials["Second"].texloom.maps))
"""
    assert set(own_blender(script, OCIO=str(config))) == {"color=Texture", "normal=Raw", "height=Raw", "roughness=Raw"}
    before, after = texloom.read(tmp_path / "in"), texloom.read(tmp_path / "out")
    assert all(np.array_equal(after[role], before[role]) for role in before)
