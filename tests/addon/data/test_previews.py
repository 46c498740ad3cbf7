import time

import bpy
import numpy as np
from in_blender import image_of, maps, paint_on, panel_recipe, pixels_of, rest_the_brush
from made_up import correlation, grain, map_set

import texloom
from extension.addon.data import previews
from texloom.imaging.resample import blurred, resized


def run_timer(until):
    deadline = time.monotonic() + 120
    while not until() and time.monotonic() < deadline:
        time.sleep(previews.tick() or 0)


def test_a_newer_preview_cancels_the_older_and_shows_the_results_own_draw():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image = "IMAGE", image_of(grain(400, 400, sigma=6))
    settings.size, settings.seed, settings.relief = (4096, 4096), 6, False
    older = previews.request_preview(panel_recipe(), "VIEW_3D")
    run_timer(lambda: previews.PreviewState.running)
    job = previews.PreviewState.running.job
    settings.size = (512, 512)
    newer = previews.request_preview(panel_recipe(), "VIEW_3D")
    run_timer(lambda: not newer.seeds)
    assert not job.folder.exists()
    assert (len(older.icons), sorted(newer.icons)[::2]) == (0, ["4", "5", "6", "7"])
    bpy.ops.texloom.grow(source="sample", size=(512, 512), seed=6)
    full = resized(np.ascontiguousarray(pixels_of(maps()["color"])[::-1, :, :3]), (256, 256))
    shown = {
        seed: np.reshape(icon.image_pixels_float, (256, 256, 4))[..., :3]
        for seed, icon in newer.icons.items()
        if seed.isdigit()
    }
    assert correlation(blurred(shown["6"], 1), blurred(full, 1)) > 0.9
    assert correlation(shown["5"], full) < 0.5


def shown(recipe, view="whole"):
    preview = previews.request_preview(recipe, "VIEW_3D", view, 64)
    run_timer(lambda: preview.icons or preview.error)
    previews.pause_previews()
    icon = preview.icons.get("0")
    return preview, icon and np.reshape(icon.image_pixels_float, (*reversed(tuple(icon.image_size)), 4))[::-1, :, :3]


def test_each_view_shows_what_it_says(tmp_path):
    texloom.write(map_set(), tmp_path)
    settings = bpy.context.scene.texloom.grow
    settings.source.fill(str(tmp_path))
    settings.size, settings.relief = (160, 160), False
    made = texloom.grow(tmp_path, size=160)
    assert np.abs(shown(panel_recipe(), "close")[1] - made["color"][48:112, 48:112]).max() < 1 / 255
    tiled = shown(panel_recipe(), "tiled")[1]
    assert np.array_equal(tiled[:32, :32], tiled[32:, 32:])
    light = shown(panel_recipe(), "lit")[1] - shown(panel_recipe())[1]
    assert correlation(light[..., 0], resized(made["normal"][..., 1] - made["normal"][..., 0], (64, 64))) > 0.8


def test_a_slow_method_is_tried_at_a_smaller_size_and_says_so():
    settings = bpy.context.scene.texloom.grow
    settings.source.fill(image_of(grain()).name)
    settings.size, settings.method, settings.relief = (8192, 2048), "HISTOGRAM", False
    preview, pixels = shown(panel_recipe())
    assert pixels.shape[:2] == (16, 64)
    assert "a trial of 1280x320 px" in preview.notes[0]


def test_the_preview_follows_strokes():
    settings = bpy.context.scene.texloom.augment
    disc = np.hypot(*np.indices((96, 96)) - 48)[..., None] < 25
    settings.image.fill(image_of(0.5 * grain() + 0.4 * disc).name)
    settings.texture.fill("sample")
    bpy.ops.texloom.paint_region(new=True)
    assert "no green strokes" in shown(panel_recipe("augment"))[0].error
    paint_on(settings.strokes.image, tone=(0, 1, 0))
    rest_the_brush()
    assert not shown(panel_recipe("augment"))[0].error
