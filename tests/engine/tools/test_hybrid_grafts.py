"""The steps of a graft, each on drawings whose answer is known."""

from itertools import islice

import numpy as np
import pytest
from made_up import grain
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import texloom
from texloom.core.progress import SILENT
from texloom.tools.hybrid.grafts import seams
from texloom.tools.hybrid.grafts.colour_regions import BACKGROUND, find_colour_regions
from texloom.tools.hybrid.grafts.features import extract_features
from texloom.tools.hybrid.grafts.pool import CandidatePool
from texloom.tools.hybrid.grafts.registration import ParentPair, SeparableWarp
from texloom.tools.hybrid.grafts.scoring import SPLIT_MATCH_COST, score_grafts
from texloom.tools.hybrid.grafts.seams import Seam, SeamShape, SearchBand, min_cost_seam, propose_band
from texloom.tools.hybrid.options import HybridOptions

SIDE = 96
FRAME = SIDE, SIDE
Y, X = np.indices(FRAME)
RED, GREEN, BLUE, INK = np.float32([(0.8, 0.2, 0.2), (0.2, 0.7, 0.3), (0.2, 0.3, 0.9), (0.05, 0.05, 0.05)])
UNWARPED = SeparableWarp((np.zeros(SIDE), np.zeros(SIDE)))


def box(left, top, right, bottom):
    return (left <= X) & (right > X) & (top <= Y) & (bottom > Y)


def disc(x, y, radius):
    return np.hypot(X - x, Y - y) < radius


BODY = box(16, 8, 80, 88)


def drawing(colour, *marks, body=BODY):
    """A subject of one colour on a transparent ground. Each mark is a mask and its colour."""
    colours = np.full((*FRAME, 3), colour)
    for mask, ink in marks:
        colours[mask] = ink
    return texloom.Material({"color": colours, "alpha": body.astype(np.float32)})


def features_of(*parents):
    return extract_features(list(parents), [np.ones((*FRAME, 1), np.float32)] * len(parents), depth=8)


def pair_of(first, second):
    return ParentPair(tuple(features_of(first, second)[0]))


def band_over(rows):
    """The band of a horizontal seam that may pass these rows."""
    origins = np.column_stack([np.arange(SIDE), np.zeros(SIDE)])
    return SearchBand(SeamShape.HORIZONTAL, origins, np.tile([0, 1], (SIDE, 1)), np.array(rows), None)


def seam_along(row):
    """A horizontal seam in a band that left it a choice, so that it gets no allowance for being straight."""
    return Seam(band_over([row, row + 1]), np.float32([(x, row) for x in range(SIDE)]), 0.0)


def test_colour_regions_are_the_drawn_ones():
    eyes, belt = disc(36, 30, 5) | disc(60, 30, 5), box(16, 60, 80, 72)
    found = find_colour_regions(drawing(RED, (eyes, INK), (belt, BLUE))["color"], BODY, is_photo=False)
    red, ink, blue = found.labels[12, 48], found.labels[30, 36], found.labels[66, 48]
    truth = np.select([~BODY, eyes, belt], [BACKGROUND, ink, blue], red)
    assert sorted({BACKGROUND, red, ink, blue}) == list(range(len(found.swatches))) == [0, 1, 2, 3]
    assert (found.labels != truth).mean() < 0.002
    np.testing.assert_allclose(found.swatches[[red, ink, blue]], [RED, INK, BLUE], atol=1e-5)
    assert found.border_lengths[red, blue] == found.border_lengths[blue, red] == 2 * 64
    assert found.border_lengths[ink, blue] == 0
    assert found.component_shares[66, 48] == pytest.approx(belt.sum() / BODY.sum())
    assert found.small_parts["centre"].tolist() == [[36, 30], [60, 30]]


def test_a_photograph_is_one_colour_region():
    (features, _), _ = features_of(*(drawing(grain(SIDE, SIDE, seed=seed, sigma=0.7)) for seed in (0, 1)))
    assert np.array_equal(features.regions.labels, BODY)


def test_coverage_recovers_the_antialiasing_of_an_edge():
    y, x = np.indices((4 * SIDE, 4 * SIDE)) / 4
    truth = (np.hypot(y - 47.3, x - 48.6) < 25).reshape(SIDE, 4, SIDE, 4).mean(axis=(1, 3)).astype(np.float32)
    colour = RED + truth[..., None] * (BLUE - RED)
    found = find_colour_regions(colour, np.ones(FRAME, bool), is_photo=False)
    share, amount = found.coverage(found.labels[48, 48], BLUE, colour)
    assert np.abs(share - truth).max() < 0.07
    recoloured = colour + amount[..., None] * (GREEN - BLUE)
    assert np.abs(recoloured - (RED + truth[..., None] * (GREEN - RED))).max() < 0.05


def test_features_tell_symmetry_and_right_angles():
    parents = drawing(RED), drawing(RED, body=disc(47.5, 47.5, 32)), drawing(RED, body=BODY & (X < Y))
    (square, round_, wedge), axis = features_of(*parents)
    assert axis == 47.5
    assert max(square.asymmetry, round_.asymmetry) < 0.01 < 0.3 < wedge.asymmetry
    assert abs(round_.rectilinearity) < 0.2 < 0.9 < square.rectilinearity


def test_a_warp_moves_each_parent_half_of_the_way():
    warp = SeparableWarp((np.full(SIDE, 6.0), np.full(SIDE, -4.0)))
    coordinates = np.dstack([X, Y]).astype(np.float32)
    for which, expected in enumerate([(37, 52), (43, 48)]):
        assert warp.sample(which, coordinates, np.array([[40.0, 50.0]]))[0] == pytest.approx(expected)
        assert warp.warped(which, coordinates, FRAME)[50, 40] == pytest.approx(expected)
    # A map of twice the working size moves twice as many of its own pixels.
    columns = np.indices((2 * SIDE, 2 * SIDE), np.float32)[1]
    assert warp.warped(1, columns, columns.shape)[100, 80] == pytest.approx(86)


def test_a_fitted_warp_meets_its_constraints_and_keeps_the_frame():
    constraints = np.array([(30, 48, 1, 0, 5), (70, 48, 1, 0, -3), (48, 40, 0, 1, 4)], float)
    horizontal, vertical = pair_of(drawing(RED), drawing(BLUE)).fit_warp(constraints).shifts
    assert [horizontal[30], horizontal[70], vertical[40]] == pytest.approx([5, -3, 4], abs=0.1)
    assert np.abs([horizontal[[0, -1]], vertical[[0, -1]]]).max() < 0.01
    slopes = np.abs(np.diff(horizontal))
    assert slopes[16:80].max() < slopes[0] < 1  # The empty margin takes the most stretch, and nothing folds.


def test_refining_brings_together_the_edges_that_cross_a_seam():
    first = drawing(RED, (box(40, 8, 56, 88), INK))
    second = drawing(BLUE, (box(42, 8, 54, 88), INK), body=box(20, 8, 76, 88))
    horizontal, vertical = pair_of(first, second).refine_warp(UNWARPED, seam_along(48).lines).shifts
    halfway = [17.5, 40.5, 54.5, 77.5]
    assert np.interp(halfway, np.arange(SIDE), horizontal) == pytest.approx([4, 2, -2, -4], abs=0.3)
    assert np.abs(vertical).max() < 0.01


@pytest.mark.parametrize("end", [-1, 2])
def test_the_path_costs_what_dijkstra_finds(end):
    costs = np.random.default_rng(0).random((14, 9), np.float32) ** 3
    cells = np.empty((costs.size, 2), np.int32)
    count, cost = seams._min_cost_path(costs, end, cells)
    index, graph = np.arange(costs.size).reshape(costs.shape), sparse.lil_matrix((costs.size, costs.size))
    graph[index[:-1], index[1:]] = costs[1:]
    graph[index[:, :-1], index[:, 1:]] = costs[:, 1:] + seams._SIDESTEP
    graph[index[:, 1:], index[:, :-1]] = costs[:, :-1] + seams._SIDESTEP
    totals = costs[0, :, None] + dijkstra(graph, indices=index[0])[:, index[-1]]
    steps, choices = cells[:count].T
    walked = costs[steps, choices].sum() + seams._SIDESTEP * np.count_nonzero(np.diff(choices))
    # A free path is drawn to the middle by up to 0.0045, which only breaks ties.
    assert [cost, walked] == pytest.approx([totals.min() if end < 0 else totals[end, end]] * 2, abs=0.005)
    assert (steps[0], steps[-1]) == (13, 0)
    assert (np.abs(np.diff(cells[:count], axis=0)).sum(axis=1) == 1).all()
    assert end < 0 or choices[0] == choices[-1] == end


def test_a_seam_winds_between_the_parts_of_both_parents():
    high, low = disc(32, 40, 9), disc(64, 56, 9)
    pair = pair_of(drawing(RED, (high, INK)), drawing(RED, (low, BLUE)))
    inside = min_cost_seam(pair, band_over(range(36, 61)), UNWARPED).inside(FRAME, FRAME)
    # Every straight line in the band would cut one of the two.
    assert inside[high].all()
    assert not inside[low].any()


def test_the_inside_of_a_seam_is_the_same_at_any_size():
    assert np.array_equal(seam_along(30).inside(FRAME, FRAME), Y <= 30)
    assert seam_along(30).inside(FRAME, (4 * SIDE, 4 * SIDE)).mean() == pytest.approx(30.5 / SIDE, abs=0.005)


@pytest.mark.parametrize("seam_shape", SeamShape)
def test_a_seam_with_an_axis_is_symmetric_and_shares_the_subject(seam_shape):
    pair, random = pair_of(drawing(RED), drawing(BLUE)), np.random.default_rng(1)
    band, warp = propose_band(pair, seam_shape, 47.5, False, 0.4, random)
    inside = min_cost_seam(pair, band, warp).inside(FRAME, FRAME)
    assert (inside != inside[:, ::-1]).mean() < 0.01
    assert 0.1 < inside[BODY].mean() < 0.9


def test_a_loop_closes_inside_the_frame():
    pair = pair_of(drawing(RED, (disc(40, 40, 6), INK)), drawing(BLUE, (disc(60, 64, 6), INK)))
    seam = min_cost_seam(pair, *propose_band(pair, SeamShape.LOOP, None, False, 0.2, np.random.default_rng(2)))
    inside = seam.inside(FRAME, FRAME)
    assert np.hypot(*(seam.path[0] - seam.path[-1])) < 2
    assert inside[48, 48] == 1
    assert not inside[~box(1, 1, SIDE - 1, SIDE - 1)].any()


def test_a_seam_through_plain_colours_merges_them():
    above, below = score_grafts((0, 1), pair_of(drawing(RED), drawing(BLUE)), UNWARPED, seam_along(27))
    assert [above.second_share, below.second_share] == pytest.approx([0.75, 0.25], abs=0.01)
    (merge,) = [merge for merge in above.merges if BACKGROUND not in merge.regions]
    np.testing.assert_allclose(merge.colours, [RED, BLUE], atol=0.01)
    # The change of colour is not cancelled where the outline covers part of a pixel, once on each side.
    assert above.defects["tear"] < 1.5 * 2 * 0.5 * 256 / SIDE
    assert sum(above.defects.values()) - above.defects["tear"] < 0.01


def test_a_cut_part_tears_by_its_width():
    pair = pair_of(drawing(RED, (box(42, 40, 54, 56), INK)), drawing(RED))
    cut, clear = (score_grafts((0, 1), pair, UNWARPED, seam_along(row))[0].defects for row in (48, 70))
    assert cut["tear"] == pytest.approx(1.5 * 12 * 256 / SIDE, rel=0.1)
    assert cut["edge mismatch"] > 5
    assert clear["tear"] == clear["edge mismatch"] == 0


def test_a_part_that_a_hybrid_would_have_twice_is_a_defect():
    pair = pair_of(drawing(RED, (disc(48, 36, 5), INK)), drawing(RED, (disc(48, 60, 5), INK)))
    between, beyond = (score_grafts((0, 1), pair, UNWARPED, seam_along(row))[0].defects for row in (48, 76))
    # The two are alike, and half of their reach apart.
    assert between["split matches"] == pytest.approx(SPLIT_MATCH_COST * np.sqrt(1 - 0.5**2))
    assert beyond["split matches"] == 0


def test_distortion_follows_the_change_of_aspect():
    pair = pair_of(drawing(RED), drawing(BLUE))
    widening = SeparableWarp((0.2 * (np.arange(SIDE) - 47.5), np.zeros(SIDE)))
    graft, _ = score_grafts((0, 1), pair, widening, seam_along(48))
    assert graft.defects["distortion"] == pytest.approx(1.2 * (np.log(0.9) / 0.18) ** 2, rel=1e-3)


@pytest.fixture(scope="module")
def pool():
    """Each parent has a mark near its top and another near its bottom, in sizes of its own."""
    parents = [
        drawing(colour, (disc(47.5, 24, radius), INK), (box(48 - half, 68, 48 + half, 78), 1 - INK))
        for colour, radius, half in ((RED, 4, 20), (GREEN, 7, 6), (BLUE, 10, 12))
    ]
    return CandidatePool(*features_of(*parents))


def selected(pool, count, weights=(1, 1, 1), **options):
    return list(islice(pool.grafts(np.array(weights, float), HybridOptions(**options), SILENT), count))


def test_the_pool_gives_each_seed_a_graft_of_its_own_that_cuts_no_part(pool):
    grafts = [graft for graft, _ in selected(pool, 6)]
    assert len(set(grafts)) == 6
    assert {graft.parents for graft in grafts} == {(0, 1), (0, 2), (1, 2)}
    for graft in grafts:
        assert 0.2 < graft.second_share < 0.8
        for which, parent in enumerate(graft.parents):
            colours = graft.warp.sample(which, pool.features[parent].premultiplied, np.vstack(graft.seam.lines))
            on_subject = colours[colours[:, 3] == 1, :3]
            assert np.abs(on_subject - (RED, GREEN, BLUE)[parent]).max() < 0.01


def test_a_later_seed_gets_the_same_graft_alone_as_in_a_run(pool):
    assert selected(pool, 2, seed=4) == selected(pool, 6)[4:]


def test_the_pool_leaves_out_a_parent_of_no_weight_and_takes_the_palette(pool):
    for graft, donors in selected(pool, 4, weights=(1, 0, 1), palette=3):
        assert graft.parents == (0, 2)
        assert set(donors) == {1}
