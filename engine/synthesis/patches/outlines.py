"""The outlines of the patches: irregular superpixels of the result, and the order in which to fill them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from ...core.arrays import Indices, Labels, Mask, Plane, Vector
from ...core.wrap import Wrap
from ...imaging.randomness import smooth_noise
from ...imaging.resample import resized
from ...imaging.superpixels import superpixels
from .poses import Pose
from .rules import PatchRules

OWN_DEPTH = 1.25
"""A patch must be able to fill all that lies this near its superpixel. That leaves no gap at any resolution."""

RIM, BAND, CORE, OWN = 1, 2, 3, 4
"""The zones of a window: just out of reach, where the seam may run, and inside of that. OWN is added as a flag."""

CORRIDOR = 5
"""Coarse pixels across a planned seam, within which the final one runs."""

_OUTLINED_PATCH = 16  # pixels across a patch while outlining. The seams add the finer detail.
_STRIP_UNITS, _STRIP_MARGIN = (14, 8), 2.3  # the same for strips, whose seams stray far along a course but not across
_GUIDE_SHARE = 0.2  # λ in equation 1. More follows the noise, and less the image's edges.
_COMPACTNESS = 0.15  # More gives rounder outlines, and less gives arms that are hard to match.
_NOISE_CONTRAST = 0.2  # More makes outlines wander, also away from weak edges.
_BATCH = 8  # Patches laid at once. More feed more threads, and each knows less of what the others use.


class Extent(NamedTuple):
    """The half-height, half-width and radius, about a window's anchor, of what must lie on usable pixels."""

    down: float
    across: float
    radius: float


@dataclass(frozen=True)
class Window:
    """An outline's box on a canvas of some resolution. On a torus it may start before the edge or end beyond it."""

    top: int
    left: int
    shape: tuple[int, int]
    anchor: tuple[int, int]
    """The pixel of the window that a pose refers to."""
    core: tuple[int, int]
    """The pixel of the window that lies deepest in the superpixel."""
    extent: Extent
    frame: tuple[int, int, int, int]
    """The top, left, height and width of the outline's whole box, from this window's corner."""

    def pose_like(self, pose: Pose, rough: "Window", shrinking: Vector, step: int) -> Pose:
        """Return the pose that puts this window where `pose` puts the `rough` window of the same outline.

        That one lies on the coarse guide, which has a pixel for each `step`. `shrinking` is the coarse canvas's height
        and width over this one's.
        """
        y, x, angle, flip = pose
        down = (self.top + self.anchor[0] + 0.5) * shrinking[0] - (rough.top + rough.anchor[0] + 0.5)
        across = ((self.left + self.anchor[1] + 0.5) * shrinking[1] - (rough.left + rough.anchor[1] + 0.5)) * flip
        cos, sin = math.cos(angle), math.sin(angle)
        y, x = y + 0.5 + cos * down + sin * across, x + 0.5 - sin * down + cos * across
        return Pose(math.floor(y * step), math.floor(x * step), angle, flip)


@dataclass(frozen=True)
class Outline:
    """One superpixel, which a patch must cover. Lengths are in pixels of the small image that it was drawn on."""

    canvas: tuple[int, int]
    """That image's height and width."""
    box: tuple[int, int, int, int]
    """Top, left, bottom and right, with the margin."""
    depth: Plane
    """Over the box: the distance from the superpixel's border, which is negative inside."""
    margin: float
    """How far the patch may reach beyond its superpixel, and how far its seam may retreat into it."""
    centre: tuple[float, float]
    extent: Extent

    def window(self, shape: tuple[int, ...], planned: Mask | None = None) -> Window:
        """Return the outline's window on a canvas of this shape.

        It is the whole box, or only as much as is needed to cut close to the mask of a patch that was `planned` in it.
        """
        down, across = shape[0] / self.canvas[0], shape[1] / self.canvas[1]
        top, left, bottom, right = (round(n * k) for n, k in zip(self.box, (down, across) * 2, strict=True))
        box_top, box_left, _, _ = self.box
        row, column = divmod(int(self.depth.argmin()), self.depth.shape[1])
        core = int((box_top + row + 0.5) * down // 1), int((box_left + column + 0.5) * across // 1)
        anchor = int(self.centre[0] * down // 1), int(self.centre[1] * across // 1)
        own = self.extent
        extent = Extent(own.down * down + 0.5, own.across * across + 0.5, own.radius * max(down, across) + 0.7)
        (y, end_y), (x, end_x) = (top, bottom), (left, right)
        if planned is not None:
            first_x, first_y, columns, rows = cv2.boundingRect(planned.view(np.uint8))
            y, end_y = _needed(top, bottom, anchor[0], extent.down + down / 2, first_y, rows, planned.shape[0])
            x, end_x = _needed(left, right, anchor[1], extent.across + across / 2, first_x, columns, planned.shape[1])
        anchor, core = ((place[0] - y, place[1] - x) for place in (anchor, core))
        return Window(
            y, x, (end_y - y, end_x - x), anchor, core, extent, (top - y, left - x, bottom - top, right - left)
        )


def _needed(start: int, stop: int, middle: int, reach: float, first: int, count: int, cells: int) -> tuple[int, int]:
    """Return the start and stop of the part of a box's side that a window needs.

    That holds the superpixel, which goes `reach` from `middle`, and the corridor round `count` of the side's `cells`
    from the `first` on.
    """
    cell, beyond = (stop - start) / cells, CORRIDOR // 2 + 0.5
    low, high = start + (first - beyond) * cell, start + (first + count + beyond) * cell
    return max(start, math.floor(min(low, middle - reach)) - 2), min(stop, math.ceil(max(high, middle + reach)) + 2)


def outline_patches(
    shape: tuple[int, int],
    wrap: Wrap,
    patch_size: float,
    largest: float,
    step: int,
    rules: PatchRules,
    random: np.random.Generator,
    holes: Mask | None = None,
) -> list[Outline]:
    """Return outlines that cover the result or its `holes`, each about `patch_size` pixels wide.

    None is more than `largest` pixels across, however it may rotate. They are drawn no finer than every `step` pixels.
    """
    if rules.courses and rules.phase:
        labels, margin = (
            _strips(shape, wrap, patch_size, step, rules, rules.phase.reciprocal_basis[0], random),
            _STRIP_MARGIN,
        )
    else:
        labels, margin = _superpixels(shape, wrap, patch_size, step, rules, random)
    canvas = labels.shape[0], labels.shape[1]
    around = min([n for n, wraps in zip(canvas, wrap, strict=True) if wraps], default=math.inf)
    margin = float(max(OWN_DEPTH, min(margin, around / 8)))
    room = [largest * n / full for n, full in zip(canvas, shape, strict=True)]
    covered = np.arange(labels.size) if holes is None else np.flatnonzero(resized(holes.astype(np.float32), canvas))
    labels = labels.ravel()[covered]
    rows, columns = np.divmod(covered[np.argsort(labels, kind="stable")], canvas[1])
    ends = np.cumsum(np.bincount(labels)).tolist()
    rotates = rules.rotates_freely or rules.rotation == "quarter"
    return [
        outline
        for start, end in pairwise([0, *ends])
        if end > start
        for outline in _fitted((rows[start:end], columns[start:end]), canvas, wrap, margin, room, rotates)
    ]


def _superpixels(
    shape: tuple[int, int], wrap: Wrap, patch_size: float, step: int, rules: PatchRules, random: np.random.Generator
) -> tuple[Labels, float]:
    """Return SLIC labels on a small copy of the result, and their margin in its pixels.

    Their borders follow the rules' edges, and noise where there are none (Doyle and Mould, equation 1).
    """
    scale = max(step / min(rules.stretch), patch_size / _OUTLINED_PATCH)
    rows, columns = (max(1, int(n / (scale * k))) for n, k in zip(shape, rules.stretch, strict=True))
    spacing = patch_size / scale
    noise = _NOISE_CONTRAST * smooth_noise((rows, columns), spacing, random, octaves=2)[..., None]
    edges, rounds = (np.zeros_like(noise), 2) if rules.edges is None else (resized(rules.edges, (rows, columns)), 4)
    labels = superpixels(edges, noise, _GUIDE_SHARE, spacing, _COMPACTNESS, wrap, random, rounds)
    if rules.edges is None:  # so that patches lie across the edges of a torus, and do not end near them
        labels = np.roll(labels, [int(spacing / 2) if wraps else 0 for wraps in wrap], (0, 1))
    return labels, rules.overlap * spacing


def _strips(
    shape: tuple[int, int],
    wrap: Wrap,
    patch_size: float,
    step: int,
    rules: PatchRules,
    frequency: Vector,
    random: np.random.Generator,
) -> Labels:
    """Return labels of strips that run from bed joint to bed joint, on a small copy of the result.

    `frequency` is the courses' cycles per pixel, down and across. A strip's end has to match only the one unit that it
    meets.
    """
    across = int(abs(frequency[1]) > abs(frequency[0]))
    thickness, length = patch_size * rules.stretch[across], patch_size * rules.stretch[1 - across]
    lines = max(1, int(shape[across] / max(step, thickness / _STRIP_UNITS[0])))
    units = max(1, int(shape[1 - across] / max(step, length / _STRIP_UNITS[1])))
    courses, pieces = abs(frequency[across]) * shape[across], max(2, round(shape[1 - across] / length))
    strips = max(1, round(courses / rules.courses))
    course = np.floor((np.arange(lines) + 0.5) / lines * courses + 0.5)
    strip = (course * strips / courses + 1e-6).astype(int) % (strips if wrap[across] else strips + 2)
    piece = ((np.arange(units) + 0.5) / units * pieces + random.random(strips + 2)[strip, None]).astype(int)
    labels = strip[:, None] * (pieces + 1) + piece % (pieces if wrap[1 - across] else pieces + 1)
    return labels.T if across else labels


def _fitted(
    pixels: Sequence[Indices], canvas: tuple[int, int], wrap: Wrap, margin: float, room: Sequence[float], rotates: bool
) -> Iterator[Outline]:
    """Yield the outline of a region, or those of its halves if it would exceed the `room` or meet itself round a torus.

    `pixels` holds the region's rows and its columns.
    """
    spans, pad = [_span(*axis) for axis in zip(pixels, canvas, wrap, strict=True)], math.ceil(margin) + 2
    down, across = (span.places - (span.centre - 0.5) for span in spans)
    radius = math.sqrt((down * down + across * across).max()) + OWN_DEPTH + 0.5
    halves = [span.length / 2 + OWN_DEPTH - 0.5 for span in spans]
    too_long = [
        2 * (radius if rotates else half) > most or (wraps and span.length + 2 * pad > period)
        for span, half, most, period, wraps in zip(spans, halves, room, canvas, wrap, strict=True)
    ]
    if any(too_long) and len(down) > 1:
        axis = max((0, 1), key=lambda n: spans[n].length * (100 if too_long[n] and spans[n].length > 1 else 1))
        for half in ((down, across)[axis] < 0, (down, across)[axis] >= 0):
            yield from _fitted([places[half] for places in pixels], canvas, wrap, margin, room, rotates)
        return
    (top, bottom), (left, right) = (
        (span.low - pad, span.high + pad) if wraps else (max(span.low - pad, -1), min(span.high + pad, period + 1))
        for span, period, wraps in zip(spans, canvas, wrap, strict=True)
    )
    inside = np.zeros((bottom - top, right - left), np.uint8)
    inside[spans[0].places - top, spans[1].places - left] = 1
    outward, inward = (cv2.distanceTransform(mask, cv2.DIST_L2, 5) for mask in (1 - inside, inside))
    depth = np.where(inside, np.float32(0.5) - inward, outward - np.float32(0.5))
    centre = spans[0].centre, spans[1].centre
    yield Outline(canvas, (top, left, bottom, right), depth, margin, centre, Extent(halves[0], halves[1], radius))


class _Span(NamedTuple):
    """A region's coordinates along one axis."""

    places: Indices
    low: int
    high: int

    @property
    def length(self) -> int:
        """Return the number of pixels from the first to the last."""
        return self.high - self.low

    @property
    def centre(self) -> float:
        """Return the middle, where a pixel's centre lies at a half."""
        return (self.low + self.high) / 2


def _span(places: Indices, period: int, wraps: bool) -> _Span:
    """Return the span of some coordinates. On a circle, some move on by a period if that brings them together."""
    low, last = int(places.min()), int(places.max())
    if not wraps or low > 0 or last < period - 1 or period == 1:
        return _Span(places, low, last + 1)
    taken = np.unique(places)
    gap = int(np.argmax(np.diff(taken)))
    return _Span(
        np.where(places <= taken[gap], places + period, places), int(taken[gap + 1]), int(taken[gap]) + period + 1
    )


def batches(outlines: Sequence[Outline], wrap: Wrap, holes: Mask | None = None) -> list[list[int]]:
    """Return the outlines' indices in groups that do not touch, so that each group can be filled at once.

    The groups grow outward from the middle of the result, or inward from the rims of any `holes`.
    """
    boxes = np.array([outline.box for outline in outlines], float)
    centres, halves = (boxes[:, :2] + boxes[:, 2:]) / 2, (boxes[:, 2:] - boxes[:, :2]) / 2
    canvas = np.array(outlines[0].canvas)
    distances = np.hypot(*(centres % canvas - canvas / 2).T)
    if holes is not None:
        inside = (resized(holes.astype(np.float32), outlines[0].canvas) > 0).view(np.uint8)
        distances = cv2.distanceTransform(inside, cv2.DIST_L2, 3)[tuple((centres % canvas).astype(int).T)]
    waiting: list[int] = np.argsort(-distances, kind="stable").tolist()
    groups: list[list[int]] = []
    while waiting:
        # Looking no further ahead than the growing front is long keeps every patch next to finished ones.
        ahead = min(3 * _BATCH, 1 + int(2.5 * (len(outlines) - len(waiting)) ** 0.5))
        front = waiting[: -ahead - 1 : -1]
        gaps = np.abs(centres[front, None] - centres[front])
        gaps = np.where(wrap, np.abs(gaps - canvas * np.rint(gaps / canvas)), gaps)
        touching = (gaps < halves[front, None] + halves[front]).all(axis=2).tolist()
        chosen: list[int] = []
        for index, touches in enumerate(touching):
            if len(chosen) < _BATCH and not any(touches[other] for other in chosen):
                chosen.append(index)
        groups.append([front[index] for index in chosen])
        waiting[-ahead:] = [outline for outline in front[::-1] if outline not in groups[-1]]
    return groups
