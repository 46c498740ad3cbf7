import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, paint_on, pixels_of
from made_up import mosaic, regions

SAMPLE = mosaic(regions(2, 128))


@pytest.fixture
def settings():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image, settings.size = "IMAGE", image_of(SAMPLE), (128, 96)
    return settings


def grown(**options):
    bpy.ops.texloom.grow(source="sample", size=(128, 96), masks=True, fill="GIBBS", reach=3, **options)
    return {role: pixels_of(image)[..., :3] for role, image in maps().items()}


def test_what_is_painted_with_the_palette_gets_its_kind(settings):
    bpy.ops.texloom.paint_layout()
    canvas, kinds = settings.layout.image, bpy.context.scene.texloom_kinds.kinds
    assert canvas.size[:] == (128, 96)
    assert len(bpy.context.scene.tool_settings.image_paint.palette.colors) == len(kinds) == 2
    colours = np.array([kind.colour for kind in kinds])
    assert np.abs(pixels_of(canvas)[..., None, :3] - colours).max(axis=3).min(axis=2).max() < 1e-3
    painted = np.ones((96, 128, 4), np.float32)
    painted[:, :64, :3], painted[:, 64:, :3] = colours
    canvas.pixels.foreach_set(painted.ravel())
    result = grown(layout=canvas.name)
    assert result["color"][:, 8:56].mean(axis=(0, 1)) == pytest.approx(kinds[0].look[:], abs=0.03)
    assert result["mask_2"][:, 72:120].mean() > 0.97


def test_a_slider_makes_room_among_the_others_and_steers_the_layout(settings):
    bpy.ops.texloom.find_kinds()
    first, second = bpy.context.scene.texloom_kinds.kinds
    assert first.share == pytest.approx(first.in_sample)
    second.share = 1
    second.share = 0.8
    assert (first.share, second.share) == pytest.approx((0.2, 0.8))
    assert grown(shares=settings.shares)["mask_2"].mean() == pytest.approx(0.8, abs=0.08)
    bpy.ops.texloom.reset_shares()
    assert first.share == pytest.approx(first.in_sample)


def test_another_sample_does_not_inherit_the_shares(settings):
    bpy.ops.texloom.find_kinds()
    bpy.context.scene.texloom_kinds.kinds[0].share = 0.1
    settings.source.image = image_of(mosaic(regions(3, 192)), "other")
    bpy.ops.texloom.paint_layout()
    assert (settings.shares, len(bpy.context.scene.texloom_kinds.kinds)) == ("", 3)


def test_a_kinds_button_dips_the_brush(settings):
    bpy.ops.texloom.paint_layout()
    bpy.ops.texloom.paint_kind(kind=1)
    tools = bpy.context.scene.tool_settings
    brush = getattr(tools.image_paint, "unified_paint_settings", None) or tools.unified_paint_settings
    assert brush.color[:] == pytest.approx(tools.image_paint.palette.colors[0].color[:], abs=1e-4)


def test_a_stray_colour_is_named(settings):
    image_of(np.full((32, 32, 3), (1.0, 0.0, 1.0)), "scribble")
    with pytest.raises(RuntimeError, match="#FF00FF"):
        grown(layout="scribble")


def test_a_second_press_goes_on_with_the_painting(settings):
    bpy.ops.texloom.paint_layout()
    canvas = settings.layout.image
    painted = paint_on(canvas)
    bpy.ops.texloom.paint_layout()
    assert settings.layout.image == canvas
    settings.layout.image = None
    bpy.ops.texloom.paint_layout()
    assert settings.layout.image != canvas
    assert canvas.users and np.array_equal(pixels_of(canvas), painted)
