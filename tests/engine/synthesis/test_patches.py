"""The kernels of patch-based synthesis, against slow and obvious versions."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import grain
from scipy import ndimage

from texloom import Material
from texloom.analysis.exemplar import make_exemplar
from texloom.analysis.guides import SPREAD
from texloom.synthesis.patches.canvas import FIRST_PATCH
from texloom.synthesis.patches.guides import Guide
from texloom.synthesis.patches.outlines import Extent
from texloom.synthesis.patches.poses import POSE
from texloom.synthesis.patches.quilt import Quilt
from texloom.synthesis.patches.rules import PatchRules
from texloom.synthesis.patches.seams import KEEP, OPEN, TAKE, cheapest_loop
from texloom.synthesis.patches.search import SearchSpace, best_poses, feature_samples


def seam_cost(inside, errors):
    pairs = ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1]))
    return sum(np.maximum(errors[a], errors[b])[inside[a] != inside[b]].sum() for a, b in pairs)


@pytest.mark.parametrize("seed", range(20))
def test_the_seam_is_a_closed_loop_that_no_cut_through_the_cheapest_edge_beats(seed):
    """The search starts at that edge, so it can miss a better loop that passes far from there."""
    states = np.full((5, 6), KEEP, np.uint8)
    states[1:4, 1:5], states[2, 2] = OPEN, TAKE
    cuts = np.tile(states == TAKE, (2**11, 1, 1))
    cuts[:, states == OPEN] = list(itertools.product([False, True], repeat=11))
    errors, inside = np.random.default_rng(seed).integers(1, 60, (5, 6)).astype(np.int16), np.zeros(30, np.uint8)
    reported = cheapest_loop(states.ravel(), errors.ravel(), 6, 2 * 6 + 2, inside)
    inside = inside.reshape(5, 6) == 1
    assert inside[2, 2]
    assert not inside[states == KEEP].any()

    costs = np.array([seam_cost(cut, errors) for cut in cuts])
    is_loop = np.array([ndimage.label(cut)[1] == ndimage.label(~cut)[1] == 1 for cut in cuts])
    edges = np.maximum(errors[:, 1:], errors[:, :-1])[1:4]
    parted = (cuts[:, :, 1:] != cuts[:, :, :-1])[:, 1:4]
    through_cheapest = max(costs[is_loop & parted[:, y, x]].min() for y, x in np.argwhere(edges == edges.min()))
    assert seam_cost(inside, errors) <= reported <= through_cheapest
    assert seam_cost(inside, errors) < 2 * costs.min()


def test_the_seam_follows_a_planted_ring_of_agreement():
    radius = np.abs(np.indices((41, 41)) - 20).max(axis=0)
    states = np.select([radius < 4, radius < 19], [TAKE, OPEN], KEEP).astype(np.uint8)
    errors, inside = np.where((radius == 11) | (radius == 12), 1, 200).astype(np.int16), np.zeros(41 * 41, np.uint8)
    assert cheapest_loop(states.ravel(), errors.ravel(), 41, 20 * 41 + 20, inside) == 4 * 23
    assert np.array_equal(inside.reshape(41, 41)[radius != 11], (radius < 11)[radius != 11])


@given(st.integers(15, 48), st.integers(15, 48), st.sampled_from([0, 1, 2, 3]), st.sampled_from([1, -1]))
def test_the_search_climbs_to_a_planted_match_and_reports_true_errors(y, x, quarters, flip):
    values = (grain(64, 64, 4, sigma=4) * 255).astype(np.uint8)
    offsets = np.argwhere(np.ones((11, 11))) - 5
    seen = np.rot90(values[y - 5 : y + 6, x - 5 : x + 6], quarters)[:, ::flip].reshape(-1, 4)
    space, samples = (
        SearchSpace.plain(Guide(values, np.ones((64, 64), bool), (0, 0))),
        feature_samples(offsets, seen, 0, 1),
    )
    extent = Extent(6.0, 6.0, 9.0)
    starts = np.array([(y + 2, x - 1, turn * np.pi / 2, flip) for turn in range(4)], POSE)
    found = best_poses(space, samples, extent, starts, 4, 2)
    assert found[found["error"].argmin()][["y", "x", "error"]].item() == (y, x, 0)
    error = best_poses(space, samples, extent, np.array([(30, 30, 0, 1)], POSE), 1, 0)[0]["error"]
    squares = (values[25:36, 25:36].reshape(-1, 4).astype(float) - seen) ** 2
    assert error == pytest.approx(squares.sum(axis=1).mean() / (2 * SPREAD**2), rel=1e-4)


@given(
    st.integers(16, 400),
    st.integers(16, 400),
    st.tuples(st.booleans(), st.booleans()),
    st.sampled_from(["none", "any"]),
)
def test_every_pixel_comes_from_a_usable_place(height, width, wrap, rotation):
    mask = np.zeros((300, 300))
    mask[100:130, 140:200] = 1
    exemplar = make_exemplar([Material(grain(300, 300))], [Material(mask)])
    canvas = Quilt(exemplar, (height, width), wrap, 90, PatchRules(rotation)).cover(height)
    assert canvas.labels.min() >= FIRST_PATCH
    laid, (y, x) = canvas.placements[canvas.labels], np.indices((height, width))
    down = (y - laid["top"]) % height if wrap[0] else y - laid["top"]
    across = (x - laid["left"]) % width if wrap[1] else x - laid["left"]
    rows = np.rint(laid["yy"] * down + laid["yx"] * across + laid["y0"]).astype(int)
    columns = np.rint(laid["xy"] * down + laid["xx"] * across + laid["x0"]).astype(int)
    assert min(rows.min(), columns.min()) >= 0
    assert exemplar.usable[rows, columns].all()
