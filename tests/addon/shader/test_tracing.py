"""Finding a material's maps by its links."""

import bpy
import numpy as np
import pytest
from in_blender import (
    add,
    image_of,
    load_files,
    maps,
    read_back,
    result,
    shader_material,
)
from made_up import grain, map_set

import texloom


def texture(tree, image):
    return add(tree, "TexImage", image=image).outputs


def exported(material, folder):
    read_back(material.name)
    bpy.ops.texloom.export(directory=str(folder / "out"))
    return texloom.read(folder / "out", normals="opengl")


def close(a, b):
    return np.abs(a - b).max() < 1.1 / 255


def test_groups_reroutes_separate_and_invert_are_seen_through(tmp_path):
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
    found = exported(material, tmp_path)
    assert set(maps()) == {"color", "roughness"}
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
    shaded.inputs[0].default_value = 1
    tree.links.new(shaded.outputs[0], shader.inputs["Base Color"])
    found = exported(material, tmp_path)
    assert all(close(found[role], clay[role]) for role in ("color", "normal", "height"))
    assert close(found["ao"], clay["roughness"])
    assert result().node_tree.nodes["Principled BSDF"].inputs["Normal"].links[0].from_node.type == "BUMP"


@pytest.mark.parametrize("is_linked", [False, True])
def test_alpha_counts_only_where_it_is_linked(is_linked, tmp_path):
    material, tree, shader = shader_material("Leaf")
    outputs = texture(tree, image_of(np.dstack([grain(), grain(channels=1, seed=1)])))
    tree.links.new(outputs["Color"], shader.inputs["Base Color"])
    if is_linked:
        tree.links.new(outputs["Alpha"], shader.inputs["Alpha"])
    assert ("alpha" in exported(material, tmp_path)) == is_linked
    assert result().node_tree.nodes["Principled BSDF"].inputs["Alpha"].is_linked == is_linked


def test_coordinates_are_traced_through_a_graph_with_countless_ways(tmp_path):
    material, tree, shader = shader_material("Procedural")
    scale = add(tree, "Value").outputs[0]
    scale.default_value = 2.0**-59
    for _ in range(60):
        scale = add(tree, "Math", scale, scale, operation="ADD").outputs[0]
    places = add(tree, "VectorMath", add(tree, "TexCoord").outputs["UV"], scale, operation="MULTIPLY").outputs[0]
    tree.links.new(add(tree, "TexImage", places, image=image_of(colour := grain())).outputs[0], shader.inputs[0])
    assert close(exported(material, tmp_path)["color"], colour)
