"""The patch search: rank candidate poses by how well they match, and improve the best by local search."""

import math
from dataclasses import dataclass

import numpy as np

from ...analysis.guides import CHANNELS, SPREAD
from ...core.arrays import Plane, Points, Records, Stack, Table
from ...imaging.compiled import inlined, kernel
from ...imaging.randomness import GOLDEN_STEP
from .canvas import nearest
from .guides import Guide
from .outlines import BAND, OWN, Extent
from .poses import POSE, Pose
from .seams import Target

_CHECK_INTERVAL = 16  # Samples between two looks at a pose's chances. Fewer give up sooner, on good poses too.

FEATURE_SAMPLE = np.dtype(
    [
        ("down", np.float32),
        ("across", np.float32),
        ("plane", np.int32),
        ("weight", np.float32),
        ("values", np.float32, CHANNELS),
    ]
)
"""What a patch should show on one plane, at an offset from its anchor."""
REPEAT = np.dtype([(name, np.float64) for name in ("y", "x", "radius", "penalty")])
"""A place on the exemplar that costs extra, less so with distance."""
MATCH = np.dtype([*POSE.descr, ("error", np.float64), ("penalty", np.float64)])
_NO_MATCH = np.full(1, np.inf, MATCH)
_NO_REPEATS = np.zeros(0, REPEAT)


@dataclass(frozen=True)
class SearchSpace:
    """What the search knows about the exemplar, all at one guide's resolution."""

    guide: Guide
    planes: Stack
    """`(planes, height, width, CHANNELS)`: the guide's values, and any that steer."""
    directions: Plane
    """Angles in radians that are added to a pose's own where it lies, or an empty array."""
    penalties: Plane
    """What each part of the exemplar costs to use, on a grid of any size that spans it."""

    @classmethod
    def plain(cls, guide: Guide) -> "SearchSpace":
        """Return the space of a guide alone, with no steering, directions or penalties."""
        return cls(guide, guide.values[None], np.zeros((0, 0), np.float32), np.zeros((1, 1), np.float32))


def feature_samples(offsets: Points, values: Table, plane: int, weight: float) -> Records:
    """Return a `FEATURE_SAMPLE` for each offset from the anchor, which wants these `values` on one of the planes.

    They are weighted so that unrelated texture has an error of about `weight`.
    """
    samples = np.empty(len(offsets), FEATURE_SAMPLE)
    samples["down"], samples["across"] = offsets.T
    samples["plane"], samples["values"] = plane, values
    samples["weight"] = weight / (2 * SPREAD**2 * max(len(offsets), 1))
    return samples


def overlap_samples(target: Target, anchor: tuple[int, int], count: int) -> Records:
    """Return up to `count` `FEATURE_SAMPLE`s of what earlier patches show where the seam may run."""
    samples = np.empty(count, FEATURE_SAMPLE)
    return samples[: sample_overlap(target, anchor, samples)]


@kernel
def sample_overlap(target: Target, anchor: tuple[int, int], samples: Records) -> int:
    """Write `overlap_samples` into `samples`, and return their number.

    They come in golden-ratio order, so the first few are spread as evenly as all.
    """
    labels, shown, zones = target.labels.ravel(), target.shown.ravel(), target.zones
    overlap, found, flat_zones = np.empty(len(labels), np.uint32), 0, zones.ravel()
    for i in range(0, len(labels), 1 + 2 * (len(labels) // (100 * len(samples)))):
        overlap[found] = i
        found += (labels[i] >= 0) & (flat_zones[i] & (OWN - 1) == BAND)
    count = min(found, len(samples))
    for n in range(count):
        i = overlap[int((n * GOLDEN_STEP - int(n * GOLDEN_STEP)) * found)]
        sample = samples[n]
        sample.down, sample.across = i // zones.shape[1] - anchor[0], i % zones.shape[1] - anchor[1]
        sample.plane, sample.weight = 0, 1 / (2 * SPREAD**2 * count)
        for c in range(CHANNELS):
            sample.values[c] = (shown[i] >> 8 * c) & 255
    return count


def best_poses(
    space: SearchSpace,
    samples: Records,
    extent: Extent,
    candidates: Records,
    count: int,
    radius: int,
    repeats: Records = _NO_REPEATS,
    slack: tuple[float, float] = (math.inf, math.inf),
) -> Records:
    """Return up to `count` different `MATCH`es: the candidate `POSE`s that suit the `FEATURE_SAMPLE`s best, improved.

    Poses whose `extent` does not fit on usable pixels are dropped. The best move by steps that halve from `radius` to
    one pixel, as in PatchMatch (Barnes et al. 2009), and in all no more than `slack` pixels down and across.
    """
    best = _NO_MATCH.repeat(count)
    arrays = space.planes, space.guide.unusable_sums, space.directions, space.penalties, repeats, samples
    _search(*arrays, extent, candidates, radius, (float(slack[0]), float(slack[1])), best)
    best = best[best["error"] < np.inf]
    if space.directions.size:
        best["angle"] += space.directions[(best["y"] + 0.5).astype(int), (best["x"] + 0.5).astype(int)]
    return best


@inlined
def _fits(unusable_sums: Plane, extent: Extent, y: float, x: float, cos: float, sin: float) -> bool:
    """Return whether the box round a rotated extent at (`y`, `x`) holds only usable pixels."""
    down = min(abs(cos) * extent.down + abs(sin) * extent.across, extent.radius)
    across = min(abs(sin) * extent.down + abs(cos) * extent.across, extent.radius)
    if not (
        down <= y + 0.5 <= unusable_sums.shape[0] - 1 - down
        and across <= x + 0.5 <= unusable_sums.shape[1] - 1 - across
    ):
        return False
    top, left = int(y + 0.5 - down), int(x + 0.5 - across)
    bottom, right = math.ceil(y + 0.5 + down), math.ceil(x + 0.5 + across)
    return bool(
        unusable_sums[bottom, right] - unusable_sums[top, right]
        == unusable_sums[bottom, left] - unusable_sums[top, left]
    )


@inlined
def _penalty(penalties: Plane, repeats: Records, y: float, x: float, height: int, width: int) -> float:
    """Return the usage penalty at a point of a guide of this size, plus that of each `REPEAT` near it."""
    penalty = float(penalties[int(y * penalties.shape[0] / height), int(x * penalties.shape[1] / width)])
    for i in range(len(repeats)):
        squares = (y - repeats[i].y) ** 2 + (x - repeats[i].x) ** 2
        if squares < repeats[i].radius ** 2:
            penalty += repeats[i].penalty * (1 - math.sqrt(squares) / repeats[i].radius)
    return penalty


@inlined
def _error(
    planes: Stack, samples: Records, y: float, x: float, cos: float, sin: float, flip: float, most: float
) -> float:
    """Return a pose's weighted sum of squared differences, or infinity once it is heading well above `most`."""
    total, bytes_ = np.float32(0), planes.ravel()
    _, height, width, _ = planes.shape
    yy, yx, xy, xx = np.float32(cos), np.float32(sin * flip), np.float32(-sin), np.float32(cos * flip)
    top, left = np.float32(y + 0.5), np.float32(x + 0.5)
    for i in range(len(samples)):
        sample = samples[i]
        row = min(max(int(top + yy * sample.down + yx * sample.across), 0), height - 1)
        column = min(max(int(left + xy * sample.down + xx * sample.across), 0), width - 1)
        place, squares = ((sample.plane * height + row) * width + column) * CHANNELS, np.float32(0)
        for c in range(CHANNELS):
            difference = np.float32(bytes_[np.uint64(place + c)]) - sample.values[c]
            squares += difference * difference
        total += squares * sample.weight
        if i % _CHECK_INTERVAL == _CHECK_INTERVAL - 1 and total * len(samples) > most * min(
            i + 1.5 * math.sqrt(i), len(samples)
        ):
            return np.inf
    return float(total)


@kernel
def _consider(
    planes: Stack,
    unusable_sums: Plane,
    directions: Plane,
    penalties: Plane,
    repeats: Records,
    samples: Records,
    extent: Extent,
    pose: Pose,
    best: Records,
    slot: int,
) -> bool:
    """Put a pose in a slot of `best` if it fits, is new, and beats the one there. Return whether it did."""
    (y, x, angle, flip), (height, width) = pose, planes.shape[1:3]
    rotation = angle + (directions[nearest(y, height), nearest(x, width)] if directions.size else 0.0)
    cos, sin = (1.0, 0.0) if rotation == 0 else (math.cos(rotation), math.sin(rotation))
    if not _fits(unusable_sums, extent, y, x, cos, sin):
        return False
    for i in range(len(best)):
        if best[i].y == y and best[i].x == x and best[i].angle == angle and best[i].flip == flip:
            return False
    penalty = _penalty(penalties, repeats, y, x, height, width)
    most = best[slot].error + best[slot].penalty - penalty
    error = _error(planes, samples, y, x, cos, sin, flip, most) if most > 0 else np.inf
    if error < most:
        best[slot].y, best[slot].x, best[slot].angle, best[slot].flip = pose
        best[slot].error, best[slot].penalty = error, penalty
    return error < most


@kernel
def _search(
    planes: Stack,
    unusable_sums: Plane,
    directions: Plane,
    penalties: Plane,
    repeats: Records,
    samples: Records,
    extent: Extent,
    candidates: Records,
    radius: int,
    slack: tuple[float, float],
    best: Records,
) -> None:
    """Write the `best_poses` into `best`, whose errors start at infinity."""
    worst = len(best) - 1
    for i in range(len(candidates)):
        pose = Pose(candidates[i].y, candidates[i].x, candidates[i].angle, candidates[i].flip)
        if _consider(planes, unusable_sums, directions, penalties, repeats, samples, extent, pose, best, worst):
            for slot in range(len(best)):
                if best[slot].error + best[slot].penalty > best[worst].error + best[worst].penalty:
                    worst = slot
    for slot in range(len(best)):
        first_y, first_x, step = best[slot].y, best[slot].x, radius
        while step >= 1 and best[slot].error < np.inf:
            y, x, moved = best[slot].y, best[slot].x, False
            for way in range(9):
                pose = Pose(y + (way // 3 - 1) * step, x + (way % 3 - 1) * step, best[slot].angle, best[slot].flip)
                if abs(pose.y - first_y) <= slack[0] and abs(pose.x - first_x) <= slack[1]:
                    moved |= _consider(
                        planes, unusable_sums, directions, penalties, repeats, samples, extent, pose, best, slot
                    )
            step = step if moved and step == 1 else step // 2
