from pathlib import Path

import bpy
import pytest
from in_blender import colour, image_of, result
from made_up import grain

from extension.addon.props.result import recall

FIXTURE = Path(__file__).parent.parent / "fixtures" / "recipe-1.blend"


def test_a_recipe_whose_source_is_gone_names_it():
    image_of(grain(), "granite")
    bpy.ops.texloom.grow(source="granite", size=(64, 64))
    bpy.data.images.remove(bpy.data.images["granite"])
    with pytest.raises(RuntimeError, match=r"image 'granite'.* is gone"):
        bpy.ops.texloom.regenerate(material=result().name)


def test_a_file_with_a_recipe_of_format_1_still_regenerates():
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURE))
    recipe = recall(bpy.data.materials["Kept"])
    assert recipe.inputs == {"source": ["image:sample"]}
    assert recipe.options == {"size": [48, 32], "method": "patches", "ignore": ["image:mask"], "seed": 3}
    bpy.ops.texloom.regenerate(material="Kept")
    assert colour(bpy.data.materials["Kept"]).shape == (32, 48, 3)
