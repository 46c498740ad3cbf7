"""One hybrid's coordinates (Risser et al., section 2)."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...core.material import Array
from ...imaging.resample import resized
from ...synthesis.pixelwise.stack import Level
from ...synthesis.pixelwise.synthesis import CorrectionRules, correct, jitter, upsampled
from .family import Family
from .fitness import Fitness

_COHERENCE = 1.0  # More keeps larger pieces of each parent, and less mends their joins better.
_JITTERED_LEVELS = 2  # Finer jitter only frays lines.
# More candidates give a sounder and newer hybrid, in proportion to their time.
_DRAWN_CROSSES, _KEPT_CROSSES, _SIBLINGS = 8, 3, 6


def rules_of(family: Family, weights: list[Array], symmetric: bool) -> list[CorrectionRules]:
    levels = zip(family.levels, weights, strict=True)
    return [CorrectionRules(level, table, _COHERENCE, symmetric=symmetric) for level, table in levels]


def bred(
    rules: list[CorrectionRules], traits: Array, lead: int, amount: float, fitness: Fitness, random: np.random.Generator
) -> Array:
    """The places at the last of these levels, of the fittest of several candidates. `amount` is the paper's J."""
    if not amount:
        places = _identity(rules[0].level, lead)
        correct(places, rules[0])
        return refined(places, rules)
    crosses = [_cross(rules[0].level.grid.shape[0], traits, lead, amount, random) for _ in range(_DRAWN_CROSSES)]
    plans = [(cross, _favourites(_biased(rules[-1], cross))) for cross in crosses]
    plans = sorted(plans, key=lambda plan: fitness.redundancy(plan[1]))[:_KEPT_CROSSES] * _SIBLINGS
    candidates = [(_child(rules, cross, amount, random), planned) for cross, planned in plans]
    return min(candidates, key=lambda child: fitness.flaws(*child))[0]


def _cross(parents: int, traits: Array, lead: int, amount: float, random: np.random.Generator) -> Array:
    """`(parents, rows, columns)`: the logarithm of a random weight for each trait, in favour of the lead."""
    biases = random.standard_normal((parents, traits.max() + 1), np.float32) * np.float32(min(5 * amount, 2))
    biases[lead] += 1
    return biases[:, traits]


def _child(rules: list[CorrectionRules], cross: Array, amount: float, random: np.random.Generator) -> Array:
    """Upsample, jitter and correct. Siblings vary the cross smoothly, and alike on the left and right."""
    outer_and_middle = random.standard_normal((len(cross), 3, 2), np.float32) * np.float32(3 * min(amount, 0.5))
    mutations = outer_and_middle[..., [0, 1, 0]]
    biases = cross + _stretched(mutations, cross.shape[1:])
    jittered = [_biased(rule, biases) for rule in rules[:_JITTERED_LEVELS]]
    places = _favourites(jittered[0])
    for index, rule in enumerate(jittered):
        places = _descended(places, rules[index - 1].level, rule.level) if index else places
        jitter(places, rule, amount, random)
        correct(places, rule)
    return refined(places, rules[_JITTERED_LEVELS - 1 :])


def refined(places: Array, rules: list[CorrectionRules]) -> Array:
    """Upsample and correct, from the first of these levels to the last."""
    for coarse, fine in pairwise(rules):
        places = _descended(places, coarse.level, fine.level)
        correct(places, fine)
    return places


def _descended(places: Array, coarse: Level, fine: Level) -> Array:
    return upsampled(places, coarse.grid, fine.grid, _shape(fine))


def _biased(rules: CorrectionRules, biases: Array) -> CorrectionRules:
    grid = rules.level.grid
    weights = grid.by_point(rules.weights) * np.exp(_stretched(biases, grid.shape[1:]))
    return replace(rules, weights=grid.by_place(weights / weights.max(axis=0), repeat_edges=False))


def _stretched(fields: Array, shape: tuple[int, ...]) -> Array:
    return np.stack([resized(np.ascontiguousarray(field), shape) for field in fields])


def _favourites(rules: CorrectionRules) -> Array:
    """Each pixel in its own position, from the parent that is most welcome there."""
    grid = rules.level.grid
    return _identity(rules.level, grid.by_point(rules.weights)[:, :: grid.step, :: grid.step].argmax(axis=0))


def _identity(level: Level, parent: Array | int) -> Array:
    y, x = np.indices(_shape(level)) * level.grid.spacing
    return level.grid.places(parent, y, x)


def _shape(level: Level) -> tuple[int, int]:
    _, rows, columns = level.grid.shape
    return (rows - 1) // level.grid.step + 1, (columns - 1) // level.grid.step + 1
