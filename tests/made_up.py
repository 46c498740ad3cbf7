"""Made-up samples with known answers, and measures that share no code with the engine."""

from pathlib import Path

import numpy as np

import texloom
from benchmarks.drawn import agreement as agreement
from benchmarks.drawn import brick_lengths as brick_lengths
from benchmarks.drawn import brick_wall as brick_wall
from benchmarks.drawn import grain as grain
from benchmarks.drawn import regions as regions
from benchmarks.drawn import shares_and_borders as shares_and_borders

FIXTURES = Path(__file__).parent / "engine" / "fixtures"


def normals_of(height, steepness=8.0):
    """The OpenGL normal map of a `(rows, columns)` height field."""
    down, right = np.gradient(height * steepness)
    vectors = np.stack([-right, down, np.ones_like(right)], axis=2)
    return (0.5 + 0.5 * vectors / np.linalg.norm(vectors, axis=2, keepdims=True)).astype(np.float32)


def map_set(size=96, seed=0):
    """A material whose colour, roughness and normals all follow from its height."""
    height = grain(size, size, 1, seed, sigma=2.5)
    maps = {
        "color": height * np.array([1.0, 0.7, 0.4], np.float32),
        "height": height,
        "roughness": 1 - height,
        "normal": normals_of(height[..., 0]),
    }
    return texloom.Material(maps, {"color": 8, "height": 16, "roughness": 8, "normal": 8}, "clay")


def seam(image, axis):
    """The step across the wrap-around edge over the usual step. About 1 where the image tiles."""
    lines = np.moveaxis(image, axis, 0)
    return np.abs(lines[0] - lines[-1]).mean() / np.abs(np.diff(lines, axis=0)).mean()


def correlation(a, b):
    return np.corrcoef(np.ravel(a), np.ravel(b))[0, 1]


def mosaic(labels, tones=((0.2, 0.5, 0.2), (0.7, 0.6, 0.5), (0.3, 0.3, 0.7), (0.7, 0.25, 0.2))):
    """Each kind is a grain of its own tone and coarseness."""
    grains = [grain(*labels.shape, 1, kind, sigma=0.7 + 0.5 * kind) for kind in range(labels.max() + 1)]
    tinted = [0.5 * (each - 0.5) + tone for each, tone in zip(grains, tones, strict=False)]
    return np.choose(labels[..., None], tinted).clip(0, 1).astype(np.float32)
