"""Each step of covering a mesh, against meshes whose geometry is known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import grain

from benchmarks import meshes
from texloom import Material
from texloom.analysis.exemplar import make_exemplar
from texloom.core.progress import SILENT
from texloom.files.meshes import open_mesh
from texloom.synthesis.patches.guides import fine_guide
from texloom.synthesis.rendering.levelling import Levelling
from texloom.synthesis.surface import directions
from texloom.synthesis.surface.charts import Charter, affines_of, stretches_of
from texloom.synthesis.surface.drawing import SurfaceDrawing
from texloom.synthesis.surface.halfedges import edges_of, make_surface, normals_of, rotations_of
from texloom.synthesis.surface.lapped import DEPTH_STEPS, LappedPatchBuilder, lapped_layout, to_patch_pixel, top_entry
from texloom.synthesis.surface.lapping import lay_patches
from texloom.synthesis.surface.matching import Matcher
from texloom.synthesis.surface.sites import Sites
from texloom.synthesis.surface.tangents import tangent_angles
from texloom.synthesis.surface.texels import TEXEL, texels_of, walk
from texloom.synthesis.surface.tile import Tile
from texloom.tools.cover.views import atlas_view

SCALE = 50
"""Pixels to a metre."""
UP = np.array([0.0, 0, 1])


def surface_of(arrays, longest=8.0):
    mesh = open_mesh(arrays)
    return make_surface(mesh.corners * SCALE, mesh.uvs, longest)


def in_space(surface, faces, local):
    return surface.middles[faces] + vectors_in_space(surface, faces, local)


def vectors_in_space(surface, faces, local):
    return (np.asarray(local)[..., None] * surface.axes[faces].conj()).real


def tile_of(values, radius=20.0, course_height=None):
    material = Material(values)
    return Tile(material, fine_guide(make_exemplar([material]), None), radius, course_height)


@pytest.mark.parametrize(("mesh", "euler"), [(meshes.cube, 2), (meshes.torus, 0), (meshes.tube, 0), (meshes.wall, 1)])
def test_a_surface_has_its_shapes_topology_with_no_long_edge(mesh, euler):
    surface, _ = surface_of(mesh())
    is_inner = surface.twins >= 0
    edges = is_inner.sum() // 2 + (~is_inner).sum()
    assert len(np.unique(surface.corners)) - edges + len(surface.areas) == euler
    assert np.array_equal(surface.twins[surface.twins[is_inner]], np.flatnonzero(is_inner))
    assert np.abs(edges_of(surface)).max() <= 8.001


def test_a_cube_keeps_its_area_and_is_wound_one_way():
    surface, _ = surface_of(meshes.cube())
    assert surface.areas.sum() == pytest.approx(6 * (1.5 * SCALE) ** 2)
    assert abs(np.sign((normals_of(surface) * surface.middles).sum(axis=1)).mean()) == 1


def test_transport_on_a_plane_leaves_a_vector_as_it_is():
    surface, _ = surface_of(meshes.wall())
    local, inner = surface.axes @ np.array([0.6, 0, 0.8]), np.flatnonzero(surface.twins >= 0)
    assert np.allclose(rotations_of(surface)[inner] * local[surface.twins[inner] // 3], local[inner // 3], atol=1e-5)


@given(st.integers(0, 10_000))
def test_an_affine_map_takes_each_corner_to_its_place(seed):
    local, places = np.random.default_rng(seed).normal(size=(2, 5, 3, 2)) @ (1, 1j)
    origin, along, against = (each[:, None] for each in affines_of(local, places))
    assert np.allclose(origin + along * local + against * local.conj(), places)


def test_the_stretch_is_the_worst_singular_value():
    local = np.array([[0, 1, 1j]] * 2)
    places = np.exp(0.7j) * np.array([[0, 1.5, 1j], [0, 1.1, 0.5j]])
    assert np.allclose(stretches_of(*affines_of(local, places)[1:]), (1.5, 2))


def test_a_tubes_chart_is_its_unrolling():
    surface, _ = surface_of(meshes.tube())
    first = int(np.linalg.norm(surface.middles - (30, 0, 50), axis=1).argmin())
    faces, places = Charter(surface, None).chart_around(first, 1 + 0j, 25)
    x, y, z = surface.middles[faces].T
    unrolled = 0.6 * SCALE * np.arctan2(y, x) + 1j * z
    assert np.abs(unrolled - unrolled[0]).max() > 22
    assert np.allclose(np.abs(places.mean(axis=1)), np.abs(unrolled - unrolled[0]), atol=0.2)


def test_a_balls_chart_stretches_no_more_than_its_exponential_map():
    surface, _ = surface_of(meshes.ball())
    faces, places = Charter(surface, None).chart_around(100, 1 + 0j, 35)
    angle = np.abs(places).max() / SCALE
    assert 1.005 < stretches_of(*affines_of(surface.local[faces], places)[1:]).max() < angle / np.sin(angle)


def test_a_chart_that_would_go_round_a_thin_tube_holds_each_face_once():
    surface, _ = surface_of(meshes.tube(radius=0.1))
    faces, places = Charter(surface, None).chart_around(len(surface.areas) // 2, 1 + 0j, 40)
    assert len(set(faces)) == len(faces)
    assert np.median(stretches_of(*affines_of(surface.local[faces], places)[1:])) < 1.05


def test_the_field_along_an_axis_follows_a_balls_meridians():
    surface, _ = surface_of(meshes.ball())
    field = vectors_in_space(surface, np.s_[:], directions.along_axis(surface, UP, 20))
    east = np.cross(UP, surface.middles / SCALE)
    assert np.abs((field * east).sum(axis=1))[np.abs(surface.middles[:, 2]) < 0.8 * SCALE].max() < 0.15


def test_the_field_along_a_form_runs_round_a_torus():
    surface, _ = surface_of(meshes.torus())
    field, east = (
        vectors_in_space(surface, np.s_[:], directions.along_form(surface, UP, 12)),
        np.cross(UP, surface.middles),
    )
    assert np.percentile(np.abs((field * east).sum(axis=1)) / np.linalg.norm(east, axis=1), 5) > 0.95


def test_the_field_along_a_stroke_follows_it():
    surface, _ = surface_of(meshes.wall())
    field = directions.along_strokes(surface, [np.array([(10.0, 0, 20), (70, 0, 100)])], 20)
    assert np.abs(vectors_in_space(surface, np.s_[:], field) @ (0.6, 0, 0.8)).min() > 0.999


def test_a_box_is_cut_between_its_walls_and_its_top_and_bottom_only():
    surface, _ = surface_of(meshes.cube())
    cut = directions.with_floors_apart(surface, UP).twins < 0
    assert np.abs(edges_of(surface)[cut]).sum() == pytest.approx(2 * 8 * 1.5 * SCALE)


def test_smooth_tangents_turn_by_half_a_facet_on_a_ring_and_not_on_a_wall():
    ring = meshes.sheet(lambda u, v: ((2 - v) * np.cos(2 * u), (2 - v) * np.sin(2 * u), 0 * u), 20, 1)
    angles = np.abs(tangent_angles(open_mesh(ring)))[2:-2]
    assert np.allclose(angles, 0.05, atol=0.004)
    assert np.allclose(tangent_angles(open_mesh(meshes.wall())), 0, atol=1e-6)


def test_each_texel_lies_where_its_uvs_say():
    surface, triangles = surface_of(meshes.wall(2, 1))
    texels = texels_of(surface, atlas_view(triangles, None, (40, 30)), 0, 30)
    v, u = (np.indices((30, 40)) + 0.5) / np.array([30, 40])[:, None, None]
    assert np.allclose(
        in_space(surface, texels["face"], texels["local"]), np.dstack([100 * u, 0 * u, 50 * v]), atol=1e-3
    )
    assert np.allclose(vectors_in_space(surface, texels["face"], texels["right"]), (2.5, 0, 0), atol=1e-3)


def test_a_walk_goes_straight_over_a_cubes_edge():
    surface, _ = surface_of(meshes.cube())
    face, line = int(np.linalg.norm(surface.middles - (30, 5, 37.5), axis=1).argmin()), np.zeros(1, TEXEL)
    line["face"], line["local"] = face, 20 * surface.axes[face, 0]
    assert np.isnan(walk(surface, line, 0))
    x, y, _ = surface.middles[face]
    assert np.allclose(in_space(surface, line["face"], line["local"]), (37.5, y, 37.5 - (x + 20 - 37.5)), atol=1e-3)


def test_sites_on_a_tube_find_the_neighbours_that_its_unrolling_has():
    surface, random = surface_of(meshes.tube())[0], np.random.default_rng(0)
    sites = Sites(surface, None, 1.0, 10)
    sites.spread(np.ones(150), random)
    found, starts = sites.near(np.full(150, 9.0))
    x, y, z = in_space(surface, sites.places["face"], sites.places["local"]).T
    around = (x + 1j * y)[:, None] / (x + 1j * y)
    distances = np.hypot(30 * np.angle(around), z[:, None] - z) + 99 * np.eye(150)
    for one in range(150):
        own = found[starts[one] : starts[one + 1]]
        own = own[own["index"] != one]
        assert set(np.flatnonzero(distances[one] < 14)) <= set(own["index"])
        assert np.allclose(np.hypot(own["down"], own["across"]), distances[one, own["index"]], atol=0.2)


def test_the_matcher_finds_where_a_window_was_cut_from():
    tile = tile_of(grain(128, 128, sigma=3))
    shown, weights = np.ascontiguousarray(tile.guide.values[37:78, 54:95]), np.zeros((41, 41), np.float32)
    weights[:, :20] = 1
    matcher = Matcher(tile, np.random.default_rng(0))
    assert abs(matcher.sources(shown, weights, None)[0] - (54 + 37j)) < 0.2
    assert matcher.continues(shown, weights, 54 + 37j)
    assert not matcher.continues(shown, weights, 20 + 80j)


def test_the_matcher_keeps_in_step_with_courses():
    tile, weights = tile_of(grain(128, 128, sigma=3), course_height=128 / 6), np.ones((41, 41), np.float32)
    sources = Matcher(tile, np.random.default_rng(0)).sources(tile.guide.values[:41, :41].copy(), weights, 5.5)
    courses = (np.imag(sources) - 5.5) / (128 / 6)
    assert np.allclose(courses, np.rint(courses))


@pytest.mark.parametrize("mesh", [meshes.cube, meshes.ball])
def test_lapped_patches_cover_every_face_with_little_stretch(mesh):
    surface, _ = surface_of(mesh())
    lapped = lay_patches(surface, tile_of(grain(128, 128, sigma=3)), None, np.random.default_rng(0), SILENT)
    entries, depths = np.array([top_entry(lapped, entry, 0j, 0.0) for entry in lapped.newest[::7]]).T
    shown = lapped.entries[entries.astype(int)]
    assert depths.min() > -1
    assert np.percentile(stretches_of(shown["along"], shown["against"]), 95) < 1.3


def two_patches(surface):
    """One patch all over a wall, and another over its right half. They come from the tile's rows 0 and 128."""
    builder, faces = LappedPatchBuilder(len(surface.areas)), np.arange(len(surface.areas))
    corners = in_space(surface, faces[:, None], surface.local)
    affines = affines_of(surface.local, corners[..., 0] + 1j * corners[..., 2])
    into_right_half = (np.indices((102, 102))[1] - 50).clip(-15, 15) * DEPTH_STEPS
    builder.add(faces, affines, np.full((102, 102), 100, np.int8), 10 + 10j)
    builder.add(faces, affines, into_right_half.astype(np.int8), 10 + 138j)
    return builder.lapped


def test_the_top_patch_shows_only_inside_its_mask():
    surface, _ = surface_of(meshes.wall())
    lapped = two_patches(surface)
    for face, (x, _, z) in list(enumerate(surface.middles))[::9]:
        entry, _ = top_entry(lapped, lapped.newest[face], 0j, 0.0)
        assert lapped.entries[entry]["patch"] == (x > 50)
        assert to_patch_pixel(lapped, entry, 0j) == pytest.approx(complex(x, z), abs=1e-3)


def test_patches_on_a_mesh_are_levelled_as_flat_ones_are():
    (surface, triangles), tones = surface_of(meshes.wall()), np.where(np.arange(256) < 128, 0.3, 0.7)[:, None, None]
    layout = lapped_layout(tile_of(tones + 0.002 * grain(256, 256, 1, sigma=1)), two_patches(surface), is_flat=False)
    texels = texels_of(surface, atlas_view(triangles, None, (100, 100)), 50, 51)
    plain, levelled = (
        SurfaceDrawing(surface, [replace(layout, levelling=how)], 1).maps(texels)["color"][0, :, 0]
        for how in (None, Levelling(4, 12))
    )
    assert np.allclose(plain, np.interp(np.arange(100) + 0.5, (49.1, 50.9), (0.3, 0.7)), atol=0.004)
    assert np.abs(np.diff(levelled)).max() < 0.03
    assert np.allclose(levelled[[5, 49, 50, 94]], (0.3, 0.5, 0.5, 0.7), atol=0.015)
