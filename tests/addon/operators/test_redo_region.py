import bpy
from in_blender import colour, maps, pixels_of, result
from made_up import map_set, seam

import texloom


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
