"""Straightening sinusoids that were drawn through a known lattice."""

from dataclasses import replace

import numpy as np
import pytest

from texloom import Material
from texloom.analysis.exemplar import stacked
from texloom.analysis.lattices.lattice import FIELD, Lattice
from texloom.analysis.lattices.straightening import fitted_basis, straight_points, straightened, tilt

SIZE = 192, 192
POINTS = np.indices(SIZE).transpose(1, 2, 0) + 0.5
BOTH = True, True
ROWS, GRID = np.array([[1 / 24, 0]]), np.diag([1 / 24, 1 / 32])


def rotated(basis, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return basis @ np.array([[cos, -sin], [sin, cos]])


def lattice_of(basis, sag=0.0):
    """Its first phase sags by up to this many cycles toward the left and right edges."""
    field = np.zeros((*FIELD, len(basis)), np.float32)
    field[..., 0] = sag * ((np.arange(FIELD[1]) + 0.5) * 2 / FIELD[1] - 1) ** 2
    return Lattice(SIZE, basis, field)


def drawn(basis, sag=0.0, **maps):
    phases = POINTS @ basis.T
    phases[..., 0] += sag * (POINTS[..., 1] * 2 / SIZE[1] - 1) ** 2
    tones = 0.5 + 0.2 * np.cos(2 * np.pi * phases).sum(axis=2)
    return stacked([Material({"color": tones.astype(np.float32), **maps})], [np.ones(SIZE, bool)])


def unexplained(exemplar, basis):
    """The share of the usable pixels' variance that no sinusoids of this basis explain."""
    angles, tones = 2 * np.pi * np.argwhere(exemplar.usable) @ basis.T, exemplar.material["color"][exemplar.usable, 0]
    design = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(angles))])
    return np.linalg.lstsq(design, tones, rcond=None)[1][0] / len(tones) / tones.var()


@pytest.mark.parametrize("basis", [ROWS, ROWS[:, ::-1], GRID])
def test_a_slight_tilt_is_measured_and_a_deliberate_slant_is_not(basis):
    for degrees in (-5, 0, 3):
        assert np.degrees(tilt(rotated(basis, degrees))) == pytest.approx(degrees, abs=1e-6)
    assert tilt(rotated(ROWS, 30)) == 0


def test_the_fitted_basis_has_whole_cycles_only_along_the_axes_that_wrap():
    basis, shape = rotated(GRID, 3), (250, 250)  # That is 10.4 and 7.8 periods.
    assert fitted_basis(basis, shape, BOTH) * shape == pytest.approx(np.diag([10, 8]))
    assert fitted_basis(basis, shape, (True, False)) * shape == pytest.approx(np.diag([10, 250 / 32]))
    assert fitted_basis(basis, shape, BOTH, trimming=True) * shape == pytest.approx(np.diag([10, 7]))


def test_no_basis_fits_a_torus_of_one_and_a_half_periods():
    assert fitted_basis(ROWS, (36, 36), BOTH) is None
    assert fitted_basis(ROWS, (46, 46), BOTH) * 46 == pytest.approx(np.array([[2, 0]]))


@pytest.mark.parametrize("wanted", [ROWS, GRID])
def test_a_tilted_sagging_pattern_comes_out_as_pure_sinusoids(wanted):
    own = rotated(wanted, 4) * 1.1
    exemplar = drawn(own, sag=0.5)
    straight = straightened(exemplar, [lattice_of(own, sag=0.5)], wanted)
    assert unexplained(straight, wanted) < 0.002
    assert len(straight.usable) == round(1.1 * SIZE[0]) and 0.8 < straight.usable.mean() < 0.98
    assert unexplained(exemplar, wanted) > 0.5
    assert unexplained(straightened(exemplar, [lattice_of(own)], wanted), wanted) > 0.2


def test_the_points_of_a_straight_pattern_stay_and_those_of_a_finer_one_close_up():
    pixels = POINTS[..., ::-1] - 0.5
    assert np.allclose(straight_points(lattice_of(GRID), GRID), pixels, atol=0.01)
    finer = straight_points(lattice_of(2 * GRID), GRID, keeps_size=True)
    assert np.allclose(finer, 95.5 + (pixels - 95.5) / 2, atol=0.05)


def test_outliers_are_left_out_unless_the_sample_is_kept():
    outliers = np.zeros(FIELD, bool)
    outliers[12:24, 24:36] = True
    lattices = [replace(lattice_of(ROWS), outliers=outliers)]
    usable = straightened(drawn(ROWS), lattices, ROWS).usable
    assert not usable[48:96, 96:144].any() and (~usable).sum() <= 50**2
    assert straightened(drawn(ROWS), lattices, ROWS, keep_first_size=True).usable.all()


@pytest.mark.parametrize("degrees", [-6, 6])
def test_normals_that_lean_across_the_courses_still_do(degrees):
    own = rotated(ROWS, degrees)
    down, right = 0.6 * 24 * own[0]
    normals = np.full((*SIZE, 3), 0.5 + 0.5 * np.array([right, -down, 0.8]), np.float32)
    straight = straightened(drawn(own, normal=normals), [lattice_of(own)], ROWS)
    wanted = pytest.approx((0.5, 0.2, 0.9), abs=0.003)
    assert straight.material["normal"][96, 96] == wanted
    assert normals[96, 96] != wanted
