"""Previews, painted masks, attributes and presets."""

import sys
import time

import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, pixels_of
from made_up import correlation, grain

from texloom.imaging.resample import blurred, resized

module = lambda name: sys.modules[f"extension.addon.{name}"]  # noqa: E731


def panel_recipe(tool="grow"):
    return module("props.settings").recipe_from_panel(bpy.context, module("data.staging").PANEL_TOOLS[tool])


def run_timer(until):
    deadline = time.monotonic() + 120
    while not until() and time.monotonic() < deadline:
        time.sleep(module("data.previews").tick() or 0)


def test_a_newer_preview_cancels_the_older_and_shows_the_results_own_draw():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image = "IMAGE", image_of(grain(400, 400, sigma=6))
    settings.size, settings.seed = (4096, 4096), 6
    previews = module("data.previews")
    older = previews.want(panel_recipe(), "VIEW_3D")
    run_timer(lambda: previews.Previews.running)
    job = previews.Previews.running[1]
    settings.size = (512, 512)
    newer = previews.want(panel_recipe(), "VIEW_3D")
    run_timer(lambda: not newer.seeds)
    assert not job.folder.exists()
    assert (len(older.icons), sorted(newer.icons)) == (0, ["4", "5", "6", "7"])
    bpy.ops.texloom.grow(source="sample", size=(512, 512), seed=6)
    full = resized(np.ascontiguousarray(pixels_of(maps()["color"])[::-1, :, :3]), (256, 256))
    shown = {seed: np.reshape(icon.image_pixels_float, (256, 256, 4))[..., :3] for seed, icon in newer.icons.items()}
    assert correlation(blurred(shown["6"], 1), blurred(full, 1)) > 0.9
    assert correlation(shown["5"], full) < 0.5


@pytest.mark.parametrize(
    ("option", "tool"), [("ignore", "grow"), ("hole", "mend"), ("factor", "blend"), ("mask", "augment")]
)
def test_paint_makes_a_mask_that_selects_nothing_yet(option, tool):
    slot = getattr(getattr(bpy.context.scene.texloom, tool), module("data.staging").PANEL_TOOLS[tool].inputs[0].name)
    slot.kind, slot.image = "IMAGE", image_of(np.ones((40, 60, 3)))
    for _ in range(2):
        bpy.ops.texloom.paint(option=option.upper())
    assert len(bpy.data.images) == 2
    canvas = module("data.staging").datablock(np.ravel(panel_recipe(tool).options[option])[0])
    assert pixels_of(canvas)[..., :3].max() < 0.5


@pytest.mark.parametrize("kind", ["POINT", "CORNER", "group"])
def test_blend_follows_a_colour_attribute_or_a_vertex_group(plane, kind):
    mesh = plane.data
    if kind == "group":
        plane.vertex_groups.new(name="wet").add([v.index for v in mesh.vertices if v.co.y > 0], 1, "REPLACE")
    else:
        places = (
            [v.co for v in mesh.vertices] if kind == "POINT" else [mesh.vertices[c.vertex_index].co for c in mesh.loops]
        )
        for entry, place in zip(mesh.color_attributes.new("wet", "FLOAT_COLOR", kind).data, places, strict=True):
            entry.color = (*[float(place.y > 0)] * 3, 1)
    image_of(grain(), "a"), image_of(grain(seed=1), "b")
    bpy.ops.texloom.blend(a="a", b="b", factor="wet")
    shares = pixels_of(maps()["mask"])[..., 0].reshape(3, -1).mean(axis=1)
    assert np.allclose(shares, [5 / 6, 1 / 2, 1 / 6], atol=0.15)


def test_every_preset_holds_valid_options():
    for tool, presets in module("ui.menus").PRESETS.items():
        bpy.context.scene.texloom.tool = tool.upper()
        for name, values in presets.items():
            bpy.ops.texloom.use_preset(preset=name)
            options = module("data.staging").PANEL_TOOLS[tool].options
            shown, meant = options(**panel_recipe(tool).options), options(**values)
            assert shown == meant


def test_an_image_node_starts_a_tool():
    image = image_of(grain())
    tree = bpy.data.node_groups.new("group", "ShaderNodeTree")
    node = tree.nodes.new("ShaderNodeTexImage")
    node.image = image
    with bpy.context.temp_override(active_node=node):
        bpy.ops.texloom.from_node(tool="MEND")
    assert bpy.context.scene.texloom.tool == "MEND"
    assert panel_recipe("mend").inputs == {"source": ["image:sample"]}
