"""A reference means the very thing that the artist picked."""

import bpy
import numpy as np
import pytest
from in_blender import add, colour, grow, reopen, result, shader_material, warnings_in
from looks import fed, saved_image, wear
from made_up import grain

import texloom


def rock(tone):
    material, tree, shader = shader_material("Rock")
    fed(shader, Base_Color=add(tree, "TexImage", image=saved_image(grain() * 0.1 + tone - 0.05, "rock")).outputs[0])
    return material


def linked(folder, block, kind):
    name = block.name
    bpy.data.libraries.write(str(folder / "library.blend"), {block})
    bpy.data.batch_remove([block, *bpy.data.materials, *bpy.data.images])
    with bpy.data.libraries.load(str(folder / "library.blend"), link=True) as (_, wanted):
        setattr(wanted, kind, [name])
    return getattr(wanted, kind)[0]


@pytest.mark.parametrize("is_linked", [False, True])
def test_namesakes_from_a_library_are_told_apart(tmp_path, is_linked):
    theirs, ours = linked(tmp_path, rock(0.2), "materials"), rock(0.8)
    assert theirs.name == ours.name
    wear(theirs if is_linked else ours)
    grow()
    assert result().library is None
    reopen(tmp_path / "scene.blend")
    bpy.ops.texloom.regenerate(seed=3)
    assert colour().mean() == pytest.approx(0.2 if is_linked else 0.8, abs=0.03)


def test_a_linked_object_is_left_alone_with_a_warning(tmp_path, plane, capfd):
    wear(rock(0.2))
    target = linked(tmp_path, plane, "objects")
    bpy.context.collection.objects.link(target)
    bpy.context.view_layer.objects.active = target
    grow()
    assert target.active_material.library
    assert ["was not assigned" in line for line in warnings_in(capfd)] == [True]


@pytest.mark.parametrize("copy", [False, True])
def test_a_relative_path_holds_in_both_files_after_saving_elsewhere(tmp_path, copy):
    texloom.write(texloom.Material(grain(), {"color": 8}), tmp_path / "a.png")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    grow(source="//a.png")
    expected = colour()
    (tmp_path / "deeper").mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "deeper" / "scene.blend"), copy=copy)
    bpy.ops.texloom.regenerate()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "deeper" / "scene.blend"))
    bpy.ops.texloom.regenerate()
    assert np.array_equal(colour(), expected)
