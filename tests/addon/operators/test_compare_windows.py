import bpy
import numpy as np
import pytest
from in_blender import image_of, paint_on
from made_up import grain

from extension.addon.data.icons import Icons

SAMPLE = np.rint(grain(48, 48) * 255).astype(np.uint8)


@pytest.fixture
def settings():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image, settings.method = "IMAGE", image_of(SAMPLE / 255), "LAYERS"
    return settings


def test_the_comparison_has_every_window_and_one_can_be_picked(settings):
    bpy.ops.texloom.compare_windows()
    spreads = [np.std(np.array(Icons.window_trials[f"Noise {n}"].image_pixels_float[:])[::4]) for n in (2, 4, 8, 16)]
    assert spreads == sorted(spreads)
    assert bpy.data.images["Texloom Windows"].packed_file
    bpy.ops.texloom.use_window(window=8)
    assert (settings.window, settings.window_auto) == (8, False)


def test_a_new_comparison_replaces_the_last_unless_that_was_painted_on(settings):
    for _ in range(2):
        bpy.ops.texloom.compare_windows()
    assert bpy.data.images.keys() == ["sample", "Texloom Windows"]
    paint_on(bpy.data.images["Texloom Windows"])
    bpy.ops.texloom.compare_windows()
    assert bpy.data.images["Texloom Windows Earlier"].use_fake_user
