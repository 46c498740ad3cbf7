import ast

import bpy
import numpy as np
from in_blender import colour, image_of, panel_recipe, result
from made_up import grain

from extension.addon.props.recipes import as_python
from extension.addon.props.result import recall


def test_the_python_call_makes_the_same_result_and_a_hostile_name_stays_text():
    name = "x'); import os; ('\\"
    image_of(grain(), name), image_of(grain(seed=1), "b")
    bpy.ops.texloom.blend(a=name, b="b", factor="0.3", islands=0, seed=2)
    first, call = colour(), as_python(recall(result()))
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
    stored = recall(result())
    shown = panel_recipe()
    assert shown.inputs == stored.inputs
    assert stored.options.items() <= shown.options.items()
