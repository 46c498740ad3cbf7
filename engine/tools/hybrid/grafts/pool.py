"""The candidate pool holds sound grafts for a generation of consecutive seeds, and each seed selects one of them."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, count, islice, product

import numpy as np

from ....core.arrays import Image, Plane, Table, Vector
from ....core.progress import SILENT, Progress
from ....imaging.parallel import each
from ....imaging.randomness import stream
from ....imaging.resample import blurred, resized, within
from ..novelty import Novelty
from ..options import HybridOptions
from ..weights import lead_parent, randomised
from .colour_regions import BACKGROUND, COLOUR_TOLERANCE
from .features import THUMBNAIL_SIDE, Features
from .registration import ParentPair
from .scoring import SPLIT_MATCH_COST, Graft, score_grafts
from .seams import SeamShape, min_cost_seam, propose_band

_GENERATION = 16  # More keeps more hybrids apart, and a lone seed must first choose all the earlier ones.
_MOST_PAIRS = 15  # In a generation. More give more variety, and each gets fewer tries.
_TRIES, _KEPT = 1800, 0.1  # For all pairs. More find cleaner seams, in proportion to their time.
_MOST_TRIES = 80  # Of one seam shape for one pair. More find the same seams again.
_LEAST_SHARE = 0.22  # Of the subject, from each parent, at the usual jitter and above.
_LEAST_NOVELTY = 0.12  # Of its edges.
_USUAL_JITTER = 0.3
_MOST_ASYMMETRY, _LEAST_RECTILINEARITY = 0.15, 0.45
_FINALISTS = 12  # Whose colours are tried. More find newer ones, and take longer.
_ALIKE = 0.12  # Regions whose colours come closer than this lose the edge between them.


@dataclass(frozen=True, eq=False)
class CandidatePool:
    """A pool finds grafts for one family, and keeps the candidates of the generation that was last asked for."""

    features: list[Features]
    axis: float
    """This is the x of the family's axis of symmetry."""
    _candidates: dict[Hashable, list[Graft]] = field(default_factory=dict)

    def grafts(
        self, parent_weights: Vector, options: HybridOptions, progress: Progress
    ) -> Iterator[tuple[Graft, tuple[int, ...]]]:
        """Yield a graft and its colour donors for each seed from `options.seed` on, without end.

        There is a donor for each of the graft's merges: 0 or 1, for the parent whose colour the merged region takes.
        """
        least_share = _LEAST_SHARE * min(options.jitter / _USUAL_JITTER, 1)
        for generation in count(options.seed // _GENERATION):
            key = tuple(parent_weights), options.symmetric, least_share, generation
            if key not in self._candidates:
                self._candidates.clear()
                self._candidates[key] = _find_candidates(self.features, self.axis, parent_weights, *key[1:], progress)
            chosen = _select(self._candidates[key], self.features, parent_weights, options, generation)
            yield from islice(chosen, max(options.seed - generation * _GENERATION, 0), None)
            progress = SILENT


def _select(
    candidates: list[Graft], features: list[Features], parent_weights: Vector, options: HybridOptions, generation: int
) -> Iterator[tuple[Graft, tuple[int, ...]]]:
    """Yield a graft and its colour donors for each seed of a generation.

    Each seed takes a candidate of low cost that is unlike the parents and unlike what earlier seeds took.
    """
    relative_jitter, shape = options.jitter / _USUAL_JITTER, candidates[0].edges.shape
    penalty_scale = 5 + float(np.quantile([sum(graft.defects.values()) for graft in candidates], 0.05))
    known = [
        _thumbnail(parent.regions.swatches[parent.regions.labels], parent.edges[..., 2], shape) for parent in features
    ]
    novelty, reuse = Novelty(np.stack(known), options.jitter), np.zeros(len(candidates))
    sources = np.array([np.where(graft.from_second.ravel(), *graft.parents[::-1]) for graft in candidates], np.uint8)
    edges = np.array([graft.edges.ravel() for graft in candidates])
    for seed in range(generation * _GENERATION, (generation + 1) * _GENERATION):
        random = stream(seed, "hybrid")
        lead, weights = lead_parent(seed, parent_weights), randomised(parent_weights, options.random_weights, random)
        costs = reuse + [_selection_cost(graft, weights, lead, relative_jitter, penalty_scale) for graft in candidates]
        costs -= 2 * options.jitter * random.gumbel(size=len(candidates))
        tried = [
            (costs[index] + loss + 8 * novelty.redundancy(thumbnail) + random.random(), index, donors, thumbnail)
            for index in np.argsort(costs, kind="stable")[:_FINALISTS]
            for donors, loss, thumbnail in _colour_choices(candidates[index], features, options)
        ]
        _, index, donors, thumbnail = min(tried, key=lambda each: each[0])
        novelty.note(thumbnail)
        reuse += _reuse_penalty(sources, edges, index)
        yield candidates[index], donors


def _find_candidates(
    features: list[Features],
    axis: float,
    parent_weights: Vector,
    symmetric: bool,
    least_share: float,
    generation: int,
    progress: Progress,
) -> list[Graft]:
    """Return a generation's candidates, from seams of each suitable shape through pairs drawn by their weights.

    `least_share` is the share of the subject that each parent of a pair should give.
    """
    random = stream(generation, "couples")
    pairs = np.array(list(combinations(np.flatnonzero(parent_weights).tolist(), 2)))
    order = np.argsort(-np.log(parent_weights[pairs].prod(axis=1)) - random.gumbel(size=len(pairs)), kind="stable")
    jobs = []
    for first, second in pairs[order[:_MOST_PAIRS]].tolist():
        pair = ParentPair((features[first], features[second]))
        are_symmetric = [symmetric or parent.asymmetry < _MOST_ASYMMETRY for parent in pair.features]
        # A seam down only one side would make a symmetric parent lopsided.
        seam_shapes = [
            seam_shape
            for seam_shape in SeamShape
            if seam_shape != SeamShape.VERTICAL or are_symmetric[0] == are_symmetric[1]
        ]
        searches = [(seam_shape, False) for seam_shape in seam_shapes]
        if min(parent.rectilinearity for parent in pair.features) > _LEAST_RECTILINEARITY:
            searches += [(seam_shape, True) for seam_shape in seam_shapes if seam_shape != SeamShape.LOOP]
        jobs += [((first, second), pair, axis if all(are_symmetric) else None, *search) for search in searches]
    tries = min(_TRIES // len(jobs), _MOST_TRIES)
    found = each(
        lambda n: _search_pair(*jobs[n], tries, least_share, stream(generation, "seams", n)), range(len(jobs)), progress
    )
    return [graft for some in found for graft in some]


def _search_pair(
    parents: tuple[int, int],
    pair: ParentPair,
    axis: float | None,
    seam_shape: SeamShape,
    is_straight: bool,
    tries: int,
    least_share: float,
    random: np.random.Generator,
) -> list[Graft]:
    """Return the best grafts of one pair with one shape of seam, which is mirrored about `axis` if there is one.

    Each try cuts a seam under a rough warp. The cheapest are registered along their seams, cut again and scored.
    """
    frame, rough = pair.features[0].shape, []
    subject = resized(pair.features[0].subject + pair.features[1].subject, within(frame, THUMBNAIL_SIDE**2))
    for _ in range(tries):
        band, warp = propose_band(pair, seam_shape, axis, is_straight, least_share, random)
        seam = min_cost_seam(pair, band, warp)
        inside = seam.inside(frame, subject.shape)
        share = (inside * subject).sum() / subject.sum()
        slope = max(np.abs(np.diff(shift))[len(shift) // 8 : -len(shift) // 8].max() for shift in warp.shifts)
        shortfall = max(least_share - min(share, 1 - share), 0)
        penalty = 500 * shortfall + SPLIT_MATCH_COST * pair.split_matches(warp, inside)
        rough.append((seam.cost + penalty + 10 * slope**2, seam, warp))
    found = []
    for _, seam, warp in sorted(rough, key=lambda each: each[0])[: max(2, round(_KEPT * tries))]:
        warp = pair.refine_warp(warp, seam.lines)
        seam = min_cost_seam(pair, seam.band, warp)
        found += score_grafts(parents, pair, pair.refine_warp(warp, seam.lines), seam)
    return found


def _selection_cost(graft: Graft, weights: Vector, lead: int, relative_jitter: float, penalty_scale: float) -> float:
    """Return a graft's defects, plus penalties for falling short of what the options and the seed ask for.

    `relative_jitter` is 1 at the usual jitter. `penalty_scale` is what a wrong share of a parent counts for, beside the
    defects.
    """
    first, second = weights[list(graft.parents)] / weights.max()
    least_share = _LEAST_SHARE * min(relative_jitter, 1) * min(4 * min(first, second) / max(first, second), 1)
    smaller = min(graft.second_share, 1 - graft.second_share)
    imbalance = (0.5 - graft.second_share) * (second - first) / (first + second) + max(1 - relative_jitter, 0) * smaller
    return float(
        sum(graft.defects.values())
        + 200 * penalty_scale * max(least_share - smaller, 0)
        + 20 * max(1 - graft.novelty / (_LEAST_NOVELTY * relative_jitter), 0) ** 2
        + 3 * penalty_scale * imbalance
        + 2 * (lead not in graft.parents)
        - np.log(first * second)
    )


def _reuse_penalty(sources: Table, edges: Table, chosen: int) -> Vector:
    """Return what each candidate costs more once one is chosen, by how many of their edges are from the same parents.

    Each row of `sources` and `edges` is a candidate's flattened thumbnail of parent indices or of edge strength.
    """
    weights = edges + edges[chosen] + np.float32(1e-6)
    same = np.einsum("np,np->n", sources == sources[chosen], weights) / weights.sum(axis=1)
    return 0.5 * same + 8 * same**8 + 100 * (np.arange(len(same)) == chosen)


def _colour_choices(
    graft: Graft, features: list[Features], options: HybridOptions
) -> Iterator[tuple[tuple[int, ...], float, Image]]:
    """Yield each choice of colour donors for a graft, a penalty for the edges that it loses, and its thumbnail.

    Only the first three merges of unlike colours are tried both ways.
    """
    regions = [features[parent].regions for parent in graft.parents]
    differ = [np.abs(merge.colours[1] - merge.colours[0]).max() > COLOUR_TOLERANCE for merge in graft.merges]
    wanted = [which for which, parent in enumerate(graft.parents) if parent + 1 == options.palette] or [0, 1]
    choices = [wanted if differs and sum(differ[:n]) < 3 else wanted[:1] for n, differs in enumerate(differ)]
    for donors in product(*choices):
        swatches, loss = [own.swatches.copy() for own in regions], 0.0
        for merge, which in zip(graft.merges, donors, strict=True):
            swatches[1 - which][merge.regions[1 - which]] += merge.colours[which] - merge.colours[1 - which]
        for own, new in zip(regions, swatches, strict=True):
            before, after = (np.abs(each[:, None] - each).max(axis=2) for each in (own.swatches, new))
            lost = own.border_lengths * (1 - after / (np.minimum(before, _ALIKE) + 1e-6)).clip(0)
            # Where one of two alike regions changes, stray pixels of the other change with it.
            confused = (before < 1.5 * _ALIKE) & (after > 2 * _ALIKE)
            on_subject = np.s_[BACKGROUND + 1 :, BACKGROUND + 1 :]
            loss += 0.02 * lost[on_subject].sum() + 2 * confused[on_subject].any()
        ours, theirs = (each.take(graft.regions, 0, mode="clip") for each in swatches)
        colours = np.where(graft.from_second[..., None], theirs, ours)
        yield donors, loss, _thumbnail(colours, graft.edges, graft.edges.shape)


def _thumbnail(colours: Image, edges: Plane, shape: tuple[int, ...]) -> Image:
    """Return the blurred colours and edge strength at this shape, by which hybrids are compared for novelty."""
    return blurred(resized(np.dstack([colours, 2 * edges]), shape), 1.5)
