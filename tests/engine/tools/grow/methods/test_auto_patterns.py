"""Grow's default on bricks, tiles and stripes."""

import cv2
import numpy as np
import pytest
from made_up import brick_lengths, brick_wall, correlation, grain, normals_of
from scipy import ndimage

import texloom
from benchmarks import shapes


def joint_rows(wall):
    """The middles of the rows that are all mortar."""
    rows, count = ndimage.label((wall[..., 1] > 0.52).mean(axis=1) > 0.9)
    return np.array(ndimage.center_of_mass(rows > 0, rows, range(1, count + 1)))[:, 0]


def in_perspective(image, ratio, side=480):
    """The middle of the image, with its bottom edge `ratio` times as near as its top."""
    far, near = (side * (1 + ratio) / 4 / n for n in (1, ratio))
    tall, middle = np.sqrt(far * near), len(image) / 2
    seen = np.float32([(-far, -tall), (far, -tall), (near, tall), (-near, tall)]) + np.float32(middle)
    matrix = cv2.getPerspectiveTransform(seen, np.float32([(0, 0), (side, 0), (side, side), (0, side)]))
    return cv2.warpPerspective(image.astype(np.float32), matrix, (side, side))


@pytest.mark.parametrize("tilt", [0, 4, -6])
def test_a_running_bond_keeps_its_courses_and_its_bricks(tilt):
    sample = ndimage.rotate(brick_wall(440), tilt, reshape=False, order=1)[28:-28, 28:-28]
    wall = texloom.grow(sample, size=(800, 700))["color"]
    assert np.allclose(np.diff(joint_rows(wall)), 32, atol=2)
    assert np.mean(np.abs(brick_lengths(wall) - 67) <= 5) > 0.99
    assert np.allclose(np.diff(joint_rows(np.roll(wall, 350, axis=0))), 32, atol=2)


def test_upright_courses_of_mixed_bricks_keep_their_lengths():
    sample = brick_wall(448, 36, (48, 90)).swapaxes(0, 1)
    wall = texloom.grow(sample, size=(700, 1024))["color"].swapaxes(0, 1)
    assert np.allclose(np.diff(joint_rows(wall)), 36, atol=2)
    assert np.mean((np.abs(brick_lengths(np.roll(wall, 500, axis=1))[:, None] - (43, 85)) <= 4).any(axis=1)) > 0.98


def test_two_walls_are_laid_in_one_bond():
    wall = texloom.grow(brick_wall(320), brick_wall(384, seed=1)[13:, 22:], size=720)["color"]
    assert np.mean(np.abs(brick_lengths(wall) - 67) <= 5) > 0.95


@pytest.mark.parametrize("name", ["grid", "blocks", "checker"])
def test_exact_patterns_stay_exact_across_the_wrap(name):
    kind, kept = shapes.KINDS[name], []
    for sample in map(kind.draw, (11, 12, 13)):
        result = texloom.grow(sample, size=1200)
        kept.append(kind.score(sample, np.roll(result["color"], (600, 600), (0, 1))))
        assert len(result.notes) == 1, "there is nothing to tidy"
    assert np.mean(kept) >= kind.target


@pytest.mark.parametrize("seed", [25, 30, 31, 37])
def test_two_blocks_across_keep_their_bond(seed):
    sample = shapes.KINDS["blocks"].draw(seed)
    assert shapes.bonded_blocks(sample, texloom.grow(sample[:360, :400], size=1200)["color"]) == 1


def test_a_course_of_twice_the_height_is_not_cut_in_two():
    wall = brick_wall(480, 48, (60, 84, 110))
    wall[185:272] = ndimage.uniform_filter1d(wall, 20, axis=0)[200]
    wall[185:272] += 0.3 * (grain(87, 480, 1, 7, sigma=0.8) - 0.5)
    result = texloom.grow(wall, size=(900, 1400))["color"]
    faces = ndimage.find_objects(ndimage.label(ndimage.binary_opening(result[..., 1] < 0.52, np.ones((3, 3))))[0])
    heights = np.array([rows.stop - rows.start for rows, _ in faces if rows.start > 0 and rows.stop < 1400])
    assert (np.abs(heights[:, None] - (43, 91)).min(axis=1) <= 4).all()
    assert 0.04 < np.mean(heights > 80) < 0.25


def test_faint_joints_keep_the_bond():
    bold = brick_wall(448, 40, (96,))
    faint = 0.5 + 0.05 * (bold[..., 1:2] > 0.52) + 0.15 * (grain(448, 448, 1, 5, sigma=0.8) - 0.5)
    wall = ndimage.gaussian_filter(texloom.grow(faint, size=960)["color"], (1.5, 1.5, 0)).repeat(3, axis=2)
    assert np.mean(np.abs(brick_lengths(wall) - 91) <= 5) > 0.95


def test_the_maps_of_a_wall_move_together():
    colour = brick_wall(448, 70, (110, 150))
    height = ndimage.gaussian_filter(1 - colour[..., 1], 2)
    result = texloom.grow(texloom.Material({"color": colour, "height": height, "normal": normals_of(height)}), size=700)
    expected = normals_of(result["height"][..., 0])
    assert "whole bricks" in result.notes[0]
    assert min(correlation(result["normal"][..., c], expected[..., c]) for c in (0, 1)) > 0.95


def test_the_stripes_of_a_tartan_cross_the_result():
    random = np.random.default_rng(2)
    warp, weft = (random.random((16, 3)).repeat(random.integers(8, 60, 16), axis=0)[:300] for _ in "yx")
    result = texloom.grow((warp[:, None] + weft) / 2 + 0.1 * (grain(300, 300, 1) - 0.5), size=(900, 800))["color"]
    stripes = result.mean(axis=0) + result.mean(axis=1, keepdims=True) - result.mean(axis=(0, 1))
    assert (result - stripes).std() < 0.012
    assert stripes.std(axis=(0, 1)) == pytest.approx(((warp[:, None] + weft) / 2).std(axis=(0, 1)), rel=0.15)


@pytest.mark.parametrize("ratio", [1.5, 2])
def test_perspective_is_taken_out(ratio):
    wall = texloom.grow(in_perspective(brick_wall(900), ratio), size=800)["color"]
    courses, lengths = np.diff(joint_rows(wall)), brick_lengths(wall)
    assert len(courses) > 18
    assert np.ptp(courses) <= 3
    assert np.mean(np.abs(lengths / np.median(lengths) - 1) < 0.1) > 0.95


def test_stronger_perspective_gets_a_warning():
    with pytest.warns(texloom.TexloomWarning, match=r"near edge is 2\.[5-9] times.*Crop it"):
        texloom.grow(in_perspective(brick_wall(1000), 2.7), size=300)
