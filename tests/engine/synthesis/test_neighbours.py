from itertools import product

import numpy as np
import pytest

from texloom.synthesis.elements.neighbours import neighbours_of, spread_evenly


@pytest.mark.parametrize(("count", "size"), [(24, (60, 90)), (5, (14, 200)), (1, (9, 9))])
def test_neighbours_are_those_that_trying_every_pair_and_lap_finds(count, size):
    random = np.random.default_rng(count)
    centres, radii = (random.random((count, 2)) * size).astype(np.float32), random.uniform(5, 14, count)
    found, starts = neighbours_of(centres, radii, size)
    for one in range(count):
        offsets = [
            (other, *(centres[other] + np.multiply(laps, size) - centres[one]))
            for other, *laps in product(range(count), range(-4, 5), range(-4, 5))
        ]
        expected = [each for each in offsets if 0 < np.hypot(*each[1:]) < radii[[one, each[0]]].sum()]
        own = found[starts[one] : starts[one + 1]][["index", "down", "across"]]
        assert np.allclose(sorted(own.tolist()), sorted(expected), atol=1e-3)


def test_every_part_of_the_torus_gets_its_due():
    random = np.random.default_rng(0)
    areas = random.uniform(1, 9, 4000)
    parts = np.histogram2d(*spread_evenly(areas, (300, 500), random).T, 4, [(0, 300), (0, 500)], weights=areas)[0]
    assert np.allclose(parts, areas.sum() / 16, rtol=0.06)
