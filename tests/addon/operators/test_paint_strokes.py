import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, pixels_of
from made_up import grain

INSIDE = np.hypot(*(np.indices((96, 96)) - np.array([34, 48])[:, None, None])) < 22


@pytest.fixture
def photo():
    """A pure red disc, which must not be taken for a stroke, above the middle of a blue ground."""
    image_of(grain(channels=1, sigma=0.8), "sand")
    return image_of(np.where(INSIDE[..., None], (0.9, 0.1, 0.1), (0.3, 0.4, 0.6)) + 0.2 * (grain() - 0.5), "photo")


def test_painted_strokes_select_the_object(photo):
    settings = bpy.context.scene.texloom.augment
    settings.image.kind, settings.image.image = "IMAGE", photo
    area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(area=area):
        bpy.ops.texloom.paint_region(new=True)
    canvas = settings.strokes.image
    area = next(area for area in bpy.context.screen.areas if area.ui_type == "IMAGE_EDITOR")
    assert (area.spaces.active.image, area.spaces.active.ui_mode) == (canvas, "PAINT")
    painted = pixels_of(canvas)
    painted[32:36, 36:60, :3] = 0, 1, 0
    canvas.pixels.foreach_set(painted[::-1].ravel())
    bpy.ops.texloom.augment(image="photo", texture="sand", strokes=canvas.name)
    changed = (pixels_of(maps()["color"]) != pixels_of(photo)).any(axis=2)
    assert (changed & INSIDE).sum() / (changed | INSIDE).sum() > 0.85


def test_each_new_region_gets_a_canvas_and_a_slider(photo):
    scene = bpy.context.scene
    settings = scene.texloom.augment
    settings.image.kind, settings.image.image = "IMAGE", photo
    for arguments in ({"new": True}, {"side": "OUTSIDE"}, {"new": True}):
        bpy.ops.texloom.paint_region(**arguments)
    assert [slot.image.name for slot in settings.strokes_more] == ["photo strokes.001"]
    assert scene.texloom_strengths[:3] == pytest.approx((0.1, 0.1, 0))
    scene.texloom_strengths[1] = 0.25
    assert settings.strengths == "0.1 0.25 0"


def test_painting_with_no_image_says_so():
    with pytest.raises(RuntimeError, match="no image to paint on"):
        bpy.ops.texloom.paint_region(new=True)


def test_a_box_and_strengths_are_typed_as_on_the_command_line(photo):
    bpy.ops.texloom.augment(image="photo", texture="sand", box="18 4 78 64", strengths="0 0.1")
    changed = (pixels_of(maps()["color"]) != pixels_of(photo)).any(axis=2)
    assert changed[INSIDE].mean() < 0.15 and changed[~INSIDE].mean() > 0.9
