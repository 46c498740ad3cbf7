import bpy
import numpy as np
import pytest
from in_blender import image_of, panel_recipe, pixels_of

from extension.addon.props.references import PANEL_TOOLS, datablock


@pytest.mark.parametrize(
    ("option", "tool"), [("ignore", "grow"), ("hole", "mend"), ("factor", "blend"), ("mask", "augment")]
)
def test_paint_makes_a_mask_that_selects_nothing_yet(option, tool):
    slot = getattr(getattr(bpy.context.scene.texloom, tool), PANEL_TOOLS[tool].inputs[0].name)
    slot.kind, slot.image = "IMAGE", image_of(np.ones((40, 60, 3)))
    for _ in range(2):
        bpy.ops.texloom.paint(option=option.upper())
    assert len(bpy.data.images) == 2
    canvas = datablock(np.ravel(panel_recipe(tool).options[option])[0])
    assert pixels_of(canvas)[..., :3].max() < 0.5
