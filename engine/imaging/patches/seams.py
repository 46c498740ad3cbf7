"""The minimum-error seam round a patch, by Dijkstra's algorithm on the corners between pixels.

The seam is one closed loop round the patch's core. Where the patch borders nothing, the loop runs for free, so what
is left of it are the arcs that a patch with few neighbours needs.
"""

import numpy as np

from ...material import Array
from ..compiled import inlined, kernel
from .canvas import OUTSIDE, affine_of, nearest
from .outlines import OWN_DEPTH, Window
from .stock import CHANNELS, Guide

# What may become of a pixel. It must stay as it is, filled or not; it may go either way; or the patch must take it.
KEEP, VOID, OPEN, TAKE = 0, 1, 2, 3

_DEAREST = 1023  # Costs are whole numbers up to this, so that a ring of buckets can serve as the queue.
_LENGTH_COST = 2
_UNREACHED = np.iinfo(np.int32).max


def cut(window: Window, labels: Array, shown: Array, guide: Guide, pose: Array) -> tuple[Array, float]:
    """Which pixels of the window a patch in this pose takes, and the total error along its seam."""
    states, errors = np.empty(labels.shape, np.uint8), np.empty(labels.shape, np.int16)
    affine = np.array(affine_of(pose, window.anchor))
    _compare(labels, shown, window.depth, window.margin, guide.values, guide.usable, affine, states, errors)
    core = divmod(int(np.argmin(np.where(labels == OUTSIDE, np.inf, window.depth))), labels.shape[1])
    states[core] = TAKE
    taken, cost = cheapest_loop(states, errors, core)
    return taken | ((states == TAKE) & (window.depth < OWN_DEPTH)), cost


def cheapest_loop(states: Array, errors: Array, core: tuple[int, int]) -> tuple[Array, float]:
    """The inside and the cost of the cheapest loop round `core`. The outermost pixels must be `KEEP` or `VOID`.

    Parting two pixels costs the larger of their errors, as in the paper, or nothing beside a void.
    """
    corners = (states.shape[0] + 1, states.shape[1] + 1)
    tolls = np.full((*corners, 2), -1, np.int16)
    start = _price_edges(states, errors, tolls)
    distances, ways = np.full(corners, _UNREACHED, np.int32), np.zeros(corners, np.uint8)
    toggles = np.zeros(states.shape, np.uint8)
    cost = _shortest_loop(tolls.reshape(-1, 2), corners[1], start, core, distances.ravel(), ways.ravel(), toggles)
    return toggles.view(bool), float(cost)


@kernel
def _compare(
    labels: Array,
    shown: Array,
    depth: Array,
    margin: float,
    guide: Array,
    usable: Array,
    affine: Array,
    states: Array,
    errors: Array,
) -> None:
    rows, columns = labels.shape
    for row in range(rows):
        for column in range(columns):
            filled, here = labels[row, column] >= 0, depth[row, column]
            state, error = KEEP if filled else VOID, _DEAREST if filled else 0
            if here < margin + 1 and labels[row, column] != OUTSIDE and 0 < row < rows - 1 and 0 < column < columns - 1:
                y = affine[0] * row + affine[1] * column + affine[2]
                x = affine[3] * row + affine[4] * column + affine[5]
                v, u = nearest(y, guide.shape[0]), nearest(x, guide.shape[1])
                if here < OWN_DEPTH or (abs(y - v) <= 0.5 and abs(x - u) <= 0.5 and usable[v, u]):
                    if here < margin:
                        state = OPEN if filled and here > -margin else TAKE
                    if filled:
                        squares = 0
                        for c in range(CHANNELS):
                            squares += (int(guide[v, u, c]) - int(shown[row, column, c])) ** 2
                        error = min(_LENGTH_COST + squares // 16, _DEAREST)
            states[row, column], errors[row, column] = state, error


@inlined
def _toll(a: int, b: int, error_a: int, error_b: int) -> int:
    """What it costs to part two pixels, or −1 if they must not be parted."""
    if (a == TAKE and b == TAKE) or (a <= VOID and b <= VOID):
        return -1
    if a == VOID or b == VOID:
        return 0
    return max(error_a, error_b) if min(error_a, error_b) > 0 or min(a, b) != KEEP else _DEAREST


@kernel
def _price_edges(states: Array, errors: Array, tolls: Array) -> int:
    """Fill in the toll of going right and down from each corner. Returns a corner that the best loop likely meets."""
    rows, columns = states.shape
    free, cheapest, start = 0, _DEAREST + 1, 0
    for row in range(1, rows):
        for column in range(1, columns):
            state, error = states[row, column], errors[row, column]
            right = _toll(states[row - 1, column], state, errors[row - 1, column], error)
            down = _toll(states[row, column - 1], state, errors[row, column - 1], error)
            tolls[row, column, 0], tolls[row, column, 1] = right, down
            if down == 0 and state + states[row, column - 1] == VOID + TAKE:
                free += 1
                if free & (free - 1) == 0:  # halfway along, most likely on the longest free stretch
                    start, cheapest = row * (columns + 1) + column, 0
            elif 0 <= down < cheapest:
                start, cheapest = row * (columns + 1) + column, down
    return start


@kernel
def _shortest_loop(
    tolls: Array, stride: int, start: int, core: tuple[int, int], distances: Array, ways: Array, inside: Array
) -> int:
    """Two shortest paths that meet after crossing a ray from the core an odd number of times close a loop round it.

    `ways` holds the step by which each corner was reached, and above that the parity of its path's crossings.
    """
    heads = np.full(_DEAREST + 1, -1, np.int32)
    entries = np.empty((2 * len(distances) + 1, 2), np.int32)
    steps = (1, stride, -1, -stride)
    ray_start, ray_end = core[0] * stride, core[0] * stride + core[1]
    distances[start], heads[0], entries[0, 0], entries[0, 1] = 0, 0, start, -1
    used, queued, reached, best, meeting, meeting_way = 1, 1, 0, _UNREACHED, start, -1
    while queued and 2 * reached <= best:
        entry = heads[reached & _DEAREST]
        if entry < 0:
            reached += 1
            continue
        corner, heads[reached & _DEAREST] = entries[entry, 0], entries[entry, 1]
        queued -= 1
        if distances[corner] != reached:
            continue
        for way in range(4):
            other = corner + steps[way]
            upper = min(corner, other)
            toll = tolls[upper, way & 1] if upper >= 0 else -1
            if toll < 0:
                continue
            parity = (ways[corner] >> 2) ^ (way & 1 if ray_start <= upper <= ray_end else 0)
            if reached + toll < distances[other]:
                distances[other], ways[other] = reached + toll, way + 4 * parity
                entries[used, 0], entries[used, 1] = other, heads[(reached + toll) & _DEAREST]
                heads[(reached + toll) & _DEAREST] = used
                used, queued = used + 1, queued + 1
            elif (
                distances[other] <= reached and parity != ways[other] >> 2 and reached + toll + distances[other] < best
            ):
                best, meeting, meeting_way = reached + toll + distances[other], corner, way
    if meeting_way >= 0:
        _fill_loop(ways, stride, start, meeting, steps[meeting_way], inside)
    return best if meeting_way >= 0 else 0


@kernel
def _fill_loop(ways: Array, stride: int, start: int, meeting: int, last_step: int, inside: Array) -> None:
    """Mark the loop's upright edges, where the stretch that both paths share cancels out, and fill between them."""
    steps = (1, stride, -1, -stride)
    if abs(last_step) == stride:
        inside[divmod(min(meeting, meeting + last_step), stride)] ^= 1
    for corner in (meeting, meeting + last_step):
        while corner != start:
            before = corner - steps[ways[corner] & 3]
            if ways[corner] & 1:
                inside[divmod(min(corner, before), stride)] ^= 1
            corner = before
    for row in range(inside.shape[0]):
        for column in range(1, inside.shape[1]):
            inside[row, column] ^= inside[row, column - 1]
