import time

import bpy
import numpy as np
from in_blender import image_of, maps, panel_recipe, pixels_of
from made_up import correlation, grain

from extension.addon.data import previews
from texloom.imaging.resample import blurred, resized


def run_timer(until):
    deadline = time.monotonic() + 120
    while not until() and time.monotonic() < deadline:
        time.sleep(previews.tick() or 0)


def test_a_newer_preview_cancels_the_older_and_shows_the_results_own_draw():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image = "IMAGE", image_of(grain(400, 400, sigma=6))
    settings.size, settings.seed = (4096, 4096), 6
    older = previews.request_preview(panel_recipe(), "VIEW_3D")
    run_timer(lambda: previews.PreviewState.running)
    job = previews.PreviewState.running.job
    settings.size = (512, 512)
    newer = previews.request_preview(panel_recipe(), "VIEW_3D")
    run_timer(lambda: not newer.seeds)
    assert not job.folder.exists()
    assert (len(older.icons), sorted(newer.icons)) == (0, ["4", "5", "6", "7"])
    bpy.ops.texloom.grow(source="sample", size=(512, 512), seed=6)
    full = resized(np.ascontiguousarray(pixels_of(maps()["color"])[::-1, :, :3]), (256, 256))
    shown = {seed: np.reshape(icon.image_pixels_float, (256, 256, 4))[..., :3] for seed, icon in newer.icons.items()}
    assert correlation(blurred(shown["6"], 1), blurred(full, 1)) > 0.9
    assert correlation(shown["5"], full) < 0.5
