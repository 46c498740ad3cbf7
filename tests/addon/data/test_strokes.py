import bpy
import numpy as np
import pytest
from in_blender import colour, grow, image_of, leave_idle, maps, paint_on, pixels_of, read_back, reopen, result
from made_up import grain, mosaic, regions

import texloom
from extension.addon.data import strokes

ops = bpy.ops.texloom


def open_canvas(kind):
    """The image that one of the brush buttons makes."""
    settings, sample = bpy.context.scene.texloom, image_of(mosaic(regions(2, 128)))
    for slot in (settings.grow.source, settings.mend.source, settings.augment.image):
        slot.kind, slot.image = "IMAGE", sample
    settings.grow.size = (64, 64)
    if kind == "redo":
        grow(source="sample", method="HISTOGRAM")
    before = set(bpy.data.images)
    buttons = {"redo": ops.paint_redo, "layout": ops.paint_layout, "strokes": ops.paint_region}
    buttons[kind]() if kind in buttons else ops.paint(option=kind)
    (canvas,) = set(bpy.data.images) - before
    return canvas


@pytest.mark.parametrize("kind", ["FACTOR", "IGNORE", "HOLE", "MASK", "strokes", "layout", "redo"])
def test_strokes_on_every_canvas_outlast_idling_and_saving(kind, tmp_path):
    canvas = open_canvas(kind)
    name, first = canvas.name, paint_on(canvas, 0, 0)
    leave_idle()
    assert np.array_equal(pixels_of(canvas), first)
    second = paint_on(canvas, 1, 1)
    reopen(tmp_path / "scene.blend")
    assert np.array_equal(pixels_of(bpy.data.images[name]), second)


@pytest.mark.parametrize("has_alpha", [False, True])
@pytest.mark.parametrize(("suffix", "depth"), [(".png", 8), (".png", 16), (".exr", 32)])
def test_strokes_on_a_result_keep_its_colours_at_any_depth(tmp_path, suffix, depth, has_alpha):
    values = np.dstack([grain(), grain(channels=1, seed=1) + 0.01]) if has_alpha else grain()
    (file,) = texloom.write(texloom.Material(values, {"color": depth}), tmp_path / f"a{suffix}")
    read_back(str(file))
    painted = paint_on(maps()["color"], tone=0.2)
    reopen(tmp_path / "scene.blend")
    assert np.allclose(pixels_of(maps()["color"]), painted, atol=1e-5)
    ops.export(directory=str(tmp_path / "out"))
    assert np.allclose(texloom.read(tmp_path / "out")["color"][:30], texloom.read(file)["color"][:30], atol=1e-3)


def test_regenerating_after_reopening_keeps_what_the_strokes_blended_in(tmp_path):
    image_of(grain(), "a"), image_of(grain(seed=1), "b")
    ops.paint(option="FACTOR")
    paint_on(bpy.data.images["Blend factor"])
    ops.blend(a="a", b="b", factor="Blend factor")
    first = colour()
    assert pixels_of(maps()["mask"])[..., 0].max() > 0.9
    reopen(tmp_path / "scene.blend")
    ops.regenerate()
    assert np.array_equal(colour(), first)


@pytest.mark.parametrize("is_freed", [False, True])
def test_undoing_a_later_step_leaves_the_strokes(is_freed):
    name = open_canvas("FACTOR").name
    bpy.ops.ed.undo_push(message="canvas")
    painted = paint_on(bpy.data.images[name])
    grow(source="sample", method="HISTOGRAM")
    bpy.ops.ed.undo_push(message="grow")
    if is_freed:
        leave_idle()
    bpy.ops.ed.undo()
    leave_idle()
    assert result() is None
    assert np.array_equal(pixels_of(bpy.data.images[name]), painted)


def test_a_mask_that_other_settings_push_out_of_its_slot_stays(tmp_path):
    canvas = open_canvas("IGNORE")
    name, painted = canvas.name, paint_on(canvas)
    (own := image_of(grain(), "own")).pack()
    bpy.context.scene.texloom.grow.ignore_more.add().image = own
    grow(source="sample", method="HISTOGRAM")
    ops.load_settings()
    assert bpy.context.scene.texloom.grow.ignore.image is None
    reopen(tmp_path / "scene.blend")
    assert np.array_equal(pixels_of(bpy.data.images[name]), painted)
    assert "own" in bpy.data.images


def test_the_users_own_files_and_unrelated_images_are_not_packed(tmp_path):
    on_disk, unrelated = bpy.data.images.load(str(texloom.write(grain(), tmp_path / "a.png")[0])), image_of(grain())
    grow(source=on_disk.name, method="HISTOGRAM")
    paint_on(on_disk)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    assert [(image.packed_file, image.is_dirty) for image in (on_disk, unrelated)] == [(None, True)] * 2


@pytest.mark.parametrize("is_float", [False, True])
def test_a_source_gives_the_same_result_once_it_is_packed(is_float):
    sample = image_of(grain(48, 48), float_buffer=is_float)
    grow(source="sample", size=(64, 64), method="LAYERS")
    first = colour()
    bpy.ops.texloom.regenerate()
    assert sample.packed_file
    assert np.array_equal(colour(), first)


def test_a_larger_image_waits_for_a_longer_rest_of_the_brush():
    settings = bpy.context.scene.texloom.blend
    small, large = settings.b.image, settings.factor.image = [image_of(np.zeros((n, n, 1))) for n in (64, 2048)]
    waiting = []
    for now in (100, 101, 105):
        strokes.tick(now)
        waiting.append((small.is_dirty, large.is_dirty))
    assert waiting == [(True, True), (False, True), (False, False)]
