"""Packing, scattering, warping and levelling whole elements, on outlines that are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest
from made_up import grain
from scipy import ndimage
from skimage import draw

from texloom import Material
from texloom.analysis.elements.finding import Elements
from texloom.analysis.exemplar import make_exemplar
from texloom.core.progress import SILENT
from texloom.imaging.radial import corners_of, directions, radial_functions
from texloom.synthesis.elements.coordinates import warped_map
from texloom.synthesis.elements.ground import find_ground
from texloom.synthesis.elements.packing import pack
from texloom.synthesis.elements.scattering import scatter
from texloom.synthesis.elements.shapes import Arrangement, make_shapes
from texloom.synthesis.elements.space import Torus
from texloom.synthesis.elements.synthesizer import ElementSynthesizer

SIDE, SIZE, TORUS = 256, (230, 310), (True, True)
CENTRES = np.array(list(np.ndindex(4, 4))) * 60.0 + 38
AXES = np.random.default_rng(0).uniform(11, 19, (16, 2))


def ellipses(axes):
    """The radial functions of ellipses with these vertical and horizontal half axes."""
    return radial_functions(1 / np.linalg.norm(directions(96) / axes[:, None], axis=2))


def elements_of(is_loose):
    """Sixteen ellipses on a grid."""
    points = np.moveaxis(np.indices((SIDE, SIDE)), 0, 2)[:, :, None]
    labels = ((np.linalg.norm((points - CENTRES) / AXES, axis=3) < 1) @ np.arange(1, 17)).astype(np.int32)
    return Elements(CENTRES, ellipses(AXES), np.zeros((16, 3)), np.arange(1, 17), labels, is_loose, 1.0, np.zeros(2))


def shapes_of(is_loose, rotation="none"):
    return make_shapes(elements_of(is_loose), (SIDE, SIDE), rotation, mirror=False)


def inside(centres, radials):
    """`(outlines, points)`: whether each holds each pixel of the torus."""
    held = np.zeros((len(centres), *SIZE), bool)
    for own, centre, corners in zip(held, centres, corners_of(radials), strict=True):
        rows, columns = draw.polygon(*(centre + corners + SIZE).T)
        own[rows % SIZE[0], columns % SIZE[1]] = True
    return held.reshape(len(centres), -1)


@pytest.mark.parametrize("seed", range(2))
def test_packed_cells_tile_the_torus_and_keep_their_elements_areas(seed):
    shapes, torus = shapes_of(is_loose=False), Torus(SIZE)
    chosen, cells = pack(shapes, torus, np.random.default_rng(seed), SILENT)
    held, areas = inside(torus.centres, cells), np.pi * AXES.prod(axis=1)[chosen // len(shapes.rotations)]
    assert np.mean(held.sum(axis=0) == 1) > 0.99
    assert np.percentile(np.abs(held.sum(axis=1) / areas - 1), 90) < 0.08
    assert len(set(chosen // len(shapes.rotations))) == 16


@pytest.mark.parametrize(("density", "rotation"), [(0.1, "none"), (0.45, "none"), (0.45, "any")])
def test_scattered_outlines_keep_their_density_and_do_not_touch(density, rotation):
    shapes, torus = shapes_of(is_loose=True, rotation=rotation), Torus(SIZE)
    chosen = scatter(shapes, torus, density, 6.0, np.random.default_rng(1), SILENT)
    held = inside(torus.centres, shapes.radials[chosen])
    assert held.sum(axis=0).max() == 1
    assert held.any(axis=0).mean() == pytest.approx(density, rel=0.1)
    numbers = (np.arange(1, len(chosen) + 1) @ held).reshape(SIZE)
    assert np.array_equal(ndimage.maximum_filter(numbers, 3, mode="wrap")[numbers > 0], numbers[numbers > 0])


def test_a_heap_that_cannot_settle_loses_elements_rather_than_overlap():
    shapes, torus = shapes_of(is_loose=True), Torus(SIZE)
    chosen = scatter(shapes, torus, 0.95, 2.0, np.random.default_rng(0), SILENT)
    assert inside(torus.centres, shapes.radials[chosen]).sum(axis=0).max() == 1


@pytest.mark.parametrize("rotation", ["none", "any"])
def test_a_warp_takes_each_cells_outline_and_centre_to_its_elements(rotation):
    shapes, random = shapes_of(is_loose=False, rotation=rotation), np.random.default_rng(0)
    # Rectangles of 29 by 35 px, whose sides run through the centres of pixels. Some cross the torus's edges.
    centres = (np.array(list(np.ndindex(3, 4))) * (30, 36) + (5, 8)).astype(np.float32)
    cells = radial_functions(np.tile(1 / np.abs(directions(96) / (14, 17)).max(axis=1), (12, 1)))
    chosen = shapes.drawn(12, random)
    coordinates = warped_map(shapes, Arrangement((90, 144), centres, chosen), cells, (90, 144), TORUS, 1)
    steps = np.array(list(np.ndindex(29, 35))) - (14, 17)
    in_cell = np.abs(steps / (14, 17)).max(axis=1)
    for index, element in enumerate(chosen // len(shapes.rotations)):
        pixels = tuple(((centres[index] + steps) % (90, 144)).astype(int).T)
        in_element = np.linalg.norm((coordinates.positions[pixels] - CENTRES[element]) / AXES[element], axis=1)
        assert (coordinates.labels[pixels] == index).all()
        assert np.allclose(in_element[in_cell == 1], 1, atol=0.02)
        assert np.allclose(in_element[in_cell == 0], 0, atol=1e-3)
        assert in_element[in_cell < 0.9].max() < 1


def test_a_cell_of_the_elements_own_shape_only_shifts_it():
    shapes, centre = shapes_of(is_loose=True), np.float32([[30, 30]])
    arrangement = Arrangement((60, 60), centre, np.array([5]))
    positions = warped_map(shapes, arrangement, ellipses(AXES[[5]]), (60, 60), TORUS, 1).positions
    steps = np.moveaxis(np.indices((60, 60)), 0, 2) - centre
    is_face = np.linalg.norm(steps / AXES[5], axis=2) < 1
    assert np.allclose(positions[is_face], CENTRES[5] + steps[is_face], atol=0.01)


def test_a_loose_elements_face_keeps_its_colours_on_a_ground_of_another_tone():
    shapes, texture = shapes_of(is_loose=True), grain(SIDE, SIDE, sigma=1)
    sample = np.where(shapes.elements.labels[..., None] > 0, 0.4 + 0.6 * texture, 0.2 + 0.1 * texture)
    exemplar = make_exemplar([Material(sample.astype(np.float32))])
    layout = ElementSynthesizer(exemplar, SIZE, TORUS, shapes, find_ground(exemplar, shapes.elements)).lay_out(0)
    paler = make_exemplar([Material(layout.background.exemplar.material["color"] + np.float32(0.2))])
    layout = replace(layout, background=replace(layout.background, exemplar=paler))
    result, sources = layout.render()["color"], tuple(np.moveaxis(layout.coordinates.positions.astype(int), 2, 0))
    is_face, coverage = shapes.elements.labels[sources] > 0, layout.coordinates.coverage
    assert is_face.mean() == pytest.approx(np.mean(shapes.elements.labels > 0), rel=0.15)
    assert np.array_equal(result[is_face], exemplar.material["color"][sources][is_face])
    # The sample's ground is 0.25. Each halo takes on the new one's tone, so it leaves no dark ring.
    assert result[coverage == 0].mean() == pytest.approx(0.45, abs=0.01)
    assert result[(coverage > 128) & (coverage < 255)].mean() == pytest.approx(0.45, abs=0.02)
