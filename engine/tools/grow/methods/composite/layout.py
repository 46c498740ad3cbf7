"""A layout is a label map. It is a texture itself, modelled by co-occurrences (step 9) and grown coarse to fine."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .....core.arrays import Labels, Mask, Matrices, Vector
from .....core.progress import Progress
from .....core.wrap import Wrap
from .....imaging.randomness import stream
from .cliques import OFFSET, Binning, LabelledImage, Statistics, normalised, offsets_within
from .label_maps import rescaled
from .modelling import choose_cliques, most_mixed_part
from .sampler import independent_draw, initial_potentials, relax

_FINEST_SIDE = 600  # A larger sample's layout is modelled on a smaller copy.
_COARSEST_SIDE = 24  # Less holds larger forms, with fewer pixels to count them on.
_SEARCHED_SIDE = 160  # Of the part of each scale that cliques are chosen on. More sees rarer shapes, and takes longer.
_NEAREST, _REACH, _ROUNDS = 2, 10, 12  # More and longer cliques hold a layout's shapes better, and slow every sweep.
# More come nearer to the statistics. The fine scales have the most pixels and the least to do.
_FIRST_SWEEPS, _COARSE_SWEEPS, _FINE_SWEEPS = 40, 24, 12


@dataclass(frozen=True)
class LayoutModel:
    """This is the model of a label map, with co-occurrence statistics at several scales."""

    cell: int
    """This many pixels of the sample lie along the side of one pixel of the finest scale."""
    scales: list[Statistics]
    """They run from fine to coarse. Each counts every other pixel of the one before."""

    @property
    def shares(self) -> Vector:
        """Return each kind's share of the sample."""
        return self.scales[0].singles[0]


def model_layout(labels: Labels, usable: Mask, kinds: int, side: int) -> LayoutModel:
    """Return the model of a label map with this many kinds. `side` is the sample's short side in pixels."""
    cell = math.ceil(side / _FINEST_SIDE)
    if len(np.unique(labels[::cell, ::cell][usable[::cell, ::cell]])) < kinds:
        cell = 1
    whole = LabelledImage(labels[::cell, ::cell], (~usable[::cell, ::cell]).astype(np.uint8), 1, Binning(kinds, False))
    singles, scales = normalised(whole.singles()), []
    for index in range(1 + max(0, int(math.log2(side / cell / _COARSEST_SIDE)))):
        step = 2**index
        coarse = replace(whole, values=whole.values[::step, ::step], labels=whole.labels[::step, ::step])
        offsets = offsets_within(_NEAREST)
        if kinds > 1:
            part = most_mixed_part(np.where(coarse.labels, kinds, coarse.values), kinds, _SEARCHED_SIDE)
            coarse = replace(coarse, values=coarse.values[part], labels=coarse.labels[part])
            reach = max(2, min(_REACH, min(coarse.values.shape) // 3))
            chosen = choose_cliques(coarse, reach, _ROUNDS, stream(0, "layout", index)).cliques[:, OFFSET]
            offsets = np.unique(np.vstack([offsets, chosen]), axis=0)
        cliques = np.pad(offsets, [(0, 0), (2, 0)])
        # Counted on every pixel, not just on the coarse ones.
        scales.append(Statistics(whole.binning, singles, cliques, normalised(whole.pairs(cliques * step))))
    return LayoutModel(cell, scales)


def grow_layout(
    model: LayoutModel,
    shares: Vector,
    shape: tuple[int, int],
    wrap: Wrap,
    seed: int,
    progress: Progress,
    finest: int = 0,
) -> Labels:
    """Return a new label map with these shares of the kinds.

    A `finest` scale above 0 stops early, and gives the same one with rounder borders.
    """
    if np.count_nonzero(shares) == 1:
        return np.full(shape, shares.argmax(), np.uint8)
    random, coarsest = stream(seed, "layout"), len(model.scales) - 1
    for index in range(coarsest, min(finest, coarsest) - 1, -1):
        statistics = _with_shares(model.scales[index], shares)
        everywhere = np.zeros([-(-n // (model.cell * 2**index)) for n in shape], np.uint8)
        if index == coarsest:
            labels, sweeps = independent_draw(statistics.singles, everywhere, random), _FIRST_SWEEPS
        else:
            labels, sweeps = rescaled(labels, everywhere.shape, wrap), _COARSE_SWEEPS if index > 1 else _FINE_SWEEPS
        image = LabelledImage(labels, everywhere, 1, statistics.binning, wrap)
        relax(image, statistics, initial_potentials(statistics), sweeps, random, only_borders=sweeps == _FINE_SWEEPS)
        progress.report(0.5**index)
    return rescaled(labels, shape, wrap)


def _with_shares(statistics: Statistics, shares: Vector) -> Statistics:
    """Return co-occurrences with these margins and the sample's odds ratios, by iterative proportional fitting.

    The sample's own shares need it too, because long cliques miss what lies along the sample's edges.
    """
    kinds = len(shares)
    pairs = _without_drift(statistics.pairs.reshape(-1, kinds, kinds)) + 1e-6
    for _ in range(100):
        pairs = normalised(pairs) * shares[:, None]
        pairs = (normalised(pairs.swapaxes(1, 2)) * shares[:, None]).swapaxes(1, 2)
    return replace(statistics, singles=shares[None], pairs=pairs.reshape(len(pairs), -1))


def _without_drift(pairs: Matrices) -> Matrices:
    """Return the `(cliques, kinds, kinds)` co-occurrence matrices with their net flow between kinds made symmetric.

    A sample may lead from one kind to another and never back, which a stationary texture cannot.
    """
    excess = pairs - pairs.swapaxes(1, 2)
    drifting = np.abs(excess.sum(axis=2)).sum(axis=1) / (np.abs(excess).sum(axis=(1, 2)) + 1e-12)
    return pairs - excess * (drifting / 2)[:, None, None]
