import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, pixels_of
from made_up import grain


@pytest.mark.parametrize("kind", ["POINT", "CORNER", "group"])
def test_blend_follows_a_colour_attribute_or_a_vertex_group(plane, kind):
    mesh = plane.data
    if kind == "group":
        plane.vertex_groups.new(name="wet").add([v.index for v in mesh.vertices if v.co.y > 0], 1, "REPLACE")
    else:
        places = (
            [v.co for v in mesh.vertices] if kind == "POINT" else [mesh.vertices[c.vertex_index].co for c in mesh.loops]
        )
        for entry, place in zip(mesh.color_attributes.new("wet", "FLOAT_COLOR", kind).data, places, strict=True):
            entry.color = (*[float(place.y > 0)] * 3, 1)
    image_of(grain(), "a"), image_of(grain(seed=1), "b")
    bpy.ops.texloom.blend(a="a", b="b", factor="wet")
    shares = pixels_of(maps()["mask"])[..., 0].reshape(3, -1).mean(axis=1)
    assert np.allclose(shares, [5 / 6, 1 / 2, 1 / 6], atol=0.15)


def test_a_vertex_group_is_laid_out_by_the_uv_map_that_renders(plane):
    mesh = plane.data
    plane.vertex_groups.new(name="wet").add([v.index for v in mesh.vertices if v.co.y > 0], 1, "REPLACE")
    mesh.uv_layers.active = edited = mesh.uv_layers.new(name="Lightmap")
    for corner in edited.data:
        corner.uv.y = 1 - corner.uv.y
    image_of(grain(), "a"), image_of(grain(seed=1), "b")
    bpy.ops.texloom.blend(a="a", b="b", factor="wet")
    top, bottom = pixels_of(maps()["mask"])[..., 0].reshape(2, -1).mean(axis=1)
    assert top > 0.6 > 0.4 > bottom
