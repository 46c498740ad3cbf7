"""Where two parents may be joined: across them, down them, or round their middle."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import cv2
import numpy as np

from ....core.material import Array
from ....imaging.compiled import kernel
from .looks import DESCRIPTOR
from .register import Couple, Register

_STRAYING = 0.16  # Of the side: how far a seam may go round a part. More finds seams that take next to nothing.
_SIDESTEP = 0.004  # Beside a toll. More keeps a seam straight, and less lets it wind round more parts.
_SHIFT = 0.07  # Of the side: how far the parents usually slide. More finds more seams, and squashes their parts.


class Heading(Enum):
    ACROSS = auto()
    DOWN = auto()
    ROUND = auto()


@dataclass(frozen=True)
class Track:
    """The places that a seam may pass."""

    heading: Heading
    starts: Array
    ways: Array
    reaches: Array
    """Each step has a start and a way, and a choice of how far to go along that."""
    axis: float | None
    """If the seam is symmetric, the x that the rest of it is mirrored about."""

    @property
    def is_straight(self) -> bool:
        return len(self.reaches) == 1


@dataclass(frozen=True)
class Seam:
    track: Track
    path: Array
    cost: float

    @cached_property
    def lines(self) -> list[Array]:
        """Smooth, in steps of one pixel."""
        path = cv2.blur(self.path, (1, 3), borderType=cv2.BORDER_REPLICATE)
        along = np.r_[0, np.hypot(*np.diff(path, axis=0).T).cumsum()]
        line = np.column_stack([np.interp(np.arange(max(along[-1], 2)), along, each) for each in path.T])
        return _with_mirror_image(line, self.track.axis)

    def inside(self, frame: tuple[int, ...], shape: tuple[int, ...]) -> Array:
        """At any size of the `frame`, 1 above the seam, between it and the nearer side, or within it."""
        path, heading = self.path, self.track.heading
        if heading != Heading.ROUND:
            along, far = int(heading == Heading.DOWN), np.tile(path[[0, -1]], (2, 1))[[1, 1, 0, 0]]
            far[:, along] += [3, 3, -3, -3]
            far[1:3, 1 - along] = -3
            path = np.vstack([path, far])
        mask, zoom = np.zeros(shape[:2], np.uint8), np.divide(shape[1::-1], frame[1::-1])
        for polygon in _with_mirror_image(path, self.track.axis):
            cv2.fillPoly(mask, [np.rint((polygon + 0.5) * zoom - 0.5).astype(np.int32)], (1,))
        return mask.astype(np.float32)


def proposed(
    couple: Couple, heading: Heading, axis: float | None, is_straight: bool, least: float, random: np.random.Generator
) -> tuple[Track, Register]:
    """A track at random, with at `least` this share of the subject on each side, and a warp to go with it."""
    height, width = couple.looks[0].shape
    if heading == Heading.ROUND:
        return _round(couple, axis, random)
    across, side = int(heading == Heading.ACROSS), max(height, width)
    subjects = [look.subject if across else look.subject.T for look in couple.looks]
    is_doubled = axis is not None and not across
    share = random.uniform(least, 1 - least) / (2 if is_doubled else 1)
    areas = couple.areas[across]
    slide = random.normal(0, _SHIFT * side / 2) * np.array([-1, 1])
    lines = np.rint(np.searchsorted(areas, share * areas[-1]) + slide).astype(int).clip(0, len(subjects[0]) - 1)
    ends = np.array([_ends(subject[line]) for subject, line in zip(subjects, lines, strict=True)])
    middle = float(lines.mean())
    # As for a seam across: x and y are swapped for one down.
    ties = np.array([(end.mean(), middle, 1, 0, end[1] - end[0]) for end in ends.T])
    ties = np.vstack([ties, (0, middle, 0, 1, lines[1] - lines[0])])
    if axis is not None and not across:
        ties = np.vstack([ties, (0, 2 * axis - middle, 0, 1, lines[0] - lines[1])])
    reach = 0 if is_straight else round(_STRAYING * side)
    choices = round(middle) + np.arange(-reach, reach + 1)
    last = axis - 2 if axis is not None and not across else len(subjects[0]) - 1
    steps = np.arange(math.ceil(axis) + 1 if axis is not None and across else subjects[0].shape[1])
    order = [0, 1] if across else [1, 0]
    starts, ways = np.column_stack([steps, 0 * steps])[:, order], np.tile([0, 1], (len(steps), 1))[:, order]
    track = Track(heading, starts, ways, np.unique(choices.clip(0, max(int(last), 0))), axis)
    return track, couple.register(ties if across else ties[:, [1, 0, 3, 2, 4]])


def cheapest(couple: Couple, track: Track, register: Register) -> Seam:
    """The seam along which the parents are most alike, and have fewest edges."""
    height, width = couple.looks[0].shape
    columns, rows = (
        np.rint(lines).astype(np.int32).clip(0, length - 1)
        for lines, length in zip(zip(register.lines(0), register.lines(1), strict=True), (width, height), strict=True)
    )
    costs, reaches = np.zeros((len(track.starts), len(track.reaches)), np.float32), track.reaches.astype(np.float32)
    rays = np.stack([track.starts, track.starts + track.ways], axis=1).astype(np.float32)
    for each in _with_mirror_image(rays, track.axis):
        _add_costs(couple.looks[0].descriptors, couple.looks[1].descriptors, columns, rows, each, reaches, costs)
    cells, first = np.empty((costs.size, 2), np.int32), 0
    count, cost = _cheapest_path(costs, -1, cells)
    if track.heading == Heading.ROUND and track.axis is None:  # A loop is closed where the open path was halfway.
        first, choice = cells[count // 2].tolist()
        count, cost = _cheapest_path(np.roll(costs, -first, axis=0), choice, cells)
    steps, choices = (cells[:count, 0] + first) % len(costs), cells[:count, 1]
    path = track.starts[steps] + track.ways[steps] * reaches[choices, None]
    return Seam(track, path[::-1].astype(np.float32), cost)


def _round(couple: Couple, axis: float | None, random: np.random.Generator) -> tuple[Track, Register]:
    centre, radii = couple.ellipse.copy()
    centre += radii * random.normal(0, 0.15, 2)
    centre[0] = centre[0] if axis is None else axis
    radii *= np.exp(random.normal(0, 0.12, 2))
    longest = float(radii.max())
    angles = np.linspace(0, math.tau if axis is None else math.pi, round(longest * (5 if axis is None else 2.5)) + 4)
    reaches = np.linspace(0.42, random.uniform(0.7, 1.1), round(0.55 * longest) + 2)
    ways = np.column_stack([np.sin(angles), -np.cos(angles)]) * radii
    zoom, slide = random.normal(0, 0.12), random.normal(0, _SHIFT * longest, 2) * [axis is None, 1]
    corners = [(centre + sign * 0.6 * radii * way, way) for way in np.eye(2) for sign in (-1, 1)]
    ties = np.array([(*place, *way, (slide + zoom * (place - centre)) @ way) for place, way in corners])
    return Track(Heading.ROUND, np.tile(centre, (len(ways), 1)), ways, reaches, axis), couple.register(ties)


def _ends(line: Array) -> Array:
    """Where the subject starts and ends on a line."""
    taken = np.flatnonzero(line > 0.5)
    return taken[[0, -1]] if len(taken) else np.array([0, len(line) - 1])


def _with_mirror_image(places: Array, axis: float | None) -> list[Array]:
    return [places] if axis is None else [places, (places * [-1, 1] + [2 * axis, 0]).astype(places.dtype)]


@kernel
def _add_costs(
    first: Array, second: Array, columns: Array, rows: Array, rays: Array, reaches: Array, costs: Array
) -> None:
    ours, theirs, width = first.ravel(), second.ravel(), first.shape[1]
    for step in range(costs.shape[0]):
        left, top = rays[step, 0, 0] + np.float32(0.5), rays[step, 0, 1] + np.float32(0.5)
        across, down = rays[step, 1, 0] - rays[step, 0, 0], rays[step, 1, 1] - rays[step, 0, 1]
        for choice in range(costs.shape[1]):
            x = np.uint32(min(max(int(left + across * reaches[choice]), 0), width - 1))
            y = np.uint32(min(max(int(top + down * reaches[choice]), 0), rows.shape[1] - 1))
            a, b = (rows[0, y] * width + columns[0, x]) * DESCRIPTOR, (rows[1, y] * width + columns[1, x]) * DESCRIPTOR
            total = ours[np.uint32(a)] + theirs[np.uint32(b)]
            for c in range(1, DESCRIPTOR):
                gap = ours[np.uint32(a + c)] - theirs[np.uint32(b + c)]
                total += gap * gap
            costs[step, choice] += total


@kernel
def _cheapest_path(costs: Array, end: int, cells: Array) -> tuple[int, float]:
    """From the last step to the first, by any number of choices in each. `end` fixes both ends, unless it is −1."""
    steps, choices = costs.shape
    totals, moves = np.zeros(choices, np.float32), np.zeros(costs.shape, np.int8)
    for choice in range(choices):
        totals[choice] = 1e9 if end >= 0 and choice != end else 1e-3 * abs(choice - choices / 2)
    for step in range(steps):
        for choice in range(choices):
            totals[choice] += costs[step, choice]
        for way in (1, -1):
            for n in range(1, choices):
                choice = n if way == 1 else choices - 1 - n
                total = totals[choice - way] + costs[step, choice] + np.float32(_SIDESTEP)
                if total < totals[choice]:
                    totals[choice], moves[step, choice] = total, way
    step, choice, count = steps - 1, max(end, 0), 0
    for other in range(choices if end < 0 else 0):
        choice = other if totals[other] < totals[choice] else choice
    cost = float(totals[choice])
    while step >= 0:
        cells[count, 0], cells[count, 1], count = step, choice, count + 1
        step, choice = step - (moves[step, choice] == 0), choice - moves[step, choice]
    return count, cost
