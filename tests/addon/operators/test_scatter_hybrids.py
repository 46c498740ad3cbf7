import bpy
import numpy as np
import pytest
from in_blender import image_of, maps, pixels_of, render, result
from made_up import grain

import texloom
from extension.addon.data import selection
from extension.addon.data.icons import thumbnail
from extension.addon.props.result import all_results
from texloom.imaging.srgb import from_linear

PARENTS = [np.rint(grain(32, 32, seed=n, sigma=3) * 255).astype(np.uint8) for n in range(3)]
OPTIONS = {"align": False, "recolour": False}


@pytest.fixture
def source():
    return "\n".join(image_of(parent / 255, f"parent{n}").name for n, parent in enumerate(PARENTS))


def linked_copies(plane, count):
    for _ in range(count):
        bpy.context.collection.objects.link(copy := plane.copy())
        copy.select_set(True)
    return sorted(bpy.context.selected_objects, key=lambda each: each.name)


def test_each_selected_object_gets_its_own_even_on_a_shared_mesh(source, plane):
    objects = linked_copies(plane, 2)
    bpy.ops.texloom.hybrid_each(source=source, **OPTIONS)
    for each, expected in zip(objects, texloom.hybrid(PARENTS, count=3, **OPTIONS), strict=True):
        assert np.abs(pixels_of(maps(each.active_material)["color"])[..., :3] - expected["color"]).max() < 0.003


def test_one_each_needs_a_selection(source, plane):
    plane.select_set(False)
    with pytest.raises(RuntimeError, match="Select the objects"):
        bpy.ops.texloom.hybrid_each(source=source)


def test_one_material_shows_a_whole_hybrid_on_each_instance(source, plane, tmp_path):
    bpy.ops.texloom.hybrid_random(source=source, count=5, **OPTIONS)
    assert plane.active_material == result()
    plane.data.transform(np.diag([0.25, 0.25, 0.25, 1]).tolist())
    points = bpy.data.meshes.new("points")
    points.from_pydata([(x / 2 - 0.75, y / 2 - 0.75, 0) for x in range(4) for y in range(4)], [], [])
    bpy.context.collection.objects.link(scatter := bpy.data.objects.new("scatter", points))
    plane.parent, scatter.instance_type = scatter, "VERTS"
    shader = next(node for node in result().node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    result().node_tree.links.new(shader.inputs["Base Color"].links[0].from_socket, shader.outputs[0].links[0].to_socket)
    cells = from_linear(render(tmp_path)).reshape(4, 32, 4, 32, 3).swapaxes(1, 2).reshape(16, 1, -1)
    hybrids = [hybrid["color"].ravel() for hybrid in texloom.hybrid(PARENTS, count=5, **OPTIONS)]
    misfits = np.abs(cells - hybrids).mean(axis=2)
    assert misfits.min(axis=1).max() < 0.01
    assert len(set(misfits.argmin(axis=1))) >= 3


def test_thumbnails_offer_every_hybrid_and_keep_the_one_replaced(source, plane):
    bpy.ops.texloom.hybrid(source=source, count=3, **OPTIONS)
    first, _, last = all_results()
    assert plane.active_material == first
    bpy.ops.texloom.use_hybrid(material=last.name)
    assert plane.active_material == last
    assert first.use_fake_user
    veiled = image_of(np.full((8, 8, 4), (1, 1, 1, 0.2)))
    assert thumbnail(veiled).image_pixels_float[:] == pytest.approx([0.2] * 256, abs=0.01)


def test_selecting_a_hybrid_leaves_the_count_alone(source):
    settings = bpy.context.scene.texloom.hybrid
    settings.count = 3
    bpy.ops.texloom.hybrid(source=source, count=3, **OPTIONS)
    selection.Selection.pending = all_results()[1].session_uid
    selection._load_pending()
    assert (settings.count, settings.seed) == (3, OPTIONS.get("seed", 0) + 1)
