import bpy
import numpy as np
import pytest
from in_blender import colour, image_of, maps, paint_on, panel_recipe, pixels_of, reopen, rest_the_brush, result
from made_up import correlation, grain

from extension.addon.data.brush import brush_settings

ops = bpy.ops.texloom


@pytest.fixture
def panel():
    panel = bpy.context.scene.texloom
    image_of(grain(seed=1) / 2, "other")
    for slot in (panel.mend.source, panel.blend.a, panel.grow.source):
        slot.fill((bpy.data.images.get("sample") or image_of(grain())).name)
    panel.blend.b.fill("other")
    panel.blend.relief = False
    return panel


def canvas():
    return bpy.context.scene.texloom_painting.canvas


def test_a_factor_shows_its_sample_and_only_the_paint_counts(panel):
    ops.paint(option="FACTOR")
    assert correlation(pixels_of(canvas())[::10, ::10, :3], grain()) > 0.99
    paint = (paint_on(canvas())[..., 0] == 1).reshape(96, 10, 96, 10).mean(axis=(1, 3))
    ops.blend(use_panel=True)
    assert np.array_equal(pixels_of(maps()["mask"])[paint % 1 == 0, 0] > 0.5, paint[paint % 1 == 0] == 1)


def test_erasing_and_clearing_bring_back_the_sample(panel, tmp_path):
    ops.paint(option="HOLE")
    blank, brush = pixels_of(canvas()), brush_settings(bpy.context)
    assert (tuple(brush.color), tuple(brush.secondary_color)) == ((1, 1, 1), (0, 0, 0))
    paint_on(canvas(), 0, 0)
    kept = pixels_of(canvas())
    paint_on(canvas())
    reopen(tmp_path / "scene.blend")
    ops.paint_with(erase=True)
    paint_on(canvas(), tone=brush_settings(bpy.context).color[0])
    rest_the_brush()
    assert np.array_equal(pixels_of(canvas()), kept)
    ops.paint_clear()
    assert np.array_equal(pixels_of(canvas()), blank)


def test_a_canvas_leaves_with_its_sample_and_comes_back_with_it(panel):
    ops.paint(option="HOLE")
    first = canvas()
    bpy.data.images["sample"].name = "renamed"
    panel.mend.source.image = bpy.data.images["other"]
    assert "hole" not in panel_recipe("mend").options
    ops.paint(option="HOLE")
    assert canvas() != first
    panel.mend.source.image = bpy.data.images["renamed"]
    assert panel.mend.hole.image == first


def test_redo_region_says_what_it_did_and_its_canvas_goes_with_the_images(panel, capfd):
    ops.grow(source="sample", size=(100, 100))
    ops.paint_redo()
    with pytest.raises(RuntimeError, match="Nothing is painted"):
        ops.redo_region()
    is_painted = paint_on(canvas())[..., 0] == 1
    ops.redo_region()
    assert "Made 4.0% of 'sample Grow' anew" in capfd.readouterr().out
    assert canvas() is None
    assert np.array_equal(pixels_of(result().texloom.region)[..., 0] > 0.5, is_painted)
    ops.regenerate(seed=5)
    ops.paint_redo()
    assert correlation(pixels_of(canvas())[..., :3], colour()) > 0.99


def test_painting_on_the_model_follows_the_nodes_and_done_puts_everything_back(plane, panel):
    ops.grow(source="sample", size=(96, 96))
    result().texloom_look.size = 4
    shading = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D").spaces.active.shading
    shading.type, tools = "MATERIAL", bpy.context.tool_settings.image_paint
    ops.paint_redo()
    ops.paint_on_model()
    layers = plane.data.uv_layers
    assert (plane.mode, shading.type, tools.mode, tools.canvas) == ("TEXTURE_PAINT", "SOLID", "IMAGE", canvas())
    assert np.allclose([each.uv for each in layers.active.data], [each.uv / 2 for each in layers["UVMap"].data])
    ops.paint_done()
    assert (plane.mode, shading.type, tools.mode, tools.canvas) == ("OBJECT", "MATERIAL", "MATERIAL", None)
    assert (list(layers.keys()), layers.active.name, layers[0].active_render) == (["UVMap"], "UVMap", True)


def test_a_model_with_no_uvs_is_refused_and_left_as_it_was(plane, panel):
    plane.data.uv_layers.remove(plane.data.uv_layers[0])
    ops.paint(option="FACTOR")
    with pytest.raises(RuntimeError, match="Unwrap it, or paint it flat"):
        ops.paint_on_model()
    assert plane.mode == "OBJECT"
