"""The parts of the method composite that come from the paper, against slow or known answers."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from made_up import grain, regions, shares_and_borders
from scipy import ndimage

from texloom.core.progress import SILENT
from texloom.tools.grow.methods.composite.cliques import Binning, LabelledImage, normalised, offsets_within, weights
from texloom.tools.grow.methods.composite.layout import grow_layout, model_layout
from texloom.tools.grow.methods.composite.modelling import choose_cliques
from texloom.tools.grow.methods.composite.partition import partition
from texloom.tools.grow.methods.composite.sampler import independent_draw, initial_potentials, relax

LEVELS = Binning(32)


def scene_of(image, labels=None):
    labels = np.zeros(image.shape, np.uint8) if labels is None else labels
    return LabelledImage((image * 32).clip(0, 31).astype(np.uint8), labels, int(labels.max()) + 1, LEVELS)


def synthesized(sample, cliques, sweeps=25):
    statistics, random = sample.statistics(np.array(cliques)), np.random.default_rng(1)
    scene = replace(sample, values=independent_draw(statistics.singles, sample.labels, random))
    relax(scene, statistics, initial_potentials(statistics), sweeps, random)
    return scene


def chosen(sample, reach, rounds):
    return choose_cliques(sample, reach, rounds, np.random.default_rng(0))


def spots(size=128, sigma=4):
    return (grain(size, size, 1, seed=5, sigma=sigma)[..., 0] > 0.52).astype(np.uint8)


def border_steps(scene):
    return np.abs(np.diff(scene.values.astype(int), axis=1))[np.diff(scene.labels, axis=1) != 0]


@pytest.mark.parametrize("wrap", [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize("binning", [Binning(5), Binning(5, by_difference=False)])
def test_histograms_equal_counting_pair_by_pair(wrap, binning):
    random = np.random.default_rng(0)
    values, labels = random.integers(0, 5, (7, 9), np.uint8), random.integers(0, 3, (7, 9), np.uint8)
    offsets = offsets_within(3)
    expected = np.zeros((len(offsets), 3, 3, binning.bins), int)
    for (index, (down, across)), (y, x) in itertools.product(enumerate(offsets), np.ndindex(7, 9)):
        v, u = (y + down) % 7 if wrap[0] else y + down, (x + across) % 9 if wrap[1] else x + across
        if 0 <= v < 7 and 0 <= u < 9:
            tail, head = int(values[y, x]), int(values[v, u])
            expected[
                index, labels[y, x], labels[v, u], head - tail + 4 if binning.by_difference else 5 * tail + head
            ] += 1
    assert np.array_equal(LabelledImage(values, labels, 2, binning, wrap).histograms(offsets), expected[:, :2, :2])


def test_weights_follow_equations_1_and_2():
    counts = np.array([[[100, 4], [6, 50]], [[80, 10], [20, 30]]])
    found = weights(counts, np.array([[0, 1], [0, 3]]))
    assert found[:, [0, 1], [0, 1]] == pytest.approx(np.array([[1, 0.5], [0.8, 0.3]]))
    assert found[:, 0, 1] == pytest.approx([(1 - 1 / 16) * 0.2, (1 - 9 / 16) * 0.2])


@pytest.mark.parametrize("seed", range(5))
def test_clique_partitioning_finds_the_best_of_all_partitions(seed):
    random = np.random.default_rng(seed)
    planted, noise = random.integers(0, 3, 6), random.normal(0, 0.4, (6, 6))
    pulls = np.where(planted[:, None] == planted, 1.0, -1.0) + noise + noise.T
    every = np.array(list(itertools.product(range(6), repeat=6)))
    best = ((every[:, :, None] == every[:, None]) * pulls).sum(axis=(1, 2)).max()
    found = partition(pulls)
    assert pulls[found[:, None] == found].sum() == pytest.approx(best)


def test_the_sampler_reaches_the_reference_histograms():
    labels = spots()
    sample = scene_of(np.where(labels, grain(128, 128, 1, 1, 0.8)[..., 0] + 0.2, grain(128, 128, 1)[..., 0]), labels)
    cliques = np.array([(k, n, *step) for k, n in np.ndindex(2, 2) for step in ((0, 1), (1, 0), (2, -3))])
    wanted, reached = sample.statistics(cliques), synthesized(sample, cliques).statistics(cliques)
    gaps, within = np.linalg.norm(reached.pairs - wanted.pairs, axis=1), cliques[:, 0] == cliques[:, 1]
    assert gaps[within].max() < 0.015
    assert gaps[~within].max() < 0.05
    assert np.linalg.norm(reached.singles - wanted.singles, axis=1).max() < 0.015


def test_the_loop_finds_a_planted_long_clique():
    noise = np.random.default_rng(0).normal(0, 0.09, (128, 128))
    choice = chosen(scene_of(0.5 + noise + np.roll(noise, (7, -11), (0, 1))), reach=16, rounds=2)
    assert choice.cliques[2].tolist() == [0, 0, 7, -11]
    assert choice.distances[1] < choice.distances[0] / 3


def test_the_composite_model_beats_the_basic_one_with_as_many_cliques():
    """The paper's figure 9. Neither model has seen the cliques on which it is judged."""
    labels = spots(sigma=8)
    streaks = [ndimage.gaussian_filter(grain(128, 128, 1, k, 0)[..., 0], s) for k, s in enumerate([(0, 2), (2, 0)])]
    image = np.where(labels, 2 * streaks[0] - 0.35, 2 * streaks[1] - 0.65)
    composite, basic = scene_of(image, labels), scene_of(image)
    cliques = chosen(composite, 10, 3).cliques
    basic_cliques = chosen(basic, 10, len(cliques) - 2).cliques
    assert len(basic_cliques) == len(cliques)
    others = offsets_within(14)[len(offsets_within(10)) :]

    def error(scene):
        ours, theirs = (normalised(replace(basic, values=s.values).histograms(others)) for s in (scene, basic))
        return np.linalg.norm(ours - theirs, axis=3).mean()

    assert error(synthesized(composite, cliques)) < error(synthesized(basic, basic_cliques))


def test_interactions_give_the_borders_their_shading():
    """The paper's figure 2: here the first kind lies in a shadow along the second."""
    labels = spots()
    shade = np.exp(-ndimage.distance_transform_edt(labels == 0) / 2) * (labels == 0)
    sample = scene_of(grain(128, 128, 1)[..., 0] * 0.4 + 0.4 - 0.6 * shade, labels)
    cliques = chosen(sample, 6, 6).cliques
    apart = [
        synthesized(replace(sample, labels=np.where(labels == k, labels, 2)), cliques[(cliques[:, :2] == k).all(1)])
        for k in range(2)
    ]
    independent = replace(sample, values=np.where(labels, apart[1].values, apart[0].values))
    wanted = border_steps(sample).mean()
    error, without = (abs(border_steps(s).mean() - wanted) for s in (synthesized(sample, cliques), independent))
    assert error < without / 3


def test_knitting_smooths_a_border_until_the_pair_has_a_clique():
    labels = spots()
    grains = [grain(128, 128, 1, seed, 2)[..., 0] for seed in (1, 2)]
    sample, own = scene_of(np.choose(labels, grains), labels), [(k, k, *s) for k in (0, 1) for s in ((0, 1), (1, 0))]
    wanted = border_steps(sample).mean()
    assert border_steps(synthesized(sample, own)).mean() < wanted / 2
    cliques = chosen(sample, 4, 6).cliques
    assert (cliques[:, 0] != cliques[:, 1]).any()
    assert border_steps(synthesized(sample, cliques)).mean() == pytest.approx(wanted, rel=0.2)


@pytest.mark.parametrize("labels", [spots(192), spots(192, 2) * (1 + regions(2)), regions(3)])
def test_a_new_layout_keeps_shares_and_border_lengths(labels):
    count = int(labels.max()) + 1
    model = model_layout(labels, np.ones(labels.shape, bool), count, len(labels))
    grown = grow_layout(model, model.shares, (300, 333), (True, True), 0, SILENT)
    shares, borders = shares_and_borders(grown, count) / shares_and_borders(labels, count)
    assert shares == pytest.approx(1, abs=0.2)
    assert borders == pytest.approx(1, abs=0.4)
