"""Reading drawn walls, whose lattices are given and whose bricks are known."""

import numpy as np
import pytest
from made_up import agreement, brick_lengths, brick_wall, grain
from scipy import ndimage

from benchmarks.drawn import JOINT
from texloom import Material
from texloom.analysis.exemplar import stacked
from texloom.analysis.lattices.courses import brick_labels, find_wall
from texloom.analysis.lattices.lattice import FIELD, Lattice

COURSE = 32
ROWS = np.array([[1 / COURSE, 0]])


def read(step, image, basis=ROWS):
    # A photo has noise in every hue. Without it, the rounding of the guide's empty third channel passes for joints.
    noise = 0.1 * (grain(*image.shape[:2], seed=2, sigma=0.8) - 0.5)
    exemplar = stacked([Material(image + noise)], [np.ones(image.shape[:2], bool)])
    return step(exemplar, [Lattice(image.shape[:2], basis, np.zeros((*FIELD, len(basis)), np.float32))])


def faces_of(wall):
    return ndimage.label(ndimage.binary_opening(wall[..., 1] < 0.52, np.ones((3, 3))))[0]


@pytest.mark.parametrize("axis", [0, 1])
def test_every_whole_brick_is_found_from_joint_to_joint(axis):
    image = brick_wall(lengths=(60, 90))
    wall = read(find_wall, image.swapaxes(0, axis), np.roll(ROWS, axis))
    assert wall.is_vertical == axis and wall.course_height == pytest.approx(COURSE)
    bricks, boxes = wall.bricks.whole, ndimage.find_objects(faces_of(image))
    truth = np.array([(y.start, x.start, y.stop, x.stop) for y, x in boxes]) + np.array([-1, -1, 1, 1]) * JOINT / 2
    found = np.column_stack([bricks["top"], bricks["left"]] * 2)
    found[:, 2:] += np.column_stack([bricks["height"], bricks["length"]])
    assert np.abs(found[:, None] - truth).max(axis=2).min(axis=1).max() < 1
    # A joint that an edge cuts or touches cannot be found.
    assert ((truth > 3) & (truth < 381)).all(axis=1).sum() <= len(bricks) <= len(brick_lengths(image))


def test_a_tilted_wall_is_read_once_it_is_straight():
    image = ndimage.rotate(brick_wall(448), 4, reshape=False, order=1)[32:-32, 32:-32]
    wall = read(find_wall, image, np.array([[np.cos(np.radians(4)), np.sin(np.radians(4))]]) / COURSE)
    assert len(wall.bricks.whole) > 35 and wall.bricks.whole["length"] == pytest.approx(72, abs=1)
    wrong = read(find_wall, image)
    assert wrong is None or wrong.bricks.whole["length"] != pytest.approx(72, abs=1)


def test_a_wall_of_few_bricks_gains_the_courses_that_its_edges_cut():
    image = brick_wall()[28:112, :250]  # One whole course lies between two that mostly show.
    wall = read(find_wall, image)
    assert len(np.unique(wall.bricks.whole["course"])) == 3 and len(wall.exemplar.usable) > len(image)
    assert wall.bricks.whole["length"] == pytest.approx(72, abs=1)
    assert read(find_wall, brick_wall()[:, :250]).exemplar.usable.shape == (384, 250)


@pytest.mark.parametrize("step", [find_wall, brick_labels])
def test_a_wall_needs_cross_joints_and_a_lattice_of_courses_along_an_axis(step):
    assert read(step, brick_wall()) is not None
    planks = np.where(np.arange(384)[:, None, None] % COURSE < JOINT, 0.7, 0.2) + 0.3 * grain(384, 384, sigma=0.8)
    assert read(step, planks.astype(np.float32)) is None
    assert read(lambda exemplar, _: step(exemplar, []), brick_wall()) is None
    assert read(step, brick_wall(), np.array([[0.8, 0.6]]) / COURSE) is None
    assert read(step, brick_wall(), np.diag([1 / COURSE, 1 / 72])) is None


@pytest.mark.parametrize("axis", [0, 1])
def test_each_face_has_a_label_of_its_own(axis):
    image = brick_wall(lengths=(60, 90))
    labels = read(brick_labels, image.swapaxes(0, axis), np.roll(ROWS, axis)).swapaxes(0, axis)
    inner = np.s_[COURSE:-COURSE, 8:-8]  # The courses that the edges cut are not searched for joints.
    faces, other = faces_of(image)[inner], faces_of(brick_wall(lengths=(60, 90), seed=1))[inner]
    assert labels.min() >= 1 and agreement(labels[inner][faces > 0], faces[faces > 0]) > 0.999
    assert agreement(labels[inner][other > 0], other[other > 0]) < 0.85
