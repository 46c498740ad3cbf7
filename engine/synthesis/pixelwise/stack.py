"""The analysis: a Gaussian stack of the exemplars, with a descriptor and a set of candidates for every point.

A stack is a pyramid whose levels are blurred and not shrunk (Lefebvre and Hoppe 2005), so that a coarse level can still
point between its own pixels.
"""

from dataclasses import dataclass

import numpy as np

from ...analysis.guides import CHANNELS
from ...core.arrays import Image, Indices, Matrix, Stack, Table, Vector
from ...core.progress import SILENT, Progress
from ...imaging.compiled import inlined, kernel
from ...imaging.components import principal_axes, subsampled
from ...imaging.parallel import each
from ...imaging.resample import blurred
from .candidates import Search, find_candidates

VALUES = 128
"""A 5×5 neighbourhood is padded with zeros to this many values, which the compiler vectorises whole."""
COMPONENTS = 16
"""This many principal components of a neighbourhood are kept. The paper's six lose thin lines once alpha is a channel.
"""
_DEEP_COMPONENTS = 6  # Of each level, in the multiscale descriptor. More match better, and slow the search.
_MAX_STEP = 4  # Points to a spacing. More place coarse shapes more finely, and cost memory by their square.
_MARGIN = 3  # In steps. A child lies one beyond its parent, and its neighbourhood two more.


@dataclass(frozen=True)
class Grid:
    """The points at which one level is stored. A *place* is one index that names an exemplar and a point in it."""

    spacing: int
    """This many exemplar pixels lie between the neighbours of a neighbourhood. It is 2^(L − l) in the paper."""
    shape: tuple[int, int, int]
    """This counts exemplars, rows and columns, without the margin that repeats each exemplar's edge."""

    @property
    def step(self) -> int:
        """Return the points from one neighbour to the next. A blurred level loses nothing by keeping only four."""
        return min(self.spacing, _MAX_STEP)

    @property
    def stride(self) -> int:
        """Return the exemplar pixels from one point to the next."""
        return self.spacing // self.step

    @property
    def margin(self) -> int:
        """Return the number of points that are added at each edge of each exemplar."""
        return _MARGIN * self.step

    @property
    def pitch(self) -> int:
        """Return the difference between the places of a point and of the one below it."""
        return self.shape[2] + 2 * self.margin

    def places(self, sample: Indices | int, y: Indices, x: Indices) -> Indices:
        """Return the places nearest to coordinates in exemplar pixels, clamped to the exemplar numbered `sample`."""
        _, rows, columns = self.shape
        row, column = (((v + self.stride // 2) // self.stride).clip(0, n - 1) for v, n in ((y, rows), (x, columns)))
        row = row + sample * (rows + 2 * self.margin)
        return ((row + self.margin) * self.pitch + column + self.margin).astype(np.int32)

    def coordinates(self, places: Indices) -> tuple[Indices, Indices, Indices]:
        """Return the exemplar of each place, and its y and x in exemplar pixels."""
        line, column = np.divmod(places, self.pitch)
        sample, row = np.divmod(line, self.shape[1] + 2 * self.margin)
        return sample, (row - self.margin) * self.stride, (column - self.margin) * self.stride

    def mirrored(self, places: Indices) -> Indices:
        """Return the places as far from the right edge as these are from the left."""
        return places + self.pitch - 1 - 2 * (places % self.pitch)

    def by_place(self, values: Stack, repeat_edges: bool = True) -> Table:
        """Return `(exemplars, rows, columns, ...)` values as a table indexed by place.

        Margins repeat the edge, or are 0.
        """
        margins = [(0, 0), (self.margin,) * 2, (self.margin,) * 2] + [(0, 0)] * (values.ndim - 3)
        table = np.pad(values, margins, "edge") if repeat_edges else np.pad(values, margins)
        return table.reshape(-1, *values.shape[3:])

    def by_point(self, table: Table) -> Stack:
        """Return a table that is indexed by place as `(exemplars, rows, columns, ...)`, without the margins."""
        inside = slice(self.margin, -self.margin)
        return table.reshape(self.shape[0], -1, self.pitch, *table.shape[1:])[:, inside, inside]


@dataclass(frozen=True)
class Level:
    """One level of the stack. Its tables are indexed by place."""

    grid: Grid
    pixels: Table
    """These are the channels of the blurred guides."""
    basis: Matrix
    """These are the principal axes of the neighbourhoods, `(COMPONENTS, VALUES)`."""
    descriptors: Table
    """Each is a place's neighbourhood along those axes."""
    variance: float
    """This is the total variance of the neighbourhoods."""
    candidates: Indices
    """Each row has the places that look most like its own, equally many from each exemplar."""
    allowed: Vector
    """This is 1 where a result may point, and otherwise 0."""


def build_stack(
    guides: Stack, clearances: Stack, count: int, search: Search, progress: Progress = SILENT
) -> list[Level]:
    """Return `count` levels from coarse to fine, of `(exemplars, height, width, CHANNELS)` guides.

    `clearances` has each pixel's distance from what must not be used. A level keeps half a spacing away where it can.
    """
    levels: list[Level] = []
    work = np.cumsum([0] + [min(1, _MAX_STEP / 2**index) ** 2 for index in range(count)])
    stack = list(guides)
    for index in range(count):
        share = progress.part(work[index] / work[-1], work[index + 1] / work[-1])
        stack = _next_blur(stack, 2**index)
        grid = Grid(2**index, (len(stack), stack[0].shape[0], stack[0].shape[1]))
        pixels = grid.by_place(np.stack(stack))
        allowed = _allowed(clearances[:, :: grid.stride, :: grid.stride], grid.spacing)
        basis, descriptors, variance = _principal_descriptors(grid, pixels, allowed)
        finer = [(level.grid, level.descriptors) for level in levels[: search.depth - 1]]
        deep = _multiscale_descriptors([(grid, descriptors), *finer])
        sample, y, x = find_candidates(deep, allowed, search, share)
        candidates = grid.by_place(grid.places(sample, y * grid.stride, x * grid.stride))
        weights = grid.by_place(allowed.astype(np.float32), repeat_edges=False)
        levels.insert(0, Level(grid, pixels, basis, descriptors, variance, candidates, weights))
    return levels


def _next_blur(stack: list[Image], spacing: int) -> list[Image]:
    """Return the images of this spacing from those of half of it: blurred by half a spacing, and thinned if coarse."""
    if spacing == 1:
        return stack
    thinning = 2 if spacing > _MAX_STEP else 1
    sigma = min(spacing, _MAX_STEP) * thinning * np.sqrt(3) / 4
    return each(lambda image: np.ascontiguousarray(blurred(image, sigma)[::thinning, ::thinning]), stack)


def _allowed(clearances: Stack, spacing: int) -> Stack:
    """Return `(exemplars, rows, columns)` booleans: the points far enough from unusable pixels for this spacing."""
    return (clearances > 0) & (clearances >= min(spacing / 2 + 2, clearances.max() / 2))


def _principal_descriptors(grid: Grid, pixels: Table, allowed: Stack) -> tuple[Matrix, Table, float]:
    """Return the principal axes of a level's 5×5 neighbourhoods, every neighbourhood along them, and their variance.

    The axes are `(COMPONENTS, VALUES)`, and the descriptors are `(places, COMPONENTS)`.
    """
    places = np.flatnonzero(grid.by_place(np.ones(grid.shape, bool), repeat_edges=False)).astype(np.int32)
    reach = np.arange(-2, 3, dtype=np.int32)
    around = ((reach[:, None] * grid.pitch + reach) * grid.step).ravel().astype(np.int32)
    falloff = np.repeat(np.exp(-(reach[:, None] ** 2 + reach**2) / 12, dtype=np.float32), pixels.shape[1])
    chosen = subsampled(places[allowed.ravel()], 2048)
    _, axes, variances = principal_axes(pixels[chosen[:, None] + around].reshape(len(chosen), -1) * falloff)
    basis = np.zeros((COMPONENTS, VALUES), np.float32)
    basis[:, : len(falloff)] = axes[:, :COMPONENTS].T * falloff
    descriptors = np.zeros((len(pixels), COMPONENTS), np.float32)
    each(lambda some: _project_all(pixels, basis, some, around, descriptors), np.array_split(places, 8))
    return basis, descriptors, float(variances.sum()) + 1e-8


def _multiscale_descriptors(levels: list[tuple[Grid, Table]]) -> Stack:
    """Return `(exemplars, rows, columns, components)`: the first level's multiscale descriptors, of total variance 1.

    Each joins the leading components of that level and of the finer ones that follow (Risser et al. 2010, section 2).
    """
    stride = levels[0][0].stride
    parts = [g.by_point(table)[:, :: stride // g.stride, :: stride // g.stride] for g, table in levels]
    deep = np.concatenate([part[..., :_DEEP_COMPONENTS] for part in parts], axis=3)
    deep /= np.float32(np.sqrt(subsampled(deep.reshape(-1, deep.shape[3]), 4096).var(axis=0).sum()) + 1e-4)
    return deep


@inlined
def project(pixels: Table, basis: Matrix, neighbours: Indices, values: Vector, descriptor: Vector) -> None:
    """Write the `(COMPONENTS,)` descriptor of the neighbourhood whose 25 places are `neighbours`.

    `values` is `(VALUES,)` scratch space.
    """
    for tap in range(25):
        for channel in range(CHANNELS):
            values[tap * CHANNELS + channel] = pixels[np.uint32(neighbours[tap]), channel]
    for component in range(COMPONENTS):
        total = np.float32(0)
        for index in range(VALUES):
            total += values[index] * basis[component, index]
        descriptor[component] = total


@kernel
def _project_all(pixels: Table, basis: Matrix, places: Indices, around: Indices, descriptors: Table) -> None:
    """Write these places' rows of `descriptors`, which is `(all places, COMPONENTS)`.

    `around` has the 25 steps from a place to its neighbourhood.
    """
    neighbours, values = np.empty(25, np.int32), np.zeros(VALUES, np.float32)
    descriptor = np.empty(COMPONENTS, np.float32)
    for place in places:
        for tap in range(25):
            neighbours[tap] = place + around[tap]
        project(pixels, basis, neighbours, values, descriptor)
        for component in range(COMPONENTS):
            descriptors[place, component] = descriptor[component]
