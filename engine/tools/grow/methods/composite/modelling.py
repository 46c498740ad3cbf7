"""Modelling chooses clique types greedily (steps 2 to 8)."""

from dataclasses import dataclass, replace

import numpy as np

from .....core.arrays import Labels, Table
from .....core.progress import SILENT, Progress
from .cliques import LabelledImage, Statistics, normalised, offsets_within, weights
from .sampler import independent_draw, initial_potentials, relax

_COUNTED_PIXELS = 80_000  # More tell clique types apart more surely, and slow every round.
_FEWEST_PAIRS = 24  # A histogram of fewer is all chance.
# Later rounds go on from the last image. With fewer, cliques are chosen to mend its haste.
_FIRST_SWEEPS, _SWEEPS = 10, 4
_CLOSE_ENOUGH = 0.005  # Less adds cliques that nobody sees, and each slows every result.


@dataclass(frozen=True)
class CliqueSelection:
    """This is the neighbourhood system that modelling chose, and how it converged."""

    cliques: Table
    """They are rows as in `Statistics`, in the order in which they were chosen."""
    distances: list[float]
    """Each is the largest weighted distance of any clique type, in one round."""


def choose_cliques(
    sample: LabelledImage, reach: int, rounds: int, random: np.random.Generator, progress: Progress = SILENT
) -> CliqueSelection:
    """Return the clique types, up to `reach` pixels long, that a synthesis needs in order to be like the sample.

    Each round synthesises with the types so far, and adds those whose histograms are furthest from the reference.
    """
    offsets, every = offsets_within(reach), sample.values.size // _COUNTED_PIXELS | 1
    counts = sample.histograms(offsets, every)  # step 2
    reference, totals = normalised(counts), counts.sum(axis=3)
    weight = weights(totals, offsets) * (totals >= _FEWEST_PAIRS)
    # Two histograms of one texture differ by chance too, and more so the fewer pairs they count.
    chance = 2 * (1 - (reference**2).sum(axis=3)) / np.maximum(totals, 1)
    chosen = [(shortest, kind, kind) for kind in range(sample.kinds) for shortest in (0, 1)]  # step 3
    image = replace(sample, values=independent_draw(normalised(sample.singles()), sample.labels, random))
    potentials = np.zeros((0, sample.binning.bins), np.float32)
    history: list[float] = []
    while True:
        cliques = np.array([(tail, head, *offsets[index]) for index, tail, head in chosen])
        statistics = sample.statistics(cliques)
        potentials = _extended(potentials, statistics)
        relax(image, statistics, potentials, _SWEEPS if history else _FIRST_SWEEPS, random)  # step 4
        squares = ((normalised(image.histograms(offsets, every)) - reference) ** 2).sum(axis=3)  # step 5
        distances = weight * np.sqrt((squares - chance).clip(0))  # step 6
        history.append(float(distances.max()))
        progress.report(len(history) / (rounds + 1))
        distances[tuple(np.transpose(chosen))] = 0
        if len(history) > rounds or distances.max() < _CLOSE_ENOUGH:  # step 7
            return CliqueSelection(cliques, history)
        chosen += _most_distant_cliques(distances)  # step 8


def _extended(potentials: Table, statistics: Statistics) -> Table:
    """Return `(kinds + cliques, bins)` potentials, with zeros for each new clique type, or a first guess if none exist.

    New cliques start with no say, so that the last round's image stays a good start.
    """
    guess = initial_potentials(statistics)
    return np.pad(potentials, [(0, len(guess) - len(potentials)), (0, 0)]) if len(potentials) else guess


def _most_distant_cliques(distances: Table) -> list[tuple[int, int, int]]:
    """Return, for each kind, the most distant intra-label and inter-label clique type, and zero their `distances`.

    Each is an index into `distances`: an offset's index, the tail's kind and the head's kind.
    """
    picked: list[tuple[int, int, int]] = []
    within = np.eye(distances.shape[1], dtype=bool)
    for own in within:
        touching = own[:, None] | own
        for allowed in (touching & within, touching & ~within):
            index, tail, head = np.unravel_index((distances * allowed).argmax(), distances.shape)
            if allowed[tail, head] and distances[index, tail, head] > 0:
                picked.append((int(index), int(tail), int(head)))
                distances[index, tail, head] = 0
    return picked


def most_mixed_part(labels: Labels, kinds: int, side: int) -> tuple[slice, slice]:
    """Return the square of this side that has the most of even the rarest kinds, for choosing cliques on."""
    tops, lefts = (np.unique(np.linspace(0, max(n - side, 0), 7, dtype=int)) for n in labels.shape)
    parts = [np.s_[top : top + side, left : left + side] for top in tops for left in lefts]
    return max(parts, key=lambda part: np.log1p(np.bincount(labels[part].ravel(), minlength=kinds)[:kinds]).sum())
