"""Laying a sample's long lines as ribbons, over a ground that was grown without them.

A ribbon is a line with a fading margin, sheared row by row to follow a new path. Rows and columns here are those of
vertical lines, and are swapped for horizontal ones.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..analysis.description import describe
from ..analysis.exemplar import ExemplarAtlas
from ..analysis.lines import Line
from ..core.arrays import Indices, Mask, Records, Table, Vector
from ..core.material import Material
from ..core.progress import SILENT, Progress
from ..core.wrap import Wrap
from ..imaging.randomness import stratified, stream
from .regular.stripes import find_jumps, runs_of
from .rendering.coordinates import CoordinateMap, make_placements
from .rendering.layout import Layout, Synthesizer, sketch_step
from .rendering.levelling import Levelling

_JITTER = 0.3  # Of the lines' spacing. More looks less ruled, and lets two of them cross.
_SHORTEST_RUN = 0.3  # Of a line, between jumps. Less finds better jumps, and repeats a short stretch.
_STRETCH = 1.3  # Of a line that ends. More makes its copies less alike, and smears the ground beside it.
_SWAY = 0.15  # The slope that each of a few cosines adds to it. More loses its direction.
_TRIES = 8  # To place a line that ends clear of the others, which it would cut. Fewer leave more of them out.
_CELL = 8  # The pixels to which that is judged. Fewer let lines lie closer, and take more memory.
_LEVELLED = 0.02  # Of the exemplar's side. Less follows the ground's tone more closely, and its grain too.
_FLIPS = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1)])  # Along and across. A pose is a row, so it has a bit for each.


class _Ribbon(NamedTuple):
    """One copy of a line. Each array has an entry for each of its rows on the result."""

    line: Line
    rows: Indices
    """These are the result's rows, and may lie past its edges."""
    sources: Vector
    """This is the row of the line that each shows, counted from the line's top."""
    middles: Vector
    """This is the x of the ribbon's middle on the result."""
    poses: Indices
    """These index `_FLIPS`."""
    coverage: Vector
    """This falls from 1 to 0 toward the ends of a ribbon that has any."""


@dataclass(frozen=True)
class Ribbons(Synthesizer):
    """A sample's lines over a ground. One that crosses the sample runs on without end, and any other keeps its ends."""

    exemplar: ExemplarAtlas
    lines: list[Line]
    ground: Synthesizer
    bare: Material
    """This is the exemplar without its lines."""
    shape: tuple[int, int]
    wrap: Wrap
    joints: Vector | None = None
    """If given, the lines are the joints between planks, and one of them runs along each of these columns."""

    def lay_out(self, seed: int, progress: Progress = SILENT, *, sketch: bool = False) -> Layout:
        """Return the layout of a seed's ribbons, with the ground as its background."""
        step = sketch_step(self.shape, self.exemplar) if sketch else 1
        shape, ribbons = (
            (round(self.shape[0] / step), round(self.shape[1] / step)),
            self._ribbons(stream(seed, "ribbons")),
        )
        placements = _placements(ribbons, self.lines[0].is_horizontal)
        coordinates = CoordinateMap.blank(shape, placements, self.wrap, warped=True, soft=True)
        for ribbon, first in zip(ribbons, np.cumsum([0, *(len(each.rows) for each in ribbons)]), strict=False):
            self._draw(ribbon, first, coordinates, step)
        below, scale = self.ground.lay_out(seed, progress, sketch=step > 1), _LEVELLED * self.exemplar.side
        return Layout(
            self.exemplar.sketched(step),
            coordinates,
            Levelling(scale, scale).scaled(1 / step),
            background=below,
            bare=self.bare,
            course_height=below.course_height,
        )

    def _oriented(self, pair: tuple[int, ...]) -> tuple[int, int]:
        """Return a pair for y and x in the order along the lines and across them."""
        return (pair[1], pair[0]) if self.lines[0].is_horizontal else (pair[0], pair[1])

    def _ribbons(self, random: np.random.Generator) -> list[_Ribbon]:
        """Return the ribbons of one result: one on each of the `joints`, or else as many for its area as the sample
        has.

        One with ends is left out if it finds no spot clear of the others.
        """
        (height, width), (tall, wide) = self._oriented(self.shape), self._oriented(self.exemplar.usable.shape)
        if self.joints is not None:
            chosen = (stratified(len(self.joints), random) * len(self.lines)).astype(int)
            return [
                self._endless_ribbon(self.lines[n], position, position, random)
                for n, position in zip(chosen, self.joints, strict=True)
            ]
        endless = sorted((line for line in self.lines if all(line.open_ends)), key=lambda line: line.middles.mean())
        ribbons = self._endless_ribbons(endless, max(1, round(width / wide)), random) if endless else []
        taken = np.zeros((1 + height // _CELL, 1 + width // _CELL), bool)
        for ribbon in ribbons:
            taken[self._covered_cells(ribbon, taken)] = True
        for line in (line for line in self.lines if not all(line.open_ends)):
            count = max(1, round(height * width / (tall * wide) / (1 + any(line.open_ends))))
            for _ in range(count):
                tries = (
                    _finite_ribbon(line, int(y), x, random) for y, x in random.random((_TRIES, 2)) * (height, width)
                )
                if clear := next(
                    (ribbon for ribbon in tries if not taken[self._covered_cells(ribbon, taken)].any()), None
                ):
                    ribbons.append(clear)
                    taken[self._covered_cells(clear, taken)] = True
        return ribbons

    def _covered_cells(self, ribbon: _Ribbon, grid: Mask) -> tuple[Indices, Indices]:
        """Return the cells that a ribbon covers in a coarse `grid` over the result, as indices that broadcast.

        The rows are `(length, 1)` and the columns are `(length, across)`, for a ribbon `length` rows long.
        """
        (height, width), reach = self._oriented(self.shape), ribbon.line.reach + ribbon.line.margin
        columns = ribbon.middles[:, None] + np.linspace(-reach, reach, 2 + int(2 * reach / _CELL))
        rows = ribbon.rows[:, None] * len(grid) // height
        return rows % len(grid), np.floor(columns * grid.shape[1] / width).astype(int) % grid.shape[1]

    def _endless_ribbons(self, lines: list[Line], copies: int, random: np.random.Generator) -> list[_Ribbon]:
        """Return this many `copies` of each line that crosses the sample, spread across the result.

        On a torus, a slanting line goes on as one of its copies further along.
        """
        (height, width), wide = self._oriented(self.shape), self._oriented(self.exemplar.usable.shape)[1]
        positions, ribbons = np.array([line.middles.mean() / wide for line in lines]), []
        # The edge falls in the widest gap, since a line along it would look like a seam.
        gaps = np.diff(positions, append=positions[0] + 1)
        positions -= positions[gaps.argmax()] + gaps.max() * random.uniform(0.4, 0.6)
        for line, position in zip(lines, positions, strict=True):
            is_ruled = np.ptp(np.percentile(np.diff(line.middles), [10, 90])) < 1e-6
            jitter = 0 if is_ruled else random.uniform(-_JITTER, _JITTER, copies) / len(lines)
            starts = np.rint((np.arange(copies) + position + jitter) * width / copies) + line.middles[0] % 1
            laps = np.arange(copies) + round(np.diff(line.middles).mean() * height * copies / width)
            ends = starts[laps % copies] + laps // copies * width
            ribbons += [self._endless_ribbon(line, start, end, random) for start, end in zip(starts, ends, strict=True)]
        return ribbons

    def _endless_ribbon(self, line: Line, start: float, end: float, random: np.random.Generator) -> _Ribbon:
        """Return a ribbon from the result's top to its bottom, made of runs of the line.

        It begins at the column `start`. On a torus it is sheared to reach the column `end`.
        """
        height, wraps = self._oriented(self.shape)[0], bool(self._oriented(self.wrap)[0])
        jumps = self._jumps[line]
        runs, rows, slopes = runs_of(jumps, height, wraps, random), np.arange(height), np.gradient(line.middles)
        along = (rows - runs[0, 0]) % height + runs[0, 0] if wraps else rows
        run = runs[np.searchsorted(runs[:, 1], along, "right").clip(0, len(runs) - 1)]
        sources = run[:, 2] + (along - run[:, 0]) * run[:, 3] / (run[:, 1] - run[:, 0])
        drift = np.cumsum(slopes[sources.astype(int).clip(0, len(slopes) - 1)])
        if wraps:
            drift += (end - start - drift[-1]) * (rows + 1) / height
        return _Ribbon(line, rows, sources, start + drift, np.zeros(height, int), np.ones(height))

    @cached_property
    def _jumps(self) -> dict[Line, Table]:
        """Return each line's `(count, 3)` jumps between rows, from `find_jumps` on its straightened guide strip."""
        guide, jumps = describe(self.exemplar).guide.swapaxes(0, int(self.lines[0].is_horizontal)), {}
        for line in self.lines:
            columns = np.rint(line.middles[:, None] + np.arange(-line.reach, line.reach + 1)).astype(int)
            ribbon = guide[line.top + np.arange(len(columns))[:, None], columns.clip(0, guide.shape[1] - 1)]
            jumps[line] = find_jumps(ribbon, _SHORTEST_RUN)
        return jumps

    def _draw(self, ribbon: _Ribbon, first: int, coordinates: CoordinateMap, step: int) -> None:
        """Write a ribbon where its coverage exceeds that of earlier ones. Its placements start at index `first`."""
        line, fade, (height, width) = ribbon.line, ribbon.line.margin, self._oriented(coordinates.shape)
        down, across = np.divide((height, width), self._oriented(self.shape))
        rows, picked = np.unique(np.floor(ribbon.rows * down + 1e-9).astype(int), return_index=True)
        sources, middles = ribbon.sources[picked, None], ribbon.middles[picked, None] * across
        reach = int((line.reach + fade) * across) + 1
        columns = np.floor(middles).astype(int) + np.arange(-reach, reach + 2)
        offsets = (columns - middles) / across * _FLIPS[ribbon.poses[picked], 1:]
        x = np.interp(sources, np.arange(len(line.middles)), line.middles) + offsets
        coverage = ((line.reach + fade - np.abs(offsets)) / fade).clip(0, 1) * ribbon.coverage[picked, None]
        coverage *= (x >= 0) & (x <= self._oriented(self.exemplar.usable.shape)[1] - 1)
        rows = np.broadcast_to(rows[:, None], columns.shape)
        for indices, length, wraps in zip((rows, columns), (height, width), self._oriented(self.wrap), strict=True):
            coverage *= bool(wraps) | ((indices >= 0) & (indices < length))
        y, coverage = np.broadcast_to(line.top + sources, x.shape), np.rint(255 * coverage)
        order = np.s_[:: -1 if line.is_horizontal else 1]
        pixels = (rows % height, columns % width)[order]
        wins = coverage > coordinates.coverage[pixels]
        pixels = tuple(each[wins] for each in pixels)
        coordinates.coverage[pixels] = coverage[wins]
        coordinates.labels[pixels] = np.broadcast_to(first + picked[:, None], x.shape)[wins]
        coordinates.positions[pixels] = (np.column_stack((y[wins], x[wins])[order]) + 0.5) / step - 0.5


def _placements(ribbons: list[_Ribbon], is_horizontal: bool) -> Records:
    """Return a `PLACEMENT` for each row of each ribbon, with its flip and shear. A new piece starts at each jump."""
    matrices, jumps = [np.zeros((0, 2, 2))], [np.zeros(0, bool)]
    for ribbon in ribbons:
        (along, across), slopes = _FLIPS[ribbon.poses].T, np.gradient(ribbon.line.middles)
        shears = along * slopes.take(ribbon.sources.astype(int), mode="clip") - across * np.gradient(ribbon.middles)
        matrices.append(np.column_stack([along, 0 * along, shears.clip(-2, 2), across]).reshape(-1, 2, 2))
        jumps.append(np.r_[True, (np.abs(np.diff(ribbon.sources)) > 2) | (np.diff(ribbon.poses) != 0)])
    linear = np.concatenate(matrices)
    return make_placements(
        linear[:, ::-1, ::-1] if is_horizontal else linear, pieces=np.concatenate(jumps).cumsum() - 1
    )


def _finite_ribbon(line: Line, y: int, x: float, random: np.random.Generator) -> _Ribbon:
    """Return a copy of a line that ends, centred on (y, x), with a random length, direction and sway."""
    sources, poses = np.arange(len(line.middles)), np.zeros(len(line.middles), int)
    if any(line.open_ends):  # Its only end serves twice.
        sources, poses = np.r_[sources, sources[::-1]], np.r_[poses, poses ^ 1]
    if line.open_ends[0]:
        sources, poses = len(line.middles) - 1 - sources, poses ^ 1
    if random.random() < 0.5:
        sources, poses = sources[::-1], poses[::-1] ^ 3
    rows = np.arange(round(len(sources) * _STRETCH ** random.uniform(-1, 1)))
    positions = rows * (len(sources) - 1) / (len(rows) - 1)
    shown, along = np.rint(positions).astype(int), np.interp(positions, np.arange(len(sources)), sources)
    sway = np.cos(np.outer(rows / len(rows), np.pi * np.arange(3))) @ random.uniform(-_SWAY, _SWAY, 3)
    middles = np.cumsum(np.gradient(line.middles)[sources[shown]] * len(sources) / len(rows) + sway)
    coverage = (np.minimum(rows, rows[::-1]) / (2 * line.margin)).clip(0, 1)
    return _Ribbon(line, rows + y - len(rows) // 2, along, middles - middles.mean() + x, poses[shown], coverage)


def usable_without(lines: list[Line], usable: Mask) -> Mask:
    """Return a copy of the `usable` mask that is false on the lines and just beside them."""
    clear = np.array(usable.T if lines[0].is_horizontal else usable)
    for line in lines:
        gaps = np.abs(np.arange(clear.shape[1], dtype=np.float32) - line.middles[:, None].astype(np.float32))
        clear[line.top : line.top + len(gaps)] &= gaps > line.reach + 1
    return np.ascontiguousarray(clear.T if lines[0].is_horizontal else clear)
