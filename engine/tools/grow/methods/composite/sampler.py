"""Non-stationary Gibbs sampling of all kinds and their interactions at once (section II.A).

There is a potential for each bin of each histogram. It follows the gap between the current and the reference
histogram, in proportion and by accumulating it, many times a sweep.
"""

import numpy as np

from .....core.material import Array
from .....core.progress import SILENT, Progress
from .....imaging.compiled import inlined, kernel
from .cliques import Scene, Statistics

_ROWS, _COLUMNS = 16, 4  # A sweep visits this many interleaved lattices, and the potentials move after each.
_LEVEL_BITS = 6
_UNIT = 64  # Energies are whole numbers, in steps of one over this.
_STRONGEST = 40.0
_FORBIDDEN = 100_000.0
_NOISES = 8192
_PROPORTIONAL, _ACCUMULATED = 2.0, 1.0 / (_ROWS * _COLUMNS)
_STEADY_CLIQUES = 14  # More in one kind overshoot together at these rates, which leaves a grid.
_RARE = 3e-4  # A bin with a smaller share is not chased exactly.


def drawn(singles: Array, labels: Array, random: np.random.Generator) -> Array:
    """Independent values that follow each kind's histogram."""
    values, ranks = np.zeros(labels.shape, np.uint8), (np.arange(4096) + 0.5) / 4096
    for kind, histogram in enumerate(singles):
        inside = labels == kind
        pool = np.searchsorted(np.cumsum(histogram), ranks * histogram.sum()).astype(np.uint8)
        values[inside] = pool[random.integers(0, len(pool), np.count_nonzero(inside), np.uint16)]
    return values


def first_potentials(statistics: Statistics) -> Array:
    """A guess, with a row for each kind and then one for each clique: the cliques of a kind share the work."""
    kinds, tails = len(statistics.singles), statistics.cliques[:, 0]
    shares = np.concatenate([np.zeros(kinds), 1 / np.bincount(tails)[tails]])
    return (-np.log(_references(statistics) + 1e-5) * shares[:, None]).astype(np.float32)


def relax(
    scene: Scene,
    statistics: Statistics,
    potentials: Array,
    sweeps: int,
    random: np.random.Generator,
    *,
    only_borders: bool = False,
    progress: Progress = SILENT,
) -> None:
    """Move the scene's values toward the statistics, in place. The potentials change in place too.

    With `only_borders`, a pixel that equals its four neighbours is left alone.
    """
    binning, kinds, (height, width) = statistics.binning, scene.kinds, scene.values.shape
    counts = np.zeros((len(potentials), 2, binning.bins), np.int32)
    counts[:kinds, 0, : binning.levels], counts[kinds:, 0] = scene.singles(), scene.pairs(statistics.cliques)
    cells = np.full((height + 1, width + 1), kinds << 8, np.uint16)
    cells[:-1, :-1] = scene.labels.astype(np.uint16) << 8 | scene.values
    reach = int(np.abs(statistics.cliques[:, 2:]).max(initial=1))
    lines = _lines(height, reach, scene.wrap[0]) * np.uint32(width + 1), _lines(width, reach, scene.wrap[1])
    links, references = _links(statistics, reach), _references(statistics)
    table = np.zeros((len(potentials) + 1, 2, binning.bins), np.int32)
    form = binning.levels, binning.origin, binning.stride, reach, only_borders
    # All cliques of a label map pull toward one kind together, so its shares must pull back as hard.
    firmness = 1 if binning.by_difference else len(statistics.cliques)
    within = np.count_nonzero(statistics.cliques[:, 0] == statistics.cliques[:, 1]) / kinds
    pace = min(1.0, _STEADY_CLIQUES / max(within, 1)) if binning.by_difference else 1.0
    for done in range(sweeps):
        noise = (-random.gumbel(size=_NOISES + binning.levels) * _UNIT).astype(np.int32) << _LEVEL_BITS
        for lattice in random.permutation(_ROWS * _COLUMNS).tolist():
            _steer(counts, references, binning.swapped, kinds, (firmness, pace), potentials, table)
            start = lattice // _COLUMNS, lattice % _COLUMNS, int(random.integers(2**31))
            _resample(cells.ravel(), *lines, *links, table.ravel(), counts.ravel(), noise, form, start)
        progress.report((done + 1) / sweeps)
    scene.values[:] = cells[:-1, :-1] & 255


def _references(statistics: Statistics) -> Array:
    singles = np.pad(statistics.singles, [(0, 0), (0, statistics.binning.bins - statistics.binning.levels)])
    return np.concatenate([singles, statistics.pairs], dtype=np.float32)


def _lines(length: int, reach: int, wraps: bool) -> Array:
    """The line at each place from −reach on. Beyond an open edge it is the spare line, which has no kind."""
    places = np.arange(-reach, length + reach)
    return (places % length if wraps else np.where((places < 0) | (places >= length), length, places)).astype(np.uint32)


def _links(statistics: Statistics, reach: int) -> tuple[Array, Array, Array]:
    """For each kind: its number of neighbours, the steps to them, and by their kind the row of the table, or −1.

    Also which pairs of kinds are knitted. Those have no clique, so each takes the other's pixels for its own.
    """
    kinds, bins = len(statistics.singles), statistics.binning.bins
    knitted = ~np.eye(kinds, dtype=bool)
    knitted[statistics.cliques[:, 0], statistics.cliques[:, 1]] = False
    knitted &= knitted.T
    found: list[dict[tuple[int, int], Array]] = [{} for _ in range(kinds)]
    for index, (tail, head, down, across) in enumerate(statistics.cliques.tolist(), kinds):
        for way, (own, other, step) in enumerate([(head, tail, (-down, -across)), (tail, head, (down, across))]):
            rows = found[own].setdefault(step, np.full(kinds + 1, -1))
            rows[[other, *np.flatnonzero(knitted[own] & (own == other))]] = (2 * index + way) * bins
    links = np.zeros((kinds, max(1, *map(len, found)), 3 + kinds), np.int32)
    for own, steps in enumerate(found):
        for index, (step, rows) in enumerate(steps.items()):
            links[own, index] = step[0] + reach, step[1] + reach, *rows
    return np.array([len(steps) for steps in found]), links, knitted


@kernel
def _steer(
    counts: Array,
    references: Array,
    swapped: Array,
    kinds: int,
    manner: tuple[int, float],
    potentials: Array,
    table: Array,
) -> None:
    """Move the potentials, and write them as seen from a clique's head and from its tail."""
    bins, (firmness, pace) = references.shape[1], manner
    current = np.empty(bins, np.float32)
    for row in range(len(references)):
        total = np.float32(0)
        for b in range(bins):
            current[b] = max(counts[row, 0, b] + counts[row, 1, swapped[b]], 0)
            total += current[b]
        scale = np.float32(1) / np.maximum(total, np.float32(1))
        floor = np.float32(_RARE) + np.float32(2) * scale
        unit = np.float32(_UNIT * (firmness if row < kinds else 1))
        gain = np.float32((total > 0) * pace * (2 if row < kinds else 1))
        for b in range(bins):
            have, want = current[b] * scale + floor, references[row, b] + floor
            gap = gain * min(max((have - want) / np.sqrt(have * want), np.float32(-4)), np.float32(4))
            learnt = min(
                max(potentials[row, b] + np.float32(_ACCUMULATED) * gap, np.float32(-_STRONGEST)),
                np.float32(_STRONGEST),
            )
            potentials[row, b] = learnt
            table[row, 0, b] = np.int32((learnt + np.float32(_PROPORTIONAL) * gap) * unit) << _LEVEL_BITS
        for b in range(bins):
            table[row, 1, b] = table[row, 0, swapped[b]]
            if row < kinds and references[row, b] == 0:
                table[row, 0, b] = np.int32(_FORBIDDEN * _UNIT) << _LEVEL_BITS


@inlined
def _lowest(table: Array, starts: Array, count: int, noise: Array, first_noise: np.int64, energies: Array) -> int:
    """A draw from the conditional distribution: the level whose energy is lowest once Gumbel noise is added."""
    levels = np.uint64(len(energies))
    for level in range(levels):
        energies[level] = noise[np.uint64(first_noise) + level] + np.int32(level)
    for first in range(0, count, 4):
        a, b, c, d = starts[first], starts[first + 1], starts[first + 2], starts[first + 3]
        for level in range(levels):
            energies[level] += table[a + level] + table[b + level] + table[c + level] + table[d + level]
    lowest = np.int32(2**31 - 1)
    for level in range(levels):
        lowest = min(lowest, energies[level])
    return lowest & (2**_LEVEL_BITS - 1)


@kernel
def _resample(
    cells: Array,
    rows: Array,
    columns: Array,
    link_counts: Array,
    links: Array,
    knitted: Array,
    table: Array,
    counts: Array,
    noise: Array,
    form: tuple[int, int, int, int, bool],
    start: tuple[int, int, int],
) -> None:
    """Redraw the pixels of one lattice, and keep the counts up to date. A cell holds a kind and a value."""
    levels, origin, stride, reach, only_borders = form
    row_size, state = len(table) - len(counts), np.uint64(start[2])
    starts, counted = np.empty(links.shape[1] + 5, np.uint64), np.empty(links.shape[1] + 1, np.uint64)
    energies = np.empty(levels, np.int32)
    for y in range(start[0], len(rows) - 2 * reach, _ROWS):
        for x in range((start[1] + y // _ROWS) % _COLUMNS, len(columns) - 2 * reach, _COLUMNS):
            line, column = rows[np.uint32(y + reach)], columns[np.uint32(x + reach)]
            cell = cells[line + column]
            kind, value = np.uint32(cell >> 8), np.uint64(cell & 255)
            if kind == len(links):
                continue
            if only_borders:
                above, below = rows[np.uint32(y + reach - 1)], rows[np.uint32(y + reach + 1)]
                left, right = columns[np.uint32(x + reach - 1)], columns[np.uint32(x + reach + 1)]
                if cell == cells[above + column] == cells[below + column] == cells[line + left] == cells[line + right]:
                    continue
            starts[0] = counted[0] = kind * row_size
            used = tallied = 1
            for link in range(link_counts[kind]):
                other = cells[rows[np.uint32(y + links[kind, link, 0])] + columns[np.uint32(x + links[kind, link, 1])]]
                row = links[kind, link, np.uint32(2 + (other >> 8))]
                if row >= 0:
                    starts[np.uint32(used)] = counted[np.uint32(tallied)] = row + origin + stride * (other & 255)
                    used += 1
                    tallied += not knitted[kind, np.uint32(other >> 8)]
            for spare in range(3):
                starts[np.uint32(used + spare)] = len(counts)
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            new = np.uint64(_lowest(table, starts, used, noise, np.int64(state >> np.uint64(40)) % _NOISES, energies))
            if new != value:
                cells[line + column] = kind << 8 | np.uint32(new)
                for index in range(tallied):
                    counts[counted[index] + value] -= 1
                    counts[counted[index] + new] += 1
