"""The scores of shapes pass what is whole, and catch what an eye would."""

import numpy as np
import pytest

from benchmarks.shapes import KINDS


def patchwork(sample, side=80, count=11):
    corners = np.random.default_rng(0).integers(0, len(sample) - side, (count, count, 2))
    return np.vstack([np.hstack([sample[y : y + side, x : x + side] for y, x in row]) for row in corners])


@pytest.mark.parametrize("name", KINDS)
def test_a_drawing_passes_and_a_patchwork_of_it_fails(name):
    kind = KINDS[name]
    sample = kind.draw(0)
    assert kind.score(sample, sample) > 0.98
    assert kind.score(sample, patchwork(sample)) < 0.8 * kind.target


def test_a_joint_that_jogs_by_one_pixel_is_caught():
    sample = KINDS["grid"].draw(0)
    jogged = np.vstack([sample[:160], np.roll(sample[160:], 1, axis=1)])
    assert KINDS["grid"].score(sample, jogged) < 0.9


def test_stacked_blocks_are_no_bond():
    sample = KINDS["blocks"].draw(0)
    beds = np.flatnonzero(np.diff(sample.mean(axis=(1, 2)) < 0.45, prepend=True) & (sample.mean(axis=(1, 2)) < 0.45))
    assert KINDS["blocks"].score(sample, np.tile(sample[beds[0] : beds[1]], (6, 1, 1))) < 0.3
