"""Finding sound grafts for a generation, and choosing one for each seed."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, count, islice, product

import numpy as np

from ....core.material import Array
from ....core.progress import SILENT, Progress
from ....imaging.parallel import each
from ....imaging.randomness import stream
from ....imaging.resample import blurred, resized, within
from ..novelty import Novelty
from ..options import HybridOptions
from ..weights import lead_of, randomised
from .judging import TWIN_FLAW, Graft, judged
from .looks import THUMBNAIL, Look
from .paints import FAINT, GROUND
from .register import Couple
from .seams import Heading, cheapest, proposed

_GENERATION = 16  # More keeps more hybrids apart, and a lone seed must first choose all the earlier ones.
_MOST_COUPLES = 15  # In a generation. More give more variety, and each gets fewer tries.
_TRIES, _KEPT = 1800, 0.1  # For all couples. More find cleaner seams, in proportion to their time.
_MOST_TRIES = 80  # Of one heading for one couple. More find the same seams again.
_LEAST_SHARE = 0.22  # Of the subject, from each parent, at the usual jitter and above.
_LEAST_NEW = 0.12  # Of its edges.
_USUAL_JITTER = 0.3
_SYMMETRIC, _SQUARE = 0.15, 0.45
_FINALISTS = 12  # Whose colours are tried. More find newer ones, and take longer.
_ALIKE = 0.12  # Paints that come closer than this lose the edge between them.


@dataclass(frozen=True, eq=False)
class Nursery:
    looks: list[Look]
    axis: float
    _pools: dict[Hashable, list[Graft]] = field(default_factory=dict)

    def grafts(
        self, shares: Array, options: HybridOptions, progress: Progress
    ) -> Iterator[tuple[Graft, tuple[int, ...]]]:
        """For each seed from the first one asked for: a graft, and for each of its bonds, whose colour it takes."""
        least = _LEAST_SHARE * min(options.jitter / _USUAL_JITTER, 1)
        for generation in count(options.seed // _GENERATION):
            key = tuple(shares), options.symmetric, least, generation
            if key not in self._pools:
                self._pools.clear()
                self._pools[key] = _pool(self.looks, self.axis, shares, *key[1:], progress)
            chosen = _chosen(self._pools[key], self.looks, shares, options, generation)
            yield from islice(chosen, max(options.seed - generation * _GENERATION, 0), None)
            progress = SILENT


def _chosen(
    pool: list[Graft], looks: list[Look], shares: Array, options: HybridOptions, generation: int
) -> Iterator[tuple[Graft, tuple[int, ...]]]:
    boldness, shape = options.jitter / _USUAL_JITTER, pool[0].edges.shape
    stakes = 5 + float(np.quantile([sum(graft.flaws.values()) for graft in pool], 0.05))
    known = [_sketch(look.paints.swatches[look.paints.labels], look.edges[..., 2], shape) for look in looks]
    novelty, uses = Novelty(np.stack(known), options.jitter), np.zeros(len(pool))
    sources = np.array([np.take(graft.parents, graft.second.view(np.uint8)).ravel() for graft in pool], np.uint8)
    edges = np.array([graft.edges.ravel() for graft in pool])
    for seed in range(generation * _GENERATION, (generation + 1) * _GENERATION):
        random = stream(seed, "hybrid")
        lead, weights = lead_of(seed, shares), randomised(shares, options.random_weights, random)
        costs = np.array([_cost(graft, weights, lead, boldness, stakes) for graft in pool]) + uses
        costs -= 2 * options.jitter * random.gumbel(size=len(pool))
        tried = [
            (costs[index] + loss + 8 * novelty.redundancy(sketch) + random.random(), index, sides, sketch)
            for index in np.argsort(costs, kind="stable")[:_FINALISTS]
            for sides, loss, sketch in _colourings(pool[index], looks, options)
        ]
        _, index, sides, sketch = min(tried, key=lambda each: each[0])
        novelty.note(sketch)
        uses += _kinship(sources, edges, index)
        yield pool[index], sides


def _pool(
    looks: list[Look], axis: float, shares: Array, symmetric: bool, least: float, generation: int, progress: Progress
) -> list[Graft]:
    random = stream(generation, "couples")
    pairs = np.array(list(combinations(np.flatnonzero(shares).tolist(), 2)))
    order = np.argsort(-np.log(shares[pairs].prod(axis=1)) - random.gumbel(size=len(pairs)), kind="stable")
    jobs = []
    for first, second in pairs[order[:_MOST_COUPLES]].tolist():
        couple = Couple((looks[first], looks[second]))
        are_even = [symmetric or look.lopsidedness < _SYMMETRIC for look in couple.looks]
        # A seam down only one side would make a symmetric parent lopsided.
        headings = [heading for heading in Heading if heading != Heading.DOWN or are_even[0] == are_even[1]]
        ways = [(heading, False) for heading in headings]
        if min(look.squareness for look in couple.looks) > _SQUARE:
            ways += [(heading, True) for heading in headings if heading != Heading.ROUND]
        jobs += [((first, second), couple, axis if all(are_even) else None, *way) for way in ways]
    tries = min(_TRIES // len(jobs), _MOST_TRIES)
    found = each(lambda n: _best(*jobs[n], tries, least, stream(generation, "seams", n)), range(len(jobs)), progress)
    return [graft for some in found for graft in some]


def _best(
    parents: tuple[int, int],
    couple: Couple,
    axis: float | None,
    heading: Heading,
    is_straight: bool,
    tries: int,
    least: float,
    random: np.random.Generator,
) -> list[Graft]:
    """Many seams are cut roughly. The cheapest are brought into register, cut again and judged."""
    frame, rough = couple.looks[0].shape, []
    subject = resized(couple.looks[0].subject + couple.looks[1].subject, within(frame, THUMBNAIL**2))
    for _ in range(tries):
        track, register = proposed(couple, heading, axis, is_straight, least, random)
        seam = cheapest(couple, track, register)
        inside = seam.inside(frame, subject.shape)
        share = (inside * subject).sum() / subject.sum()
        slope = max(np.abs(np.diff(shift))[len(shift) // 8 : -len(shift) // 8].max() for shift in register.shifts)
        faults = 500 * max(least - min(share, 1 - share), 0) + TWIN_FLAW * couple.parted_twins(register, inside)
        rough.append((seam.cost + faults + 10 * slope**2, seam, register))
    found = []
    for _, seam, register in sorted(rough, key=lambda each: each[0])[: max(2, round(_KEPT * tries))]:
        register = couple.tightened(register, seam.lines)
        seam = cheapest(couple, seam.track, register)
        found += judged(parents, couple, couple.tightened(register, seam.lines), seam)
    return found


def _cost(graft: Graft, weights: Array, lead: int, boldness: float, stakes: float) -> float:
    """`boldness` is 1 at the usual jitter. `stakes` is what a wish counts for, beside the flaws."""
    first, second = weights[list(graft.parents)] / weights.max()
    least = _LEAST_SHARE * min(boldness, 1) * min(4 * min(first, second) / max(first, second), 1)
    smaller = min(graft.share, 1 - graft.share)
    unfair = (0.5 - graft.share) * (second - first) / (first + second) + max(1 - boldness, 0) * smaller
    return float(
        sum(graft.flaws.values())
        + 200 * stakes * max(least - smaller, 0)
        + 20 * max(1 - graft.newness / (_LEAST_NEW * boldness), 0) ** 2
        + 3 * stakes * unfair
        + 2 * (lead not in graft.parents)
        - np.log(first * second)
    )


def _kinship(sources: Array, edges: Array, chosen: int) -> Array:
    """What each graft costs more once one is chosen: more, the more of its edges come from the same parents."""
    weights = edges + edges[chosen] + np.float32(1e-6)
    same = np.einsum("np,np->n", sources == sources[chosen], weights) / weights.sum(axis=1)
    return 0.5 * same + 8 * same**8 + 100 * (np.arange(len(same)) == chosen)


def _colourings(
    graft: Graft, looks: list[Look], options: HybridOptions
) -> Iterator[tuple[tuple[int, ...], float, Array]]:
    """Each way to colour the bonds, with the edges that it would lose, and a sketch of the hybrid."""
    paints = [looks[parent].paints for parent in graft.parents]
    is_open = [np.abs(bond.colours[1] - bond.colours[0]).max() > FAINT for bond in graft.bonds]
    wanted = [side for side, parent in enumerate(graft.parents) if parent + 1 == options.palette] or [0, 1]
    choices = [wanted if opens and sum(is_open[:n]) < 3 else wanted[:1] for n, opens in enumerate(is_open)]
    for sides in product(*choices):
        swatches, loss = [own.swatches.copy() for own in paints], 0.0
        for bond, side in zip(graft.bonds, sides, strict=True):
            swatches[1 - side][bond.paints[1 - side]] += bond.colours[side] - bond.colours[1 - side]
        for own, new in zip(paints, swatches, strict=True):
            before, after = (np.abs(each[:, None] - each).max(axis=2) for each in (own.swatches, new))
            lost = own.borders * (1 - after / (np.minimum(before, _ALIKE) + 1e-6)).clip(0)
            # Where one of two alike paints changes, stray pixels of the other change with it.
            confused = (before < 1.5 * _ALIKE) & (after > 2 * _ALIKE)
            loss += 0.02 * lost[GROUND + 1 :, GROUND + 1 :].sum() + 2 * confused[GROUND + 1 :, GROUND + 1 :].any()
        ours, theirs = (each.take(graft.paints, 0, mode="clip") for each in swatches)
        colours = np.where(graft.second[..., None], theirs, ours)
        yield sides, loss, _sketch(colours, graft.edges, graft.edges.shape)


def _sketch(colours: Array, edges: Array, shape: tuple[int, ...]) -> Array:
    return blurred(resized(np.dstack([colours, 2 * edges]), shape), 1.5)
