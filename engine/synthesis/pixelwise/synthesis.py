"""The three steps of a level: upsample, jitter and correct (Lefebvre and Hoppe 2005; Risser et al. 2010).

A result is a `(height, width)` array of places in the stack, which is the papers' S.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Indices, Matrix, Plane, Table, Vector
from ...core.wrap import NO_WRAP, Wrap
from ...imaging.compiled import inlined, kernel
from ...imaging.parallel import by_rows
from .stack import COMPONENTS, VALUES, Grid, Level, project

# The pixels of one subpass never touch, so they can all change at once.
_SUBPASSES = ((0, 0), (1, 1), (0, 1), (1, 0))
_LEAST_KEPT_WEIGHT = 0.2  # A pixel that all its neighbours continue is left alone, unless its weight is below this.


@dataclass(frozen=True)
class CorrectionRules:
    """How the pixels of one level choose among their candidates."""

    level: Level
    weights: Vector
    """Each place has a weight up to 1. Errors are divided by it, and 0 forbids the place."""
    coherence: float
    """A jump's error counts this share more than that of a place that continues all neighbours."""
    wrap: Wrap = NO_WRAP
    symmetric: bool = False
    """Whether the right half of the result mirrors the left."""


class _Subgrid(NamedTuple):
    """The pixels of one subpass: every `stride`th row and column from `top` and `left` on."""

    top: int
    left: int
    stride: int


class _Tables(NamedTuple):
    """A `Level`'s arrays and the rules' weights, as a kernel takes them."""

    pixels: Table
    basis: Matrix
    descriptors: Table
    candidates: Indices
    weights: Vector


class _Addressing(NamedTuple):
    """How a kernel finds neighbours: by the `Grid`'s pitch and step, and by the result's wrap and symmetry."""

    pitch: int
    step: int
    wraps_down: bool
    wraps_across: bool
    symmetric: bool


class _Costs(NamedTuple):
    """The numbers by which a kernel compares candidates."""

    coherence: np.float32
    floor: np.float32
    """This is added to every error, so that weights and coherence decide between perfect matches."""
    threshold: np.float32
    """This is the jitter's J."""


def level_shapes(shape: tuple[int, int], count: int) -> list[tuple[int, int]]:
    """Return the result's height and width at each of `count` levels, from coarse to fine."""
    return [(-(-shape[0] // 2**index), -(-shape[1] // 2**index)) for index in reversed(range(count))]


def upsampled(places: Indices, coarse: Grid, fine: Grid, shape: tuple[int, int]) -> Indices:
    """Return a plane of `shape`: the next finer level's places, each at its parent's coordinates plus its offset."""
    parents = fine.places(*coarse.coordinates(places))
    children = np.empty(shape, np.int32)
    for down, across in _SUBPASSES:
        some = children[down::2, across::2]
        some[:] = parents[: some.shape[0], : some.shape[1]] + (down * fine.pitch + across) * fine.step
    return children


def spatially_jittered(places: Indices, grid: Grid, amount: float, random: np.random.Generator) -> Indices:
    """Return the places, each moved by up to `amount` spacings along each axis. This is Lefebvre and Hoppe's jitter."""
    sample, y, x = grid.coordinates(places)
    down, across = np.rint(random.uniform(-1, 1, (2, *places.shape)) * amount * grid.spacing).astype(np.int32)
    return grid.places(sample, y + down, x + across)


def jitter(places: Indices, rules: CorrectionRules, threshold: float, random: np.random.Generator) -> None:
    """Give each pixel a random candidate whose normalised error is within the `threshold`, in place.

    This is the structure-preserving jitter of Risser et al., and the threshold is their J, from 0 to 1.
    """
    _subpass(places, rules, _Subgrid(0, 0, 1), threshold, random.random(places.shape, np.float32))


def correct(places: Indices, rules: CorrectionRules, passes: int = 2) -> None:
    """Give each pixel the candidate that best matches its neighbourhood, in place, in four subpasses for each pass."""
    for top, left in _SUBPASSES * passes:
        _subpass(places, rules, _Subgrid(top, left, 2), 0.0, np.empty((0, 0), np.float32))


def _subpass(places: Indices, rules: CorrectionRules, subgrid: _Subgrid, threshold: float, draws: Plane) -> None:
    """Choose anew for all pixels of a subgrid at once, in place. With uniform `draws` it jitters, and else corrects."""
    level, (top, left, stride) = rules.level, subgrid
    half = (places.shape[1] + 1) // 2
    some = places[top::stride, left : half if rules.symmetric else None : stride]
    if not some.size:
        return
    chosen = np.empty(some.shape, np.int32)
    tables = _Tables(level.pixels, level.basis, level.descriptors, level.candidates, rules.weights)
    addressing = _Addressing(level.grid.pitch, level.grid.step, *rules.wrap, rules.symmetric)
    costs = _Costs(np.float32(rules.coherence), np.float32(1e-3 * level.variance), np.float32(threshold))

    def choose_rows(first: int, last: int) -> None:
        """Write the choices for some rows of the subgrid into `chosen`."""
        _choose(
            places, tables, addressing, costs, subgrid._replace(top=top + first * stride), draws, chosen[first:last]
        )

    by_rows(choose_rows, (len(some), 8 * some.shape[1]))
    some[:] = chosen
    if rules.symmetric:
        places[:, half:] = level.grid.mirrored(places[:, : places.shape[1] - half][:, ::-1])


@inlined
def _gather(places: Indices, y: int, x: int, addressing: _Addressing, neighbours: Indices) -> None:
    """Write the places of the 5×5 pixels round (y, x) into `neighbours`. Past an open edge they continue the last."""
    pitch, step, wraps_down, wraps_across, _ = addressing
    height, width = places.shape
    for down in range(-2, 3):
        row, beyond = y + down, 0
        if not 0 <= row < height:
            row = row % height if wraps_down else min(max(row, 0), height - 1)
            beyond = 0 if wraps_down else (y + down - row) * pitch
        for across in range(-2, 3):
            column, further = x + across, beyond
            if not 0 <= column < width:
                column = column % width if wraps_across else min(max(column, 0), width - 1)
                further += 0 if wraps_across else x + across - column
            neighbours[5 * down + across + 12] = places[np.uint32(row), np.uint32(column)] + further * step


@inlined
def _is_coherent(places: Indices, y: int, x: int, pitch: int, step: int) -> bool:
    """Return whether a pixel's eight neighbours all continue its own place. One on the result's edge never is."""
    if not (0 < y < places.shape[0] - 1 and 0 < x < places.shape[1] - 1):
        return False
    misfit = 0
    for down in range(-1, 2):
        for across in range(-1, 2):
            place = places[np.uint32(y + down), np.uint32(x + across)]
            misfit |= place - places[y, x] - (down * pitch + across) * step
    return misfit == 0


@inlined
def _distance(descriptor: Vector, descriptors: Table, place: int) -> np.float32:
    """Return the squared distance between a descriptor and that of a place."""
    total = np.float32(0)
    for component in range(COMPONENTS):
        total += (descriptor[component] - descriptors[np.uint32(place), component]) ** 2
    return total


@inlined
def _draw_qualified(errors: Vector, odds: Vector, count: int, threshold: np.float32, draw: float) -> int:
    """Return the index of one of the first `count` candidates, drawn by its `odds` with the uniform number `draw`.

    The odds of those whose normalised error is over the threshold are first set to 0, in place.
    """
    low, high = errors[:count].min(), errors[:count].max()
    total, picked = 0.0, 0
    for index in range(count):
        odds[index] *= errors[index] - low <= threshold * (high - low)
        total += odds[index]
    left = draw * total
    for index in range(count):
        if odds[index] > 0 and left >= 0:
            picked, left = index, left - odds[index]
    return picked


@kernel
def _choose(
    places: Indices,
    tables: _Tables,
    addressing: _Addressing,
    costs: _Costs,
    subgrid: _Subgrid,
    draws: Plane,
    chosen: Indices,
) -> None:
    """Write a place for each pixel of a subgrid into `chosen`: the best candidate, or with `draws` any good one.

    This is k-coherence search. Each of the 3×3 pixels round one votes for the place that would
    continue it, and the candidates of those places are compared.
    """
    pixels, basis, descriptors, candidates, weights = tables
    pitch, step, symmetric = addressing.pitch, addressing.step, addressing.symmetric
    coherence, floor, threshold = costs
    neighbours, continuations, votes = np.empty(25, np.int32), np.empty(9, np.int32), np.empty(9, np.float32)
    here, mirror_image = np.empty(COMPONENTS, np.float32), np.empty(COMPONENTS, np.float32)
    values, most = np.zeros(VALUES, np.float32), 9 * candidates.shape[1]
    considered, errors, odds = np.empty(most, np.int32), np.empty(most, np.float32), np.empty(most, np.float32)
    for row in range(chosen.shape[0]):
        for column in range(chosen.shape[1]):
            y, x = subgrid.top + row * subgrid.stride, subgrid.left + column * subgrid.stride
            chosen[row, column] = places[y, x]
            if (
                not len(draws)
                and _is_coherent(places, y, x, pitch, step)
                and weights[places[y, x]] >= _LEAST_KEPT_WEIGHT
            ):
                continue
            _gather(places, y, x, addressing, neighbours)
            project(pixels, basis, neighbours, values, here)
            distinct = count = 0
            for tap in (12, 6, 7, 8, 11, 13, 16, 17, 18):
                continuation, index = neighbours[tap] - ((tap // 5 - 2) * pitch + tap % 5 - 2) * step, 0
                while index < distinct and continuations[index] != continuation:
                    index += 1
                if index == distinct:
                    continuations[index], votes[index], distinct = continuation, 0, distinct + 1
                votes[index] += 1
            if symmetric:
                _gather(places, y, places.shape[1] - 1 - x, addressing, neighbours)
                project(pixels, basis, neighbours, values, mirror_image)
            for index in range(distinct):
                for rank in range(candidates.shape[1]):
                    place = candidates[continuations[index], rank]
                    error, weight = floor + _distance(here, descriptors, place), weights[place]
                    if symmetric:
                        error += _distance(mirror_image, descriptors, place + pitch - 1 - 2 * (place % pitch))
                    if not len(draws):
                        error *= (1 + coherence * (1 - (place == continuations[index]) * votes[index] / 9)) / weight
                    considered[count], errors[count], odds[count] = place, error, weight * votes[index]
                    count += weight > 0
            if count and len(draws):
                chosen[row, column] = considered[_draw_qualified(errors, odds, count, threshold, draws[y, x])]
            elif count:
                chosen[row, column] = considered[errors[:count].argmin()]
