"""Mapping a result's pixels to coordinates on the lattice of patch centres, or nodes, which turbulence warps."""

import math
from dataclasses import dataclass

import numpy as np

from .....core.arrays import Indices, Stack, Table, Vector
from .....core.wrap import periods_of
from .noise import BLOCK, GREATEST_WHITE, white_noise
from .options import LayersOptions

_SPACING_SHARE = 0.15  # Of the sample's side. More keeps larger forms, and repeats more.
_WAVELENGTHS = (2, 1, 0.5)  # of the turbulence, in node spacings. Each divides two, so it wraps with the nodes.
_MARGIN = 5  # In nodes: how far a pixel can depend on others, through the patches beneath its own
_AMPLITUDE = 0.25  # Of a wavelength, at full turbulence. More bends more, until the plane folds over.


@dataclass(frozen=True)
class NodeLattice:
    """The lattice of nodes under one result. `key` seeds its turbulence."""

    window: tuple[range, range]
    """These are the rows and columns of the result, in its own pixels, each of which spans `shrink` of the plane's."""
    shrink: float
    spacings: Vector
    """This many pixels of the plane lie between nodes, in y and x."""
    periods: tuple[int, int]
    """The lattice repeats after this many nodes in y and x, or never where that is 0."""
    turbulence: float
    key: int

    @classmethod
    def of(cls, options: LayersOptions, side: int, turbulence: float, key: int) -> "NodeLattice":
        """Return the lattice for a sample of this `side` in pixels.

        Each axis that wraps gets an even number of nodes. With an `offset`, none wraps.
        """
        wanted = options.patch_size / 1.5 if options.patch_size else max(_SPACING_SHARE * side, 12)
        spacing = max(min(wanted, 0.4 * side / 2**options.stretch), 2)
        (left, top), (height, width) = options.offset or (0, 0), options.shape
        lengths = np.array(options.shape) * options.shrink
        wraps = np.array(options.wrap) & (not options.offset)
        rows, columns = np.where(wraps, 2 * np.ceil(lengths / (2 * spacing)).astype(int), 0).tolist()
        spacings = np.where(wraps, lengths / np.maximum([rows, columns], 1), spacing)
        return cls(
            (range(top, top + height), range(left, left + width)),
            options.shrink,
            spacings,
            (rows, columns),
            turbulence,
            key,
        )

    @property
    def pixel_periods(self) -> tuple[int, int]:
        """Return the result's height and width along the axes that wrap, and otherwise 0."""
        return periods_of(tuple(map(len, self.window)), (self.periods[0] > 0, self.periods[1] > 0))

    def nodes(self) -> list[range]:
        """Return the rows and columns of all nodes that the window depends on, starting at even ones."""
        reach = _MARGIN + self.turbulence * _AMPLITUDE * GREATEST_WHITE * sum(_WAVELENGTHS)
        ends = (self._to_lattice(axis, np.array([lines[0], lines[-1]])) for axis, lines in enumerate(self.window))
        return [range(2 * math.floor((first - reach) / 2), math.ceil(last + reach) + 1) for first, last in ends]

    def coordinates(self, rows: range, columns: range) -> Stack:
        """Return `(2, rows, columns)`: the y and x of a rectangle of pixels, in node spacings and with turbulence.

        The rectangle must not cross a multiple of `BLOCK` pixels.
        """
        lines = rows, columns
        v, u = (
            self._to_lattice(axis, np.arange(BLOCK) + part.start // BLOCK * BLOCK) for axis, part in enumerate(lines)
        )
        coordinates = np.stack(np.broadcast_arrays(v[:, None], u))
        if self.turbulence:
            coordinates += sum(self._turbulence_octave(v, u, octave) for octave in range(len(_WAVELENGTHS)))
        top, left = rows.start % BLOCK, columns.start % BLOCK
        return np.ascontiguousarray(coordinates[:, top : top + len(rows), left : left + len(columns)])

    def _to_lattice(self, axis: int, pixels: Indices) -> Vector:
        """Return the coordinate of each of some rows or columns of pixels, in node spacings and without turbulence."""
        return ((pixels + 0.5) * self.shrink - 0.5) / self.spacings[axis]

    def _turbulence_octave(self, v: Vector, u: Vector, octave: int) -> Stack:
        """Return `(2, len(v), len(u))`: one octave's shift in node spacings, by a B-spline through white noise."""
        wavelength = _WAVELENGTHS[octave]
        (rows, row_weights), (columns, column_weights) = _spline(v / wavelength), _spline(u / wavelength)
        knots = [np.arange(line.min(), line.max() + 1) for line in (rows, columns)]
        periods = round(self.periods[0] / wavelength), round(self.periods[1] / wavelength)
        amplitude = np.float32(self.turbulence * _AMPLITUDE * wavelength)
        values = white_noise(self.key + octave, knots, periods, 2) * amplitude
        values = np.einsum("cyxt,xt->cyx", values[:, :, columns - columns.min()], column_weights)
        return np.einsum("cytx,yt->cyx", values[:, rows - rows.min()], row_weights)


def _spline(positions: Vector) -> tuple[Indices, Table]:
    """Return the `(count, 4)` knots round each position, and their weights in a uniform cubic B-spline."""
    knots = np.floor(positions).astype(np.int64)[:, None] + np.arange(-1, 3)
    gaps = np.abs(positions[:, None] - knots)
    return knots, (((2 - gaps) ** 3 - 4 * (1 - gaps).clip(0) ** 3) / 6).astype(np.float32)
