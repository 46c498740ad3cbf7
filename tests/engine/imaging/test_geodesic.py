import numpy as np
import pytest

from texloom.imaging.geodesic import geodesic_blur, steps_between


def spike(size=81):
    image = np.zeros((size, size, 1), np.float32)
    image[size // 2, size // 2] = 1
    return image


def test_with_no_edges_it_spreads_by_sigma():
    spread = geodesic_blur(spike(), np.ones((2, 81, 81)), 5, (False, False))[..., 0].sum(axis=0)
    assert np.sqrt((spread * (np.arange(81) - 40) ** 2).sum()) == pytest.approx(5, rel=0.05)


def test_nothing_crosses_an_edge():
    halves = (np.indices((81, 81))[1] > 44).astype(np.float32)[..., None]
    spread = geodesic_blur(spike(), 1 + 1000 * steps_between(halves), 8, (False, False))
    assert spread[:, 45:].max() < 1e-9 < 1e-4 < spread[40, 44, 0]


def test_a_torus_has_no_special_place():
    random = np.random.default_rng(0)
    values, steps = random.random((40, 50, 2)), 1 + 3 * random.random((2, 40, 50))
    moved = geodesic_blur(np.roll(values, (7, 9), (0, 1)), np.roll(steps, (7, 9), (1, 2)), 6, (True, True))
    assert np.allclose(moved, np.roll(geodesic_blur(values, steps, 6, (True, True)), (7, 9), (0, 1)), atol=1e-5)
