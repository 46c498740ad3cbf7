import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, pixels_of, render, result
from made_up import grain

import texloom
from texloom.imaging.srgb import from_linear

SAMPLE = np.rint(grain(48, 48) * 255).astype(np.uint8)


@pytest.fixture
def settings():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image, settings.method = "IMAGE", image_of(SAMPLE / 255), "LAYERS"
    return settings


def test_the_comparison_has_every_window_and_one_can_be_picked(settings, extension):
    bpy.ops.texloom.compare_windows()
    previews = extension.addon.operators.compare_windows.Trials.previews
    spreads = [np.std(np.array(previews[f"Noise {n}"].image_pixels_float[:])[::4]) for n in (2, 4, 8, 16)]
    assert spreads == sorted(spreads)
    assert bpy.data.images["Texloom Windows"].packed_file
    bpy.ops.texloom.use_window(window=8)
    assert (settings.window, settings.window_auto) == (8, False)


def test_a_saved_model_grows_as_its_sample_does(settings, tmp_path):
    bpy.ops.texloom.save_model(filepath=str(tmp_path / "clay"))
    bpy.ops.texloom.grow(source=str(tmp_path / "clay.texloom"), size=(64, 64))
    expected = texloom.grow(SAMPLE, method="layers", size=64)["color"]
    assert np.abs(pixels_of(maps()["color"])[..., :3] - expected).max() < 0.003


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
