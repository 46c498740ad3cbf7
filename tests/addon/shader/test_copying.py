"""A result of one material is a copy of it, with other images."""

import bpy
import numpy as np
import pytest
from in_blender import add, image_of, maps, pixels_of, reopen, result, shader_material, warnings_in
from looks import SIDE, RandomMaterial, differences, fed, look, saved_image, wear
from made_up import grain


def textures(tree):
    for node in tree.nodes:
        if node.type == "TEX_IMAGE":
            yield node
        elif node.type == "GROUP":
            yield from textures(node.node_tree)


def coordinates_seen_by(material, texture_name):
    """Where on its image each point of the object lies, as Cycles works it out."""
    probe = material.copy()
    tree = probe.node_tree
    (link,) = tree.nodes[texture_name].inputs[0].links
    fed(tree.nodes["Material Output"], Surface=add(tree, "Emission", _shifted(tree, link.from_socket)).outputs[0])
    return look(probe, ["emission"])["emission"][..., :2] - 50


def _shifted(tree, vector):
    return fed(add(tree, "VectorMath", vector, operation="ADD"), _1=(50, 50, 50))


@pytest.mark.parametrize("seed", range(16))
def test_a_mend_with_nothing_to_mend_looks_like_its_source(seed):
    source = RandomMaterial(seed).material
    before, own = look(source), [node.image for node in textures(source.node_tree)]
    bpy.ops.texloom.mend(tile="NONE", transparency="KEEP")
    made = bpy.context.object.active_material
    assert made == result() != source
    assert set(maps().values()) <= {node.image for node in textures(made.node_tree)} - set(own)
    assert max(differences(look(made), before).values()) < 0.01
    assert [node.image for node in textures(source.node_tree)] == own


@pytest.mark.parametrize("seed", range(100, 104))
def test_a_copy_looks_the_same_after_reopening_and_regenerating(seed, tmp_path):
    wear(RandomMaterial(seed).material)
    bpy.ops.texloom.grow(size=(96, 96))
    before = look(result(), ["colour", "roughness", "normal"])
    reopen(tmp_path / "scene.blend")
    bpy.ops.texloom.regenerate()
    assert max(differences(look(result(), before), before).values()) < 1e-5


def test_images_on_any_socket_move_in_step_and_one_at_another_scale_stays():
    material, tree, shader = shader_material("Cloth")
    values = grain(SIDE, SIDE)
    uv = add(tree, "TexCoord").outputs["UV"]
    fine = fed(add(tree, "Mapping", uv), Scale=(9, 9, 9))
    nodes = {
        "Base_Color": add(tree, "TexImage", uv, image=saved_image(values)),
        "Sheen_Tint": add(tree, "TexImage", image=saved_image(values[..., ::-1], "sheen")),
        "Coat_Weight": add(tree, "TexImage", fine, image=saved_image(grain(seed=2), "weave")),
    }
    fed(shader, **{name: node.outputs[0] for name, node in nodes.items()})
    wear(material)
    bpy.ops.texloom.grow(size=(128, 128))
    colour, sheen, weave = (result().node_tree.nodes[node.name] for node in nodes.values())
    assert tuple(sheen.image.size) == (128, 128)
    assert np.abs(pixels_of(sheen.image)[..., 2::-1] - pixels_of(colour.image)[..., :3]).mean() < 0.01
    assert weave.image == nodes["Coat_Weight"].image
    assert np.allclose(coordinates_seen_by(result(), weave.name), coordinates_seen_by(material, weave.name))


@pytest.mark.parametrize("vector_type", ["POINT", "TEXTURE", "VECTOR"])
@pytest.mark.parametrize("turn", [0, 0.6])
@pytest.mark.parametrize("is_scale_linked", [False, True])
def test_each_texel_keeps_its_size_and_shape_on_the_object(vector_type, turn, is_scale_linked):
    material, tree, shader = shader_material("Wall")
    scale = add(tree, "Value").outputs[0]
    scale.default_value = 3
    mapping = add(tree, "Mapping", add(tree, "TexCoord").outputs["UV"], vector_type=vector_type)
    vector = fed(mapping, Rotation=(0, 0, turn), Scale=scale if is_scale_linked else (2, 3, 1))
    texture = add(tree, "TexImage", vector, image=saved_image(grain(SIDE, SIDE)))
    fed(shader, Base_Color=texture.outputs[0])
    texels = coordinates_seen_by(material, texture.name) * SIDE
    wear(material)
    bpy.ops.texloom.grow(size=(192, 96))
    found = coordinates_seen_by(result(), texture.name) * (192, 96)
    assert np.allclose(found - found[0, 0], texels - texels[0, 0], atol=0.02)


@pytest.mark.parametrize(("engine", "tone"), [("CYCLES", 0.2), ("EEVEE", 0.8)])
def test_the_output_of_the_scenes_renderer_is_followed(engine, tone):
    material, tree, _ = shader_material("Two")
    tree.nodes.clear()
    for target, value, scale in (("CYCLES", 0.2, 1), ("EEVEE", 0.8, 2)):
        vector = fed(add(tree, "Mapping", add(tree, "TexCoord").outputs["UV"]), Scale=(scale,) * 3)
        texture = add(tree, "TexImage", vector, image=saved_image(grain() * 0.1 + value - 0.05))
        add(tree, "OutputMaterial", add(tree, "BsdfDiffuse", texture.outputs[0]).outputs[0], target=target)
    if engine == "CYCLES":
        bpy.context.scene.render.engine = engine
    wear(material)
    bpy.ops.texloom.grow(size=(128, 128))
    assert pixels_of(maps()["color"])[..., :3].mean() == pytest.approx(tone, abs=0.03)


@pytest.mark.parametrize(
    ("projection", "size", "warning"),
    [("BOX", (128, 128), None), ("BOX", (192, 96), "Box projection stretches"), ("TUBE", (128, 128), "smaller")],
)
def test_a_projection_that_cannot_keep_its_scale_is_named(projection, size, warning, capfd):
    material, tree, shader = shader_material("Rock")
    texture = add(tree, "TexImage", image=saved_image(grain(SIDE, SIDE)), projection=projection)
    fed(shader, Base_Color=texture.outputs[0])
    bpy.ops.texloom.grow(source=material.name, size=size)
    assert [warning in line for line in warnings_in(capfd)] == ([True] if warning else [])


def packed_material():
    material, tree, shader = shader_material("Packed")
    split = add(
        tree, "SeparateColor", add(tree, "TexImage", image=saved_image(grain(seed=1), "orm", "Non-Color")).outputs[0]
    )
    fed(shader, Base_Color=add(tree, "TexImage", image=saved_image(grain())).outputs[0])
    fed(shader, Roughness=add(tree, "Invert", None, split.outputs[1]).outputs[0], Metallic=split.outputs[2])
    return material


def test_redoing_a_region_of_a_copy_keeps_every_channel_elsewhere():
    bpy.ops.texloom.grow(source=packed_material().name, size=(128, 128))
    before = {role: pixels_of(image) for role, image in maps().items()}
    mask = image_of(np.pad(np.ones((24, 24, 3)), [(52, 52), (52, 52), (0, 0)]), "hole", is_data=True)
    bpy.ops.texloom.redo_region(mask=mask.name)
    redone = {role: pixels_of(image) for role, image in maps().items()}
    assert maps()["roughness"] == maps()["metallic"]
    for role, pixels in redone.items():
        assert np.array_equal(pixels[:16], before[role][:16])
        assert np.abs(pixels - before[role])[56:72, 56:72, :3].mean(axis=(0, 1)).min() > 0.01
    bpy.ops.texloom.regenerate()
    assert all(np.array_equal(pixels_of(image), redone[role]) for role, image in maps().items())


def test_a_copy_takes_udim_tiles_and_exports_them(tmp_path):
    bpy.ops.texloom.grow(source=packed_material().name, size=(64, 64), udim="2 1", result="Clay")
    assert {node.image.source for node in textures(result().node_tree)} == {"TILED"}
    bpy.ops.texloom.export(directory=str(tmp_path))
    first, second = (pixels_of(bpy.data.images.load(str(tmp_path / f"Clay_roughness.{n}.png"))) for n in (1001, 1002))
    assert np.abs(first - second).max() > 0.1
    assert first[..., 0].mean() == pytest.approx(1 - grain(seed=1)[..., 1].mean(), abs=0.03)


def test_relief_that_augment_adds_to_a_copy_catches_the_light():
    wear(source := packed_material())
    bpy.ops.texloom.augment(texture=saved_image(grain(seed=5), "detail").name, relief=1)
    assert look(result(), ["normal"])["normal"].std(axis=(0, 1))[0] > 0.005
    assert look(source, ["normal"])["normal"].std(axis=(0, 1))[0] < 1e-4
