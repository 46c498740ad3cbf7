from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up import grain
from pictures.hybrid import pots
from scipy import ndimage

import texloom
from benchmarks import families
from benchmarks.novelty import novelty
from texloom.cli import main
from texloom.tools.hybrid.alignment import find_poses, posed
from texloom.tools.hybrid.pixels.analysis import standardised

POTS = pots(64)[:4]
# Two parents that look alike, with a map that tells which of them a pixel came from.
TAGGED = [
    texloom.Material({"color": grain(48, 48, seed=n, sigma=2), "metallic": np.full((48, 48), n * 1e-3)}) for n in (0, 1)
]


def distance(a, b):
    return np.abs(a["color"] * a["alpha"] - b["color"] * b["alpha"]).mean()


def from_second(**options):
    results = texloom.hybrid(TAGGED, count=4, align=False, recolour=False, **options)
    return np.mean([result["metallic"][..., 0] > 5e-4 for result in results], axis=0)


@pytest.fixture(scope="module")
def hybrids():
    return texloom.hybrid(POTS, count=8)


def test_one_parent_and_no_jitter_gives_it_back():
    for parent in (texloom.Material(grain(50, 37)), POTS[0]):
        result, seen = texloom.hybrid(parent, jitter=0), parent.get("alpha", 1) > 0
        for role in parent:
            np.testing.assert_allclose(result[role] * seen, parent[role] * seen, atol=1e-5)


def test_novelty_rises_with_jitter():
    def from_parents(jitter):
        results = texloom.hybrid(POTS, count=4, jitter=jitter)
        return np.mean([min(distance(result, parent) for parent in POTS) for result in results])

    assert from_parents(0) < from_parents(0.05) < from_parents(0.5)


def newness(individual, others):
    """The share of its pixels that no moved or recoloured copy of any of the others explains."""
    return min(novelty(*(m["color"] * m["alpha"] for m in (individual, other))) for other in others)


def test_hybrids_are_more_than_recoloured_parents(hybrids):
    for tint in (0.98, 0.6, np.float32([0.5, 1, 0.8])):
        assert newness({**POTS[0], "color": POTS[0]["color"] * tint}, POTS) < 0.002
    assert min(newness(hybrid, POTS) for hybrid in hybrids) > 0.01


def test_hybrids_are_distinct_and_sharp(hybrids):
    assert min(distance(a, b) for a, b in combinations(hybrids, 2)) > 1e-3
    edges = [np.mean([np.square(np.diff(m["alpha"], axis=1)).sum() for m in group]) for group in (hybrids, POTS)]
    assert edges[0] == pytest.approx(edges[1], rel=0.15)


def test_outlines_are_whole_and_hidden_colour_never_shows(hybrids):
    assert [ndimage.label(result["alpha"][..., 0] > 0.5)[1] for result in hybrids] == [1] * 8
    white = [{"color": np.where(p["alpha"] > 0, 1.0, 0.0), "alpha": p["alpha"]} for p in POTS]
    assert texloom.hybrid(white)["color"].min() > 0.99


def test_a_seed_gives_one_hybrid_whatever_the_count_and_threads(hybrids, monkeypatch):
    monkeypatch.setenv("TEXLOOM_THREADS", "3")
    renamed = [texloom.Material(dict(pot), pot.depths, "again") for pot in POTS]
    assert np.array_equal(texloom.hybrid(renamed, seed=3)["color"], hybrids[3]["color"])


def test_weights_move_the_result_from_one_parent_to_the_other():
    shares = [from_second(weights=(1 - t, t)).mean() for t in (0, 0.15, 0.5, 0.85, 1)]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert 0.25 < shares[2] < 0.75


def test_weights_by_pixel_and_by_level():
    right = np.tile(np.arange(48) >= 24, (48, 1))
    masks = [~right, right]
    marked = [{"color": p["color"], "metallic": ~mask * 1e-3} for p, mask in zip(TAGGED, masks, strict=True)]
    assert texloom.hybrid(marked, weight_maps=masks, align=False)["metallic"].max() == 0
    assert np.abs(from_second(weight_maps=masks) - right).mean() < 0.05
    assert from_second(level_weights=(1, 0, 0, 1)).min() == 1


def test_random_weights_make_each_result_favour_a_parent():
    def spread(amount):
        results = texloom.hybrid(TAGGED, count=8, align=False, recolour=False, random_weights=amount)
        return np.std([(result["metallic"] > 5e-4).mean() for result in results])

    assert spread(1) > spread(0)


def test_symmetric_hybrids_of_symmetric_parents_are_symmetric():
    for result in texloom.hybrid(pots(65)[:4], count=3, symmetric=True, jitter=0.8):
        assert np.abs(result["alpha"] - result["alpha"][:, ::-1]).mean() < 2e-3


def test_the_palette_of_one_parent_reaches_all_pieces():
    for result in texloom.hybrid(POTS, count=4, palette=2):
        red, _, blue = result["color"][result["alpha"][..., 0] > 0.9].T
        assert (blue > red).mean() > 0.8


def test_drawings_swap_the_colours_of_whole_parts():
    zones = np.digitize(np.hypot(*np.indices((64, 64)) - 31.5), [12, 26])
    inks = np.float32([[(1, 0, 0), (0, 0, 1), (1, 1, 1)], [(1, 1, 0), (0, 0.6, 0), (1, 1, 1)]])
    crosses = [np.array([inks[n, 0], inks[1 - n, 1], inks[0, 2]])[zones] for n in (0, 1)]
    for result in texloom.hybrid([ink[zones] for ink in inks], count=2, align=False):
        assert min(np.abs(result["color"] - cross).mean() for cross in crosses) < 0.02


def test_photographs_are_tinted_whole_and_without_speckle():
    grey = grain(48, 48, 1, sigma=0.7)
    parents = [grey * tint for tint in ((1, 0.8, 0.5), (0.5, 0.8, 1))]
    result = texloom.hybrid(parents, weights=(1, 0), palette=2, jitter=0)["color"]
    assert np.abs(result - parents[1]).max() < 0.02


def test_alignment_undoes_a_turn_a_zoom_and_a_shift():
    pot, turn = pots(96)[0], np.radians(40)
    cos, sin = 0.8 * np.cos(turn), 0.8 * np.sin(turn)
    moved = posed(pot, np.array([[cos, -sin, 42], [sin, cos, -10], [0, 0, 1]]), (80, 90))
    parents = [pot, pot, moved]
    poses, shape = find_poses(parents, align=True)
    first, _, last = (posed(parent, pose, shape) for parent, pose in zip(parents, poses, strict=True))
    assert np.abs(first["alpha"] - last["alpha"]).mean() < 0.02
    assert np.abs((first["normal"] - last["normal"]) * first["alpha"] * last["alpha"]).mean() < 0.01
    assert find_poses(parents, align=False)[0][2][1, 0] == 0


def test_standardising_removes_exposure():
    image = grain()
    bright, dim = standardised(np.stack([image * 2, image + 0.2]), np.ones((2, 96, 96, 1)))
    assert np.abs(bright - dim).mean() < 0.01


def test_an_atlas_holds_the_same_hybrids(hybrids):
    (atlas,) = texloom.hybrid(POTS, count=5, atlas=True)
    cells = atlas["color"].reshape(2, 64, 3, 64, 3).swapaxes(1, 2).reshape(6, 64, 64, 3)
    assert np.array_equal(cells, [hybrids[n]["color"] for n in (0, 1, 2, 3, 4, 0)])


@pytest.mark.parametrize(
    ("extra", "options", "message"),
    [
        ([], {"weights": (1, 2)}, "2 weights for 4 images"),
        ([], {"weights": (0, 0, 0, 0)}, "all zero"),
        ([], {"level_weights": (1, 2, 3)}, "4 for each scale"),
        ([], {"palette": 5}, "no image 5"),
        ([np.ones((32, 32))], {}, "is blank"),
        ([grain(8, 8)], {}, "too small"),
    ],
)
def test_mistakes_are_named(extra, options, message):
    with pytest.raises(texloom.TexloomError, match=message):
        texloom.hybrid(POTS, extra, **options)


def test_the_command_reads_a_folder_with_a_stray_file(tmp_path):
    for pot in POTS:
        texloom.write(pot, tmp_path / "pots")
    (tmp_path / "pots" / "notes.txt").write_text("glazes")
    with pytest.raises(SystemExit, match="0"):
        main(["hybrid", f"{tmp_path}/pots", "-o", f"{tmp_path}/new", "--count", "2", "--weights", "1", "2", "1", "0"])
    names = sorted(file.name for file in (tmp_path / "new").iterdir())
    assert names == [f"hybrid_{n}_{role}.png" for n in (1, 2) for role in ("color", "normal")]


@settings(max_examples=6)
@given(
    st.lists(st.tuples(st.integers(16, 50), st.integers(16, 50), st.integers(1, 4)), min_size=1, max_size=3),
    st.sampled_from([0, 1]),
    st.booleans(),
    st.sampled_from([1, 1e4]),
)
def test_any_parents_give_a_finite_result(shapes, jitter, symmetric, gain):
    parents = [grain(*shape, seed=n) * gain for n, shape in enumerate(shapes)]
    result = texloom.hybrid(parents, jitter=jitter, symmetric=symmetric, depth=1 + 7 * jitter)
    assert result.shape in [shape[:2] for shape in shapes]
    assert all(np.isfinite(values).all() for values in result.values())


def areas_in(hybrid, colour, within=0.1):
    """The masks, each cut to its box, of the areas that have this colour."""
    labels, _ = ndimage.label((np.abs(hybrid["color"] - colour).max(axis=2) < within) & (hybrid["alpha"][..., 0] > 0.5))
    masks = [labels[box] == label for label, box in enumerate(ndimage.find_objects(labels), 1)]
    return [mask for mask in masks if mask.sum() > 4]


def test_animals_have_two_whole_eyes_and_much_of_two_parents():
    parents = families.animals(seed=1, side=160)[:4]
    for result in texloom.hybrid(families.tagged(parents), count=8):
        assert [eye.mean() for eye in areas_in(result, families.INK, 0.25)] == pytest.approx([np.pi / 4] * 2, abs=0.08)
        assert families.second_share(result) >= 0.2
        assert not families.is_torn(result, parents)


def test_houses_keep_whole_windows_and_their_parents_colours():
    parents = families.houses(seed=1, side=160)[1:5]
    for result in texloom.hybrid(families.tagged(parents), count=8):
        windows = areas_in(result, families.GLASS)
        assert len(windows) >= 2
        assert min(window.mean() for window in windows) > 0.9
        assert families.second_share(result) >= 0.2
        assert not families.is_torn(result, parents)


def test_a_part_that_is_cut_or_a_muddy_colour_counts_as_a_tear():
    parents = families.tagged(families.animals())
    first, second = parents[0], parents[4]
    assert not families.is_torn(first, parents)
    muddy = texloom.Material({**first, "color": (first["color"] + first["color"][..., ::-1]) / 2})
    is_second = np.add.outer(np.arange(256), np.arange(256))[..., None] > 310
    cut = texloom.Material({role: np.where(is_second, second[role], first[role]) for role in first})
    assert families.is_torn(muddy, parents)
    assert families.is_torn(cut, parents)


def test_parents_of_unlike_widths_are_warped_until_their_outlines_meet():
    y, x = np.indices((128, 128)) - 63.5
    parents = [
        {"color": np.where(np.hypot(x, np.abs(y) - 30)[..., None] < size, 0.1, coat), "alpha": inside.astype(float)}
        for size, coat, inside in (
            (5, (0.9, 0.7, 0.2), np.hypot(x / 38, y / 58) < 1),
            (11, (0.3, 0.6, 0.9), (np.abs(x) / 54) ** 3 + (np.abs(y) / 58) ** 3 < 1),
        )
    ]
    for result in texloom.hybrid(parents, count=2, align=False):
        widths = result["alpha"][24:-24, :, 0].sum(axis=1)
        assert np.abs(np.diff(widths)).max() < 3.5  # A plain cut steps by 30 px.
        assert sorted(eye.sum() > 180 for eye in areas_in(result, 0.1)) == [False, True]


def test_pixel_by_pixel_it_is_the_jitter_that_mixes_the_parents():
    def mixed(jitter):
        results = texloom.hybrid(families.tagged(families.animals(side=96)), count=6, jitter=jitter, whole_parts=False)
        return np.mean([families.second_share(result) for result in results])

    assert mixed(0) < 0.02
    assert mixed(0.3) > 0.1
