"""Made-up samples with known answers, and measures that share no code with the engine."""

import numpy as np
from scipy import ndimage, optimize

import texloom


def grain(height=96, width=96, channels=3, seed=0, sigma=1.5):
    """Smooth noise about 0.5 that does not tile."""
    noise = np.random.default_rng(seed).standard_normal((height, width, channels))
    smooth = ndimage.gaussian_filter(noise, (sigma, sigma, 0))
    return (0.5 + 0.1 * smooth / smooth.std()).clip(0, 1).astype(np.float32)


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


def brick_wall(size=384, course=32, lengths=(72,), joint=5, seed=0):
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


def brick_lengths(wall):
    """The width of each whole brick of a `brick_wall`."""
    faces = ndimage.binary_opening(wall[..., 1] < 0.52, np.ones((3, 3)))
    boxes = ndimage.find_objects(ndimage.label(faces)[0])
    inside = [box for box in boxes if all(s.start > 0 and s.stop < n for s, n in zip(box, faces.shape, strict=True))]
    return np.array([columns.stop - columns.start for _, columns in inside])


def regions(count, size=192, seed=0):
    """A label map of winding cells, two or so of each kind."""
    random = np.random.default_rng(seed)
    bends = ndimage.gaussian_filter(random.standard_normal((size, size, 2)), (size / 16, size / 16, 0))
    places = np.indices((size, size)).transpose(1, 2, 0) + bends / bends.std() * size / 50
    cells = random.permutation(9)[: 2 * count]
    centres = (np.column_stack(np.divmod(cells, 3)) + random.uniform(0.2, 0.8, (len(cells), 2))) * size / 3
    return (np.linalg.norm(places[:, :, None] - centres, axis=3).argmin(axis=2) % count).astype(np.uint8)


def mosaic(labels, tones=((0.2, 0.5, 0.2), (0.7, 0.6, 0.5), (0.3, 0.3, 0.7), (0.7, 0.25, 0.2))):
    """Each kind is a grain of its own tone and coarseness."""
    grains = [grain(*labels.shape, 1, kind, sigma=0.7 + 0.5 * kind) for kind in range(labels.max() + 1)]
    tinted = [0.5 * (each - 0.5) + tone for each, tone in zip(grains, tones, strict=False)]
    return np.choose(labels[..., None], tinted).clip(0, 1).astype(np.float32)


def agreement(found, truth):
    """The share of pixels that are right, under the best matching of the two numberings."""
    table = np.zeros((truth.max() + 1, found.max() + 1))
    np.add.at(table, (truth, found), 1)
    return table[optimize.linear_sum_assignment(table, maximize=True)].sum() / truth.size


def shares_and_borders(labels, count):
    """For each kind, its share of the area and its length of border for each pixel."""
    masks = [labels == kind for kind in range(count)]
    return np.array([(m.mean(), np.diff(m, axis=0).mean() + np.diff(m, axis=1).mean()) for m in masks]).T
