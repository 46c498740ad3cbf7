"""The bond, the map of rectangles, runs of stripes, plank joints and a pattern's phase, each against a known answer."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up import grain

from texloom import Material
from texloom.analysis.exemplar import make_exemplar
from texloom.analysis.lattices.bricks import BRICK, Bricks
from texloom.core.wrap import WRAPS
from texloom.synthesis.patches.quilt import Quilt
from texloom.synthesis.regular.bond import lay_bricks
from texloom.synthesis.regular.pattern import fit_pattern, phase_steering
from texloom.synthesis.regular.planks import with_plank_joints
from texloom.synthesis.regular.rectangles import RECTANGLE, rectangle_map
from texloom.synthesis.regular.stripes import find_jumps, fit_stripes, runs_of
from texloom.synthesis.rendering.coordinates import NONE
from texloom.synthesis.rendering.layout import Layout

SEEDS = st.integers(0, 10_000)
ANY_WRAP = st.sampled_from(list(WRAPS.values()))
TORUS, PLANE = WRAPS["both"], WRAPS["none"]
COURSE = 20


def bricks_of(joints, heights=None):
    """The bricks between these cross joints of each course, with equal shares."""
    heights = heights or [COURSE] * len(joints)
    whole = [
        (course, sum(heights[:course]), left, heights[course], right - left)
        for course, own in enumerate(joints)
        for left, right in pairwise(own)
    ]
    return Bricks(np.array(whole, BRICK), joints, np.ones(len(whole)), are_symmetric=True, are_enough=True)


def bond(shifts, length=50, across=5):
    """Bricks of one length, whose courses start at these shares of it."""
    return bricks_of([(np.arange(across + 1.0) + shift % 1) * length for shift in shifts])


def staggered(lengths=(40, 60, 80)):
    """Bricks of mixed lengths, whose joints all keep 10 px or more from those of the next course."""
    random = np.random.default_rng(0)
    return bricks_of([10.0 * (course % 2) + np.cumsum([0, *random.choice(lengths, 7)]) for course in range(8)])


WALLS = {
    "running": bond(np.arange(6) / 2),
    "few": bond([0, 0.5, 0], across=2),
    "irregular": bond([0, 0.31, 0.9, 0.45, 0.6, 0.05]),
    "mixed": staggered(),
    "headers": bricks_of([np.arange(0, 301.0, 60) if n % 2 else np.arange(15, 301.0, 30) for n in range(6)]),
    "tall": bricks_of([np.arange(n * 7, 300.0, 45 + 25 * (n % 2)) for n in range(4)], [20, 40, 20, 40]),
}


def courses_of(laid):
    """The rectangles of each course, from the top down."""
    return [laid[laid["start"][:, 0] == top] for top in np.unique(laid["start"][:, 0])]


def lies_in(points, rectangles, shape, wrap):
    """`(points, rectangles)`: whether each lies in each, and `(points, rectangles, 2)`: how far along its sides."""
    offsets = points[:, None] - rectangles["start"]
    shares = np.where(wrap, offsets % shape, offsets) / (rectangles["end"] - rectangles["start"])
    return ((shares >= 0) & (shares < 1)).all(axis=2), shares


def times_covered(rectangles, shape, wrap):
    """How many rectangles lie on each of some scattered points, and on the result's corners."""
    shares = np.r_[np.random.default_rng(0).random((1500, 2)), np.abs(np.array(list(np.ndindex(2, 2))) - 1e-6)]
    return lies_in(shares * shape, rectangles, shape, wrap)[0].sum(axis=1)


def shown(exemplar_shape, coordinates):
    """The y and x of the exemplar that the renderer draws on each pixel."""
    ramps = np.moveaxis(np.indices(exemplar_shape, np.float32), 0, 2)
    return Layout(make_exemplar([Material(grain(*exemplar_shape))]), coordinates).gather(ramps)


@pytest.mark.parametrize("wall", WALLS)
@given(SEEDS, ANY_WRAP, st.tuples(st.integers(2 * COURSE, 300), st.integers(200, 500)))
def test_bricks_cover_the_result_exactly_once(wall, seed, wrap, shape):
    laid = lay_bricks(WALLS[wall], COURSE, shape, wrap, np.random.default_rng(seed))
    assert (times_covered(laid, shape, wrap) == 1).all()
    assert rectangle_map(laid, shape, wrap).labels.min() >= 0


@pytest.mark.parametrize("wall", WALLS)
def test_each_rectangle_shows_one_whole_brick_and_only_a_few_are_mirrored(wall):
    whole, laid = WALLS[wall].whole, lay_bricks(WALLS[wall], COURSE, (300, 600), TORUS, np.random.default_rng(1))
    corners = np.minimum(laid["source"], laid["source"] + laid["size"])
    assert set(map(tuple, np.c_[corners, abs(laid["size"])])) <= set(
        whole[["top", "left", "height", "length"]].tolist()
    )
    assert np.allclose(laid["end"] - laid["start"], abs(laid["size"]), rtol=0.08)
    assert (laid["size"] < 0).any() == (wall == "few")


@pytest.mark.parametrize("wrap", [TORUS, PLANE])
@pytest.mark.parametrize("cycle", [[0], [1 / 2], [1 / 3], [1 / 4, -1 / 4]], ids=["stack", "half", "raking", "quarter"])
def test_a_bond_is_continued(cycle, wrap):
    laid = lay_bricks(bond(np.cumsum(np.resize(cycle, 7))), COURSE, (240, 400), wrap, np.random.default_rng(2))
    phases = np.array([np.exp(2j * np.pi * course["start"][:, 1] / 50).mean() for course in courses_of(laid)])
    steps = np.roll(phases, -1) / phases if wrap[0] else phases[1:] / phases[:-1]
    expected = [np.exp(2j * np.pi * np.resize(np.roll(cycle, n), len(steps))) for n in range(len(cycle))]
    assert np.allclose(abs(phases), 1)
    assert any(np.allclose(steps, each) for each in expected)


def test_a_running_bond_takes_an_even_number_of_courses_round_a_torus():
    courses = courses_of(lay_bricks(WALLS["running"], COURSE, (11 * COURSE, 400), TORUS, np.random.default_rng(0)))
    assert len(courses) in (10, 12)
    assert np.allclose(np.diff([course["start"][0, 1] for course in courses]) % 50, 25)


@pytest.mark.parametrize("seed", range(3))
def test_mixed_lengths_keep_their_stagger_and_their_mix(seed):
    laid = lay_bricks(WALLS["mixed"], COURSE, (400, 900), TORUS, np.random.default_rng(seed))
    joints = [course["start"][:, 1] for course in courses_of(laid)]

    def share_in_line(apart):
        pairs = zip(joints, joints[apart:] + joints[:apart], strict=True)
        gaps = [np.abs((one[:, None] - other + 450) % 900 - 450).min(axis=1) for one, other in pairs]
        return np.mean(np.concatenate(gaps) < 5)

    assert share_in_line(1) < 0.04
    assert share_in_line(7) > 0.1  # By chance it is 10 px in 60.
    for length in (40, 60, 80):
        wanted = np.mean(WALLS["mixed"].whole["length"] == length)
        assert np.mean(laid["size"][:, 1] == length) == pytest.approx(wanted, abs=0.06)


def test_headers_and_stretchers_keep_to_alternate_courses():
    laid = lay_bricks(WALLS["headers"], COURSE, (240, 600), TORUS, np.random.default_rng(0))
    assert [set(course["size"][:, 1]) for course in courses_of(laid)] == [{30}, {60}] * 6


@given(SEEDS, ANY_WRAP, st.booleans())
def test_the_map_of_rectangles_is_that_of_trying_each_on_each_pixel(seed, wrap, is_whole):
    random, shape = np.random.default_rng(seed), (23, 31)
    # A grid that starts outside the result. Its edges keep clear of the pixels' centres, where either side is right.
    edges = [np.array([0, n // 3, n - 6, n]) - random.integers(1, 6) for n in shape]
    edges = [own + (0 if is_whole else random.uniform(-0.45, 0.45)) for own in edges]
    rectangles = np.zeros(9, RECTANGLE)
    for name, part in (("start", np.s_[:-1]), ("end", np.s_[1:])):
        rectangles[name] = [(y, x) for y in edges[0][part] for x in edges[1][part]]
    scales = random.choice([-1, 1], (9, 2)) * (1 if is_whole else random.uniform(0.7, 1.3, (9, 2)))
    rectangles["size"] = (rectangles["end"] - rectangles["start"]) * scales
    rectangles["source"] = random.integers(40, 56, (9, 2))
    is_inside, shares = lies_in(np.array(list(np.ndindex(shape))) + 0.5, rectangles, shape, wrap)
    labels = np.where(is_inside.any(axis=1), is_inside.argmax(axis=1), NONE)
    expected = (rectangles["source"] + shares * rectangles["size"] - 0.5)[is_inside]

    coordinates = rectangle_map(rectangles, shape, wrap)
    assert np.array_equal(coordinates.labels.ravel(), labels)
    # The sampler's cubic is sharper than the one that keeps a ramp straight.
    drawn = shown((96, 96), coordinates).reshape(-1, 2)[labels != NONE]
    assert np.allclose(drawn, expected, atol=1e-3 if is_whole else 0.07)


def test_edges_on_the_centres_of_pixels_leave_no_gap_across_the_wrap():
    rectangles, edges = np.zeros(3, RECTANGLE), np.array([-0.5, 3.5, 6.5, 9.5]) + np.array([-1, 0, 0, 1]) * 1e-12
    for signs in (edges, np.rint(edges * 2) - edges):
        rectangles["start"][:, 1], rectangles["end"] = signs[:-1], np.c_[np.ones(3), signs[1:]]
        rectangles["size"] = rectangles["end"] - rectangles["start"]
        assert np.bincount(rectangle_map(rectangles, (1, 10), TORUS).labels[0] + 1).tolist() == [0, 4, 3, 3]


def random_rows(count=120):
    return np.random.default_rng(0).integers(0, 256, (count, 1, 4), np.uint8).repeat(16, axis=1)


def test_the_best_jump_joins_the_rows_that_were_drawn_alike():
    guide = random_rows()
    guide[96:104] = guide[13:21]
    jumps = find_jumps(guide, 0.5)
    assert jumps[0, :2].tolist() == [100, 17]
    assert (np.diff(jumps[:, 2]) >= 0).all()
    assert (jumps[:, 0] - jumps[:, 1]).min() > 0.5 * 112
    assert [100, 17] not in find_jumps(guide, 0.88)[:, :2].tolist()


JUMPS = {
    "long": np.array([(110, 8, 1.0), (104, 5, 2.0), (115, 12, 2.5)]),
    "short": np.array([(115, 75, 1.0), (80, 40, 1.0), (45, 5, 1.0)]),
}


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("kind", JUMPS)
def test_runs_cover_the_length_and_are_joined_only_by_jumps(kind, wraps):
    for length in range(150, 400, 13):
        starts, ends, firsts, sizes = runs_of(JUMPS[kind], length, wraps, np.random.default_rng(length)).T
        joins = np.c_[firsts + sizes, np.roll(firsts, -1)][: None if wraps else -1]
        assert set(map(tuple, joins)) <= set(map(tuple, JUMPS[kind][:, :2]))
        assert np.array_equal(starts[1:], ends[:-1])
        assert starts[0] <= 0
        if wraps:
            assert ends[-1] - starts[0] == pytest.approx(length)
            assert np.allclose((ends - starts) / sizes, length / sizes.sum())
            assert abs(sizes.sum() - length) < 0.6 * (JUMPS[kind][:, 0] - JUMPS[kind][:, 1]).max()
        else:
            assert ends[-1] >= length
            assert np.array_equal(ends - starts, sizes)


@pytest.mark.parametrize("wrap", WRAPS.values())
def test_each_row_of_stripes_is_one_row_of_the_sample_and_each_column_one_column(wrap):
    tartan = (grain(128, 1, sigma=3) + grain(1, 128, seed=1, sigma=3)) / 2
    paving = fit_stripes(make_exemplar([Material(tartan)]), (300, 410), wrap)
    assert (times_covered(paving.plan(3), (300, 410), wrap) == 1).all()
    y, x = np.moveaxis(shown((128, 128), paving.lay_out(3).coordinates), 2, 0)
    assert max(np.ptp(y, axis=1).max(), np.ptp(x, axis=0).max()) < 1e-2
    assert min(np.ptp(y), np.ptp(x)) > 0.8 * 128


def planks(widths):
    """Planks 48 px high, between dark joints of these widths about the rows 20, 68 and so on."""
    image = 0.35 + 0.5 * grain(48 * len(widths), 256, sigma=1.2)
    for n, width in enumerate(widths):
        image[20 + 48 * n - width // 2 : 20 + 48 * n + width // 2] *= 0.15
    return image


def quilt_of(sample, shape):
    pattern = fit_pattern(make_exemplar([Material(sample)]), shape, TORUS)
    return Quilt(pattern.exemplar, shape, TORUS, pattern.patch_size, pattern.rules)


@pytest.mark.parametrize("axis", [0, 1])
def test_each_joint_between_planks_keeps_one_width_all_along(axis):
    sample = planks([2, 8, 2, 8, 2, 8]).swapaxes(0, axis)
    quilt = quilt_of(sample, (384, 384))
    tones = with_plank_joints(quilt).render(1)["color"].swapaxes(0, axis).mean(axis=2)
    is_dark = tones < (0.6 + 0.09) / 2  # Halfway from a plank to a joint.
    middle = round(np.angle(is_dark.mean(axis=1) @ np.exp(2j * np.pi * np.arange(384) / 48)) / (2 * np.pi) * 48)
    widths = np.roll(is_dark, 24 - middle, axis=0).reshape(8, 48, 384).sum(axis=1)
    assert np.ptp(widths, axis=1).max() <= 1
    assert np.minimum(abs(widths - 2), abs(widths - 8)).max() <= 1  # A joint's edges may fall between pixels.
    assert 3 <= (widths[:, 0] > 5).sum() <= 5
    assert tones[is_dark].mean() == pytest.approx(0.09, abs=0.04)


def test_planks_whose_joints_are_alike_are_left_to_patches():
    quilt = quilt_of(planks([4] * 6), (384, 384))
    assert with_plank_joints(quilt) is quilt


def dots(periods=(31.0, 41.0), side=256):
    """Bright dots on a rectangular lattice, whose first lies at (9, 14)."""
    y, x = (np.cos(np.pi * (np.arange(side) + 0.5 - at) / n) ** 6 for at, n in zip((9, 14), periods, strict=True))
    return (0.15 + 0.6 * np.outer(y, x)[..., None] + 0.1 * grain(side, side)).astype(np.float32)


def test_a_pattern_gets_whole_periods_round_a_torus_and_keeps_its_own_on_a_plane():
    exemplar = make_exemplar([Material(dots())])
    for wrap, cycles in ((TORUS, (10, 12)), (PLANE, (300 / 31, 500 / 41))):
        basis = fit_pattern(exemplar, (300, 500), wrap).rules.phase.reciprocal_basis
        assert np.allclose(sorted((abs(basis) * (300, 500)).tolist()), [(0, cycles[1]), (cycles[0], 0)], atol=0.05)
    assert fit_pattern(make_exemplar([Material(grain(256, 256))]), (300, 500), TORUS) is None


def test_points_that_are_moved_into_phase_show_one_pattern_that_tiles():
    pattern, random = fit_pattern(make_exemplar([Material(dots())]), (300, 492), TORUS), np.random.default_rng(0)
    tones, on_result = pattern.exemplar.material["color"].mean(axis=2), random.random((400, 2)) * (300, 492)

    def tones_for(points):
        sources = random.uniform(60, 190, points.shape)
        moves = pattern.rules.phase.moves(sources, points)
        assert (abs(moves) <= (15.01, 20.51)).all()
        return tones[tuple((sources + moves).astype(int).T)]

    first = tones_for(on_result)
    for step in ((0, 0), (300, 0), (0, 492), (30, 41)):
        assert np.corrcoef(first, tones_for(on_result + step))[0, 1] > 0.97
    assert np.corrcoef(first, tones_for(np.add(on_result, (15, 0))))[0, 1] < 0


def test_a_pattern_that_is_mended_keeps_its_phase():
    pattern = fit_pattern(make_exemplar([Material(dots((32, 32)))]), (256, 256), TORUS, mending=True)
    points = np.random.default_rng(0).random((50, 2)) * 256
    assert np.allclose(pattern.rules.phase.moves(points, points), 0)
    assert np.corrcoef(pattern.exemplar.material["color"][:256, :256].ravel(), dots((32, 32)).ravel())[0, 1] > 0.97


def test_the_features_that_steer_by_phase_repeat_with_the_pattern():
    # In the outermost period, where the edges cut the dots, the lattice may be a pixel out.
    features = phase_steering(make_exemplar([Material(dots())])).on_exemplar[31:-31, 41:-41]
    assert np.allclose(features[:-62, :-41], features[62:, 41:], atol=0.03)
    assert np.allclose(np.linalg.norm(features[:-15] - features[15:], axis=2), np.sqrt(2), atol=0.1)
    assert phase_steering(make_exemplar([Material(grain(256, 256))])) is None
