"""Tracing the outlines of drawn elements, whose centres and shapes have closed forms."""

import numpy as np
import pytest

from texloom import Material
from texloom.analysis.elements.finding import masked_elements, trace_elements
from texloom.analysis.elements.segmentation import Segmentation
from texloom.analysis.guides import byte_guide
from texloom.imaging.radial import corners_of

Y, X = np.indices((240, 240))
EVERYWHERE = np.ones(Y.shape, bool)
# Tiles of 40 px, from each pixel to its tile's middle. The edges cut those round the 25 whole ones.
DOWN, ACROSS = (Y + 20) % 40 - 19.5, (X + 20) % 40 - 19.5
TILES = (1 + (Y + 20) // 40 * 7 + (X + 20) // 40).astype(np.int32)
SQUARE_RADII, RADII = np.maximum(abs(DOWN), abs(ACROSS)), np.hypot(DOWN, ACROSS)
MIDDLES = 39.5 + 40 * np.indices((5, 5)).reshape(2, -1).T


def guide_of(tones):
    return byte_guide(Material(tones.astype(np.float32)), EVERYWHERE)


def traced(labels, *, confidence=1.0, scores=None, usable=EVERYWHERE, tones=RADII / 30, **kind):
    scores = np.bincount(labels.ravel()).clip(0, 1) * np.r_[0.0, np.ones(labels.max())] if scores is None else scores
    return trace_elements(Segmentation(labels, scores, confidence, **kind), usable, guide_of(tones), None)


def corner_radii(elements, order):
    return np.linalg.norm(corners_of(elements.radials), order, axis=2)


@pytest.mark.parametrize("step", [1, 2])
def test_ellipses_are_traced_in_the_samples_pixels_from_labels_of_any_size(step):
    y, x = (each.reshape(240 // step, step, -1, step).mean(axis=(1, 3)) for each in (DOWN, ACROSS))
    labels = TILES[::step, ::step] * (np.hypot(y / 9, x / 18) < 1)
    found, area = traced(labels, is_loose=True), step**2 * np.count_nonzero(labels == TILES[40, 40])
    assert found.centres == pytest.approx(MIDDLES, abs=0.01)
    corners = corners_of(found.radials)
    assert np.linalg.norm(corners / (9, 18), axis=2) == pytest.approx(1, abs=0.06 * step)
    assert np.abs(np.linalg.norm(corners / (18, 9), axis=2) - 1).max() > 0.5
    assert found.areas == pytest.approx(area, rel=0.02)
    assert (found.width, found.elongation) == pytest.approx((2 * (9 * 18) ** 0.5, 2), rel=0.06 * step)


def test_packed_faces_take_half_of_each_joint_and_loose_ones_none():
    faces = TILES * (SQUARE_RADII < 18)
    assert corner_radii(traced(faces), np.inf) == pytest.approx(20, abs=0.7)
    assert corner_radii(traced(faces, is_loose=True), np.inf) == pytest.approx(18, abs=0.7)


def test_a_mask_is_traced_as_it_lies_unless_told_otherwise():
    mask, guide = (SQUARE_RADII < 18).astype(np.float32), guide_of(RADII / 30)
    assert masked_elements(mask, EVERYWHERE, guide, None).areas == pytest.approx(np.full(25, 40**2), rel=0.03)
    assert masked_elements(mask, EVERYWHERE, guide, True).areas == pytest.approx(np.full(25, 36**2), rel=0.03)


def test_outlines_that_are_a_pixel_off_are_snapped_to_the_joints():
    def miss(elements):
        points = corners_of(elements.radials) + elements.centres[:, None]
        return np.abs((points + 0.5) % 40 - 20).min(axis=2).mean()

    shifted, joints = (
        np.pad(TILES, (1, 0), "edge")[:-1, :-1],
        np.exp(-((20 - SQUARE_RADII) ** 2) / 2).astype(np.float32),
    )
    assert miss(traced(shifted, joints=joints)) < 0.25
    assert miss(traced(shifted)) > 0.8


def test_cut_doubtful_and_unusable_elements_are_left_out():
    whole = set(TILES[30:210, 30:210].ravel())
    assert set(traced(TILES).numbers) == whole and len(whole) == 25
    scores, usable = np.r_[0, np.ones(49)], EVERYWHERE.copy()
    scores[TILES[80, 80]], usable[160, 120] = 0.2, False
    assert set(traced(TILES, scores=scores, usable=usable).numbers) == whole - {TILES[80, 80], TILES[160, 120]}


def test_a_packed_element_that_is_not_star_shaped_is_left_out():
    labels = TILES.copy()
    labels[100:130, 108:132] = TILES[80, 120]  # One tile reaches into the next, and leaves it a U.
    assert TILES[120, 120] in traced(TILES).numbers
    assert TILES[120, 120] not in traced(labels).numbers


def test_a_spike_is_kept_only_on_a_confident_outline():
    labels = TILES * ((RADII < 12) | ((abs(DOWN) < 1) & (ACROSS > 0) & (ACROSS < 18)))
    sure, doubtful = (corner_radii(traced(labels, confidence=each, is_loose=True), 2) for each in (1, 0.2))
    assert sure.max() == pytest.approx(18, abs=0.7)
    assert doubtful == pytest.approx(12, abs=1)


def test_tiles_are_squared_and_discs_are_not():
    assert traced(TILES).are_squared
    assert not traced(TILES * (RADII < 15), is_loose=True).are_squared


def test_side_light_is_seen_along_its_own_axis_only():
    discs = TILES * (RADII < 15)
    # A ramp scores its slope on the outermost of three rings, over the root mean square of all three.
    ramp = 0.9 / np.sqrt(np.mean(np.square([0.6, 0.75, 0.9])))
    assert traced(discs, is_loose=True, tones=0.5 + DOWN / 50).side_light == pytest.approx((ramp, 0), abs=0.08)
    assert traced(discs, is_loose=True, tones=0.5 + ACROSS / 50).side_light == pytest.approx((0, ramp), abs=0.08)
    assert traced(discs, is_loose=True).side_light == pytest.approx((0, 0), abs=0.05)


def test_each_element_has_its_own_tone():
    tones = np.random.default_rng(0).random(50)
    found = traced(TILES, tones=tones[TILES])
    assert np.corrcoef(found.tones[:, 0], tones[found.numbers])[0, 1] > 0.999
    assert np.corrcoef(found.tones[:, 0], tones[found.numbers - 1])[0, 1] < 0.5
