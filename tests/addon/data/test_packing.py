import bpy
import numpy as np
import pytest
from in_blender import colour, grow, image_of, leave_idle, maps, paint_on, pixels_of, reopen, result
from made_up import grain

import texloom


def unpack(method="USE_LOCAL"):
    bpy.ops.file.unpack_all(method=method)
    assert not maps()["color"].packed_file
    leave_idle()


@pytest.fixture(autouse=True)
def sample(plane, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "scene.blend"))
    return str(texloom.write(grain(), tmp_path / "sample.png")[0])


@pytest.mark.parametrize("method", ["USE_LOCAL", "WRITE_LOCAL", "USE_ORIGINAL", "WRITE_ORIGINAL"])
def test_grow_regenerate_and_grow_unpack_to_files_of_their_own(sample, method):
    grow(source=sample)
    bpy.ops.texloom.regenerate(seed=1)
    grow(source=sample, seed=2)
    before = [colour(material) for material in bpy.data.materials]
    unpack(method)
    assert np.array_equal([colour(material) for material in bpy.data.materials], before)


def test_unpacking_never_takes_the_file_of_an_earlier_version_or_of_another_scene(sample, tmp_path):
    grow(source=sample, result="Wall")
    unpack()
    painted = paint_on(maps()["color"])
    leave_idle()
    unpack()
    assert np.array_equal(pixels_of(maps()["color"]), painted)
    reopen(tmp_path / "scene.blend")
    bpy.ops.texloom.delete_result(material="Wall")
    grow(source=sample, result="Wall", seed=5)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "other.blend"))
    other = colour()
    unpack("WRITE_LOCAL")
    assert np.array_equal(colour(), other)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "scene.blend"))
    assert np.array_equal(pixels_of(maps()["color"]), painted)


def test_udim_tiles_unpack_to_a_file_each(tmp_path):
    image_of(grain(48, 48))
    grow(source="sample", size=(32, 32), udim="2 1", window=4)
    before = sorted(each.packed_file.data for each in maps()["color"].packed_files)
    unpack()
    assert sorted(file.read_bytes() for file in (tmp_path / "textures").glob("*.100?.png")) == before
    assert len(set(before)) == 2
    bpy.ops.texloom.regenerate(seed=1)
    assert list(bpy.data.materials) == [result()]
