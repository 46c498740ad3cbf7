import bpy
import numpy as np
import pytest
from in_blender import add, grow, image_of, load_files, maps, pixels_of, result, shader_material
from made_up import grain, map_set

import texloom


def feeder(socket):
    return socket.links[0].from_node


def test_a_folder_gives_the_librarys_pixels_in_a_wired_material(plane, tmp_path):
    folder = tmp_path / "50% [wet] глина"
    texloom.write(map_set(), folder)
    assert grow(source=str(folder), method="PATCHES", seed=7) == {"FINISHED"}
    expected = texloom.grow(folder, size=(128, 96), method="patches", seed=7)
    assert plane.active_material == result()
    assert set(maps()) == set(expected)
    for role, image in maps().items():
        assert image.packed_file
        assert image.colorspace_settings.is_data == (role != "color")
        step = 1 / (2 ** expected.depths[role] - 1)
        assert np.abs(pixels_of(image)[..., :3] - expected[role]).max() <= 0.51 * step
    nodes = result().node_tree.nodes
    shader = nodes["Principled BSDF"]
    assert feeder(shader.inputs["Base Color"]).image == maps()["color"]
    assert feeder(shader.inputs["Roughness"]).image == maps()["roughness"]
    assert feeder(feeder(shader.inputs["Normal"]).inputs["Color"]).image == maps()["normal"]
    assert feeder(feeder(nodes["Material Output"].inputs["Displacement"]).inputs["Height"]).image == maps()["height"]


def test_the_source_is_untouched_and_keeps_its_scale_and_settings(plane, tmp_path):
    image = load_files(map_set(), tmp_path)["color"]
    material, tree, shader = shader_material("Wall")
    mapping = add(tree, "Mapping", add(tree, "TexCoord").outputs["Object"])
    mapping.inputs["Scale"].default_value = (8, 8, 8)
    tree.links.new(add(tree, "TexImage", mapping.outputs[0], image=image).outputs[0], shader.inputs["Base Color"])
    shader.inputs["Metallic"].default_value = 0.75
    plane.data.materials.append(material)
    before = pixels_of(image)
    grow(size=(384, 192))
    assert np.array_equal(pixels_of(image), before)
    assert len(tree.nodes) == 5
    assert material.users
    nodes = plane.active_material.node_tree.nodes
    assert tuple(nodes["Texloom Mapping"].inputs["Scale"].default_value)[:2] == (2, 4)
    assert nodes["Texloom Mapping"].inputs[0].links[0].from_socket.name == "Object"
    assert nodes["Principled BSDF"].inputs["Metallic"].default_value == 0.75


def test_growing_again_starts_from_the_sample_and_not_from_the_result(plane):
    image_of(grain())
    grow(source="sample", seed=3)
    first = pixels_of(maps()["color"])
    grow(seed=3)
    assert np.array_equal(pixels_of(maps()["color"]), first)


def test_several_samples_a_mask_and_a_count():
    marked = grain()
    marked[:, :30] = (1, 0, 1)
    mask = np.zeros((96, 96, 1))
    mask[:, :32] = 1
    image_of(marked, "a"), image_of(grain(seed=1), "b"), image_of(mask, "mask")
    grow(source="a\nb", ignore="mask", count=2)
    results = [pixels_of(maps(material)["color"]) for material in bpy.data.materials]
    assert len(results) == 2
    assert not np.array_equal(*results)
    assert min(each[..., 1].min() for each in results) > 0.02


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": "sampel"}, "no image, material or file named 'sampel'. Did you mean 'sample'"),
        ({"source": "sample", "size": (99999, 64)}, "16384"),
        ({"source": "tiny"}, "too small"),
        ({"source": "sample", "ignore": "white"}, "leaves nothing"),
        ({"source": "Bare"}, "no image textures"),
        ({"source": "gone.png"}, "gone.png.* is missing"),
        ({}, "needs its Sample"),
    ],
)
def test_bad_input_is_one_error_and_changes_nothing(tmp_path, arguments, message):
    image_of(grain()), image_of(grain(4, 4), "tiny"), image_of(np.ones((8, 8, 1)), "white"), shader_material("Bare")
    bpy.data.images.load(str(texloom.write(grain(), tmp_path / "gone.png")[0]))
    (tmp_path / "gone.png").unlink()
    before = len(bpy.data.images), len(bpy.data.materials)
    with pytest.raises(RuntimeError, match=message):
        grow(**arguments)
    assert (len(bpy.data.images), len(bpy.data.materials)) == before


def test_two_sets_and_a_painted_map_give_the_librarys_pixels_and_the_mask(tmp_path):
    folders = {name: str(tmp_path / name) for name in "ab"}
    for seed, folder in enumerate(folders.values()):
        texloom.write(map_set(seed=seed), folder)
    painted = np.tile(np.linspace(0, 255, 32).astype(np.uint8)[:, None, None], (1, 32, 3))
    image_of(painted / 255, "wear", is_data=True)
    bpy.ops.texloom.blend(**folders, factor="wear", seed=3)
    expected = texloom.blend(*folders.values(), factor=painted, seed=3)
    assert set(maps()) == set(expected) >= {"mask", "normal"}
    for role, image in maps().items():
        assert np.abs(pixels_of(image)[..., :3] - expected[role]).max() < 0.51 / 255


def test_a_set_gets_the_librarys_pixels_and_its_guides(tmp_path):
    texloom.write(map_set(), tmp_path / "clay")
    texloom.write(grain(), tmp_path / "sand.png")
    paths = {"image": str(tmp_path / "clay"), "texture": str(tmp_path / "sand.png")}
    bpy.ops.texloom.augment(**paths, strength=0.15, guides=True)
    expected = texloom.augment(*paths.values(), strength=0.15, guides=True)
    assert set(maps()) == set(expected) >= {"normal", "height", "flow", "coherence"}
    for role, image in maps().items():
        assert np.abs(pixels_of(image)[..., :3] - expected[role]).max() < 0.51 / 255
    maps()["flow"].save(filepath=str(tmp_path / "saved.png"))
    assert np.abs(texloom.read(tmp_path / "saved.png")["color"] - expected["flow"]).max() < 0.51 / 255
