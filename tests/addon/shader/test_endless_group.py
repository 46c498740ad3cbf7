import subprocess
import sys

import bpy
import numpy as np
import pytest
from in_blender import glow, image_of, render, result
from made_up import brick_wall, correlation, grain, map_set

import texloom


def encoded(linear):
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear.clip(1e-9) ** (1 / 2.4) - 0.055)


def repeat(image):
    detail = image.mean(axis=2) - image.mean()
    likeness = np.fft.irfft2(np.abs(np.fft.rfft2(detail)) ** 2)
    return likeness[16:-16].max() / likeness[0, 0]


@pytest.mark.parametrize("mapping", ["UV", "BOX"])
def test_eight_by_eight_keeps_the_histogram_and_does_not_repeat(tmp_path, mapping):
    sample = grain(64, 64, 1, sigma=0.5) ** 2 * np.array([2.0, 1.5, 0.6], np.float32) + 0.1 * grain(64, 64, 3, seed=1)
    image_of(sample)
    bpy.ops.texloom.endless(source="sample", mapping=mapping, scale=8 if mapping == "UV" else 4)
    glow()
    shown = encoded(render(tmp_path, 512, 1))
    assert repeat(shown) < 0.3
    assert np.allclose(shown.std(axis=(0, 1)), sample.std(axis=(0, 1)), rtol=0.1)
    quantiles = [np.percentile(each, [5, 50, 95], axis=(0, 1)) for each in (shown, sample)]
    assert np.allclose(*quantiles, atol=0.035)


@pytest.mark.parametrize("mapping", ["UV", "BOX"])
def test_turned_normals_agree_with_the_slopes_of_the_height(tmp_path, mapping):
    texloom.write(map_set(128), tmp_path / "clay")
    bpy.ops.texloom.endless(source=str(tmp_path / "clay"), mapping=mapping, rotation=180, sharpness=16)
    glow("Height")
    down, right = np.gradient(render(tmp_path, 256, 1)[..., 0])
    glow("Normal")
    normals = render(tmp_path, 256, 1) * 2 - 1
    assert np.allclose(np.linalg.norm(normals, axis=2), 1, atol=0.01)
    assert correlation(normals[..., 0], -right) > 0.7
    assert correlation(normals[..., 1], down) > 0.7


def test_a_mesh_without_uvs_gets_a_box_and_a_seed_changes_the_draw(plane, tmp_path):
    plane.data.uv_layers.remove(plane.data.uv_layers[0])
    image_of(grain())
    bpy.ops.texloom.endless(source="sample")
    glow()
    first = render(tmp_path, 96, 1)
    assert first.std() > 0.05
    result().node_tree.nodes["Texloom Endless"].inputs["Scale"].default_value = 0.9
    bpy.ops.texloom.regenerate(material=result().name, seed=5)
    node = result().node_tree.nodes["Texloom Endless"]
    assert (node.inputs["Seed"].default_value, node.inputs["Scale"].default_value) == (5, pytest.approx(0.9))
    second = render(tmp_path, 96, 1)
    assert second.std() > 0.05
    assert abs(correlation(first, second)) < 0.3


def test_it_renders_without_the_add_on(tmp_path):
    image_of(grain())
    bpy.ops.texloom.endless(source="sample")
    here = render(tmp_path, 64)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    (tmp_path / "render.exr").unlink()
    script = "import bpy, sys; bpy.ops.wm.open_mainfile(filepath=sys.argv[1]); bpy.ops.render.render(write_still=True)"
    subprocess.run([sys.executable, "-c", script, tmp_path / "scene.blend"], check=True, capture_output=True)
    assert np.allclose(texloom.read(tmp_path / "render.exr")["color"], encoded(here), atol=1e-3)


def test_a_regular_pattern_gets_a_warning():
    image_of(brick_wall(256))
    bpy.ops.texloom.endless(source="sample")
    assert "regular pattern" in result().texloom.notes
