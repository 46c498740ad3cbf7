"""Seams join two parents horizontally, vertically or in a loop. Each is a minimum-cost path in a random band."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import cv2
import numpy as np

from ....core.arrays import Image, Indices, Plane, Points, Table, Vector
from ....imaging.compiled import kernel
from .features import DESCRIPTOR_LENGTH
from .registration import ParentPair, SeparableWarp

_BAND_REACH = 0.16  # Of the side: how far a seam may go round a part. More finds seams that take next to nothing.
_SIDESTEP = 0.004  # Beside a pixel's cost. More keeps a seam straight, and less lets it wind round more parts.
_SHIFT = 0.07  # Of the side: how far the parents usually slide. More finds more seams, and squashes their parts.


class SeamShape(Enum):
    """A seam runs from side to side, from top to bottom, or round the subject's middle."""

    HORIZONTAL = auto()
    VERTICAL = auto()
    LOOP = auto()


@dataclass(frozen=True)
class SearchBand:
    """A band holds the points that a seam may pass, as a row of rays.

    At step `n`, the seam passes `origins[n] + distance * directions[n]`, for one or more of the `distances`.
    """

    seam_shape: SeamShape
    origins: Points
    directions: Points
    distances: Vector
    """Each step has a start and a way, and a choice of how far to go along that."""
    axis: float | None
    """A symmetric seam is searched on one side of this x, and mirrored about it. Any other has None."""

    @property
    def is_straight(self) -> bool:
        """Return whether the band leaves the seam no choice but a straight line."""
        return len(self.distances) == 1


@dataclass(frozen=True)
class Seam:
    """A seam is a path through its band, in the hybrid's frame, with the total cost of its points."""

    band: SearchBand
    path: Points
    cost: float

    @cached_property
    def lines(self) -> list[Points]:
        """Return the smoothed path as `(count, 2)` (x, y) points a pixel apart, and its mirror image if symmetric."""
        path = cv2.blur(self.path, (1, 3), borderType=cv2.BORDER_REPLICATE)
        along = np.r_[0, np.hypot(*np.diff(path, axis=0).T).cumsum()]
        line = np.column_stack([np.interp(np.arange(max(along[-1], 2)), along, each) for each in path.T])
        return _with_mirror_image(line, self.band.axis)

    def inside(self, frame: tuple[int, ...], shape: tuple[int, ...]) -> Plane:
        """Return a plane of `shape` that is 1 inside the seam and 0 outside. `frame` is the working copies' shape.

        The inside lies above a horizontal seam, within a loop, or left of a vertical seam and right of its mirror
        image.
        """
        path, seam_shape = self.path, self.band.seam_shape
        if seam_shape != SeamShape.LOOP:
            along, far = int(seam_shape == SeamShape.VERTICAL), np.tile(path[[0, -1]], (2, 1))[[1, 1, 0, 0]]
            far[:, along] += [3, 3, -3, -3]
            far[1:3, 1 - along] = -3
            path = np.vstack([path, far])
        mask, zoom = np.zeros(shape[:2], np.uint8), np.divide(shape[1::-1], frame[1::-1])
        for polygon in _with_mirror_image(path, self.band.axis):
            cv2.fillPoly(mask, [np.rint((polygon + 0.5) * zoom - 0.5).astype(np.int32)], (1,))
        return mask.astype(np.float32)


def propose_band(
    pair: ParentPair,
    seam_shape: SeamShape,
    axis: float | None,
    is_straight: bool,
    least_share: float,
    random: np.random.Generator,
) -> tuple[SearchBand, SeparableWarp]:
    """Return a random band, and a rough warp that makes the parents' outlines meet along its middle.

    A horizontal or vertical band's middle leaves `least_share` of the subject on each side, or more. The seam is
    mirrored about x = `axis` if there is one.
    """
    height, width = pair.features[0].shape
    if seam_shape == SeamShape.LOOP:
        return _propose_loop(pair, axis, random)
    horizontal, side = int(seam_shape == SeamShape.HORIZONTAL), max(height, width)
    subjects = [parent.subject if horizontal else parent.subject.T for parent in pair.features]
    is_doubled = axis is not None and not horizontal
    share = random.uniform(least_share, 1 - least_share) / (2 if is_doubled else 1)
    cumulative_areas = pair.cumulative_areas[horizontal]
    slide = random.normal(0, _SHIFT * side / 2) * np.array([-1, 1])
    dividing_line = np.searchsorted(cumulative_areas, share * cumulative_areas[-1])
    lines = np.rint(dividing_line + slide).astype(int).clip(0, len(subjects[0]) - 1)
    ends = np.array([_subject_ends(subject[line]) for subject, line in zip(subjects, lines, strict=True)])
    middle = float(lines.mean())
    # These are for a horizontal seam. For a vertical one, x and y are swapped below.
    constraints = np.array([(end.mean(), middle, 1, 0, end[1] - end[0]) for end in ends.T])
    constraints = np.vstack([constraints, (0, middle, 0, 1, lines[1] - lines[0])])
    if axis is not None and not horizontal:
        constraints = np.vstack([constraints, (0, 2 * axis - middle, 0, 1, lines[0] - lines[1])])
    reach = 0 if is_straight else round(_BAND_REACH * side)
    choices = round(middle) + np.arange(-reach, reach + 1)
    last = axis - 2 if axis is not None and not horizontal else len(subjects[0]) - 1
    steps = np.arange(math.ceil(axis) + 1 if axis is not None and horizontal else subjects[0].shape[1])
    order = [0, 1] if horizontal else [1, 0]
    origins, directions = np.column_stack([steps, 0 * steps])[:, order], np.tile([0, 1], (len(steps), 1))[:, order]
    band = SearchBand(seam_shape, origins, directions, np.unique(choices.clip(0, max(int(last), 0))), axis)
    return band, pair.fit_warp(constraints if horizontal else constraints[:, [1, 0, 3, 2, 4]])


def min_cost_seam(pair: ParentPair, band: SearchBand, warp: SeparableWarp) -> Seam:
    """Return the seam in a band along which the warped parents are most alike, and have fewest edges."""
    height, width = pair.features[0].shape
    columns, rows = (
        np.rint(lines).astype(np.int32).clip(0, length - 1)
        for lines, length in zip(
            zip(warp.source_coordinates(0), warp.source_coordinates(1), strict=True), (width, height), strict=True
        )
    )
    costs, distances = np.zeros((len(band.origins), len(band.distances)), np.float32), band.distances.astype(np.float32)
    rays = np.stack([band.origins, band.origins + band.directions], axis=1).astype(np.float32)
    for each in _with_mirror_image(rays, band.axis):
        _add_costs(pair.features[0].descriptors, pair.features[1].descriptors, columns, rows, each, distances, costs)
    cells, first = np.empty((costs.size, 2), np.int32), 0
    count, cost = _min_cost_path(costs, -1, cells)
    if band.seam_shape == SeamShape.LOOP and band.axis is None:  # A loop is closed where the open path was halfway.
        first, choice = cells[count // 2].tolist()
        count, cost = _min_cost_path(np.roll(costs, -first, axis=0), choice, cells)
    steps, choices = (cells[:count, 0] + first) % len(costs), cells[:count, 1]
    path = band.origins[steps] + band.directions[steps] * distances[choices, None]
    return Seam(band, path[::-1].astype(np.float32), cost)


def _propose_loop(
    pair: ParentPair, axis: float | None, random: np.random.Generator
) -> tuple[SearchBand, SeparableWarp]:
    """Return a random elliptical band inside the subjects, and a warp that shifts and scales what it encloses."""
    centre, radii = pair.ellipse.copy()
    centre += radii * random.normal(0, 0.15, 2)
    centre[0] = centre[0] if axis is None else axis
    radii *= np.exp(random.normal(0, 0.12, 2))
    longest = float(radii.max())
    angles = np.linspace(0, math.tau if axis is None else math.pi, round(longest * (5 if axis is None else 2.5)) + 4)
    distances = np.linspace(0.42, random.uniform(0.7, 1.1), round(0.55 * longest) + 2)
    directions = np.column_stack([np.sin(angles), -np.cos(angles)]) * radii
    zoom, slide = random.normal(0, 0.12), random.normal(0, _SHIFT * longest, 2) * [axis is None, 1]
    corners = [(centre + sign * 0.6 * radii * direction, direction) for direction in np.eye(2) for sign in (-1, 1)]
    constraints = np.array(
        [(*point, *direction, (slide + zoom * (point - centre)) @ direction) for point, direction in corners]
    )
    return SearchBand(
        SeamShape.LOOP, np.tile(centre, (len(directions), 1)), directions, distances, axis
    ), pair.fit_warp(constraints)


def _subject_ends(line: Vector) -> Indices:
    """Return the first and last index of the subject on a row or column, or the line's own ends if it is empty."""
    taken = np.flatnonzero(line > 0.5)
    return taken[[0, -1]] if len(taken) else np.array([0, len(line) - 1])


def _with_mirror_image(points: Points, axis: float | None) -> list[Points]:
    """Return the `(count, 2)` (x, y) points, and also their mirror image about x = `axis` if there is one."""
    return [points] if axis is None else [points, (points * [-1, 1] + [2 * axis, 0]).astype(points.dtype)]


@kernel
def _add_costs(
    first: Image, second: Image, columns: Indices, rows: Indices, rays: Points, distances: Vector, costs: Table
) -> None:
    """Add the cost of passing each point of a band to `costs`, which is `(steps, distances)`.

    That is both parents' passing costs plus the squared difference of their other descriptors. `columns` and `rows`
    hold the warp's source coordinates in each parent, and `rays` each step's origin and its point at distance 1.
    """
    ours, theirs, width = first.ravel(), second.ravel(), first.shape[1]
    for step in range(costs.shape[0]):
        left, top = rays[step, 0, 0] + np.float32(0.5), rays[step, 0, 1] + np.float32(0.5)
        dx, dy = rays[step, 1, 0] - rays[step, 0, 0], rays[step, 1, 1] - rays[step, 0, 1]
        for choice in range(costs.shape[1]):
            x = np.uint32(min(max(int(left + dx * distances[choice]), 0), width - 1))
            y = np.uint32(min(max(int(top + dy * distances[choice]), 0), rows.shape[1] - 1))
            a = (rows[0, y] * width + columns[0, x]) * DESCRIPTOR_LENGTH
            b = (rows[1, y] * width + columns[1, x]) * DESCRIPTOR_LENGTH
            total = ours[np.uint32(a)] + theirs[np.uint32(b)]
            for c in range(1, DESCRIPTOR_LENGTH):
                gap = ours[np.uint32(a + c)] - theirs[np.uint32(b + c)]
                total += gap * gap
            costs[step, choice] += total


@kernel
def _min_cost_path(costs: Table, end: int, cells: Indices) -> tuple[int, float]:
    """Write the cheapest path through `costs` into `cells`, and return its length and cost.

    Each cell is a step and a choice, from the last step back to the first. The path is 4-connected, so it may pass any
    number of choices in a step. It starts and ends at the choice `end`, unless that is −1.
    """
    steps, choices = costs.shape
    totals, moves = np.zeros(choices, np.float32), np.zeros(costs.shape, np.int8)
    for choice in range(choices):
        totals[choice] = 1e9 if end >= 0 and choice != end else 1e-3 * abs(choice - choices / 2)
    for step in range(steps):
        for choice in range(choices):
            totals[choice] += costs[step, choice]
        for sidestep in (1, -1):
            for n in range(1, choices):
                choice = n if sidestep == 1 else choices - 1 - n
                total = totals[choice - sidestep] + costs[step, choice] + np.float32(_SIDESTEP)
                if total < totals[choice]:
                    totals[choice], moves[step, choice] = total, sidestep
    step, choice, count = steps - 1, max(end, 0), 0
    for other in range(choices if end < 0 else 0):
        choice = other if totals[other] < totals[choice] else choice
    cost = float(totals[choice])
    while step >= 0:
        cells[count, 0], cells[count, 1], count = step, choice, count + 1
        step, choice = step - (moves[step, choice] == 0), choice - moves[step, choice]
    return count, cost
