import math

import bpy
import numpy as np
import pytest
from in_blender import add, colour, image_of, maps, panel_recipe, pixels_of, result, shader_material
from made_up import grain, map_set

import texloom

ops = bpy.ops.texloom
WHOLE = {"color", "normal", "height", "roughness", "ao"}


@pytest.fixture
def panel():
    panel = bpy.context.scene.texloom
    panel.grow.size = 64, 64
    panel.grow.source.fill(image_of(grain()).name)
    return panel


def test_the_operator_gives_the_librarys_maps(tmp_path):
    (photo,) = texloom.write(texloom.Material(grain(), {"color": 8}), tmp_path / "wall.jpg")
    ops.relief(source=str(photo), light="135", depth=2)
    expected = texloom.relief(photo, light=135, depth=2)
    assert set(maps()) == WHOLE
    assert np.abs(pixels_of(maps()["normal"])[..., :3] - expected["normal"]).max() < 1e-4
    assert (result().texloom_look.depth, result().texloom_look.roughness) == pytest.approx((2, 0.7))


def test_only_a_click_on_a_lone_photo_adds_relief_unasked(panel, tmp_path):
    ops.grow(source="sample", size=(64, 64))
    assert set(maps()) == {"color"}
    ops.regenerate(use_panel=True)
    assert set(maps()) == {"color"}
    ops.grow(use_panel=True)
    assert set(maps()) == WHOLE
    ops.regenerate(use_panel=True)
    panel.grow.relief = False
    ops.grow(use_panel=True)
    assert set(maps()) == {"color"}
    texloom.write(map_set(), tmp_path)
    panel.grow.source.fill(str(tmp_path))
    panel.grow.relief = True
    ops.grow(use_panel=True)
    ops.load_settings()
    assert set(maps()) == set(map_set())
    assert panel.grow.relief


def test_a_material_with_one_photo_keeps_its_nodes_and_its_roughness(panel):
    _, tree, shader = shader_material("Wall")
    tree.links.new(add(tree, "TexImage", image=bpy.data.images["sample"]).outputs[0], shader.inputs["Base Color"])
    shader.inputs["Roughness"].default_value = 0.25
    panel.grow.source.fill("material:Wall")
    ops.grow(use_panel=True)
    ours = result().node_tree.nodes["Principled BSDF"]
    assert ours.inputs["Normal"].is_linked and ours.inputs["Roughness"].is_linked
    assert result().texloom_look.roughness == pytest.approx(0.25)
    assert not shader.inputs["Normal"].is_linked
    first = colour()
    ops.regenerate()
    assert np.array_equal(colour(), first)


def test_the_dial_points_at_the_light(panel):
    panel.relief.light_mode, panel.relief.light_dial = "DEGREES", (-0.5, 0.5, 0.7)
    assert panel_recipe("relief").options["light"] == 135
    ops.relief(source="sample", light="-60")
    ops.load_settings()
    assert (panel.tool, math.degrees(panel.relief.light_angle)) == ("RELIEF", pytest.approx(300))


def test_augments_own_option_of_that_name_is_left_alone(panel):
    panel.augment.image.fill("sample")
    panel.augment.texture.fill("sample")
    ops.augment(use_panel=True)
    assert set(maps()) == {"color"}
