import numpy as np
import pytest
from made_up import brick_lengths, brick_wall, grain, seam
from scipy import ndimage

import texloom


def joint_rows(wall):
    """The middles of the rows that are all mortar."""
    rows, count = ndimage.label((wall[..., 1] > 0.52).mean(axis=1) > 0.9)
    return np.array(ndimage.center_of_mass(rows > 0, rows, range(1, count + 1)))[:, 0]


def pebbles(size=320, radius=13, seed=0):
    """Round stones that show only in the height map, on one even grain of colour."""
    random, (y, x), height, centres = np.random.default_rng(seed), np.indices((size, size)), np.zeros((size, size)), []
    for centre in random.uniform(0, size, (600, 2)):
        if all(np.hypot(*(centre - other)) > 2.6 * radius for other in centres):
            centres.append(centre)
            height = np.maximum(height, 1 - (np.hypot(y - centre[0], x - centre[1]) / radius) ** 4)
    return texloom.Material({"color": grain(size, size), "height": height})


@pytest.mark.parametrize("tilt", [0, 4, -6])
def test_a_running_bond_keeps_its_courses_and_its_bricks(tilt):
    sample = ndimage.rotate(brick_wall(440), tilt, reshape=False, order=1)[28:-28, 28:-28]
    result = texloom.grow(sample, size=(800, 700))
    wall = result["color"]
    assert "in step" in result.notes[0]
    assert np.allclose(np.diff(joint_rows(wall)), 32, atol=2)
    assert np.mean(np.abs(brick_lengths(wall) - 67) <= 5) > 0.95
    assert np.allclose(np.diff(joint_rows(np.roll(wall, 350, axis=0))), 32, atol=2)


def test_upright_courses_of_mixed_bricks_keep_their_lengths():
    sample = brick_wall(448, 36, (48, 90)).swapaxes(0, 1)
    wall = texloom.grow(sample, size=(700, 1024))["color"].swapaxes(0, 1)
    assert np.allclose(np.diff(joint_rows(wall)), 36, atol=2)
    assert np.mean((np.abs(brick_lengths(wall)[:, None] - (43, 85)) <= 5).any(axis=1)) > 0.88


def test_two_walls_are_laid_in_one_bond():
    wall = texloom.grow(brick_wall(320), brick_wall(384, seed=1)[13:, 22:], size=720)["color"]
    assert np.mean(np.abs(brick_lengths(wall) - 67) <= 5) > 0.95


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


def test_uneven_light_does_not_become_blotches():
    even = grain(256, 256, 1, sigma=2)
    lit = even * np.linspace(0.5, 1.3, 256, dtype=np.float32)[:, None]
    blotches = [ndimage.gaussian_filter(texloom.grow(s, size=768)["color"][..., 0], 30).std() for s in (even, lit)]
    assert blotches[1] < 1.5 * blotches[0] + 0.002


def test_noise_is_blended_and_shapes_are_cut():
    assert "histogram" in texloom.grow(grain(384, 384, sigma=0.6), size=64).notes[0]
    assert "patches" in texloom.grow(pebbles(), size=64).notes[0]


def test_a_large_sample_comes_out_as_sharp_as_it_went_in():
    sample = grain(1536, 1536, 1, sigma=0.6) + (
        grain(96, 96, 1, sigma=2).repeat(16, 0).repeat(16, 1) > 0.5
    ) * np.float32(0.3)
    result = texloom.grow(sample, size=2048)["color"]
    assert np.abs(np.diff(result, axis=0)).mean() == pytest.approx(np.abs(np.diff(sample, axis=0)).mean(), rel=0.03)
    assert max(seam(result, 0), seam(result, 1)) < 1.25
