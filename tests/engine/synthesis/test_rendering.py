"""The sampler, the seam finder and the leveller, each against a slow or closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import grain

from texloom import Material
from texloom.analysis.exemplar import make_exemplar
from texloom.imaging.heights import normals_of
from texloom.synthesis.pixelwise.coordinates import magnified
from texloom.synthesis.rendering.coordinates import FIXED, NONE, CoordinateMap, make_placements, translations
from texloom.synthesis.rendering.layout import Layout
from texloom.synthesis.rendering.levelling import Levelling
from texloom.synthesis.rendering.renderer import Renderer
from texloom.synthesis.rendering.seams import seams_in_strip

SEEDS = st.integers(0, 10_000)
WRAPS = st.tuples(st.booleans(), st.booleans())


def drawn(values, coordinates, role="color", **settings):
    out = np.zeros((*coordinates.shape, values.shape[2]), np.float32)
    Renderer({role: values.astype(np.float32)}, **settings).draw(role, coordinates, out)
    return out


def rotation(angle):
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def random_map(random, wrap, is_whole, shape=(9, 14)):
    """Runs of four labels and of none, under shifts by whole pixels or else under any rotation."""
    labels = random.integers(NONE, 4, (shape[0], 4)).repeat(4, axis=1)[:, : shape[1]].astype(np.int32, order="C")
    linear = np.array([rotation(0 if is_whole else random.uniform(0, 7)) for _ in range(4)])
    sources = random.integers(-3, 20, (4, 2)) if is_whole else random.uniform(-3, 20, (4, 2))
    placements = make_placements(linear, sources, random.integers(-5, 12, (4, 2)))
    return CoordinateMap(labels, placements, (shape[0] * wrap[0], shape[1] * wrap[1]))


def point_of(coordinates, row, column, step=(0, 0)):
    own = coordinates.placements[coordinates.labels[row, column]]
    offsets = row - own["top"], column - own["left"]
    down, right = np.add(
        [n % period if period else n for n, period in zip(offsets, coordinates.periods, strict=True)], step
    )
    return own["y"] + own["yy"] * down + own["yx"] * right, own["x"] + own["xy"] * down + own["xx"] * right


def keys(distance, a=-0.8):
    """Equation 4 of Keys (1981)."""
    d = abs(distance)
    return (a + 2) * d**3 - (a + 3) * d**2 + 1 if d < 1 else a * (d**3 - 5 * d**2 + 8 * d - 4) if d < 2 else 0


@given(SEEDS, WRAPS, st.booleans(), st.booleans(), st.integers(1, 4))
def test_the_sampler_is_cubic_convolution_whether_it_copies_or_not(seed, wrap, is_whole, tiles, channels):
    random = np.random.default_rng(seed)
    values, coordinates = random.random((24, 30, channels)), random_map(random, wrap, is_whole)
    wider, expected = np.pad(values, ((50, 50), (50, 50), (0, 0)), "wrap" if tiles else "edge"), []
    for row, column in np.ndindex(coordinates.shape):
        y, x = np.add(point_of(coordinates, row, column), 50)
        taps = [(v, u) for v in range(int(y) - 1, int(y) + 3) for u in range(int(x) - 1, int(x) + 3)]
        value = sum(keys(v - y) * keys(u - x) * wider[v, u] for v, u in taps)
        expected.append(value * (coordinates.labels[row, column] != NONE))
    assert np.allclose(drawn(values, coordinates, wraps=tiles).reshape(-1, channels), expected, atol=2e-4)


@given(SEEDS, WRAPS)
def test_strips_and_warped_maps_show_what_the_whole_affine_map_does(seed, wrap):
    random = np.random.default_rng(seed)
    values, coordinates = random.random((24, 30, 3)), random_map(random, wrap, seed % 2)
    points = np.array([point_of(coordinates, *pixel) for pixel in np.ndindex(coordinates.shape)], np.float32)
    whole, warped = drawn(values, coordinates), coordinates._replace(positions=points.reshape(*coordinates.shape, 2))
    assert np.array_equal(drawn(values, coordinates.strip(3, 7)), whole[3:7])
    assert np.allclose(drawn(values, warped), whole, atol=1e-4)


def test_a_slope_of_height_stays_a_plane():
    y, x = np.indices((64, 64))
    placements = make_placements(rotation(0.4)[None], np.array([(10.3, 25.6)]))
    coordinates = CoordinateMap(np.zeros((20, 20), np.int32), placements)
    points = np.array([point_of(coordinates, *pixel) for pixel in np.ndindex(20, 20)])
    ramp = (0.01 * y + 0.003 * x)[..., None]
    assert np.allclose(drawn(ramp, coordinates, "height").ravel(), points @ (0.01, 0.003), atol=1e-5)
    assert not np.allclose(drawn(ramp, coordinates, "color").ravel(), points @ (0.01, 0.003), atol=1e-4)


def test_flat_colours_are_never_mixed():
    values = np.random.default_rng(0).integers(0, 3, (24, 30, 1)) / 2
    coordinates = random_map(np.random.default_rng(1), (False, False), is_whole=False)
    assert set(drawn(values, coordinates, is_flat=True).ravel()) == {0, 0.5, 1}


def test_what_is_shrunk_is_averaged_and_does_not_alias():
    stripes = (np.indices((80, 80))[1] % 4 == 0)[..., None]
    shrinking = make_placements(4 * np.eye(2)[None], np.array([(7.5, 7.5)]))
    assert np.allclose(drawn(stripes, CoordinateMap(np.zeros((10, 10), np.int32), shrinking)), 0.25)


@pytest.mark.parametrize("linear", [rotation(1.0), np.diag([1, -1]), rotation(2.5) @ np.diag([-1, 1])])
def test_sampled_normals_are_those_of_the_sampled_height(linear):
    height, no_wrap = grain(128, 128, 1, sigma=8).astype(np.float32), (False, False)
    placements = make_placements(linear[None], np.array([(64, 64)]), np.array([(20, 20)]))
    coordinates = CoordinateMap(np.zeros((40, 40), np.int32), placements)
    expected = normals_of(drawn(height, coordinates, "height")[..., 0], 10, no_wrap)[2:-2, 2:-2]
    normals = normals_of(height[..., 0], 10, no_wrap)
    rotated, unrotated = (drawn(normals, coordinates, role)[2:-2, 2:-2] for role in ("normal", "other"))
    assert np.abs(rotated - expected).max() < 0.05 * np.abs(unrotated - expected).max()


@given(SEEDS, WRAPS, st.integers(1, 3))
def test_a_seam_pixel_knows_its_nearest_neighbour_and_what_that_would_show(seed, wrap, reach):
    coordinates = random_map(np.random.default_rng(seed), wrap, is_whole=False)
    (height, width), expected = coordinates.shape, []
    for row, column in np.ndindex(6, width):
        own = coordinates.labels[row + 2, column]
        for step in (np.multiply(way, n + 1) for n in range(reach) for way in ((0, 1), (0, -1), (1, 0), (-1, 0))):
            y, x = np.where(wrap, np.add(step, (row + 2, column)) % (height, width), np.add(step, (row + 2, column)))
            other = coordinates.labels[y, x] if 0 <= y < height and 0 <= x < width else NONE
            if own not in (NONE, other):
                theirs = point_of(coordinates, y, x, -step) if other != NONE else (0, 0)
                expected.append((row * width + column, abs(step.sum()), other, *theirs))
                break
    seams = seams_in_strip(coordinates, 2, 8, reach)
    found = np.column_stack([seams.pixels, seams.distances, seams.theirs.labels[0], seams.theirs.positions[0]])
    assert np.allclose(found, expected, atol=1e-4)


def halves(pieces=(0, 1), role="color", **settings):
    """A result whose left half shows a plain 0.3, and whose right half a plain 0.7, each with a little grain."""
    values = np.where(np.arange(400) < 200, 0.3, 0.7)[:, None, None] + 0.002 * grain(400, 200, 1, sigma=1)
    labels = (np.indices((120, 200))[1] >= 100).astype(np.int32)
    coordinates = CoordinateMap(labels, translations(np.array([(20, 0), (240, 0)]), np.array(pieces)))
    exemplar = make_exemplar([Material({"height": values, role: values})])
    return Layout(exemplar, coordinates, **settings).render()[role][60, :, 0]


def test_two_pieces_meet_halfway_and_keep_their_own_tone_further_in():
    line = halves(levelling=Levelling(4, 16))
    assert np.allclose(line[99:101], 0.5, atol=0.015)
    assert np.abs(np.diff(line)).max() < 0.03
    assert np.allclose([line[:50].max(), line[150:].min()], (0.3, 0.7), atol=0.004)
    assert np.abs(np.diff(halves())).max() > 0.39


def test_a_piece_goes_all_the_way_to_one_that_is_fixed():
    line = halves((FIXED, 0), levelling=Levelling(4, 16), feather=1.6)
    assert np.array_equal(line[:100], halves()[:100])
    assert abs(line[100] - 0.3) < 0.015


def test_alpha_is_not_levelled():
    assert np.array_equal(halves(role="alpha", levelling=Levelling(4, 16)), halves(role="alpha"))


def test_feathering_is_a_linear_ramp_across_the_seam():
    expected = np.interp(np.arange(200) + 0.5, (96, 104), (0.3, 0.7))
    assert np.allclose(halves(feather=4.0), expected, atol=0.004)


def test_normals_are_levelled_in_the_results_frame():
    tilted = np.array([0.7, 0.5, 0.5 + 0.21**0.5]) + 0.001 * grain(300, 300, sigma=1)
    placements = make_placements(np.array([rotation(0.5), rotation(2.0)]), np.full((2, 2), 150), np.full((2, 2), 60))
    coordinates = CoordinateMap((np.indices((120, 120))[1] >= 60).astype(np.int32), placements)
    exemplar = make_exemplar([Material({"normal": tilted})])
    plain, levelled = (Layout(exemplar, coordinates, how).render()["normal"][60] for how in (None, Levelling(4, 16)))
    assert np.abs(levelled[60] - levelled[59]).max() < 0.1 * np.abs(plain[60] - plain[59]).max()


@given(SEEDS, st.integers(1, 4))
def test_magnified_cells_go_on_from_their_sources(seed, cell):
    random = np.random.default_rng(seed)
    samples = [random.random((40, 40, 3), np.float32) for _ in range(2)]
    exemplar, sources = make_exemplar(list(map(Material, samples))), random.integers(0, (2, 3, 3), (6, 7, 3))
    sources[..., 1:] *= cell
    shape = 6 * cell - cell // 2, 7 * cell
    shown = drawn(exemplar.material["color"], magnified(exemplar, sources, cell, shape, (True, False)).coordinates)
    for y, x in np.ndindex(shape):
        sample, top, left = sources[y // cell, x // cell]
        assert np.array_equal(shown[y, x], samples[sample][top + y % cell, left + x % cell])
