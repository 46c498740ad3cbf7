"""Seeds come in generations. A hybrid is steered away from its parents and from the earlier ones of its generation."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from ...core.material import Array
from ...imaging.randomness import GOLDEN_STEP, stream
from .breeding import bred, refined, rules_of
from .family import Family
from .fitness import Fitness, Novelty
from .options import HybridOptions
from .weights import Weights

_GENERATION = 16  # More keeps more hybrids apart, and a lone seed must first breed all the earlier ones.
_PALETTES = 8  # Drawn for each hybrid. More gives newer colours, and follows the weights less.


def offspring(family: Family, given: Weights, options: HybridOptions) -> Iterator[tuple[Array, list[Array | None]]]:
    """The finest level's places and the colour of each part, for each seed from the first one asked for."""
    # Weights that single out one parent ask for little that is new.
    wanted = options.jitter * min(1, 2 * (1 - np.sum(given.shares() ** 2)))
    for seed in count(options.seed - options.seed % _GENERATION):
        if seed % _GENERATION == 0:
            fitness = Fitness(family.levels[family.selection_level], wanted)
            palettes = Novelty(np.stack([_tints(family, _own(family, n)) for n in range(len(family.poses))]), wanted)
        random = stream(seed, "hybrid")
        weights = given.randomised(options.random_weights if options.jitter else 0, random)
        # Golden-ratio steps give each parent its share of any run of seeds.
        lead = int(np.searchsorted(np.cumsum(given.shares(0)), (seed + 0.5) * GOLDEN_STEP % 1))
        rules = rules_of(family, weights.tables(family), options.symmetric)
        places = bred(rules[: family.selection_level + 1], family.traits, lead, options.jitter, fitness, random)
        drawn = [_palette(family, lead, weights.shares(), options, random) for _ in range(_PALETTES)]
        palette = min(drawn, key=lambda each: palettes.redundancy(_tints(family, each)))
        fitness.novelty.note(fitness.pixels[places])
        palettes.note(_tints(family, palette))
        if seed >= options.seed:
            yield refined(places, rules[family.selection_level :]), palette


def _palette(
    family: Family, lead: int, shares: Array, options: HybridOptions, random: np.random.Generator
) -> list[Array | None]:
    """A colour for each part: the chosen parent's, or else the lead's or, the more so with jitter, any parent's."""
    if options.palette:
        return _own(family, options.palette - 1)
    palette: list[Array | None] = []
    for part in family.parts:
        chances = np.array([share * (parent in part.swatches) for parent, share in enumerate(shares)])
        inherits = random.random() >= 3 * options.jitter or not chances.any()
        palette.append(part.swatches.get(lead if inherits else random.choice(len(shares), p=chances / chances.sum())))
    return palette


def _own(family: Family, parent: int) -> list[Array | None]:
    return [part.swatches.get(parent) for part in family.parts]


def _tints(family: Family, palette: list[Array | None]) -> Array:
    """A palette as one vector, in which each part counts by its area."""
    tints = [
        (part.common if swatch is None else swatch) * math.sqrt(part.area)
        for part, swatch in zip(family.parts, palette, strict=True)
    ]
    return np.concatenate([[0], *tints])
