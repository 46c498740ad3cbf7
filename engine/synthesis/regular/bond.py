"""Laying whole bricks in courses. The bond, which is the pattern of their joints, goes on as it does in the sample."""

import math
from typing import NamedTuple

import numpy as np

from ...analysis.lattices.bricks import Bricks
from ...analysis.lattices.courses import FEW_BRICKS
from ...core.arrays import ComplexPoints, Flags, Indices, Records, Table, Vector
from ...core.wrap import Wrap
from ...imaging.compiled import kernel
from .rectangles import RECTANGLE

_ALIKE = 0.03  # Bricks within this share of one length are of one size. More evens out lengths that truly differ.
_ATTEMPTS = 8  # At each course. More close it with less stretch, and take longer.
_CANDIDATES = 6  # Bricks for each place. More keep the joints further apart, and favour some lengths.
# A course that is stretched by this share costs as much as every joint lining up. Less keeps lengths, and not the bond.
_COSTLY_STRETCH = 0.035
_BETWEEN_COURSES = 0.5  # Of the variance in length, that lies between courses. Less keeps chance runs of short bricks.


class _Course(NamedTuple):
    """One course of a new wall, from left to right."""

    bricks: Indices
    """These index `Bricks.whole`."""
    joints: Vector
    """These are the x of the cross joints, of which there is one more than there are bricks."""


def lay_bricks(
    bricks: Bricks, height: float, shape: tuple[int, int], wrap: Wrap, random: np.random.Generator
) -> Records:
    """Return a `RECTANGLE` for each brick of a wall in horizontal courses, which covers a result of `shape` once.

    The sample's courses are `height` pixels tall, or a multiple of that. Along an axis that wraps, bricks are stretched
    so that a whole number of them fits.
    """
    lengths, shares = bricks.whole["length"], bricks.shares
    width = shape[1] if wrap[1] else shape[1] + 2 * lengths.max()
    count = max(1, round(shape[0] / height)) if wrap[0] else math.ceil(shape[0] / height) + 1
    is_usual = np.abs(lengths - np.median(lengths)) <= _ALIKE * np.median(lengths) + 0.5
    spans = np.rint(bricks.whole["height"] / height)
    if spans.max() > 1:
        allowed = _allowed_by_height(bricks, spans, count, random)
        courses = _mixed_courses(bricks, shares * allowed, width, wrap[0], random)
    elif lengths[is_usual].sum() > 0.8 * lengths.sum():
        courses = _uniform_courses(bricks, shares * is_usual, count, width, wrap, random)
    else:
        allowed = _allowed_by_length(bricks)
        courses = _mixed_courses(bricks, shares * allowed[np.arange(count) % len(allowed)], width, wrap[0], random)
    beds = np.cumsum([0, *(spans[course.bricks[0]] for course in courses)])
    beds = (beds - random.uniform(0.3, 0.7)) * (shape[0] / beds[-1] if wrap[0] else height)
    rows = np.repeat(np.arange(len(courses)), [len(course.bricks) for course in courses])
    chosen = bricks.whole[np.concatenate([course.bricks for course in courses])]
    left = 0 if wrap[1] else 2 * lengths.max()
    laid: Records = np.empty(len(rows), RECTANGLE)
    laid["start"] = np.column_stack([beds[rows], np.concatenate([c.joints[:-1] for c in courses]) - left])
    laid["end"] = np.column_stack([beds[rows + 1], np.concatenate([c.joints[1:] for c in courses]) - left])
    laid["source"] = np.column_stack([chosen["top"], chosen["left"]])
    laid["size"] = np.column_stack([chosen["height"], chosen["length"]])
    if len(lengths) < FEW_BRICKS and bricks.are_symmetric:
        is_mirrored = random.random(len(laid)) < 0.5
        laid["source"][:, 1] += is_mirrored * chosen["length"]
        laid["size"][:, 1] *= np.where(is_mirrored, -1, 1)
    return laid


def _uniform_courses(
    bricks: Bricks, shares: Vector, count: int, width: float, wrap: Wrap, random: np.random.Generator
) -> list[_Course]:
    """Return about `count` courses of bricks of one length, each shifted against the last as the sample's are.

    On a torus the first follows the last in the same way. Bricks are drawn by their `shares`, and avoid their own
    copies beside and above them.
    """
    length = float(np.average(bricks.whole["length"], weights=shares))
    phases = np.array([np.exp(2j * np.pi * joints / length).sum() for joints in bricks.joints])
    steps = phases[1:] * phases[:-1].conj()
    shifts = _continued_shifts(steps[steps != 0] / np.abs(steps[steps != 0]), count, wrap[0], random)
    across = max(1, round(width / length)) if wrap[1] else math.ceil(width / length)
    joints = (np.arange(across + 1) + (np.cumsum(shifts) + random.random())[:, None] % 1) * (
        width / across if wrap[1] else length
    )
    chosen = np.full((len(shifts) + 1, across), -1)
    for row in range(len(shifts)):
        candidates = random.choice(len(shares), (across, _CANDIDATES), p=shares / shares.sum())
        near = np.column_stack([np.roll(chosen[row - 1], n) for n in (-1, 0, 1)] + [np.roll(candidates[:, 0], 1)])
        chosen[row] = candidates[np.arange(across), (candidates[..., None] == near[:, None]).sum(axis=2).argmin(axis=1)]
    return list(map(_Course, chosen, joints))


def _continued_shifts(steps: ComplexPoints, count: int, wraps: bool, random: np.random.Generator) -> Vector:
    """Return about `count` shifts from one course to the next, in lengths of a brick.

    `steps` has the sample's shifts as unit complex numbers, with a full circle for one length. A cycle in them is
    repeated, and otherwise they are drawn by chance. On a torus the shifts add up to a whole number.
    """
    steps = steps if len(steps) else np.array([-1 + 0j])
    for period in range(1, max(2, len(steps))):
        if np.abs(np.angle(steps[period:] / steps[:-period])).max(initial=0) < 0.25:
            cycle = np.angle([steps[start::period].sum() for start in range(period)])
            tried = [np.resize(cycle, n) for n in range(period, 2 * count + period, period)]
            break
    else:
        tried = list(random.choice(np.angle(steps), (32, count)))
    if not wraps:
        return np.resize(tried[-1], count) / math.tau
    misses = [np.angle(np.exp(1j * shifts.sum())) / len(shifts) for shifts in tried]
    best = int(
        np.argmin([abs(len(shifts) / count - 1) + 2 * abs(miss) for shifts, miss in zip(tried, misses, strict=True)])
    )
    return (tried[best] - misses[best]) / math.tau


def _mixed_courses(
    bricks: Bricks, wanted: Table, width: float, wraps: bool, random: np.random.Generator
) -> list[_Course]:
    """Return courses of bricks of mixed lengths, each `width` long, whose joints keep away from the course above.

    `wanted` is `(courses, bricks)`: the share of each brick in each course. If the wall `wraps` vertically, the last
    course also keeps away from the joints of the first.
    """
    lengths, stagger = np.ascontiguousarray(bricks.whole["length"]), _least_stagger(bricks)
    shares, used, courses = wanted.mean(axis=0), np.zeros(len(lengths)), list[_Course]()
    most = math.ceil(width / lengths.min()) + 1
    for row, weights in enumerate(wanted):
        beside = courses[-1:] + (courses[:1] if wraps and row == len(wanted) - 1 else [])
        above = np.concatenate([np.zeros(0), *(course.joints[1:] for course in beside)])
        above = np.sort(np.r_[above % width, above % width + width, -np.inf, np.inf])
        candidates = np.searchsorted(np.cumsum(weights) / weights.sum(), random.random((_ATTEMPTS, most, _CANDIDATES)))
        # Bricks that have been laid more than their share cost extra, and so do those of the course above.
        costs = 0.15 * (used - used.sum() * shares / shares.sum()).clip(-3, 3)
        costs[courses[-1].bricks if courses else []] += 0.1
        starts = random.random(_ATTEMPTS) * np.median(lengths)
        chosen, start = _best_course(
            lengths, costs, candidates.clip(0, len(lengths) - 1), starts, above, stagger, float(width)
        )
        np.add.at(used, chosen, 1)
        courses.append(_Course(chosen, start + np.r_[0, np.cumsum(lengths[chosen])] * (width / lengths[chosen].sum())))
    return courses


def _least_stagger(bricks: Bricks) -> float:
    """Return the distance in pixels that three in four of the sample's cross joints keep from the next course's."""
    pairs = [
        (one, other) for one, other in zip(bricks.joints, bricks.joints[1:], strict=False) if len(one) and len(other)
    ]
    gaps = [np.abs(one[:, None] - other).min(axis=1) for one, other in pairs]
    return float(np.percentile(np.concatenate(gaps), 25)) + 1e-3 if gaps else 1e-3


def _allowed_by_height(bricks: Bricks, spans: Vector, count: int, random: np.random.Generator) -> Flags:
    """Return `(courses, bricks)`: which bricks each new course may take, which are those of one height.

    `spans` has each brick's height in usual courses. The new courses together span at least `count` of those.
    """
    own = spans[np.unique(bricks.whole["course"], return_index=True)[1]]
    drawn = np.concatenate([random.permutation(own) for _ in range(count // len(own) + 1)])
    return drawn[: np.searchsorted(np.cumsum(drawn), count) + 1, None] == spans


def _allowed_by_length(bricks: Bricks) -> Table:
    """Return `(courses, bricks)` for a cycle of courses: 1 for the bricks that each may take, and 0 for the rest.

    Headers and stretchers that lie in courses of their own stay so. Otherwise the cycle is one course that takes all.
    """
    sizes, (numbers, courses) = np.log(bricks.whole["length"]), np.unique(bricks.whole["course"], return_inverse=True)
    means = np.bincount(courses, sizes) / np.bincount(courses)
    if means[courses].var() <= (_BETWEEN_COURSES + 0.5 * len(numbers) / len(sizes)) * sizes.var():
        return np.ones((1, len(sizes)))
    return (np.abs(means[: max(2, len(means) // 2 * 2), None] - means[courses]) <= means.std()).astype(float)


@kernel
def _alignment_cost(above: Vector, joint: float, stagger: float) -> float:
    """Return 1 for a joint right under one of the sorted joints `above`, falling to 0 at `stagger` pixels from it."""
    after = np.searchsorted(above, joint)
    return max(0.0, 1 - min(above[after] - joint, joint - above[after - 1]) / stagger)


@kernel
def _best_course(
    lengths: Vector, costs: Vector, candidates: Indices, starts: Vector, above: Vector, stagger: float, width: float
) -> tuple[Indices, float]:
    """Return the bricks and the first joint of the best of several courses, each laid greedily until it closes.

    `candidates` is `(attempts, bricks of a course, choices)`, and `starts` has each attempt's first joint. The best
    course needs little stretch to be `width` long, and has few joints under those `above`.
    """
    best, start, least, tried = candidates[0, :1, 0].copy(), 0.0, np.inf, np.empty(candidates.shape[1], np.int64)
    usual = lengths.mean()
    for attempt in range(len(starts)):
        count, laid = 0, 0.0
        while count == 0 or (count < len(tried) and laid < width - 0.5 * usual):
            cheapest = np.inf
            for brick in candidates[attempt, count]:
                left_over = abs(width - laid - lengths[brick])
                cost = costs[brick] + 0.02 * (cheapest < np.inf)
                if laid + lengths[brick] > width - 0.5 * usual:
                    cost += left_over / (_COSTLY_STRETCH * width)
                else:
                    cost += 2 * _alignment_cost(above, starts[attempt] + laid + lengths[brick], stagger)
                for earlier in tried[max(count - 3, 0) : count]:
                    cost += 0.6 * (earlier == brick)
                if cost < cheapest:
                    cheapest, tried[count] = cost, brick
            laid += lengths[tried[count]]
            count += 1
        total, joint = abs(width / laid - 1) / _COSTLY_STRETCH / 4, starts[attempt]
        for brick in tried[:count]:
            total += _alignment_cost(above, joint, stagger) / count**0.5
            joint += lengths[brick] * width / laid
        if total < least:
            best, start, least = tried[:count].copy(), starts[attempt], total
    return best, start
