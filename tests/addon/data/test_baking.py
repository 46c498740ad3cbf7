"""Tools that need a material's values get them from Cycles."""

import bpy
import numpy as np
import pytest
from in_blender import add, maps, result, shader_material, warnings_in
from looks import SIDE, RandomMaterial, differences, fed, look, saved_image, wear
from made_up import grain

KINDS = ("images", "materials", "meshes", "node_groups", "objects", "scenes")


def tinted(name, tint, roughness):
    material, tree, shader = shader_material(name)
    texture = add(tree, "TexImage", image=saved_image(grain(SIDE, SIDE) * 0.3 + 0.6))
    mix = add(tree, "MixRGB", blend_type="MULTIPLY")
    fed(shader, Base_Color=fed(mix, _0=1, _1=texture.outputs[0], _2=(*tint, 1)), Roughness=roughness)
    return material


def mean_look(material):
    return np.array([each.mean(axis=(0, 1)) for each in look(material, ["colour", "roughness"]).values()])


@pytest.mark.parametrize("seed", range(14))
def test_exported_maps_look_like_the_material(seed, tmp_path):
    before = look(RandomMaterial(seed, is_flat=True).material)
    bpy.ops.texloom.mend(tile="NONE", transparency="KEEP")
    counts = [len(getattr(bpy.data, kind)) for kind in KINDS]
    bpy.ops.texloom.export(directory=str(tmp_path))
    assert [len(getattr(bpy.data, kind)) for kind in KINDS] == counts
    bpy.ops.texloom.mend(source=str(tmp_path), tile="NONE", transparency="KEEP", normals="OPENGL")
    found = look(result())
    assert max(np.abs(found[name] - before[name]).mean() for name in before) < 0.01, differences(found, before)


@pytest.mark.parametrize(("factor", "index"), [("0", 0), ("1", 1)])
def test_each_end_of_a_blend_looks_like_its_material(factor, index):
    pair = tinted("Red", (0.9, 0.2, 0.1), 0.2), tinted("Blue", (0.1, 0.3, 0.9), 0.9)
    bpy.ops.texloom.blend(a="Red", b="Blue", factor=factor, size=(SIDE, SIDE))
    assert set(maps()) == {"color", "roughness", "mask"}
    assert np.allclose(mean_look(result()), mean_look(pair[index]), atol=0.015)


def test_an_endless_material_has_the_tint_of_its_source():
    wear(source := tinted("Red", (0.9, 0.2, 0.1), 0.2))
    bpy.ops.texloom.endless()
    assert np.allclose(mean_look(result()), mean_look(source), atol=0.015)


def test_what_maps_cannot_hold_is_named_in_one_warning(capfd):
    tinted("Blue", (0.1, 0.3, 0.9), 0.9)
    tree = tinted("Red", (0.9, 0.2, 0.1), 0.2).node_tree
    fed(tree.nodes["Principled BSDF"], Roughness=add(tree, "Fresnel").outputs[0])
    fed(tree.nodes["Principled BSDF"], Coat_Weight=add(tree, "TexNoise").outputs[0])
    bpy.ops.texloom.blend(a="Red", b="Blue", size=(SIDE, SIDE))
    (warning,) = warnings_in(capfd)
    assert all(name in warning for name in ("'Red'", "Fresnel", "Coat Weight"))
