"""A result shows the colours that Blender shows for its source."""

import bpy
import numpy as np
import pytest
from in_blender import add, image_of, maps, paint_on, reopen, result, shader_material
from looks import SIDE, fed, look, saved_image
from made_up import grain

import texloom

VIVID = grain(SIDE, SIDE) * 0.3 + (0.45, 0.25, 0.2)


def shown(source, name="colour"):
    if isinstance(source, bpy.types.Image):
        image, (source, tree, shader) = source, shader_material("Shown")
        fed(shader, Base_Color=add(tree, "TexImage", image=image).outputs[0])
    return look(source, [name])[name]


def exported(folder):
    """With the colour space that any program would take it to have."""
    image = bpy.data.images.load(str(next((folder / "out").iterdir())))
    image.colorspace_settings.name = "Linear Rec.709" if image.name.endswith(".exr") else "sRGB"
    return image


def written(folder, name, depth):
    return str(texloom.write(texloom.Material(VIVID, {"color": depth}), folder / name)[0])


@pytest.mark.parametrize("is_painted", [False, True])
@pytest.mark.parametrize(
    ("name", "depth", "space"),
    [
        ("a.exr", 32, "ACEScg"),
        ("a.exr", 32, "Non-Color"),
        ("a.tif", 32, "sRGB"),
        ("a.png", 8, "Display P3"),
        ("a.png", 8, "Linear Rec.709"),
        ("a.png", 16, "Linear Rec.709"),
        ("a.png", 16, "sRGB"),
    ],
)
def test_a_result_and_its_export_look_like_the_image(tmp_path, name, depth, space, is_painted):
    image = bpy.data.images.load(written(tmp_path, name, depth))
    image.colorspace_settings.name = space
    if is_painted:
        paint_on(image, tone=0.4)
    expected = shown(image)
    bpy.ops.texloom.mend(source=image.name, tile="NONE")
    assert np.abs(shown(result()) - expected).max() < 0.01
    reopen(tmp_path / "scene.blend")
    assert np.abs(shown(result()) - expected).max() < 0.01
    bpy.ops.texloom.export(directory=str(tmp_path / "out"))
    assert np.abs(shown(exported(tmp_path)) - expected).max() < 0.01


@pytest.mark.parametrize("tool", ["blend", "endless"])
def test_images_that_are_mixed_are_brought_into_one_space(tool):
    image = saved_image(VIVID, space="Display P3")
    arguments = {"a": image.name, "b": saved_image(VIVID * 0, "black").name, "factor": "0", "size": (SIDE, SIDE)}
    getattr(bpy.ops.texloom, tool)(**(arguments if tool == "blend" else {"source": image.name}))
    assert np.allclose(shown(result()).mean(axis=(0, 1)), shown(image).mean(axis=(0, 1)), atol=0.008)


def test_roughness_left_as_srgb_keeps_its_look_in_a_blend():
    material, tree, shader = shader_material("Rough")
    texture = add(tree, "TexImage", image=saved_image(VIVID[..., :1].repeat(3, 2)))
    fed(shader, Base_Color=texture.outputs[0], Roughness=texture.outputs[0])
    bpy.ops.texloom.blend(a="Rough", b="Rough", size=(SIDE, SIDE))
    assert shown(result(), "roughness").mean() == pytest.approx(shown(material, "roughness").mean(), abs=0.01)


@pytest.mark.skipif(bpy.app.version < (5, 0), reason="Blender 4.5 has one working space")
@pytest.mark.parametrize("how", ["path", "image", "generated", "tinted"])
def test_under_an_aces_working_space_a_result_looks_like_its_source(tmp_path, how):
    bpy.ops.wm.set_working_color_space(working_space="ACEScg", convert_colors=True)
    file = written(tmp_path, "a.exr", 32)
    source = image_of(VIVID, float_buffer=True) if how == "generated" else bpy.data.images.load(file)
    if how == "tinted":
        image, (source, tree, shader) = source, shader_material("Tinted")
        mix = add(tree, "MixRGB", None, add(tree, "TexImage", image=image).outputs[0], blend_type="MULTIPLY")
        fed(shader, Base_Color=fed(mix, _0=1, _2=(0.9, 0.7, 0.6, 1)))
    expected = shown(source)
    bpy.ops.texloom.mend(source=file if how == "path" else source.name, tile="NONE")
    bpy.ops.texloom.export(directory=str(tmp_path / "out"))
    reopen(tmp_path / "scene.blend")
    assert maps()["color"].is_float
    assert np.abs(shown(result()) - expected).max() < 0.005
    assert np.abs(shown(exported(tmp_path)) - expected).max() < 0.005
