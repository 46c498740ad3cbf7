"""Growing stripes that do not repeat, from runs of the sample's rows and runs of its columns.

Along each axis, runs are joined by jumps between lines that match, as the frames of a video texture are. Where the axis
wraps, they are stretched a little to fit.
"""

import numpy as np

from ...analysis.description import describe
from ...analysis.exemplar import ExemplarAtlas
from ...analysis.guides import SPREAD
from ...core.arrays import Image, Records, Table
from ...core.wrap import Wrap
from ...imaging.randomness import stream
from ...imaging.resample import resized
from ..rendering.levelling import Levelling
from .rectangles import RECTANGLE, Paving

_WINDOW = 4  # Lines on each side of a jump that must match. More hides it better, and leaves fewer places for it.
_JUMPS = 48  # The best ones, which are kept. More give more variety, and worse matches.
_ATTEMPTS = 200  # More close a torus with less stretch, and take longer.
_LEVELLED = 0.006  # Of the sample's side: the scale at which a jump is levelled. More reaches into the next stripe.
_LEAST_SPAN = (
    0.88  # The share of the stripes that every run keeps. Less finds better jumps, and loses the outer stripes.
)
_LINES = 1024  # That are compared, at most. More see finer stripes, and take time by their square.


def fit_stripes(exemplar: ExemplarAtlas, shape: tuple[int, int], wrap: Wrap) -> Paving:
    """Return a paving of the exemplar's stripes for a result of this shape."""
    jumps = exemplar.derived(_jumps_of)
    # Where no two lines match, a jump is one more edge of a stripe, and stays sharp.
    do_match, scale = max(axis[0, 2] for axis in jumps) < 0.4 * SPREAD, _LEVELLED * exemplar.side
    return Paving(
        exemplar,
        shape,
        wrap,
        lambda seed: _crossed_runs(jumps, shape, wrap, stream(seed, "weave")),
        Levelling(scale, scale) if do_match else None,
        has_courses=describe(exemplar).rough_traits.aspect >= 1,
    )


def _jumps_of(exemplar: ExemplarAtlas) -> list[Table]:
    """Return the jumps between its rows, and those between its columns."""
    guide = describe(exemplar).guide
    return [find_jumps(lines, _LEAST_SPAN) for lines in (guide, guide.swapaxes(0, 1))]


def find_jumps(guide: Image, shortest: float) -> Table:
    """Return `(count, 3)`, cheapest first: a row, an earlier one that could stand in for it, and what that costs.

    The cost is the root mean square difference of the rows round the two, in steps of the guide's bytes, and a little
    more for a short jump. Jumps span more than the share `shortest` of the rows that have a whole window round them, or
    as much as so few rows allow.
    """
    count = min(len(guide), _LINES)
    lines = (
        resized(np.ascontiguousarray(guide), (count, min(guide.shape[1], 96)))[..., :3]
        .reshape(count, -1)
        .astype(np.int64)
    )
    # Exact in floats, so that the order of the sums does not matter.
    products = lines.astype(np.float64) @ lines.T.astype(np.float64)
    squared_distances = (np.diag(products)[:, None] + np.diag(products) - 2 * products) / lines.shape[1]
    window = min(_WINDOW, count // 8)
    shortest = min(shortest, 1 - 2 / (count - 2 * window))
    starts = count - 2 * window + 1
    window_rms = np.sqrt(
        sum(squared_distances[n : n + starts, n : n + starts] for n in range(2 * window)) / (2 * window)
    )
    spans = np.subtract.outer(np.arange(starts), np.arange(starts)) / starts
    costs = window_rms + 0.3 * np.median(window_rms) * (1 - spans)
    allowed = np.flatnonzero(spans > shortest)
    best = allowed[np.argsort(costs.ravel()[allowed], kind="stable")[:_JUMPS]]
    ends = (np.column_stack(np.divmod(best, starts)) + window) * (len(guide) / count)
    return np.column_stack([np.rint(ends), costs.ravel()[best]])


def _crossed_runs(jumps: list[Table], shape: tuple[int, int], wrap: Wrap, random: np.random.Generator) -> Records:
    """Return a `RECTANGLE` for each run of rows with each run of columns, from the jumps along those two axes."""
    runs = [_at_least_two(runs_of(*axis, random)) for axis in zip(jumps, shape, wrap, strict=True)]
    laid = np.empty((len(runs[0]), len(runs[1])), RECTANGLE)
    for field, name in enumerate(("start", "end", "source", "size")):
        laid[name][..., 0], laid[name][..., 1] = runs[0][:, field, None], runs[1][:, field]
    return laid.ravel()


def _at_least_two(runs: Table) -> Table:
    """Return the `(count, 4)` runs, with a lone one cut in half. Its jump is then a seam between two pieces."""
    if len(runs) > 1:
        return runs
    start, end, first, size = runs[0]
    return np.array([(start, (start + end) / 2, first, size / 2), ((start + end) / 2, end, first + size / 2, size / 2)])


def runs_of(jumps: Table, length: int, wraps: bool, random: np.random.Generator) -> Table:
    """Return `(count, 4)` for runs that cover `length` lines: their start, end, first source line and size.

    Start and end are in fractional pixels of the result. The first start may be negative, and the last end may pass
    `length`. Each run ends where one of the `jumps` leaves, and the next starts where that lands. If the axis `wraps`,
    the last jump leads to the first run, and all are stretched alike to fit.
    """
    spans = jumps[:, 0] - jumps[:, 1]
    fewest = int(length / np.median(spans)) if wraps else int(length / spans.min()) + 2
    best, least = np.tile([jumps[0, 1], spans[0]], (fewest + 1, 1)), np.inf
    for attempt in range(_ATTEMPTS):
        count = max(1, fewest + attempt % 2)
        taken = jumps[(random.random(count) ** 2 * len(jumps)).astype(int)]
        firsts = np.roll(taken[:, 1], 1)
        sizes = taken[:, 0] - firsts
        cost = taken[:, 2].mean() / (jumps[0, 2] + 1) + (8 * abs(np.log(max(sizes.sum(), 1) / length)) if wraps else 0)
        if sizes.min() > 0 and cost < least:
            best, least = np.column_stack([firsts, sizes]), cost
    edges = np.r_[0, np.cumsum(best[:, 1])]
    shift = np.floor(random.uniform(0.2, 0.8) * best[0, 1])
    edges = edges * length / edges[-1] - shift if wraps else edges - min(shift, edges[-1] - length)
    return np.column_stack([edges[:-1], edges[1:], best])
