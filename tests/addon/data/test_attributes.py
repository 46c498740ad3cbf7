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
