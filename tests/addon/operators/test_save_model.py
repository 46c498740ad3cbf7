import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, pixels_of
from made_up import grain

import texloom

SAMPLE = np.rint(grain(48, 48) * 255).astype(np.uint8)


@pytest.fixture
def settings():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image, settings.method = "IMAGE", image_of(SAMPLE / 255), "LAYERS"
    return settings


def test_a_saved_model_grows_as_its_sample_does(settings, tmp_path):
    bpy.ops.texloom.save_model(filepath=str(tmp_path / "clay"))
    bpy.ops.texloom.grow(source=str(tmp_path / "clay.texloom"), size=(64, 64))
    expected = texloom.grow(SAMPLE, method="layers", size=64)["color"]
    assert np.abs(pixels_of(maps()["color"])[..., :3] - expected).max() < 0.003
