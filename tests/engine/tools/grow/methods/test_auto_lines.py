"""Grow's default on a sample with one long line."""

import numpy as np
import pytest
from made_up import correlation, grain, normals_of
from scipy import ndimage
from skimage import measure

import texloom

SIDE = 320


def cracked(first=0, last=SIDE, slope=0.0, winding=6):
    y, x = np.indices((SIDE, SIDE))
    middles = SIDE / 2 + slope * (y - SIDE / 2) + winding * (np.sin(y / 23) + 0.4 * np.sin(y / 9.1))
    crack = (2.5 - abs(x - middles)).clip(0, 1) * (y >= first) * (y < last)
    return (1 - 0.85 * crack[..., None]) * (0.3 + 0.5 * grain(SIDE, SIDE, 1, sigma=1.2))


def cracks_in(result):
    return measure.regionprops(measure.label(result[..., 0] < 0.3))


@pytest.mark.parametrize("is_horizontal", [False, True])
@pytest.mark.parametrize("slope", [0, 0.35])
def test_a_crack_that_crosses_the_sample_never_ends(is_horizontal, slope):
    sample = cracked(slope=slope).swapaxes(0, is_horizontal)
    result = texloom.grow(sample, size=3 * SIDE)["color"].swapaxes(0, is_horizontal)
    around = np.tile(result, (2, 3, 1))
    through_the_middle = [crack for crack in cracks_in(around) if 3 * SIDE < crack.centroid[1] < 6 * SIDE]
    assert [crack.image.shape[0] for crack in through_the_middle] == [6 * SIDE] * 3


def test_a_ruled_line_stays_straight():
    result = texloom.grow(cracked(winding=0), size=(SIDE, 4 * SIDE))["color"][..., 0]
    depths = (0.35 - result).clip(0)
    assert ((depths * np.arange(SIDE)).sum(axis=1) / depths.sum(axis=1)).std() < 0.2


@pytest.mark.parametrize(("first", "length"), [(70, 180), (0, 500)])
def test_a_crack_that_ends_does_so_in_the_result_but_never_in_one_pose(first, length):
    result = texloom.grow(cracked(first, 250), size=5 * SIDE, tile="none")["color"]
    whole = [crack for crack in cracks_in(result) if min(crack.bbox) > 0 and max(crack.bbox) < 5 * SIDE]
    lengths = np.array([crack.image.shape[0] for crack in whole]) / length
    assert len(whole) >= 5
    assert lengths.min() > 0.7
    assert 0.8 < np.median(lengths) < 1.25
    assert lengths.std() > 0.05


@pytest.mark.parametrize("is_horizontal", [False, True])
def test_the_normals_of_a_turned_crack_turn_too(is_horizontal):
    colour = cracked(0, 250, winding=2).swapaxes(0, is_horizontal)
    height = ndimage.gaussian_filter(colour[..., 0], 1.5)
    result = texloom.grow(texloom.Material({"color": colour, "height": height, "normal": normals_of(height)}), size=900)
    near, expected = result["height"][..., 0] < 0.45, normals_of(result["height"][..., 0])
    assert "long line" in result.notes[-1]
    assert min(correlation(result["normal"][near, c], expected[near, c]) for c in (0, 1)) > 0.6
