import bpy
import numpy as np
import pytest
from in_blender import colour, grow, maps, paint_on, pixels_of, reopen, result
from made_up import map_set, seam

import texloom
from extension.addon.worker_client import JobHandle


def test_redo_region_replaces_only_what_is_painted(tmp_path):
    texloom.write(map_set(), tmp_path)
    bpy.ops.texloom.grow(source=str(tmp_path), size=(192, 192))
    before = {role: pixels_of(image) for role, image in maps().items()}
    bpy.ops.texloom.paint_redo()
    canvas = pixels_of(result().texloom.region).copy()
    canvas[:50, 40:100] = 1
    result().texloom.region.pixels.foreach_set(canvas[::-1].ravel())
    bpy.ops.texloom.redo_region()
    painted = canvas[..., 0] == 1
    for role, image in maps().items():
        changed = (pixels_of(image) != before[role]).any(axis=2)
        assert not changed[~painted].any()
        assert changed[painted].mean() > 0.8
    assert seam(colour()[:, 40:100], 0) < 2


def all_maps():
    return {role: pixels_of(image) for role, image in maps().items()}


def same(a, b):
    return a.keys() == b.keys() and all(np.allclose(a[role], b[role], atol=1e-6) for role in a)


@pytest.mark.parametrize("depth", [8, 32])
def test_regenerating_repeats_each_redone_region_until_asked_to_start_afresh(tmp_path, depth):
    clay = map_set()
    with_alpha = texloom.Material({**clay, "alpha": clay["roughness"]}, {**clay.depths, "color": depth, "alpha": depth})
    texloom.write(with_alpha, tmp_path / "in")
    grow(source=str(tmp_path / "in"))
    plain = all_maps()
    bpy.ops.texloom.paint_redo()
    for place in (0.1, 0.1, 0.9):
        paint_on(result().texloom.region, place, place)
        bpy.ops.texloom.redo_region()
    edited = all_maps()
    assert not same(edited, plain)
    paint_on(result().texloom.region)
    reopen(tmp_path / "scene.blend")
    bpy.ops.texloom.regenerate(seed=4, size=(64, 64))
    bpy.ops.texloom.regenerate(seed=0, size=(128, 96))
    assert same(all_maps(), edited)
    bpy.ops.texloom.regenerate(afresh=True)
    assert same(all_maps(), plain)
    assert set(bpy.data.images) == set(maps().values())


def test_strokes_on_a_result_outlast_a_redo_and_stay_in_a_copy_when_it_is_regenerated(tmp_path):
    texloom.write(map_set(), tmp_path / "in")
    grow(source=str(tmp_path / "in"), result="Wall")
    paint_on(maps()["color"], 1, 1)
    bpy.ops.texloom.paint_redo()
    paint_on(result().texloom.region, 0, 0)
    bpy.ops.texloom.redo_region()
    painted = colour()
    assert painted[-10, -10].min() == 1
    for _ in range(2):
        bpy.ops.texloom.regenerate()
    reopen(tmp_path / "scene.blend")
    assert bpy.data.materials.keys() == ["Wall", "Wall Painted"]
    assert np.array_equal(colour(bpy.data.materials["Wall Painted"]), painted)
    assert colour()[-10, -10].min() < 1


def test_strokes_made_while_a_region_is_being_redone_are_not_replaced(tmp_path, monkeypatch):
    texloom.write(map_set(), tmp_path)
    grow(source=str(tmp_path))
    bpy.ops.texloom.paint_redo()
    paint_on(result().texloom.region, 0, 0)
    wait = JobHandle.wait
    monkeypatch.setattr(JobHandle, "wait", lambda job: (paint_on(maps()["color"], 1, 1), wait(job)))
    with pytest.raises(RuntimeError, match="changed while Texloom worked"):
        bpy.ops.texloom.redo_region()
    assert colour()[-10, -10].min() == 1
