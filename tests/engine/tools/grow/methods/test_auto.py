import numpy as np
import pytest
from made_up import brick_wall, grain, seam
from scipy import ndimage

import texloom
from benchmarks import kinds, shapes


def pebbles(size=320, radius=13, seed=0):
    """Round stones that show only in the height map, on one even grain of colour."""
    random, (y, x), height, centres = np.random.default_rng(seed), np.indices((size, size)), np.zeros((size, size)), []
    for centre in random.uniform(0, size, (600, 2)):
        if all(np.hypot(*(centre - other)) > 2.6 * radius for other in centres):
            centres.append(centre)
            height = np.maximum(height, 1 - (np.hypot(y - centre[0], x - centre[1]) / radius) ** 4)
    return texloom.Material({"color": grain(size, size), "height": height})


def test_stones_stay_whole_by_their_height():
    result = texloom.grow(pebbles(), size=800)
    stones, count = ndimage.label(result["height"][..., 0] > 0.5)
    inside = [
        n + 1 for n, box in enumerate(ndimage.find_objects(stones)) if all(s.start > 0 and s.stop < 800 for s in box)
    ]
    areas = np.bincount(stones.ravel())[inside] / (np.pi * 13**2 * 0.5**0.5)
    assert count > 200
    assert np.mean(np.abs(areas - 1) < 0.15) > 0.9


def test_a_lone_red_pebble_is_not_stamped_unless_asked_for():
    sample = grain(256, 256, 1, sigma=3).repeat(3, axis=2)
    sample[120:136, 100:120] = (0.9, 0.1, 0.1)
    counts = [
        ndimage.label(np.ptp(texloom.grow(sample, size=768, tidy=tidy)["color"], axis=2) > 0.3)[1]
        for tidy in (True, False)
    ]
    assert counts[0] <= 1
    assert counts[1] >= 4


@pytest.mark.parametrize("seed", [5, 6])
def test_a_landmark_a_third_of_the_sample_long_is_not_stamped(seed):
    sample = kinds.landmark(seed)
    assert shapes.rare_landmark(sample, texloom.grow(sample, size=1200)["color"]) == 1


def test_what_the_sample_has_several_of_stays():
    sample = grain(256, 256, 1, sigma=3).repeat(3, axis=2)
    for y, x in [(30, 40), (60, 190), (120, 100), (190, 30), (200, 170)]:
        sample[y : y + 16, x : x + 20] = (0.9, 0.1, 0.1)
    assert ndimage.label(np.ptp(texloom.grow(sample, size=768)["color"], axis=2) > 0.3)[1] >= 30


@pytest.mark.parametrize("kind", [kinds.pebbles, kinds.cracks, kinds.cobbles])
def test_evenly_lit_stones_are_neither_relit_nor_put_on_a_lattice(kind):
    for seed in range(20, 23):
        (note,) = texloom.grow(kind(seed), size=400).notes
        assert "whole elements" in note


@pytest.mark.parametrize("method", ["auto", "patches", "histogram"])
@pytest.mark.parametrize("art", [np.rint(grain(64, 64, sigma=2) * 3) / 3, np.rint(brick_wall(192)[..., 1:2])])
def test_flat_colour_art_gets_no_new_colours(method, art):
    result = texloom.grow(art.astype(np.float32), size=(333, 270), method=method)["color"]
    colours, known = ({*map(tuple, each.reshape(-1, art.shape[2]).astype(np.float32))} for each in (result, art))
    assert colours <= known
    assert len(colours) > len(known) / 2


def test_uneven_light_does_not_become_blotches():
    even = grain(256, 256, 1, sigma=2)
    lit = even * np.linspace(0.5, 1.3, 256, dtype=np.float32)[:, None]
    blotches = [ndimage.gaussian_filter(texloom.grow(s, size=768)["color"][..., 0], 30).std() for s in (even, lit)]
    assert blotches[1] < 1.5 * blotches[0] + 0.002


def test_a_large_sample_comes_out_as_sharp_as_it_went_in():
    sample = grain(1536, 1536, 1, sigma=0.6) + (
        grain(96, 96, 1, sigma=2).repeat(16, 0).repeat(16, 1) > 0.5
    ) * np.float32(0.3)
    result = texloom.grow(sample, size=2048)["color"]
    assert np.abs(np.diff(result, axis=0)).mean() == pytest.approx(np.abs(np.diff(sample, axis=0)).mean(), rel=0.03)
    assert max(seam(result, 0), seam(result, 1)) < 1.25
