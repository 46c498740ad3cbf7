"""The live controls, judged by what Cycles sees."""

import math

import bpy
import numpy as np
import pytest
from in_blender import add, load_files, result, shader_material
from made_up import correlation, map_set

import texloom
from benchmarks.baking import baked


@pytest.fixture(params=["files", "material"])
def look(request, tmp_path):
    """Of a result that is the sample itself."""
    images, source = load_files(map_set(64), tmp_path), str(tmp_path)
    if request.param == "material":
        (_, tree, shader), source = shader_material("Clay"), "Clay"
        colour, normal = (add(tree, "TexImage", image=images[role]).outputs[0] for role in ("color", "normal"))
        tree.links.new(colour, shader.inputs["Base Color"])
        tree.links.new(add(tree, "NormalMap", None, normal).outputs[0], shader.inputs["Normal"])
    bpy.ops.texloom.mend(source=source, tile="NONE")
    return result().texloom_look


def slopes(plane):
    normals = 2 * baked(plane, "NORMAL", 64)[..., :3] - 1
    return (normals[..., 0] + 1j * normals[..., 1]) / normals[..., 2]


def test_the_size_is_the_samples_width_on_the_object(plane, look):
    before = baked(plane, "DIFFUSE", 32)[..., 0]
    assert look.size == pytest.approx(2)
    plane.scale = 3, 3, 3
    bpy.context.view_layer.update()
    assert look.size == pytest.approx(6)
    look.size = 3
    assert correlation(baked(plane, "DIFFUSE", 64)[..., 0], np.tile(before, (2, 2))) > 0.97


def test_a_larger_result_keeps_the_size_that_was_set(tmp_path):
    texloom.write(map_set(64), tmp_path)
    bpy.ops.texloom.grow(source=str(tmp_path), size=(128, 128))
    assert result().texloom_look.size == pytest.approx(1)
    result().texloom_look.size = 0.3
    bpy.ops.texloom.regenerate(size=(256, 128))
    assert result().texloom_look.size == pytest.approx(0.3)


def test_turning_takes_the_normals_along_and_leaves_the_export_alone(plane, look, tmp_path):
    colour, before = baked(plane, "DIFFUSE", 64)[..., 0], slopes(plane)
    look.rotation = math.pi / 2
    assert correlation(baked(plane, "DIFFUSE", 64)[..., 0], np.rot90(colour)) > 0.97
    assert np.abs(slopes(plane) - 1j * np.rot90(before)).mean() < 0.25 * np.abs(before).mean()
    for look.depth in (1, 1.001):  # The second has to be baked.
        bpy.ops.texloom.export(directory=str(tmp_path / "out"))
        assert np.abs(texloom.read(tmp_path / "out")["normal"] - map_set(64)["normal"]).max() < 0.01


def test_depth_scales_the_slopes_and_comes_back_from_0(plane, look):
    before = slopes(plane)
    look.depth = 0
    assert np.abs(slopes(plane)).max() < 1e-3
    look.depth = 0.5
    assert np.abs(slopes(plane)).mean() == pytest.approx(np.abs(before).mean() / 2, rel=0.1)


def test_roughness_is_the_mean_that_cycles_sees(plane, tmp_path):
    bpy.ops.texloom.relief(source=str(texloom.write(map_set()["color"], tmp_path / "photo.png")[0]))
    result().texloom_look.roughness = 0.3
    assert baked(plane, "ROUGHNESS", 32)[..., 0].mean() == pytest.approx(0.3, abs=0.01)


def test_endless_takes_a_new_scale_from_the_panel_and_otherwise_keeps_the_nodes(tmp_path):
    texloom.write(map_set(64), tmp_path)
    panel = bpy.context.scene.texloom
    panel.endless.source.fill(str(tmp_path))
    bpy.ops.texloom.endless(use_panel=True)
    inputs = result().node_tree.nodes["Texloom Endless"].inputs
    inputs["Sharpness"].default_value, panel.endless.scale = 9, 4
    bpy.ops.texloom.regenerate(use_panel=True)
    inputs = result().node_tree.nodes["Texloom Endless"].inputs
    assert (inputs["Scale"].default_value, inputs["Sharpness"].default_value) == (4, 9)
    assert result().texloom_look.size == pytest.approx(0.5)
