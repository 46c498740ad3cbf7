import bpy
import numpy as np
import pytest
from in_blender import add, colour, image_of, result
from made_up import grain, map_set

import texloom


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


def test_a_mistyped_material_is_suggested_whatever_its_case():
    bpy.data.materials.new("Rock")
    with pytest.raises(RuntimeError, match="Did you mean 'Rock'"):
        bpy.ops.texloom.regenerate(material="Rokc")


def test_regenerating_refuses_other_maps_than_the_nodes_have(tmp_path):
    files = texloom.write(map_set(), tmp_path)
    bpy.ops.texloom.grow(source=str(tmp_path), size=(64, 64))
    before = colour()
    next(file for file in files if "height" in file.name).unlink()
    with pytest.raises(RuntimeError, match="nodes for: height"):
        bpy.ops.texloom.regenerate(seed=1)
    assert np.array_equal(colour(), before)
