"""Completing cut bricks whose faces are symmetric, so that the uncut drawing is the right answer."""

import numpy as np
import pytest
from made_up import normals_of

from texloom import Material
from texloom.analysis.exemplar import stacked
from texloom.analysis.lattices.bricks import BRICK, Bricks
from texloom.analysis.lattices.completing import with_whole_courses, with_whole_ends

HEIGHT, LENGTH = 40, 80
Y, X = np.indices((200, 400)) + 0.5
# Pillows in running bond. Their joints lie at multiples of the height, and of the length or halfway between.
PILLOWS = np.sin(np.pi * Y / HEIGHT) ** 2 * np.sin(np.pi * (X / LENGTH + Y // HEIGHT / 2)) ** 2


def wall(axis):
    """The whole drawing, with its courses across `axis`."""
    heights = PILLOWS.swapaxes(0, axis).astype(np.float32)
    return Material({"height": heights, "normal": normals_of(heights)})


def cut(axis, rows, columns):
    place = (rows, columns)[:: -1 if axis else 1]
    sample = Material({role: values[place] for role, values in wall(axis).items()})
    return stacked([sample], [np.ones(sample.shape, bool)])


def misses(exemplar, axis, top, left):
    """For each pixel with the courses horizontal, its worst difference from the drawing from this corner on."""
    found, truth = (np.dstack(list(each.values())).swapaxes(0, axis) for each in (exemplar.material, wall(axis)))
    return np.abs(found - truth[top : top + len(found), left : left + found.shape[1]]).max(axis=2)


@pytest.mark.parametrize("axis", [0, 1])
def test_cut_courses_are_completed_with_their_normals_mirrored(axis):
    exemplar = cut(axis, np.s_[50:152], np.s_[:])
    whole = with_whole_courses(exemplar, axis, 30, HEIGHT)
    # The first course lacks 10 rows and the last 8, and each gets 4 more.
    assert whole.usable.shape[axis] == 14 + 102 + 12 and whole.usable.all()
    assert misses(whole, axis, 36, 0)[5:-5].max() < 1e-4
    assert misses(with_whole_courses(exemplar, axis, 33, HEIGHT), axis, 39, 0)[5:-5].max() > 0.2


def test_a_course_that_shows_only_half_is_left_as_it_is():
    exemplar = cut(0, np.s_[60:140], np.s_[:])
    assert np.array_equal(with_whole_courses(exemplar, 0, 20, HEIGHT).material["height"], exemplar.material["height"])


def test_the_mirror_image_of_an_unusable_pixel_is_unusable():
    sample, usable = cut(0, np.s_[50:152], np.s_[:]).sample(0)
    usable[25, 100] = False  # Its course's middle is at 10, and 14 rows are added above.
    whole = with_whole_courses(stacked([sample], [usable]), 0, 30, HEIGHT)
    assert np.argwhere(~whole.usable).tolist() == [[14 - 6, 100], [14 + 25, 100]]


def bricks_with(joints):
    whole = np.zeros(len(joints), BRICK)
    whole["length"] = LENGTH
    return Bricks(whole, [np.array(each, float) for each in joints], np.ones(len(whole)), True, True)


@pytest.mark.parametrize("axis", [0, 1])
def test_only_the_end_bricks_that_mostly_show_are_completed(axis):
    exemplar, beds = cut(axis, np.s_[:80], np.s_[100:300]), np.array([(0, 40), (40, 80)])
    whole = with_whole_ends(exemplar, axis, beds, bricks_with([(60, 140), (20, 100, 180)]))
    usable = whole.usable.swapaxes(0, axis)
    # The first course's end bricks lack 20 px, and each gets 8 more. The second's show only a quarter.
    assert usable.shape == (80, 28 + 200 + 28) and usable[:40].all()
    assert np.flatnonzero(usable[40:].any(axis=0)).tolist() == list(range(28, 228))
    assert misses(whole, axis, 0, 72)[1:39, 9:-9].max() < 1e-4
    assert with_whole_ends(exemplar, axis, beds, bricks_with([(60, 140), (20, 180)])) is None
