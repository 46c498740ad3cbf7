import bpy
import numpy as np
import pytest
from in_blender import add, colour, grow, image_of, maps, paint_on, reopen, result, shader_material
from made_up import grain

ops = bpy.ops.texloom


@pytest.fixture
def original(plane):
    image_of(grain()).pack()
    plane.data.materials.append(material := shader_material("Original")[0])
    return material


def test_every_result_that_an_object_wore_is_there_after_reopening(original, tmp_path):
    grow(source="sample", result="First")
    first = colour()
    ops.mend(source="sample", result="Second")
    ops.endless(source="sample", result="Third")
    ops.blend(a="sample", b="First", result="Fourth")
    bpy.context.object.data.materials.clear()
    for _ in range(2):
        reopen(tmp_path / "scene.blend")
    assert set(bpy.data.materials.keys()) == {"Original", "First", "Second", "Third", "Fourth"}
    assert np.array_equal(colour(bpy.data.materials["First"]), first)
    assert all(image.users for image in bpy.data.images)


def test_one_material_on_several_objects_keeps_what_each_wore(original, tmp_path):
    bpy.ops.mesh.primitive_plane_add()
    bpy.context.object.data.materials.append(shader_material("Other")[0])
    bpy.ops.object.select_all(action="SELECT")
    ops.hybrid_random(source="sample\nsample", count=2, align=False)
    reopen(tmp_path / "scene.blend")
    assert {"Original", "Other"} < set(bpy.data.materials.keys())


def test_deleting_takes_all_that_was_made_and_puts_back_what_was_there(original, plane):
    grow(source="sample", result="First")
    ops.paint_redo()
    paint_on(result().texloom.region)
    ops.redo_region()
    ops.endless(source="sample", result="Second")
    ops.regenerate(seed=1)
    ops.delete_result(material="First")
    ops.delete_result()
    assert plane.active_material == original
    assert (bpy.data.materials.keys(), bpy.data.images.keys()) == (["Original"], ["sample"])
    assert not bpy.data.node_groups
    assert bpy.data.images["sample"].users


def test_an_image_that_something_else_uses_stays(original):
    grow(source="sample")
    before, node = colour(), add(original.node_tree, "TexImage", image=maps()["color"])
    ops.delete_result()
    assert np.array_equal(np.reshape(node.image.pixels[:], (96, 128, 4))[::-1, :, :3], before)


@pytest.mark.parametrize("tool", ["mend", "endless"])
def test_a_result_deleted_in_the_outliner_leaves_nothing_in_the_file(original, tmp_path, tool):
    getattr(ops, tool)(source="sample")
    bpy.data.materials.remove(result())
    reopen(tmp_path / "scene.blend")
    assert bpy.data.materials.keys() == ["Original"]
    assert set(bpy.data.images.keys()) <= {"sample"}
    assert not bpy.data.node_groups


def test_the_users_own_material_is_not_deleted(original):
    with pytest.raises(RuntimeError, match="not a result"):
        ops.delete_result()
    assert bpy.context.object.active_material == original


def test_undoing_a_deletion_brings_back_the_latest_strokes(original):
    grow(source="sample", result="Wall")
    bpy.ops.ed.undo_push(message="grow")
    painted = paint_on(maps()["color"])
    ops.delete_result()
    bpy.ops.ed.undo_push(message="delete")
    bpy.ops.ed.undo()
    assert np.array_equal(colour(bpy.data.materials["Wall"]), painted[..., :3])
