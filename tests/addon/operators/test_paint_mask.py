import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, paint_on, panel_recipe, pixels_of
from made_up import grain

from extension.addon.props.references import datablock
from extension.engine.tools import TOOLS


@pytest.mark.parametrize(
    ("option", "tool"), [("ignore", "grow"), ("hole", "mend"), ("factor", "blend"), ("mask", "augment")]
)
def test_paint_makes_a_mask_that_selects_nothing_yet(option, tool):
    slot = getattr(getattr(bpy.context.scene.texloom, tool), TOOLS[tool].inputs[0].name)
    slot.kind, slot.image = "IMAGE", image_of(np.ones((40, 60, 3)))
    for _ in range(2):
        bpy.ops.texloom.paint(option=option.upper())
    assert len(bpy.data.images) == 2
    canvas = datablock(np.ravel(panel_recipe(tool).options[option])[0])
    assert pixels_of(canvas)[..., :3].max() < 0.5


def test_after_mend_the_brush_is_not_on_the_result_and_goes_back_to_the_mask():
    area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    area.ui_type = "IMAGE_EDITOR"
    editor = area.spaces.active
    editor.image = image_of(grain())
    with bpy.context.temp_override(area=area):
        bpy.ops.texloom.paint(option="HOLE")
        paint_on(mask := editor.image)
        bpy.ops.texloom.mend(source="sample", hole=mask.name)
        assert (editor.image, editor.ui_mode) == (maps()["color"], "VIEW")
        bpy.ops.texloom.paint(option="HOLE")
    assert (editor.image, editor.ui_mode) == (mask, "PAINT")


def test_painting_a_mask_keeps_the_files_that_were_picked_beside_it():
    settings = bpy.context.scene.texloom.grow
    settings.source.kind, settings.source.image = "IMAGE", image_of(grain())
    settings.ignore.kind, settings.ignore.path = "FILE", "sign.png"
    for _ in range(2):
        bpy.ops.texloom.paint(option="IGNORE")
    assert panel_recipe().options["ignore"] == ["sign.png", "image:sample ignore"]
