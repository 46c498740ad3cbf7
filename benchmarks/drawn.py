"""Drawn samples whose structure is known, and the measures that read it back. The tests use them too."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage, optimize, spatial

JOINT = 5  # px of mortar, which a brick's given length includes


def grain(height: int = 96, width: int = 96, channels: int = 3, seed: int = 0, sigma: float = 1.5) -> np.ndarray:
    """Smooth noise about 0.5 that does not tile."""
    noise = np.random.default_rng(seed).standard_normal((height, width, channels))
    smooth = ndimage.gaussian_filter(noise, (sigma, sigma, 0))
    return (0.5 + 0.1 * smooth / smooth.std()).clip(0, 1).astype(np.float32)


def brick_wall(
    size: int = 384, course: int = 32, lengths: Sequence[int] = (72,), joint: int = JOINT, seed: int = 0
) -> np.ndarray:
    """Dark bricks in light mortar: running bond if there is one length, and otherwise lengths drawn by chance."""
    random = np.random.default_rng(seed)
    wall = np.full((size, size, 3), (0.78, 0.75, 0.68), np.float32)
    for row, top in enumerate(range(-course // 3, size, course)):
        left = -(row % 2) * lengths[0] // 2 - 9 if len(lengths) == 1 else -int(random.integers(lengths[0]))
        while left < size:
            length = int(random.choice(lengths))
            face = np.s_[max(top + joint, 0) : top + course, max(left + joint, 0) : max(left + length, 0)]
            wall[face] = np.array([0.55, 0.25, 0.18]) * random.uniform(0.6, 1.2)
            left += length
    return (wall + 0.35 * (grain(size, size, 1, seed, sigma=0.8) - 0.5)).clip(0, 1)


def brick_lengths(wall: np.ndarray) -> np.ndarray:
    """The width of each whole brick of a `brick_wall`."""
    faces = ndimage.binary_opening(wall[..., 1] < 0.52, np.ones((3, 3)))
    boxes = ndimage.find_objects(ndimage.label(faces)[0])
    inside = [box for box in boxes if all(s.start > 0 and s.stop < n for s, n in zip(box, faces.shape, strict=True))]
    return np.array([columns.stop - columns.start for _, columns in inside])


def regions(count: int, size: int = 192, seed: int = 0) -> np.ndarray:
    """A label map of winding cells, two or so of each kind."""
    random = np.random.default_rng(seed)
    bends = ndimage.gaussian_filter(random.standard_normal((size, size, 2)), (size / 16, size / 16, 0))
    places = np.indices((size, size)).transpose(1, 2, 0) + bends / bends.std() * size / 50
    cells = random.permutation(9)[: 2 * count]
    centres = (np.column_stack(np.divmod(cells, 3)) + random.uniform(0.2, 0.8, (len(cells), 2))) * size / 3
    return (np.linalg.norm(places[:, :, None] - centres, axis=3).argmin(axis=2) % count).astype(np.uint8)


def voronoi_cells(shape: tuple[int, ...], width: int, seed: int = 0) -> np.ndarray:
    """Return a label from 0 up for each pixel of a torus: the cells of a jittered grid, about `width` pixels wide."""
    counts = [max(2, round(length / width)) for length in shape]
    grid = np.indices(counts).reshape(2, -1).T
    sites = (grid + np.random.default_rng(seed).uniform(0.1, 0.9, grid.shape)) * np.divide(shape, counts)
    return spatial.cKDTree(sites, boxsize=shape).query(np.indices(shape).transpose(1, 2, 0))[1]


def voronoi_collage(sample: np.ndarray, side: int, feather: int = 0, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Return a torus of cells that are copied from random places, with no search and no cut, and the cells' labels.

    A cell is a quarter of the sample wide. It fades into its neighbours over `feather` pixels on each side.
    """
    labels, random = voronoi_cells((side, side), min(*sample.shape[:2], side) // 4, seed), np.random.default_rng(seed)
    collage = np.zeros((side, side, sample.shape[2]), np.float32)
    for label in range(labels.max() + 1):
        pixels = np.argwhere(labels == label)
        steps = (pixels - pixels[0] + side // 2) % side  # The cell is whole here, even if it crosses an edge.
        corner = pixels[0] - side // 2 + steps.min(axis=0) - feather
        size = np.ptp(steps, axis=0) + 1 + 2 * feather
        box = np.ix_(*((start + np.arange(length)) % side for start, length in zip(corner, size, strict=True)))
        weights = ndimage.uniform_filter((labels[box] == label).astype(np.float32), 2 * feather + 1, mode="constant")
        top, left = random.integers(sample.shape[:2] - size + 1)
        collage[box] += weights[..., None] * sample[top : top + size[0], left : left + size[1]]
    return collage, labels


def agreement(found: np.ndarray, truth: np.ndarray) -> float:
    """The share of pixels that are right, under the best matching of the two numberings."""
    table = np.zeros((truth.max() + 1, found.max() + 1))
    np.add.at(table, (truth, found), 1)
    return table[optimize.linear_sum_assignment(table, maximize=True)].sum() / truth.size


def shares_and_borders(labels: np.ndarray, count: int) -> np.ndarray:
    """For each kind, its share of the area and its length of border for each pixel."""
    masks = [labels == kind for kind in range(count)]
    return np.array([(m.mean(), np.diff(m, axis=0).mean() + np.diff(m, axis=1).mean()) for m in masks]).T
