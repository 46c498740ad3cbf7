"""Non-stationary Gibbs sampling of all kinds and their interactions at once (section II.A).

There is a potential for each bin of each histogram. It follows the gap between the current and the reference
histogram, in proportion and by accumulating it, many times a sweep.
"""

from typing import NamedTuple

import numpy as np

from .....core.arrays import Flags, Indices, Labels, Plane, Table, Vector
from .....core.progress import SILENT, Progress
from .....imaging.compiled import inlined, kernel
from .....imaging.randomness import next_state
from .cliques import HEAD, OFFSET, TAIL, LabelledImage, Statistics

_ROWS, _COLUMNS = 16, 4  # A sweep visits this many interleaved lattices, and the potentials move after each.
_VALUE_BITS = 6  # An energy's low bits hold its value, so that one minimum finds both.
_UNIT = 64  # Energies are whole numbers, in steps of one over this.
_STRONGEST = 40.0  # Of a potential. More can enforce a rarer bin, and freezes the image sooner.
_FORBIDDEN = 100_000.0  # Far above any sum of potentials, and still within an int32.
_NOISES = 8192  # Gumbel draws that a sweep reuses. More repeat less, and fall out of the cache.
# The two gains. More settles in fewer sweeps, until it overshoots.
_PROPORTIONAL, _ACCUMULATED = 2.0, 1.0 / (_ROWS * _COLUMNS)
_STEADY_CLIQUES = 14  # More in one kind overshoot together at these rates, which leaves a grid.
_RARE = 3e-4  # A bin with a smaller share is not chased exactly.


class _Links(NamedTuple):
    """The links list the neighbours of each kind's pixels, and `counts` says how many each kind has."""

    counts: Vector
    dy: Table
    dx: Table
    """Both are `(kinds, links)`, and hold the offset to each neighbour plus the reach."""
    rows: Table
    """They are `(kinds, links, kinds + 1)`: by the neighbour's kind, where its row starts in the table, or −1."""
    knitted: Flags
    """It marks the pairs of kinds that have no clique, so that each takes the other's pixels for its own."""


class _Sweep(NamedTuple):
    """These settings stay the same through a relaxation. The first three are the binning's."""

    value_count: int
    origin: int
    stride: int
    reach: int
    only_borders: bool


def independent_draw(singles: Table, labels: Labels, random: np.random.Generator) -> Plane:
    """Return a value for each pixel, drawn independently from its kind's histogram."""
    values, ranks = np.zeros(labels.shape, np.uint8), (np.arange(4096) + 0.5) / 4096
    for kind, histogram in enumerate(singles):
        inside = labels == kind
        pool = np.searchsorted(np.cumsum(histogram), ranks * histogram.sum()).astype(np.uint8)
        values[inside] = pool[random.integers(0, len(pool), np.count_nonzero(inside), np.uint16)]
    return values


def initial_potentials(statistics: Statistics) -> Table:
    """Return a guess at the Gibbs potentials, `(kinds + cliques, bins)`: each kind's row, then each clique type's.

    The clique types of a kind share the work equally.
    """
    kinds, tails = len(statistics.singles), statistics.cliques[:, TAIL]
    shares = np.concatenate([np.zeros(kinds), 1 / np.bincount(tails)[tails]])
    return (-np.log(_references(statistics) + 1e-5) * shares[:, None]).astype(np.float32)


def relax(
    image: LabelledImage,
    statistics: Statistics,
    potentials: Table,
    sweeps: int,
    random: np.random.Generator,
    *,
    only_borders: bool = False,
    progress: Progress = SILENT,
) -> None:
    """Move an image's values toward the statistics in place, by stochastic relaxation. The potentials change too.

    With `only_borders`, a pixel that equals its four neighbours is left alone.
    """
    binning, kinds, (height, width) = statistics.binning, image.kinds, image.values.shape
    counts = np.zeros((len(potentials), 2, binning.bins), np.int32)
    counts[:kinds, 0, : binning.value_count], counts[kinds:, 0] = image.singles(), image.pairs(statistics.cliques)
    packed = np.full((height + 1, width + 1), kinds << 8, np.uint16)
    packed[:-1, :-1] = image.labels.astype(np.uint16) << 8 | image.values
    reach = int(np.abs(statistics.cliques[:, OFFSET]).max(initial=1))
    lines = (
        _padded_indices(height, reach, image.wrap[0]) * np.uint32(width + 1),
        _padded_indices(width, reach, image.wrap[1]),
    )
    links, references = _links(statistics, reach), _references(statistics)
    table = np.zeros((len(potentials) + 1, 2, binning.bins), np.int32)
    sweep = _Sweep(binning.value_count, binning.origin, binning.stride, reach, only_borders)
    # All cliques of a label map pull toward one kind together, so its shares must pull back as hard.
    singles_weight = 1 if binning.by_difference else len(statistics.cliques)
    within = np.count_nonzero(statistics.cliques[:, TAIL] == statistics.cliques[:, HEAD]) / kinds
    rate = min(1.0, _STEADY_CLIQUES / max(within, 1)) if binning.by_difference else 1.0
    for done in range(sweeps):
        noise = (-random.gumbel(size=_NOISES + binning.value_count) * _UNIT).astype(np.int32) << _VALUE_BITS
        for lattice in random.permutation(_ROWS * _COLUMNS).tolist():
            _update_potentials(counts, references, binning.swapped, kinds, singles_weight, rate, potentials, table)
            seed = int(random.integers(2**31))
            _resample(packed.ravel(), *lines, links, table.ravel(), counts.ravel(), noise, sweep, lattice, seed)
        progress.report((done + 1) / sweeps)
    image.values[:] = packed[:-1, :-1] & 255


def _references(statistics: Statistics) -> Table:
    """Return the reference histograms as `(kinds + cliques, bins)`: each kind's, and then each clique type's."""
    singles = np.pad(statistics.singles, [(0, 0), (0, statistics.binning.bins - statistics.binning.value_count)])
    return np.concatenate([singles, statistics.pairs], dtype=np.float32)


def _padded_indices(length: int, reach: int, wraps: bool) -> Indices:
    """Return the index of the row or column at each position from −reach to `length` + reach.

    Beyond an edge that does not wrap it is `length`, a spare line that has no kind.
    """
    places = np.arange(-reach, length + reach)
    return (places % length if wraps else np.where((places < 0) | (places >= length), length, places)).astype(np.uint32)


def _links(statistics: Statistics, reach: int) -> _Links:
    """Return each kind's neighbours under the clique types, seen from both ends, with knitting (section II.A)."""
    kinds, bins = len(statistics.singles), statistics.binning.bins
    knitted = ~np.eye(kinds, dtype=bool)
    knitted[statistics.cliques[:, TAIL], statistics.cliques[:, HEAD]] = False
    knitted &= knitted.T
    found: list[dict[tuple[int, int], Vector]] = [{} for _ in range(kinds)]
    for index, (tail, head, dy, dx) in enumerate(statistics.cliques.tolist(), kinds):
        for end, (own, other, step) in enumerate([(head, tail, (-dy, -dx)), (tail, head, (dy, dx))]):
            rows = found[own].setdefault(step, np.full(kinds + 1, -1))
            rows[[other, *np.flatnonzero(knitted[own] & (own == other))]] = (2 * index + end) * bins
    shape = kinds, max(1, *map(len, found))
    dys, dxs, starts = (
        np.zeros(shape, np.int32),
        np.zeros(shape, np.int32),
        np.zeros((*shape, kinds + 1), np.int32),
    )
    for own, steps in enumerate(found):
        for index, (step, rows) in enumerate(steps.items()):
            dys[own, index], dxs[own, index], starts[own, index] = step[0] + reach, step[1] + reach, rows
    return _Links(np.array([len(steps) for steps in found]), dys, dxs, starts, knitted)


@kernel
def _update_potentials(
    counts: Table,
    references: Table,
    swapped: Indices,
    kinds: int,
    singles_weight: int,
    rate: float,
    potentials: Table,
    table: Table,
) -> None:
    """Move the potentials by the gaps between the counts and the references, and write them into `table` as energies.

    `counts` and `table` are `(rows, 2, bins)`, for a pair as seen from its head and from its tail. The first `kinds`
    rows are for single pixels, whose energies are multiplied by `singles_weight`.
    """
    bins = references.shape[1]
    current = np.empty(bins, np.float32)
    for row in range(len(references)):
        total = np.float32(0)
        for b in range(bins):
            current[b] = max(counts[row, 0, b] + counts[row, 1, swapped[b]], 0)
            total += current[b]
        scale = np.float32(1) / np.maximum(total, np.float32(1))
        floor = np.float32(_RARE) + np.float32(2) * scale
        unit = np.float32(_UNIT * (singles_weight if row < kinds else 1))
        gain = np.float32((total > 0) * rate * (2 if row < kinds else 1))
        for b in range(bins):
            have, want = current[b] * scale + floor, references[row, b] + floor
            gap = gain * min(max((have - want) / np.sqrt(have * want), np.float32(-4)), np.float32(4))
            learnt = min(
                max(potentials[row, b] + np.float32(_ACCUMULATED) * gap, np.float32(-_STRONGEST)),
                np.float32(_STRONGEST),
            )
            potentials[row, b] = learnt
            table[row, 0, b] = np.int32((learnt + np.float32(_PROPORTIONAL) * gap) * unit) << _VALUE_BITS
        for b in range(bins):
            table[row, 1, b] = table[row, 0, swapped[b]]
            if row < kinds and references[row, b] == 0:
                table[row, 0, b] = np.int32(_FORBIDDEN * _UNIT) << _VALUE_BITS


@inlined
def _gumbel_draw(
    table: Vector, starts: Indices, count: int, noise: Vector, first_noise: np.int64, energies: Vector
) -> int:
    """Return a draw from a pixel's conditional distribution: the value of lowest energy once Gumbel noise is added.

    The energy is the sum of the rows of `table` at the first `count` of `starts`, which is padded to a multiple of four
    with a row of zeros. `energies` is scratch space.
    """
    value_count = np.uint64(len(energies))
    for value in range(value_count):
        energies[value] = noise[np.uint64(first_noise) + value] + np.int32(value)
    for first in range(0, count, 4):
        a, b, c, d = starts[first], starts[first + 1], starts[first + 2], starts[first + 3]
        for value in range(value_count):
            energies[value] += table[a + value] + table[b + value] + table[c + value] + table[d + value]
    lowest = np.int32(2**31 - 1)
    for value in range(value_count):
        lowest = min(lowest, energies[value])
    return lowest & (2**_VALUE_BITS - 1)


@kernel
def _resample(
    packed: Vector,
    rows: Indices,
    columns: Indices,
    links: _Links,
    table: Vector,
    counts: Vector,
    noise: Vector,
    sweep: _Sweep,
    lattice: int,
    seed: int,
) -> None:
    """Redraw the pixels of one lattice in `packed`, and keep `counts` up to date.

    A pixel holds its kind in the high byte and its value in the low one. `rows` and `columns` come from
    `_padded_indices`, and their sum is a pixel's flat index.
    """
    value_count, origin, stride, reach, only_borders = sweep
    link_counts, dys, dxs, link_rows, knitted = links
    top, left = divmod(lattice, _COLUMNS)
    row_size, state = len(table) - len(counts), np.uint64(seed)
    starts, counted = np.empty(dys.shape[1] + 5, np.uint64), np.empty(dys.shape[1] + 1, np.uint64)
    energies = np.empty(value_count, np.int32)
    for y in range(top, len(rows) - 2 * reach, _ROWS):
        for x in range((left + y // _ROWS) % _COLUMNS, len(columns) - 2 * reach, _COLUMNS):
            line, column = rows[np.uint32(y + reach)], columns[np.uint32(x + reach)]
            pixel = packed[line + column]
            kind, value = np.uint32(pixel >> 8), np.uint64(pixel & 255)
            if kind == len(link_counts):
                continue
            if only_borders:
                above, below = rows[np.uint32(y + reach - 1)], rows[np.uint32(y + reach + 1)]
                before, after = columns[np.uint32(x + reach - 1)], columns[np.uint32(x + reach + 1)]
                if (
                    pixel
                    == packed[above + column]
                    == packed[below + column]
                    == packed[line + before]
                    == packed[line + after]
                ):
                    continue
            starts[0] = counted[0] = kind * row_size
            used = tallied = 1
            for link in range(link_counts[kind]):
                other = packed[rows[np.uint32(y + dys[kind, link])] + columns[np.uint32(x + dxs[kind, link])]]
                row = link_rows[kind, link, np.uint32(other >> 8)]
                if row >= 0:
                    starts[np.uint32(used)] = counted[np.uint32(tallied)] = row + origin + stride * (other & 255)
                    used += 1
                    tallied += not knitted[kind, np.uint32(other >> 8)]
            for spare in range(3):
                starts[np.uint32(used + spare)] = len(counts)
            state = next_state(state)
            first_noise = np.int64(state >> np.uint64(40)) % _NOISES
            new = np.uint64(_gumbel_draw(table, starts, used, noise, first_noise, energies))
            if new != value:
                packed[line + column] = kind << 8 | np.uint32(new)
                for index in range(tallied):
                    counts[counted[index] + value] -= 1
                    counts[counted[index] + new] += 1
