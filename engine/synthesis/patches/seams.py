"""The minimum-error seam round a patch, by Dijkstra's algorithm on the corners between pixels.

The seam is one closed loop round the patch's core. Where the patch borders nothing, the loop runs for free, so what
is left of it are the arcs that a patch with few neighbours needs. Arrays are flat here, and a corner has the index of
the pixel below it on its right.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Labels, Mask, Table, Vector
from ...imaging.compiled import inlined, kernel, single
from .canvas import LOCKED, OUTSIDE
from .guides import Guide
from .outlines import BAND, CORE, OWN
from .poses import Affine

# What may become of a pixel. It must stay as it is, filled or not; it may go either way; or the patch must take it.
KEEP, VOID, OPEN, TAKE = 0, 1, 2, 3

_MOST_COST = 1023  # Costs are whole numbers up to this, so that a ring of buckets can serve as the queue.
_LENGTH_COST = 2  # For each pixel of seam. More makes seams straighter, and so easier to see.
_UNREACHED = np.iinfo(np.int32).max
_QUEUED = np.dtype([("corner", np.int32), ("next", np.int32)])  # Each bucket is a linked list of these.


class Target(NamedTuple):
    """A window of the canvas, before a patch is laid there."""

    labels: Labels
    shown: Labels
    """The packed features that earlier patches show."""
    zones: Labels
    """For each pixel, 0 or one of the outlines' `RIM`, `BAND` and `CORE`, plus `OWN` where the patch must fill a gap.
    """
    core: tuple[int, int]
    """A pixel that the patch is sure to take."""


class Cut(NamedTuple):
    """A patch at one pose, with the part of its window that lies inside its seam."""

    affine: Affine
    patch_features: Labels
    """The guide's packed features under the whole window."""
    taken: Mask
    cost: int


def cut(target: Target, guide: Guide, affine: Affine) -> Cut:
    """Return which pixels of the target a patch takes at this map to the guide, and the total error along its seam."""
    patch_features, taken = np.empty(target.labels.shape, np.int32), np.empty(target.labels.shape, np.uint8)
    cost = cut_into(target, guide.packed_features, guide.cut_costs, affine, patch_features, taken)
    return Cut(affine, patch_features, taken.view(bool), cost)


@kernel
def cut_into(
    target: Target,
    packed_features: Labels,
    cut_costs: tuple[int, int],
    affine: Affine,
    patch_features: Labels,
    taken: Mask,
) -> int:
    """Return the cost of a patch's seam, and write its features and its mask into `patch_features` and `taken`."""
    labels, shown, zones, core = target
    _read_features(packed_features, affine, patch_features)
    states, errors = np.empty(labels.size, np.uint8), np.empty(labels.size, np.int16)
    flat_zones, inside = zones.ravel(), taken.ravel()
    for i in range(len(inside)):
        inside[i] = 0
    _compare(labels.ravel(), shown.ravel(), patch_features.ravel(), flat_zones, cut_costs, states, errors)
    cost = cheapest_loop(states, errors, labels.shape[1], core[0] * labels.shape[1] + core[1], inside)
    for i in range(len(inside)):
        inside[i] = (inside[i] & (states[i] >= OPEN)) | ((states[i] == TAKE) & (flat_zones[i] >= OWN))
    return cost


@kernel
def _read_features(packed_features: Labels, affine: Affine, patch_features: Labels) -> None:
    """Write the nearest packed features under each pixel of a window into `patch_features`, or −1 beyond the guide."""
    (yy, yx, top, xy, xx, left), (height, width) = affine, packed_features.shape
    for row in range(patch_features.shape[0]):
        line, y, x = patch_features[row], yy * row + top + 0.5, xy * row + left + 0.5
        for column in range(len(line)):
            line[column] = -1
        if yx == 0 and xx == 1 and 0 <= y < height:
            start = math.floor(x)
            source, pasted = packed_features[int(y), max(start, 0) :], line[max(-start, 0) :]
            for column in range(min(len(source), len(pasted))):
                pasted[column] = source[column]
        else:
            for column in range(len(line)):
                v, u = y + yx * column, x + xx * column
                if 0 <= v < height and 0 <= u < width:
                    line[column] = packed_features[np.uint32(v), np.uint32(u)]


@kernel
def _compare(
    labels: Vector,
    shown: Vector,
    patch_features: Vector,
    zones: Vector,
    cut_costs: tuple[int, int],
    states: Vector,
    errors: Vector,
) -> None:
    """Write each pixel's state and error, for a flattened window.

    The error is the squared difference, plus a cost for cutting through an element on either side. Where nothing lies
    yet, there is only the cost for leaving half an element, which is held as a negative error.
    """
    seam_cost, edge_cost = single(cut_costs[0] / 16), single(cut_costs[1] / 16)
    for i in range(len(labels)):  # In floats, since numba widens whole numbers, and then does half as many at once.
        old, new, label, zone = shown[i], patch_features[i], labels[i], np.uint8(zones[i] & (OWN - 1))
        filled, own = label >= 0, zones[i] >= OWN
        reached = (label != OUTSIDE) & (own | ((zone > 0) & (new != -1)))
        takes = reached & (label != LOCKED) & ((zone >= BAND) | (own & (not filled)))
        is_free = (zone != CORE) & (filled | ((edge_cost > 0) & (not own)))
        states[i] = takes * (TAKE - is_free) + ((not takes) & (not filled)) * VOID
        a, b, c = _byte(old, 0) - _byte(new, 0), _byte(old, 8) - _byte(new, 8), _byte(old, 16) - _byte(new, 16)
        old_depth, depth = _byte(old, 24), _byte(new, 24)
        squares = a * a + b * b + c * c + (old_depth - depth) * (old_depth - depth)
        error = min(single(_LENGTH_COST) + squares / single(16) + seam_cost * (old_depth + depth), single(_MOST_COST))
        halved = min(edge_cost * depth, single(_MOST_COST // 2)) if takes else single(0)
        errors[i] = np.int32((error if reached else single(_MOST_COST)) if filled else -halved)


@inlined
def _byte(packed: np.int32, shift: int) -> float:
    """Return the channel of packed features that starts at bit `shift`."""
    return single(np.uint8(packed >> shift))  # type: ignore[arg-type]


@kernel
def cheapest_loop(states: Vector, errors: Vector, stride: int, core: int, inside: Flags) -> int:
    """Return the cost of the cheapest loop round pixel `core`, and mark its `inside`. Rows are `stride` pixels long.

    The outermost pixels must be `KEEP` or `VOID`. Parting two pixels costs the larger of their errors, as in the paper,
    or nothing beside a void.
    """
    costs = np.empty((2, len(states)), np.int16)  # of going right from a corner, and of going down
    for way, step in enumerate((stride, 1)):
        for corner in range(step):
            costs[way, corner] = -1
        _edge_costs(states[:-step], states[step:], errors[:-step], errors[step:], costs[way, step:])
    return _shortest_loop(costs, stride, _likely_corner(costs[1]), core, inside)


@kernel
def _edge_costs(these: Vector, those: Vector, these_errors: Vector, those_errors: Vector, costs: Vector) -> None:
    """Write what it costs to part each pair of pixels, by their states and errors, or −1 if they must not be parted."""
    for i in range(len(costs)):
        a, b = these[i], those[i]
        least, most = min(these_errors[i], those_errors[i]), max(these_errors[i], those_errors[i])
        halved = max(np.int16(-least), np.int16(0))
        cost = halved if (a == VOID) | (b == VOID) else max(most, np.int16(halved + 1))
        is_bare_edge = (least <= 0) & (min(a, b) == KEEP) & (max(a, b) >= OPEN)
        cost = max(cost, np.int16(is_bare_edge * (_MOST_COST // 8)))
        costs[i] = cost | -np.int16(((a == TAKE) & (b == TAKE)) | ((a <= VOID) & (b <= VOID)))


@kernel
def _likely_corner(costs: Vector) -> int:
    """Return a corner that the best loop likely meets: about halfway through the free edges, or else the cheapest."""
    free, cheapest, corner = 0, _MOST_COST + 1, 0
    for i in range(len(costs)):
        if np.uint16(costs[i]) <= cheapest:
            cheapest = costs[i]
            free += cheapest == 0
            if free & (free - 1) == 0:
                corner = i
    return corner


@kernel
def _shortest_loop(costs: Table, stride: int, start: int, core: int, inside: Flags) -> int:
    """Return the cost of the shortest loop through corner `start` that goes round `core`, and mark its `inside`.

    Two shortest paths that meet after crossing a ray from the core an odd number of times close such a loop. `ways`
    holds the step by which each corner was reached, and above that the parity of its path's crossings.
    """
    distances, ways = np.full(len(inside), _UNREACHED, np.int32), np.empty(len(inside), np.uint8)
    heads = np.full(_MOST_COST + 1, -1, np.int32)
    entries = np.empty(2 * len(distances) + 1, _QUEUED)
    steps, ray_start = (1, stride, -1, -stride), core - core % stride
    distances[start], ways[start], heads[0], entries[0].corner, entries[0].next = 0, 0, 0, start, -1
    used, queued, reached, best, meeting, meeting_step = 1, 1, 0, _UNREACHED, start, 0
    while queued and 2 * reached <= best:
        entry = heads[np.uint32(reached & _MOST_COST)]
        if entry < 0:
            reached += 1
            continue
        corner, heads[np.uint32(reached & _MOST_COST)] = (
            entries[np.uint32(entry)].corner,
            entries[np.uint32(entry)].next,
        )
        queued -= 1
        if distances[np.uint32(corner)] != reached:
            continue
        for way in range(4):
            other, upper = np.uint32(corner + steps[way]), corner + min(steps[way], 0)
            cost = costs[way & 1, np.uint32(upper)] if upper >= 0 else -1
            if cost < 0:
                continue
            parity = (ways[np.uint32(corner)] >> 2) ^ (way & 1 if ray_start <= upper <= core else 0)
            total, bucket = reached + cost, np.uint32((reached + cost) & _MOST_COST)
            if total < distances[other]:
                distances[other], ways[other] = total, way + 4 * parity
                added = entries[np.uint32(used)]
                added.corner, added.next, heads[bucket] = other, heads[bucket], used
                used, queued = used + 1, queued + 1
            elif distances[other] <= reached and parity != ways[other] >> 2 and total + distances[other] < best:
                best, meeting, meeting_step = total + distances[other], corner, steps[way]
    if meeting_step:
        _fill_loop(ways, stride, start, meeting, meeting_step, inside)
    return best if meeting_step else 0


@kernel
def _fill_loop(ways: Vector, stride: int, start: int, meeting: int, last_step: int, inside: Flags) -> None:
    """Mark the `inside` of the loop that two paths from `start` close with a `last_step` from `meeting`.

    Its horizontal edges are toggled, so that a stretch that both paths share cancels out, and then filled downward.
    """
    steps = (1, stride, -1, -stride)
    if abs(last_step) == 1:
        inside[min(meeting, meeting + last_step)] ^= 1
    for corner in (meeting, meeting + last_step):
        while corner != start:
            before = corner - steps[ways[corner] & 3]
            if not ways[corner] & 1:
                inside[min(corner, before)] ^= 1
            corner = before
    for first in range(stride, len(inside), stride):
        above, line = inside[first - stride : first], inside[first : first + stride]
        for column in range(stride):
            line[column] ^= above[column]
