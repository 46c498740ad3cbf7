import cv2
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import texloom
from benchmarks.drawn import brick_wall
from texloom.analysis.guides import byte_guide
from texloom.analysis.lattices.fitting import find_lattice
from texloom.imaging.channels import channel_sums, moments, pixels_where, products, total_variance
from texloom.imaging.stretching import stretch_line, stretched_across

SHAPES = st.tuples(st.integers(2, 20), st.integers(2, 20), st.integers(1, 4))


@given(SHAPES)
def test_the_sums_are_numpys(shape):
    image = np.random.default_rng(0).random(shape, np.float32)
    mask = image[..., 0] >= np.median(image[..., 0])
    rows = image[mask]
    assert np.array_equal(pixels_where(image, mask), rows)
    assert np.allclose(moments(image, mask), (rows.mean(axis=0), rows.std(axis=0)), atol=1e-5)
    assert np.isclose(total_variance(image), image.var(axis=(0, 1)).sum(), atol=1e-5)
    assert np.allclose(products(rows, rows[:, :1]), rows.T @ rows[:, :1], atol=1e-3)
    assert np.allclose(channel_sums(image), image.sum(axis=2), atol=1e-5)


@given(SHAPES, st.integers(20, 70), st.integers(20, 70), st.integers(0, 10))
def test_stretching_by_lines_is_opencvs_enlargement(shape, height, width, left):
    image = np.random.default_rng(0).random(shape[:2], np.float32)
    rows = stretched_across(image, width, left, width - left)
    large = np.empty((height, rows.shape[1]), np.float32)
    for row, line in enumerate(large):
        stretch_line(rows, row, height, line)
    assert np.allclose(large, cv2.resize(image, (width, height))[:, left:].reshape(large.shape), atol=1e-4)


def test_a_pattern_is_read_the_same_wherever_in_memory_its_arrays_lie():
    wall = texloom.Material(brick_wall(256, 24, (56,)))
    guide, held, readings = byte_guide(wall, usable := np.ones(wall.shape, bool)), [], set()
    for seed in range(8):
        held.append([np.ones(size, np.uint8) for size in np.random.default_rng(seed).integers(1000, 300_000, 30)][::2])
        lattice = find_lattice(guide, usable)
        readings.add((lattice.reciprocal_basis.tobytes(), lattice.deformation.tobytes()))
    assert len(readings) == 1
