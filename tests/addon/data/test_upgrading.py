"""A file of Texloom 0.1, in which two results share a path, and one has a redone region and no fake user."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from in_blender import colour, grow, leave_idle, pixels_of, reopen

FIXTURE = Path(__file__).parent.parent / "fixtures" / "results-0.1.blend"


@pytest.fixture(autouse=True)
def opened(plane, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURE))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))


def test_it_opens_whole_and_loses_nothing_to_another_tool_or_to_unpacking(tmp_path):
    before = {image.name: pixels_of(image) for image in bpy.data.images}
    assert len(before) == 7
    grow(source="sample", method="HISTOGRAM", result="New")
    bpy.ops.file.unpack_all(method="WRITE_LOCAL")
    reopen(tmp_path / "scene.blend")
    assert set(bpy.data.materials.keys()) == {"Wall", "Wall.001", "Ground", "Redone", "New"}
    assert all(np.array_equal(pixels_of(bpy.data.images[name]), pixels) for name, pixels in before.items())


def test_regenerating_keeps_a_copy_only_of_the_result_whose_edits_cannot_be_repeated():
    before = colour(bpy.data.materials["Redone"])
    for name in ("Redone", "Redone", "Wall", "Ground"):
        bpy.ops.texloom.regenerate(material=name)
    assert [name for name in bpy.data.materials.keys() if "Painted" in name] == ["Redone Painted"]  # noqa: SIM118
    assert np.array_equal(colour(bpy.data.materials["Redone Painted"]), before)


def test_appended_results_are_deleted_with_their_images():
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(FIXTURE)) as (_, wanted):
        wanted.materials = ["Ground", "Wall"]
    leave_idle()
    for name in ("Ground", "Wall"):
        bpy.ops.texloom.delete_result(material=name)
    assert (bpy.data.images.keys(), bpy.data.node_groups.keys()) == (["sample"], [])
