import bpy
import numpy as np
import pytest
from in_blender import add, colour, image_of, load_files, maps, panel_recipe, pixels_of, reopen, result, shader_material
from made_up import correlation, grain, map_set
from mathutils import Matrix

import texloom
from benchmarks import baking
from extension.addon.data import previews


@pytest.fixture
def cube(plane):
    bpy.data.objects.remove(plane)
    bpy.ops.mesh.primitive_cube_add()
    image_of(grain(128, 128, sigma=2))
    return bpy.context.object


def cover(**arguments):
    return bpy.ops.texloom.cover(**{"source": "sample", "sample_size": 2, "size": (256, 256), **arguments})


def uvs_of(target, name):
    return np.array([each.uv for each in target.data.uv_layers[name].data])


def slope(image):
    return np.abs(np.diff(image[8:-8, 8:-8], axis=1)).mean()


def test_a_plane_shows_the_sample_at_its_true_size_in_the_scenes_units(plane):
    image_of(sample := grain(128, 128, sigma=2))
    plane.scale = (2, 2, 2)
    cover()
    assert plane.active_material == result()
    assert list(plane.data.uv_layers.keys()) == ["UVMap"]
    assert slope(colour()) == pytest.approx(slope(sample), rel=0.08)
    bpy.context.scene.unit_settings.scale_length = 0.01
    cover()
    assert slope(colour()) == pytest.approx(slope(sample), rel=0.08)
    assert "0.02 m wide" in result().texloom.notes


@pytest.mark.parametrize("fault", ["missing", "overlapping", "outside"])
def test_unfit_uvs_are_left_alone_beside_a_map_of_our_own(cube, fault, tmp_path):
    if fault == "missing":
        cube.data.uv_layers.remove(cube.data.uv_layers[0])
    else:
        before = np.tile([(0, 0), (1, 0), (1, 1), (0, 1)], (6, 1)) if fault == "overlapping" else 3 * uvs_of(cube, 0)
        cube.data.uv_layers[0].data.foreach_set("uv", before.ravel().astype(np.float32))
    counts = len(bpy.data.scenes), len(bpy.data.meshes), len(bpy.data.objects)
    cover()
    first = colour()
    cover()
    assert (len(bpy.data.scenes), len(bpy.data.meshes), len(bpy.data.objects)) == counts
    assert (bpy.context.object, cube.mode, cube.select_get()) == (cube, "OBJECT", True)
    assert list(cube.data.uv_layers.keys()) == ["UVMap", "Texloom UV"][fault == "missing" :]
    if fault != "missing":
        assert np.allclose(uvs_of(cube, "UVMap"), before)
        assert cube.data.uv_layers["UVMap"].active_render
        assert cube.data.uv_layers.active.name == "UVMap"
    baked = baking.baked(cube, "DIFFUSE", 256, "Texloom UV")
    is_used = baked[..., 3] > 0
    assert is_used.mean() > 0.5
    assert correlation(baked[is_used, :3], first[is_used]) > 0.98
    reopen(tmp_path / "scene.blend")
    bpy.ops.texloom.export(directory=str(tmp_path / "out"))
    assert np.allclose(texloom.read(tmp_path / "out")["color"], first, atol=1 / 255)
    bpy.ops.texloom.regenerate()
    assert np.array_equal(colour(), first)


def test_modifiers_count_and_edit_mode_is_kept(plane):
    image_of(sample := grain(128, 128, sigma=2))
    plane.vertex_groups.new(name="Right").add([1, 3], 1, "REPLACE")
    plane.modifiers.new("Widen", "DISPLACE").direction = "X"
    plane.modifiers["Widen"].vertex_group, plane.modifiers["Widen"].strength = "Right", 4
    bpy.ops.object.mode_set(mode="EDIT")
    with pytest.raises(RuntimeError, match="Edit Mode hides a modifier"):
        cover()
    plane.modifiers["Widen"].show_in_editmode = True
    cover(size=(256, 128))
    assert plane.mode == "EDIT"
    assert slope(colour()) == pytest.approx(slope(sample), rel=0.1)


def test_a_mirror_gets_a_warning_and_no_uv_map_that_would_not_help(plane, capfd):
    image_of(grain(128, 128, sigma=2))
    plane.data.transform(Matrix.Translation((1, 0, 0)))
    plane.modifiers.new("Mirror", "MIRROR")
    cover()
    assert list(plane.data.uv_layers.keys()) == ["UVMap"]
    assert "Apply any Mirror or Array modifier" in capfd.readouterr().out


def test_a_job_that_fails_leaves_no_uv_map(cube):
    cube.data.uv_layers.remove(cube.data.uv_layers[0])
    with pytest.raises(RuntimeError, match=r"would take too long. Set 'sample_size' to"):
        cover(sample_size=0.001)
    assert not cube.data.uv_layers
    assert not cube.material_slots


def test_selected_objects_share_one_atlas_and_their_old_materials_stay(cube, tmp_path):
    cube.data.materials.append(shader_material("Old")[0])
    bpy.ops.mesh.primitive_uv_sphere_add(location=(4, 0, 0), segments=12, ring_count=6)
    cube.select_set(True)
    cover()
    assert {each.active_material for each in bpy.data.objects} == {result()}
    used = [baking.baked(each, "DIFFUSE", 128, "Texloom UV")[..., 3] > 0 for each in bpy.data.objects]
    assert not (used[0] & used[1]).any()
    reopen(tmp_path / "scene.blend")
    assert "Old" in bpy.data.materials


def test_only_the_active_slot_is_covered(cube):
    for name in ("Walls", "Roof"):
        cube.data.materials.append(shader_material(name)[0])
    cube.data.polygons[5].material_index = cube.active_material_index = 1
    cover(faces="SLOT")
    assert [slot.material for slot in cube.material_slots] == [bpy.data.materials["Walls"], result()]
    assert np.mean(np.diff(colour(), axis=1) != 0) < 0.1


@pytest.mark.parametrize(("mirrored", "is_smooth"), [(False, True), (True, True), (True, False)])
def test_normals_are_those_that_cycles_bakes_from_the_height(plane, tmp_path, mirrored, is_smooth):
    bpy.data.objects.remove(plane)
    bpy.ops.mesh.primitive_torus_add(major_radius=0.8, minor_radius=0.35, major_segments=24, minor_segments=16)
    torus = bpy.context.object
    torus.data.shade_smooth() if is_smooth else torus.data.shade_flat()
    if mirrored:
        torus.data.uv_layers[0].data.foreach_set("uv", (uvs_of(torus, 0) * (-1, 1) + (1, 0)).ravel())
    texloom.write(baking.dunes(), tmp_path / "dunes")
    cover(source=str(tmp_path / "dunes"), size=(1024, 448), direction="NONE")
    assert baking.normal_error(torus, maps()["height"], pixels_of(maps()["normal"]), sample_size=2) < 2


def test_a_material_is_copied_with_its_nodes(cube, tmp_path):
    images, (_, tree, shader) = load_files(map_set(), tmp_path), shader_material("Tinted")
    mapping = add(tree, "Mapping", add(tree, "TexCoord").outputs["Object"]).outputs[0]
    texture = add(tree, "TexImage", mapping, image=images["color"], projection="BOX")
    tree.links.new(add(tree, "Invert", None, texture.outputs[0]).outputs[0], shader.inputs["Base Color"])
    cover(source="Tinted")
    baked = baking.baked(cube, "DIFFUSE", 256)
    assert correlation(baked[baked[..., 3] > 0, 0], colour()[baked[..., 3] > 0, 0]) < -0.98


@pytest.mark.parametrize("factor", ["up", "Moss"])
def test_a_second_material_goes_where_the_factor_says(cube, factor):
    image_of(grain(128, 128) * np.float32([0.2, 1, 0.2]), "moss")
    cube.vertex_groups.new(name="Moss").add([v.index for v in cube.data.vertices if v.co.x > 0], 1, "REPLACE")
    cover(second="moss", factor=factor)
    heights = baking.baked(cube, "POSITION", 256)
    along, is_moss = heights[heights[..., 3] > 0, 2 if factor == "up" else 0], colour()[heights[..., 3] > 0, 0] < 0.2
    assert is_moss[along > 0.99].mean() > 0.9
    assert is_moss[along < -0.99].mean() < 0.01


def test_udim_tiles_are_filled_and_exported(cube, tmp_path):
    uvs = np.tile([(0.1, 0.1), (0.9, 0.1), (0.9, 0.9), (0.1, 0.9)], (6, 1)) + np.arange(1, 7).repeat(4)[:, None] * (
        1,
        0,
    )
    cube.data.uv_layers[0].data.foreach_set("uv", uvs.ravel())
    cover(size=(64, 64))
    assert list(cube.data.uv_layers.keys()) == ["UVMap"]
    assert {tile.number for tile in maps()["color"].tiles} >= set(range(1002, 1008))
    bpy.ops.texloom.export(directory=str(tmp_path))
    assert len(list(tmp_path.glob("*.100[2-7].png"))) >= 6


def test_the_preview_shows_the_mesh(cube):
    settings = bpy.context.scene.texloom.cover
    settings.source.kind, settings.source.image = "IMAGE", bpy.data.images["sample"]
    preview = previews.request_preview(panel_recipe("cover"), "VIEW_3D")
    while not preview.icons and previews.tick():
        pass
    previews.pause_previews()
    assert not preview.error
    assert 0.4 < np.mean(np.array(preview.icons["0"].image_pixels_float)[3::4]) < 0.85
