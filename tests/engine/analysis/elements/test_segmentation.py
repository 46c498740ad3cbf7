"""Each way to segment a sample, on drawings whose elements are known. Each has a control that it must fail on."""

import numpy as np
import pytest
from made_up import agreement, grain
from scipy import ndimage
from skimage import draw, measure, segmentation

from benchmarks.drawn import voronoi_cells
from texloom import Material
from texloom.analysis.elements.by_ground import segment_by_alpha, segment_by_ground, segment_by_mask
from texloom.analysis.elements.by_joints import segment_along, segment_by_joints
from texloom.analysis.elements.finding import best_segmentation, is_confident
from texloom.analysis.elements.regions import basins_of, enclosed_regions
from texloom.analysis.elements.segmentation import (
    Segmentation,
    boxes_of,
    means_of,
    nearest_labels,
    solidities,
    weighted_median,
)
from texloom.analysis.guides import byte_guide

SHAPE = 256, 256
EVERYWHERE = np.ones(SHAPE, bool)
CELLS = measure.label(voronoi_cells(SHAPE, 42) + 1)
JOINTS = ndimage.gaussian_filter(segmentation.find_boundaries(CELLS).astype(np.float32), 1.0) / 0.64
GRAIN = grain(*SHAPE, sigma=1.0)


def discs(centres, radius):
    labels = np.zeros(SHAPE, np.int32)
    for number, centre in enumerate(centres, 1):
        labels[draw.disk(centre, radius, shape=SHAPE)] = number
    return labels


PEBBLES = discs(32 + 48 * np.indices((5, 5)).reshape(2, -1).T + np.random.default_rng(0).integers(-5, 6, (25, 2)), 15)


def photo(tones, **maps):
    """A material of these tones under fine grain, and its guide."""
    material = Material({"color": np.atleast_3d(tones).astype(np.float32) + 0.15 * (GRAIN - 0.5), **maps})
    return material, byte_guide(material, EVERYWHERE)


def recovered(labels, truth):
    """The share of the true elements that some label overlaps by 80% of their union."""
    labels = ndimage.zoom(labels, len(truth) / len(labels), order=0, grid_mode=True, mode="nearest")
    table = np.zeros((truth.max() + 1, labels.max() + 2))
    np.add.at(table, (truth, labels), 1)
    overlaps = table / (table.sum(axis=1, keepdims=True) + table.sum(axis=0) - table + 1e-9)
    return np.mean(overlaps[1:, 1:].max(axis=1) > 0.8)


def surest(segmentations):
    return max(segmentations, key=lambda each: each.confidence)


def test_basins_are_those_of_a_slow_descent():
    heights = grain(24, 31, 1, sigma=1.2)[..., 0]
    around, ends = np.pad(heights, 1, constant_values=np.inf), np.zeros(heights.shape, int)
    for start in np.ndindex(heights.shape):
        y, x = np.add(start, 1)
        while (step := min([(y, x), (y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)], key=around.__getitem__)) != (y, x):
            y, x = step
        ends[start] = y * around.shape[1] + x
    basins, count = basins_of(heights)
    assert count == len(np.unique(ends)) and agreement(basins, ends) == 1
    assert agreement(basins_of(-heights)[0], ends) < 0.6


def test_enclosed_regions_are_the_cells_between_ridges():
    noise = 0.3 * GRAIN[..., 0]
    labels, scores = enclosed_regions(JOINTS + noise)
    assert recovered(labels, CELLS) > 0.85 and scores[labels].mean() > 0.5
    labels, scores = enclosed_regions(noise)
    assert recovered(labels, CELLS) == 0 and scores[labels].mean() < 0.05


def test_rings_of_any_size_enclose_and_open_ones_do_not():
    truth = discs([(60, 60)], 12) + 2 * discs([(150, 160)], 45)
    rings = segmentation.find_boundaries(truth).astype(np.float32)
    noise = 0.2 * GRAIN[..., 0]
    assert recovered(enclosed_regions(ndimage.gaussian_filter(rings, 0.7) + noise).labels, truth) == 1
    rings[60:100] = rings[150:] = 0
    assert recovered(enclosed_regions(ndimage.gaussian_filter(rings, 0.7) + noise).labels, truth) == 0


@pytest.mark.parametrize("contrast", [-0.3, 0.3], ids=["dark", "pale"])
def test_joints_of_either_tone_give_the_cells(contrast):
    found = surest(segment_by_joints(*photo(0.5 + contrast * JOINTS), 1, False))
    assert recovered(found.labels, CELLS) > 0.85 and is_confident(found)
    assert np.corrcoef(found.joints.ravel(), JOINTS.ravel())[0, 1] > 0.9


def test_joints_that_only_the_height_shows_give_the_cells():
    plain = np.full(SHAPE, 0.5)
    found = surest(segment_by_joints(*photo(plain, height=0.8 - 0.5 * JOINTS), 1, True))
    assert recovered(found.labels, CELLS) > 0.85
    assert recovered(surest(segment_by_joints(*photo(plain), 1, True)).labels, CELLS) < 0.1


def test_blotches_have_outlines_but_no_joints():
    tones = np.random.default_rng(0).uniform(0.2, 0.8, (CELLS.max() + 1, 3))
    found = surest(segment_by_joints(*photo(tones[CELLS]), 1, False))
    assert recovered(found.labels, CELLS) > 0.7 and found.joints is None


def test_a_given_cue_is_followed_along_its_ridges_only():
    guide = photo(0.5 - 0.3 * JOINTS)[1]
    right, wrong = segment_along(JOINTS, guide), segment_along(np.ascontiguousarray(JOINTS.T), guide)
    assert recovered(right.labels, CELLS) > 0.85 and is_confident(right)
    assert recovered(wrong.labels, CELLS) < 0.2 and not is_confident(wrong)


@pytest.mark.parametrize(("ground", "face"), [(0.2, 0.7), (0.7, 0.2)])
def test_pebbles_are_told_from_a_ground_of_either_tone(ground, face):
    found = surest(segment_by_ground(photo(np.where(PEBBLES, face, ground))[1], EVERYWHERE, 1, False))
    assert recovered(found.labels, PEBBLES) == 1 and found.labels.max() == 25
    assert found.is_loose and is_confident(found)


def test_grain_has_no_ground_and_unusable_pebbles_are_not_found():
    assert not segment_by_ground(photo(grain(*SHAPE, sigma=4))[1], EVERYWHERE, 1, False)
    usable = ~np.isin(PEBBLES, range(1, 6))
    found = surest(segment_by_ground(photo(np.where(PEBBLES, 0.7, 0.2))[1], usable, 1, False))
    assert recovered(found.labels, PEBBLES) == 20 / 25


def test_alpha_gives_loose_elements_that_are_sure_if_they_are_convex():
    def by_alpha(mask):
        return segment_by_alpha(Material({"color": GRAIN, "alpha": mask.astype(np.float32)}), 1)

    (found,) = by_alpha(PEBBLES > 0)
    assert recovered(found.labels, PEBBLES) == 1 and found.is_loose and found.confidence > 0.95
    (crescents,) = by_alpha((PEBBLES > 0) & (np.roll(PEBBLES, 9, axis=1) == 0))
    assert not is_confident(crescents)
    assert not by_alpha(JOINTS < 0.7) and not segment_by_alpha(Material(GRAIN), 1)


def test_a_mask_is_cut_at_necks_but_not_across_a_long_element():
    pair = discs([(100, 100), (100, 137)], 20)
    found = segment_by_mask((pair > 0) | (discs([(200, 200)], 2) > 0))
    assert found.labels.max() == 2 and recovered(found.labels, pair) == 1
    assert segment_by_mask(discs([(100, x) for x in range(60, 200)], 20) > 0).labels.max() == 1


def test_a_mask_is_loose_by_its_gaps():
    assert segment_by_mask(PEBBLES > 0).is_loose
    packed = segment_by_mask(JOINTS < 0.5)
    assert not packed.is_loose and recovered(packed.labels, CELLS * (JOINTS < 0.5)) > 0.9


def test_solidity_is_the_area_over_the_hulls():
    labels = discs([(40, 40)], 30)
    labels[10:70, 100:220] = 2
    labels[100:220, 10:130] = 3
    labels[100:160, 70:130] = 0  # An L of three squares, whose hull holds three and a half.
    labels[140:170, 150:240] = labels[110:200, 180:210] = 4  # A cross of five, whose hull holds seven.
    assert solidities(labels, 6) == pytest.approx([0, 1, 1, 6 / 7, 5 / 7, 0], abs=0.025)


def test_measures_of_labels_agree_with_scikit_image():
    labels, values = PEBBLES * (PEBBLES != 7), GRAIN[..., 0]
    boxes, means = boxes_of(labels, 26), means_of(values, labels, 26)
    for region in measure.regionprops(labels, values):
        assert tuple(boxes[region.label]) == region.bbox
        assert means[region.label] == pytest.approx(region.intensity_mean, rel=1e-5)
    assert not boxes[7].any() and means[7] == 0
    nearest, distances = nearest_labels(labels)
    assert np.mean(nearest == segmentation.expand_labels(labels, 256)) > 0.99
    assert np.allclose(distances, ndimage.distance_transform_edt(labels == 0), rtol=0.03)


def test_a_weighted_median_is_that_of_repeated_values():
    values, weights = np.array([5.0, 1, 9, 3, 7]), np.array([1, 6, 1, 2, 1])
    assert weighted_median(values, weights) == np.median(values.repeat(weights)) != np.median(values)


def test_confidence_falls_as_joints_fade_into_the_grain():
    found = []
    for contrast in (0.3, 0.04, 0):
        material, guide = photo(0.5 - contrast * JOINTS)
        found.append(best_segmentation(material, EVERYWHERE, guide, 1, True))
    assert found[0].confidence > found[1].confidence + 0.1 > found[2].confidence + 0.1
    assert is_confident(found[0]) and not is_confident(found[2])
    assert best_segmentation(material, EVERYWHERE, guide, 1, False) is None


def test_joints_need_less_confidence_than_edges_or_a_ground_and_large_stones_least():
    def passes(labels, confidence, **kind):
        return is_confident(Segmentation(labels, np.ones(labels.max() + 1), confidence, **kind))

    assert passes(CELLS, 0.3, joints=JOINTS) and not passes(CELLS, 0.3)
    assert passes(CELLS, 0.45) and not passes(CELLS, 0.45, is_loose=True)
    assert passes(voronoi_cells(SHAPE, 85) + 1, 0.24, joints=JOINTS) and not passes(CELLS, 0.24, joints=JOINTS)
