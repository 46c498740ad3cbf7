import bpy
import numpy as np
from in_blender import colour, grow, image_of, panel_recipe, pixels_of, reopen, rest_the_brush
from skimage import measure

from benchmarks import kinds, shapes


def test_the_mask_starts_with_what_was_found_and_an_erased_stone_never_shows(tmp_path):
    sample, settings = kinds.cobbles(0, 320), bpy.context.scene.texloom.grow
    stone = measure.label(sample[..., 1] > 0.35)
    stone = stone == np.bincount(stone[150:170, 150:170].ravel())[1:].argmax() + 1
    sample[stone] = (0.9, 0.5, 0.2)
    settings.source.kind, settings.source.image = "IMAGE", image_of(sample)
    bpy.ops.texloom.paint_elements()
    pixels = pixels_of(canvas := settings.elements.image).copy()
    is_marked = pixels[..., :3].mean(axis=2) > 0.5
    assert is_marked[stone].mean() > 0.9
    assert np.mean(sample[is_marked, 1] > 0.35) > 0.9

    pixels[stone, :3] = 0
    canvas.pixels.foreach_set(pixels[::-1].ravel())
    rest_the_brush()
    bpy.ops.texloom.paint_elements()
    assert settings.elements.image == canvas
    reopen(tmp_path / "scene.blend")
    recipe = panel_recipe()
    assert recipe.options["method"] == "elements"
    grow(source="sample", size=(700, 700), elements=recipe.options["elements"][0])
    assert shapes.whole_stones(kinds.cobbles(0, 320), colour()) > 0.93
    assert np.mean(colour()[..., 0] - colour()[..., 2] > 0.5) < 1e-3


def test_each_sample_gets_a_mask_of_its_own_size():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image = "IMAGE", image_of(kinds.pebbles(0, 256), "a")
    settings.source_more.add().image = image_of(kinds.pebbles(1, 256)[:200], "b")
    bpy.ops.texloom.paint_elements()
    assert [tuple(slot.image.size) for slot in (settings.elements, *settings.elements_more)] == [(256, 256), (256, 200)]
