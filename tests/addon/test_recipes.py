import ast
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
from in_blender import add, image_of, maps, pixels_of, result
from made_up import grain, map_set, seam

import texloom

FIXTURE = Path(__file__).parent / "fixtures" / "recipe-1.blend"
module = lambda name: sys.modules[f"extension.addon.{name}"]  # noqa: E731
colour = lambda material=None: pixels_of(maps(material)["color"])[..., :3]  # noqa: E731


def test_regenerating_keeps_node_edits_and_follows_a_renamed_source(tmp_path):
    image_of(grain()).pack()
    bpy.ops.texloom.grow(source="sample", size=(96, 96), seed=4, result="Wall")
    first, tree = colour(), result().node_tree
    texture = next(node for node in tree.nodes if node.type == "TEX_IMAGE")
    tree.links.new(add(tree, "Invert", None, texture.outputs[0]).outputs[0], tree.nodes["Principled BSDF"].inputs[0])
    bpy.data.images["sample"].name = "renamed"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "scene.blend"))
    bpy.ops.texloom.regenerate(material="Wall", size=(128, 64), seed=9)
    inverter = result().node_tree.nodes["Principled BSDF"].inputs[0].links[0].from_node
    assert inverter.type == "INVERT"
    assert tuple(inverter.inputs[1].links[0].from_node.image.size) == (128, 64)
    assert sorted(bpy.data.images.keys()) == ["Wall_color", "renamed"]
    bpy.ops.texloom.regenerate(material="Wall", size=(96, 96), seed=4)
    assert np.array_equal(colour(), first)


def test_a_duplicate_keeps_its_own_images():
    image_of(grain())
    bpy.ops.texloom.grow(source="sample", size=(64, 64))
    first, twin = colour(), result().copy()
    bpy.ops.texloom.regenerate(material=result().name, seed=1)
    assert np.array_equal(colour(twin), first)
    assert not np.array_equal(colour(), first)


def test_a_recipe_whose_source_is_gone_names_it():
    image_of(grain(), "granite")
    bpy.ops.texloom.grow(source="granite", size=(64, 64))
    bpy.data.images.remove(bpy.data.images["granite"])
    with pytest.raises(RuntimeError, match=r"image 'granite'.* is gone"):
        bpy.ops.texloom.regenerate(material=result().name)


def test_the_python_call_makes_the_same_result_and_a_hostile_name_stays_text():
    name = "x'); import os; ('\\"
    image_of(grain(), name), image_of(grain(seed=1), "b")
    bpy.ops.texloom.blend(a=name, b="b", factor="0.3", islands=0, seed=2)
    first, call = colour(), module("props.result").as_python(module("props.result").recall(result()))
    parsed = ast.parse(call, mode="eval").body
    assert ast.unparse(parsed.func) == "bpy.ops.texloom.blend"
    bpy.ops.texloom.blend(**{keyword.arg: ast.literal_eval(keyword.value) for keyword in parsed.keywords})
    assert np.array_equal(colour(), first)


def test_loaded_settings_give_the_same_recipe():
    image_of(grain()), image_of(np.zeros((8, 8, 1)), "mask")
    bpy.ops.texloom.grow(
        source="sample", size=(80, 64), method="PATCHES", patch_size=20, ignore="mask", tile="X", seed=6
    )
    bpy.ops.texloom.load_settings()
    stored = module("props.result").recall(result())
    shown = module("props.settings").recipe_from_panel(bpy.context, module("data.staging").PANEL_TOOLS["grow"])
    assert shown.inputs == stored.inputs
    assert stored.options.items() <= shown.options.items()


def test_redo_region_replaces_only_what_is_painted(tmp_path):
    texloom.write(map_set(), tmp_path)
    bpy.ops.texloom.grow(source=str(tmp_path), size=(192, 192))
    before = {role: pixels_of(image) for role, image in maps().items()}
    bpy.ops.texloom.paint_redo()
    canvas = pixels_of(result().texloom.region).copy()
    canvas[:50, 40:100] = 1
    result().texloom.region.pixels.foreach_set(canvas[::-1].ravel())
    bpy.ops.texloom.redo_region()
    painted = canvas[..., 0] == 1
    for role, image in maps().items():
        changed = (pixels_of(image) != before[role]).any(axis=2)
        assert not changed[~painted].any()
        assert changed[painted].mean() > 0.8
    assert seam(colour()[:, 40:100], 0) < 2


def test_a_file_with_a_recipe_of_format_1_still_regenerates():
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURE))
    recipe = module("props.result").recall(bpy.data.materials["Kept"])
    assert recipe.inputs == {"source": ["image:sample"]}
    assert recipe.options == {"size": [48, 32], "method": "patches", "ignore": ["image:mask"], "seed": 3}
    bpy.ops.texloom.regenerate(material="Kept")
    assert colour(bpy.data.materials["Kept"]).shape == (32, 48, 3)


def test_a_mistyped_material_is_suggested_whatever_its_case():
    bpy.data.materials.new("Rock")
    with pytest.raises(RuntimeError, match="Did you mean 'Rock'"):
        bpy.ops.texloom.regenerate(material="Rokc")


def test_a_preset_resets_the_numbers_and_keeps_the_images():
    settings = bpy.context.scene.texloom.grow
    settings.labels.image, settings.seed, settings.mirror = image_of(grain(32, 32), "kinds"), 5, True
    bpy.ops.texloom.use_preset(preset="Quick 1K")
    assert (tuple(settings.size), settings.seed, settings.mirror) == ((1024, 1024), 5, False)
    assert settings.labels.image == bpy.data.images["kinds"]


def test_regenerating_refuses_other_maps_than_the_nodes_have(tmp_path):
    files = texloom.write(map_set(), tmp_path)
    bpy.ops.texloom.grow(source=str(tmp_path), size=(64, 64))
    before = colour()
    next(file for file in files if "height" in file.name).unlink()
    with pytest.raises(RuntimeError, match="nodes for: height"):
        bpy.ops.texloom.regenerate(seed=1)
    assert np.array_equal(colour(), before)
