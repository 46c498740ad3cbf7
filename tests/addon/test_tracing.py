"""Finding a material's maps by its links. Mend, told to do nothing, hands back exactly what was read."""

import bpy
import numpy as np
import pytest
from in_blender import add, image_of, load_files, maps, pixels_of, result, shader_material
from made_up import grain, map_set

import texloom


def read_back(source):
    bpy.ops.texloom.mend(source=source, tile="NONE", transparency="KEEP")
    return {role: pixels_of(image)[..., :3] for role, image in maps().items()}


def texture(tree, image):
    return add(tree, "TexImage", image=image).outputs


def close(a, b):
    return np.abs(a - b).max() < 1.1 / 255


def test_groups_reroutes_separate_and_invert_are_seen_through():
    material, tree, shader = shader_material("Packed")
    colour, packed = grain(), grain(seed=1)
    group = bpy.data.node_groups.new("inner", "ShaderNodeTree")
    for side, name in (("INPUT", "Tint"), ("OUTPUT", "Rough"), ("OUTPUT", "Tinted")):
        group.interface.new_socket(name, in_out=side, socket_type="NodeSocketColor")
    split = add(group, "SeparateColor", texture(group, image_of(packed, "mask", is_data=True))[0]).outputs
    add(
        group,
        "NodeGroupOutput",
        add(group, "Invert", None, split["Green"]).outputs[0],
        add(group, "NodeGroupInput").outputs[0],
    )
    outputs = add(
        tree, "Group", add(tree, "NodeReroute", texture(tree, image_of(colour, "paint"))[0]).outputs[0], node_tree=group
    ).outputs
    tree.links.new(outputs["Rough"], shader.inputs["Roughness"])
    tree.links.new(add(tree, "Invert", None, outputs["Tinted"], mute=True).outputs[0], shader.inputs["Base Color"])
    tree.links.new(texture(tree, None)[0], shader.inputs["Metallic"])
    found = read_back(material.name)
    assert set(found) == {"color", "roughness"}
    assert close(found["color"], colour)
    assert close(found["roughness"], 1 - packed[..., 1:2])
    assert "roughness: mask (green, inverted)" in result().texloom.notes


def test_a_flipped_green_a_bump_and_multiplied_occlusion_are_understood(tmp_path):
    clay = map_set()
    directx = clay["normal"] * (1, -1, 1) + (0, 1, 0)
    images = load_files(
        texloom.Material({**clay, "normal": directx, "ao": clay["roughness"]}, {**clay.depths, "ao": 8}), tmp_path
    )
    material, tree, shader = shader_material("Wall")
    red, green, blue = add(tree, "SeparateColor", texture(tree, images["normal"])[0]).outputs
    flipped = add(tree, "CombineColor", red, add(tree, "Invert", None, green).outputs[0], blue)
    bump = add(tree, "Bump")
    tree.links.new(add(tree, "NormalMap", None, flipped.outputs[0]).outputs[0], bump.inputs["Normal"])
    tree.links.new(texture(tree, images["height"])[0], bump.inputs["Height"])
    tree.links.new(bump.outputs[0], shader.inputs["Normal"])
    shaded = add(
        tree, "MixRGB", None, texture(tree, images["ao"])[0], texture(tree, images["color"])[0], blend_type="MULTIPLY"
    )
    tree.links.new(shaded.outputs[0], shader.inputs["Base Color"])
    found = read_back(material.name)
    assert all(close(found[role], clay[role]) for role in ("color", "normal", "height"))
    assert close(found["ao"], clay["roughness"])
    assert result().node_tree.nodes["Principled BSDF"].inputs["Normal"].links[0].from_node.type == "BUMP"


@pytest.mark.parametrize("is_linked", [False, True])
def test_alpha_counts_only_where_it_is_linked(is_linked):
    material, tree, shader = shader_material("Leaf")
    outputs = texture(tree, image_of(np.dstack([grain(), grain(channels=1, seed=1)])))
    tree.links.new(outputs["Color"], shader.inputs["Base Color"])
    if is_linked:
        tree.links.new(outputs["Alpha"], shader.inputs["Alpha"])
    read_back(material.name)
    assert result().node_tree.nodes["Principled BSDF"].inputs["Alpha"].is_linked == is_linked
    assert (pixels_of(maps()["color"])[..., 3].min() < 1) == is_linked


@pytest.mark.parametrize("suffix", [".png", ".JPG", ".tif", ".tga", ".bmp", ".webp", ".exr", ".hdr"])
@pytest.mark.parametrize("how", ["relative", "packed"])
def test_a_file_gives_the_same_result_as_on_the_command_line(tmp_path, suffix, how):
    file = texloom.write(texloom.Material(grain(48, 48), {"color": 8}), tmp_path / f"a b{suffix}")[0]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    image = bpy.data.images.load(f"//{file.name}")
    expected = texloom.write(texloom.grow(file, size=64), tmp_path / "expected")[0]
    if how == "packed":
        image.pack()
        file.unlink()
    bpy.ops.texloom.grow(source=image.name if how == "packed" else f"//{file.name}", size=(64, 64))
    assert np.allclose(pixels_of(maps()["color"]), pixels_of(bpy.data.images.load(str(expected))), atol=1e-5)


def test_paint_that_is_not_saved_yet_counts(tmp_path):
    image = bpy.data.images.load(str(texloom.write(texloom.Material(grain(), {"color": 8}), tmp_path / "a.png")[0]))
    read_back(image.name)
    image.pixels.foreach_set(np.ones(96 * 96 * 4, np.float32))
    assert read_back(image.name)["color"].min() == 1
