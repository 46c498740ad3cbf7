import bpy
from in_blender import image_of, panel_recipe
from made_up import grain

from extension.engine.tools import TOOLS


def test_a_preset_resets_the_numbers_and_keeps_the_images():
    settings = bpy.context.scene.texloom.grow
    settings.labels.image, settings.seed, settings.mirror = image_of(grain(32, 32), "kinds"), 5, True
    bpy.ops.texloom.use_preset(preset="Quick 1K")
    assert (tuple(settings.size), settings.seed, settings.mirror) == ((1024, 1024), 5, False)
    assert settings.labels.image == bpy.data.images["kinds"]


def test_every_preset_holds_valid_options():
    for tool in TOOLS:
        bpy.context.scene.texloom.tool = tool.upper()
        for name, values in TOOLS[tool].presets.items():
            if tool in ("grow", "blend", "mend", "cover"):
                getattr(bpy.context.scene.texloom, tool).relief = False
            bpy.ops.texloom.use_preset(preset=name)
            options = TOOLS[tool].options
            shown, meant = options(**panel_recipe(tool).options), options(**values)
            assert shown == meant
