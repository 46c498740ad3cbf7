"""The patch search: rank candidate poses by how well they match, and improve the best by local search."""

import math
from dataclasses import dataclass

import numpy as np

from ...analysis.guides import CHANNELS, SPREAD
from ...core.material import Array
from ...imaging.compiled import inlined, kernel
from .canvas import nearest
from .exemplar import Guide
from .outlines import BAND, OWN
from .seams import Site

_GLANCE = 16  # probes between two looks at whether a pose still has a chance
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class SearchSpace:
    """What the search knows about the sheet, all at one guide's resolution."""

    guide: Guide
    planes: Array
    """`(planes, height, width, CHANNELS)`: the guide's values, and any that steer."""
    headings: Array
    """`(height, width)` angles that are added to a pose's own, or an empty array."""
    penalties: Array
    """What each part of the sheet costs to use, on a grid of any size that spans it."""

    @classmethod
    def plain(cls, guide: Guide) -> "SearchSpace":
        return cls(guide, guide.values[None], np.zeros((0, 0), np.float32), np.zeros((1, 1), np.float32))


def make_probes(offsets: Array, values: Array, plane: int, weight: float) -> Array:
    """Rows of (down, across, plane, weight, values): what a patch should show at each offset from its anchor.

    Weights are such that unrelated texture has an error of about `weight`.
    """
    probes = np.empty((len(offsets), 4 + CHANNELS), np.float32)
    probes[:, :2], probes[:, 2], probes[:, 4:] = offsets, plane, values
    probes[:, 3] = weight / (2 * SPREAD**2 * max(len(offsets), 1))
    return probes


def overlap_probes(site: Site, anchor: tuple[int, int], count: int) -> Array:
    """Probes on the pixels that earlier patches have filled where the seam may run, spread evenly at any length."""
    probes = np.empty((count, 4 + CHANNELS), np.float32)
    return probes[: _probe(site.labels.ravel(), site.shown.ravel(), site.zones, anchor, probes)]


@kernel
def _probe(labels: Array, shown: Array, zones: Array, anchor: tuple[int, int], probes: Array) -> int:
    overlap, found, kinds = np.empty(len(labels), np.uint32), 0, zones.ravel()
    for i in range(0, len(labels), 1 + 2 * (len(labels) // (100 * len(probes)))):
        overlap[found] = i
        found += (labels[i] >= 0) & (kinds[i] & (OWN - 1) == BAND)
    count = min(found, len(probes))
    for n in range(count):
        i = overlap[int((n * _GOLDEN - int(n * _GOLDEN)) * found)]
        probes[n, 0], probes[n, 1] = i // zones.shape[1] - anchor[0], i % zones.shape[1] - anchor[1]
        probes[n, 2], probes[n, 3] = 0, 1 / (2 * SPREAD**2 * count)
        for c in range(CHANNELS):
            probes[n, 4 + c] = (shown[i] >> 8 * c) & 255
    return count


def best_poses(
    space: SearchSpace,
    probes: Array,
    reach: Array | tuple[float, float, float],
    candidates: Array,
    count: int,
    radius: int,
    repeats: Array | None = None,
    slack: tuple[float, float] = (math.inf, math.inf),
) -> Array:
    """Up to `count` different rows of (pose, error, penalty). Poses that do not fit are dropped.

    The best candidates move by steps that halve from `radius` to one pixel, as in PatchMatch, and in all no more than
    `slack`. `repeats` has rows of (y, x, radius, penalty) for places that cost extra.
    """
    best = np.full((count, 6), np.inf)
    repeats = np.zeros((0, 4)) if repeats is None else repeats
    arrays = space.planes, space.guide.blocked, space.headings, space.penalties, repeats, probes
    _search(*arrays, np.array(reach), candidates, radius, np.array(slack, float), best)
    best = best[best[:, 4] < np.inf]
    if space.headings.size:
        best[:, 2] += space.headings[tuple((best[:, :2] + 0.5).astype(int).T)]
    return best


@inlined
def _fits(blocked: Array, reach: Array, y: float, x: float, cos: float, sin: float) -> bool:
    down = min(abs(cos) * reach[0] + abs(sin) * reach[1], reach[2])
    across = min(abs(sin) * reach[0] + abs(cos) * reach[1], reach[2])
    if not (down <= y + 0.5 <= blocked.shape[0] - 1 - down and across <= x + 0.5 <= blocked.shape[1] - 1 - across):
        return False
    top, left = int(y + 0.5 - down), int(x + 0.5 - across)
    bottom, right = math.ceil(y + 0.5 + down), math.ceil(x + 0.5 + across)
    return bool(blocked[bottom, right] - blocked[top, right] == blocked[bottom, left] - blocked[top, left])


@inlined
def _penalty(penalties: Array, repeats: Array, y: float, x: float, height: int, width: int) -> float:
    penalty = float(penalties[int(y * penalties.shape[0] / height), int(x * penalties.shape[1] / width)])
    for i in range(len(repeats)):
        squares = (y - repeats[i, 0]) ** 2 + (x - repeats[i, 1]) ** 2
        if squares < repeats[i, 2] ** 2:
            penalty += repeats[i, 3] * (1 - math.sqrt(squares) / repeats[i, 2])
    return penalty


@inlined
def _error(planes: Array, probes: Array, y: float, x: float, cos: float, sin: float, flip: float, most: float) -> float:
    """The weighted sum of squared differences, or infinity as soon as it is on course to end well above `most`."""
    total, bytes_ = np.float32(0), planes.ravel()
    _, height, width, _ = planes.shape
    yy, yx, xy, xx = np.float32(cos), np.float32(sin * flip), np.float32(-sin), np.float32(cos * flip)
    top, left = np.float32(y + 0.5), np.float32(x + 0.5)
    for i in range(len(probes)):
        row = min(max(int(top + yy * probes[i, 0] + yx * probes[i, 1]), 0), height - 1)
        column = min(max(int(left + xy * probes[i, 0] + xx * probes[i, 1]), 0), width - 1)
        place, squares = ((int(probes[i, 2]) * height + row) * width + column) * CHANNELS, np.float32(0)
        for c in range(CHANNELS):
            difference = np.float32(bytes_[np.uint64(place + c)]) - probes[i, 4 + c]
            squares += difference * difference
        total += squares * probes[i, 3]
        if i % _GLANCE == _GLANCE - 1 and total * len(probes) > most * min(i + 1.5 * math.sqrt(i), len(probes)):
            return np.inf
    return float(total)


@kernel
def _consider(
    planes: Array,
    blocked: Array,
    headings: Array,
    penalties: Array,
    repeats: Array,
    probes: Array,
    reach: Array,
    pose: tuple[float, float, float, float],
    best: Array,
    slot: int,
) -> bool:
    """Put a pose in a slot of `best`, if it fits, is new, and beats the one there."""
    (y, x, angle, flip), (height, width) = pose, planes.shape[1:3]
    turned = angle + (headings[nearest(y, height), nearest(x, width)] if headings.size else 0.0)
    cos, sin = (1.0, 0.0) if turned == 0 else (math.cos(turned), math.sin(turned))
    if not _fits(blocked, reach, y, x, cos, sin):
        return False
    for i in range(len(best)):
        if best[i, 0] == y and best[i, 1] == x and best[i, 2] == angle and best[i, 3] == flip:
            return False
    penalty = _penalty(penalties, repeats, y, x, height, width)
    most = best[slot, 4] + best[slot, 5] - penalty
    error = _error(planes, probes, y, x, cos, sin, flip, most) if most > 0 else np.inf
    if error < most:
        best[slot, 0], best[slot, 1], best[slot, 2], best[slot, 3] = pose
        best[slot, 4], best[slot, 5] = error, penalty
    return error < most


@kernel
def _search(
    planes: Array,
    blocked: Array,
    headings: Array,
    penalties: Array,
    repeats: Array,
    probes: Array,
    reach: Array,
    candidates: Array,
    radius: int,
    slack: Array,
    best: Array,
) -> None:
    worst = len(best) - 1
    for i in range(len(candidates)):
        pose = candidates[i, 0], candidates[i, 1], candidates[i, 2], candidates[i, 3]
        if _consider(planes, blocked, headings, penalties, repeats, probes, reach, pose, best, worst):
            for slot in range(len(best)):
                if best[slot, 4] + best[slot, 5] > best[worst, 4] + best[worst, 5]:
                    worst = slot
    for slot in range(len(best)):
        first_y, first_x, step = best[slot, 0], best[slot, 1], radius
        while step >= 1 and best[slot, 4] < np.inf:
            y, x, moved = best[slot, 0], best[slot, 1], False
            for way in range(9):
                pose = y + (way // 3 - 1) * step, x + (way % 3 - 1) * step, best[slot, 2], best[slot, 3]
                if abs(pose[0] - first_y) <= slack[0] and abs(pose[1] - first_x) <= slack[1]:
                    moved |= _consider(planes, blocked, headings, penalties, repeats, probes, reach, pose, best, slot)
            step = step if moved and step == 1 else step // 2
