"""Each pixel mixes three shifted copies of the sample in Gaussian space, where that loses no contrast."""

import math
from dataclasses import dataclass

import numpy as np

from .....analysis.exemplar import ExemplarAtlas
from .....core.arrays import Image, Indices, Matrix, Points, Table
from .....core.material import Material
from .....core.progress import Progress
from .....imaging.compiled import kernel
from .....imaging.gaussianise import REACH
from .....imaging.parallel import by_rows
from .....imaging.randomness import stratified, stream
from .....synthesis.rendering.renderer import as_result
from ...method import MethodOptions
from .periodic import PeriodicSamples, made_periodic

_PATCH_SHARE = 0.25  # Of the sample's side. More keeps larger forms, and shows them again sooner.
_ROW_HEIGHT = math.sqrt(3) / 2


def analyse(exemplar: ExemplarAtlas, options: MethodOptions, progress: Progress) -> ExemplarAtlas:
    """Return the exemplar, with its samples taken to Gaussian space for every seed to come."""
    _periodic_samples(exemplar, options)
    return exemplar


def synthesize(exemplar: ExemplarAtlas, options: MethodOptions, seed: int, progress: Progress) -> Material:
    """Return a texture in which each corner of a triangle grid centres a patch from a random place on the samples."""
    rows, columns = _triangle_grid(options.shape, _edge(exemplar, options))
    samples = _periodic_samples(exemplar, options)
    strata = stratified((rows + 1) * (columns + 2), stream(seed, "histogram"))
    picked = samples.centres[np.minimum((strata * len(samples.centres)).astype(int), len(samples.centres) - 1)]
    sources = np.stack(np.divmod(picked, samples.width), axis=1).reshape(rows + 1, columns + 2, 2)
    if options.wrap[0]:
        sources[-1] = sources[0]
    if options.wrap[1]:
        sources[:, -2:] = sources[:, :2]
    return as_result(TriangleBlend(options.shape, samples, sources).render(exemplar, progress), exemplar)


def _edge(exemplar: ExemplarAtlas, options: MethodOptions) -> float:
    """Return the longest edge that a triangle may have, in pixels."""
    return min(options.patch_size or _PATCH_SHARE * exemplar.clear_side, 0.4 * (exemplar.clear_side - 3))


def _periodic_samples(exemplar: ExemplarAtlas, options: MethodOptions) -> PeriodicSamples:
    """Return the exemplar's periodic samples for the options' patches, which are made once."""
    reach = math.ceil(_edge(exemplar, options)) + 1
    return exemplar.derived(made_periodic, reach)


def _triangle_grid(shape: tuple[int, int], edge: float) -> tuple[int, int]:
    """Return the rows and columns of triangles that fill the result exactly.

    Every other row is shifted, so an even number of them tiles.
    """
    return 2 * math.ceil(shape[0] / (2 * _ROW_HEIGHT * edge)), max(2, math.ceil(shape[1] / edge))


@dataclass(frozen=True)
class TriangleBlend:
    """In this decision, each pixel mixes the patches that are centred on the three corners of its triangle."""

    shape: tuple[int, int]
    samples: PeriodicSamples
    sources: Points
    """They are `(rows + 1, columns + 2, 2)`: the pixel under each corner. Odd rows start half a triangle early."""

    def render(self, exemplar: ExemplarAtlas, progress: Progress) -> dict[str, Image]:
        """Return the maps by role, blended in Gaussian space and mapped back to the samples' histograms."""
        gaussians = self.samples.gaussians
        maps = {role: np.empty((*self.shape, g.values.shape[2]), np.float32) for role, g in gaussians.items()}

        def render_rows(top: int, bottom: int) -> None:
            """Write these rows of every map."""
            taps = np.empty((bottom - top, self.shape[1], 3), np.uint32)
            weights = np.empty(taps.shape, np.float32)
            _triangle_taps(self.sources, self.samples.width, self.shape[0], top, taps, weights)
            for role, g in gaussians.items():
                pixels, mean = g.values.reshape(-1, len(g.mean)), tuple(g.mean)
                out = maps[role][top:bottom].reshape(-1, len(mean))
                _blend(pixels, taps.reshape(-1, 3), weights.reshape(-1, 3), g.tables, g.axes, mean, out)

        by_rows(render_rows, self.shape, progress)
        return maps


@kernel
def _triangle_taps(sources: Points, stride: int, height: int, top: int, taps: Indices, weights: Image) -> None:
    """Write three flat source indices for each pixel from row `top` on, and weights whose squares sum to one.

    `taps` and `weights` are `(rows, width, 3)`. Such weights keep the variance. They are the barycentric ones cubed, so
    that most pixels show one patch and few show ghosts. `stride` is the samples' width, and `height` the result's.
    """
    rows, columns, width = sources.shape[0] - 1, sources.shape[1] - 2, taps.shape[1]
    starts = np.empty((2, columns + 2), np.int64)
    for line in range(taps.shape[0]):
        y = top + line
        row = y * rows // height
        even, odd = row + row % 2, row + 1 - row % 2
        toward_odd = np.float32(abs(y * rows / height - even))
        for shifted, corner_row in enumerate((even, odd)):
            for column in range(columns + 2):
                corner_y, corner_x = corner_row * height // rows, (2 * column - shifted) * width // (2 * columns)
                source_y, source_x = sources[corner_row, column, 0], sources[corner_row, column, 1]
                starts[shifted, column] = (source_y + y - corner_y) * stride + source_x - corner_x
        for x in range(width):
            skewed = x * (columns / width) + toward_odd / 2
            column = int(skewed)
            along = np.float32(skewed - column)
            if along >= toward_odd:
                a, b, c = np.float32(1) - along, along - toward_odd, toward_odd
                second = starts[0, column + 1]
            else:
                a, b, c = np.float32(1) - toward_odd, toward_odd - along, along
                second = starts[1, column]
            a, b, c = a * a * a, b * b * b, c * c * c
            scale = np.float32(1) / math.sqrt(a * a + b * b + c * c)
            taps[line, x, 0], weights[line, x, 0] = starts[0, column] + x, a * scale
            taps[line, x, 1], weights[line, x, 1] = second + x, b * scale
            taps[line, x, 2], weights[line, x, 2] = starts[1, column + 1] + x, c * scale


@kernel
def _blend(
    pixels: Table, taps: Indices, weights: Table, tables: Table, axes: Matrix, mean: tuple[float, ...], out: Table
) -> None:
    """Write each pixel's mix of its three taps into `out`, `(count, channels)`, mapped back from Gaussian space.

    `taps` and `weights` are `(count, 3)`. `mean` is a tuple so that the loops over channels unroll.
    """
    last = tables.shape[1] - 1
    scale, middle, top = np.float32(last / (2 * REACH)), np.float32(last / 2), np.float32(last - 0.001)
    for i in range(len(out)):
        first, second, third = taps[i, 0], taps[i, 1], taps[i, 2]
        a, b, c = weights[i, 0] * scale, weights[i, 1] * scale, weights[i, 2] * scale
        for channel in range(len(mean)):
            out[i, channel] = mean[channel]
        for component in range(len(mean)):
            mixed = a * pixels[first, component] + b * pixels[second, component] + c * pixels[third, component]
            position = min(max(middle + mixed, np.float32(0)), top)
            entry = np.uint32(position)
            low = tables[component, entry]
            value = low + (position - np.float32(entry)) * (tables[component, entry + np.uint32(1)] - low)
            for channel in range(len(mean)):
                out[i, channel] += axes[channel, component] * value
