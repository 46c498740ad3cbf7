import numpy as np
import pytest
from scipy import spatial

from texloom.imaging import radial


def outlines(seed, rays=48):
    return radial.radial_functions(np.random.default_rng(seed).uniform(5, 12, (6, rays)))


@pytest.mark.parametrize("seed", range(3))
def test_areas_and_centroids_are_those_of_the_polygons(seed):
    tables = outlines(seed)
    here = radial.corners_of(tables)
    there = np.roll(here, -1, axis=1)
    crosses = here[..., 1] * there[..., 0] - here[..., 0] * there[..., 1]
    centroids = ((here + there) * crosses[..., None]).sum(axis=1) / (3 * crosses.sum(axis=1, keepdims=True))
    assert np.allclose(radial.areas_of(tables), crosses.sum(axis=1) / 2, rtol=1e-4)
    assert np.allclose(radial.centroids_of(tables), centroids, atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_hulls_are_those_of_qhull(seed):
    expected = [spatial.ConvexHull(corners).volume for corners in radial.corners_of(outlines(seed))]
    assert np.allclose(radial.areas_of(radial.convex_hulls(outlines(seed))), expected, rtol=1e-4)


def test_a_square_has_the_largest_coordinate_as_its_relative_radius():
    square = radial.radial_functions(1 / np.abs(radial.directions(24)).max(axis=1)[None])
    points = np.random.default_rng(0).uniform(-3, 3, (200, 2))
    assert np.allclose(radial.relative_radii(square, points[None])[0], np.abs(points).max(axis=1), atol=1e-5)
    assert np.allclose(
        [radial.relative_radius(square, 0, *point) for point in points], np.abs(points).max(axis=1), atol=1e-4
    )
