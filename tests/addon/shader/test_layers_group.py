import bpy
import numpy as np
import pytest
from in_blender import glow, image_of, render, result
from made_up import correlation, grain, map_set
from scipy import ndimage

import texloom
from texloom.imaging.srgb import from_linear

MOSS, ROCK = np.float32([0.2, 0.45, 0.1]), np.float32([0.7, 0.65, 0.7])


def mossy(size=160):
    """Blobs of rough moss on smooth rock, with no tone between the two."""
    is_moss = grain(size, size, 1, seed=3, sigma=6) > 0.52
    noise = grain(size, size, 1, seed=4, sigma=0.6) - 0.5
    return np.where(is_moss, MOSS + 0.5 * noise, ROCK + 0.08 * noise).astype(np.float32)


def mossiness(image):
    return ndimage.uniform_filter((image[..., 2] - ROCK[2]) / (MOSS[2] - ROCK[2]), 3)


def test_forms_stay_whole_with_their_own_grain_and_never_repeat(tmp_path):
    image_of(sample := mossy())
    bpy.ops.texloom.endless(source="sample", method="LAYERS", scale=3)
    glow()
    shown = from_linear(render(tmp_path, 480, 1))
    ours, theirs = mossiness(shown), mossiness(sample)
    assert np.mean(ours > 0.5) == pytest.approx(np.mean(theirs > 0.5), abs=0.07)
    # A ghost is an area that is half moss. Borders are that too, but thin.
    assert ndimage.binary_erosion(np.abs(ours - 0.5) < 0.2, np.ones((3, 3))).mean() < 0.01
    (moss, rock), (wanted, _) = (
        [np.diff(image[..., 1], append=0)[ndimage.binary_erosion(at, iterations=5)].std() for at in (m > 0.5, m < 0.5)]
        for image, m in ((shown, ours), (sample, theirs))
    )
    assert moss == pytest.approx(wanted, rel=0.3)
    assert rock < 0.3 * moss
    detail = shown[..., 1] - ndimage.gaussian_filter(shown[..., 1], 2)
    likeness = np.fft.irfft2(np.abs(np.fft.rfft2(detail)) ** 2)
    assert likeness[16:-16].max() < 0.15 * likeness[0, 0]


def test_a_saved_model_of_many_maps_fits_cycles_in_a_box_and_its_normals_turn(tmp_path, capfd):
    maps = map_set(128)
    sample = texloom.Material({**maps, "ao": maps["height"] ** 0.5, "metallic": maps["height"] ** 2}, maps.depths)
    (model,) = texloom.write(
        texloom.inspect(sample, method="layers", kinds=4, window=2)["model"], tmp_path / "m.texloom"
    )
    bpy.ops.texloom.endless(source=str(model), mapping="BOX", rotation=180, scale=0.5, turbulence=0)
    assert render(tmp_path, 16, 1).mean() > 0.05
    assert "stack" not in "".join(capfd.readouterr())
    glow("Height")
    down, right = np.gradient(render(tmp_path, 128, 1)[..., 0])
    glow("Normal")
    normals = render(tmp_path, 128, 1) * 2 - 1
    assert np.allclose(np.linalg.norm(normals, axis=2), 1, atol=0.01)
    assert min(correlation(normals[..., 0], -right), correlation(normals[..., 1], down)) > 0.55


def test_regenerate_keeps_the_links_and_the_bend(tmp_path):
    image_of(mossy(96))
    bpy.ops.texloom.endless(source="sample", method="LAYERS")
    result().node_tree.nodes["Texloom Endless"].inputs["Bend"].default_value = 0.75
    images = len(bpy.data.images)
    bpy.ops.texloom.regenerate(material=result().name, seed=2)
    node = result().node_tree.nodes["Texloom Endless"]
    assert (node.inputs["Bend"].default_value, node.outputs["Color"].is_linked) == (0.75, True)
    assert len(bpy.data.images) == images


def test_a_model_of_another_method_is_refused(tmp_path):
    model = texloom.inspect(grain(48, 48), method="composite", kinds=1, reach=2)["model"]
    (file,) = texloom.write(model, tmp_path / "m.texloom")
    with pytest.raises(RuntimeError, match="not a model of Forms and Grain"):
        bpy.ops.texloom.endless(source=str(file))
