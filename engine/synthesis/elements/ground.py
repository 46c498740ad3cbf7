"""The ground between loose elements: separating it from them on the exemplar, and synthesising more of it."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...analysis.elements.finding import Elements
from ...analysis.elements.segmentation import nearest_labels
from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Labels, Plane, Points, Table
from ...core.material import with_maps
from ...core.progress import Progress
from ...core.wrap import NO_WRAP, Wrap
from ...imaging.compiled import kernel
from ...imaging.masks import clearance
from ...imaging.parallel import by_rows
from ...imaging.randomness import smooth_noise, stream
from ...imaging.resample import blurred, filled, resized
from ..patches.quilt import Quilt
from ..patches.rules import PatchRules
from ..rendering.coordinates import CoordinateMap, translations
from ..rendering.layout import Layout

_HALO = 0.22  # Of an element's width: the ground that goes with it. More keeps longer shadows, and leaves less to grow.
_WIDE = 0.16  # Of the sample's side. Ground this wide is grown by patches. Less makes them so small that they crawl.
_JITTER = 0.25  # Of a chip's side. More hides the chips' grid, and needs smaller chips.
_JITTER_SIDE = 256  # Of the noise that is repeated. More never lets the eye find it, and takes longer.


@dataclass(frozen=True)
class Ground:
    """An exemplar's bare ground, and how its loose elements lie on that. Lengths are in the exemplar's pixels."""

    exemplar: ExemplarAtlas
    """It is usable only on bare ground, and smoothly filled elsewhere."""
    owners: Labels
    """This is the label of the element nearest to each pixel of the exemplar."""
    coverage: Plane
    """This is how much each pixel hides of a new ground when it is laid with its owner, in 255ths."""
    halo: float
    """The coverage falls to 0 within this distance of a face."""
    density: float
    """Elements take up this share of the sample."""
    gap: float
    """Most elements are at least this far from their nearest neighbours."""

    def lay_out(
        self, shape: tuple[int, int], wrap: Wrap, seed: int, progress: Progress, *, sketch: bool = False
    ) -> Layout:
        """Return a layout of bare ground alone: in patches where the sample has room for them, and else in chips."""
        exemplar = self.exemplar
        if exemplar.clear_side >= max(24, _WIDE * exemplar.side):
            return Quilt(exemplar, shape, wrap, 0.26 * exemplar.side, PatchRules()).lay_out(
                seed, progress, sketch=sketch
            )
        return _chip_layout(exemplar, shape, wrap, stream(seed, "ground"))


def find_ground(exemplar: ExemplarAtlas, elements: Elements) -> Ground:
    """Return the ground on which these loose elements lie, with their halos, density and gap."""
    labels, shape = elements.labels, exemplar.usable.shape
    zoom, halo = shape[0] / len(labels), _HALO * elements.width
    nearest, distances = nearest_labels(labels)
    borders = cv2.morphologyEx(nearest.astype(np.float32), cv2.MORPH_GRADIENT, np.ones((2, 2))) > 0
    to_border = cv2.distanceTransform((~borders).view(np.uint8), cv2.DIST_L2, 3).clip(0, 1e4)
    # The face and its blurred edge are whole. The rest fades out before it meets the next element's share.
    beyond = (distances - 1.5).clip(0)
    coverage = (1 - beyond / np.minimum(halo / zoom, beyond + to_border + 1e-3)).clip(0, 1)
    gaps = np.full(labels.max() + 1, np.inf)
    np.minimum.at(gaps, nearest[borders], (2 * distances[borders] - 1) * zoom)
    seen = resized(exemplar.usable.astype(np.float32), labels.shape) > 0.5
    density = float((labels > 0)[seen].mean())
    widest_gap = elements.width * (np.sqrt(0.8 / density) - 1)
    gap = float(np.clip(np.percentile(gaps[elements.numbers].clip(0, 1e4), 40), 1, max(1, widest_gap)))
    to_element = resized(distances * np.float32(zoom), shape)
    between = to_element[exemplar.usable & (to_element > 0)]
    bare = exemplar.usable & (
        to_element >= min(halo / 2 + 1.5 * zoom, np.percentile(between, 45) if len(between) else 0)
    )
    if (inner := bare & (clearance(exemplar.usable) > 2 * zoom)).any():  # The edge may hold slivers of elements.
        bare = inner
    maps = {role: filled(values, bare) for role, values in exemplar.material.items()}
    owners = cv2.resize(nearest, shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)
    coverage = np.rint(255 * resized(coverage.astype(np.float32), shape) * exemplar.usable).astype(np.uint8)
    return Ground(
        ExemplarAtlas(with_maps(exemplar.material, maps), bare, exemplar.boxes),
        owners,
        coverage,
        halo + 2 * zoom,
        density,
        gap,
    )


def _chip_layout(exemplar: ExemplarAtlas, shape: tuple[int, int], wrap: Wrap, random: np.random.Generator) -> Layout:
    """Return a layout of chips: the cells of a grid with ragged borders, each from a random spot of the ground.

    Nothing is matched or cut, since ground that is too narrow for patches has no room for shapes either.
    """
    clearances = clearance(exemplar.usable)
    reach = int(np.percentile(clearances[exemplar.usable], 85))
    side, centres = max(2.0, 2 * reach / (1 + 2 * _JITTER)), np.argwhere(clearances >= reach)
    grid = [max(1, round(n / side)) for n in shape]
    sources = centres[random.integers(0, len(centres), grid)].astype(np.int32)
    noises = [smooth_noise((_JITTER_SIDE,) * 2, side / 2, random, octaves=2) for _ in "yx"]
    jitter = np.rint(np.tanh(np.dstack(noises)) * _JITTER * side).astype(np.int32)
    lines = [_chip_lines(length, count, int(side) + 1) for length, count in zip(shape, grid, strict=True)]
    coordinates = CoordinateMap.blank(shape, translations(np.zeros((1, 2))), wrap, warped=True)
    coordinates.labels[:] = 0
    by_rows(
        lambda top, end: _write_chips(sources, jitter, lines[0], lines[1], top, coordinates.positions[top:end]), shape
    )
    return Layout(exemplar.derived(_high_passed, side / 2) if exemplar.palette is None else exemplar, coordinates)


def _high_passed(exemplar: ExemplarAtlas, sigma: float) -> ExemplarAtlas:
    """Return the exemplar without what is broader than `sigma` pixels, since chips are too small to be levelled."""
    maps = {
        role: v - blurred(v, sigma, NO_WRAP) + v[exemplar.usable].mean(axis=0) for role, v in exemplar.material.items()
    }
    return ExemplarAtlas(with_maps(exemplar.material, maps), exemplar.usable, exemplar.boxes)


def _chip_lines(length: int, count: int, margin: int) -> Table:
    """Return `(length + 2 * margin, 2)`: for each pixel along one axis, its chip's index and that chip's middle pixel.

    The axis has `count` chips, and the table goes on round the torus for `margin` pixels past each end.
    """
    chips = np.arange(-margin, length + margin) * count // length
    return np.column_stack([chips % count, (2 * chips + 1) * length // (2 * count)]).astype(np.int32)


@kernel
def _write_chips(sources: Points, jitter: Points, rows: Table, columns: Table, top: int, out: Points) -> None:
    """Write the exemplar's (y, x) for each pixel into `out`, which is `(rows, width, 2)` from the result's row `top`.

    `sources` has the centre of each chip on the exemplar, and `rows` and `columns` are `_chip_lines`. A pixel belongs
    to the chip that its step of the tiling `jitter` lands in.
    """
    margin = (len(columns) - out.shape[1]) // 2
    for row in range(top, top + len(out)):
        for column in range(out.shape[1]):
            shift = jitter[row % _JITTER_SIDE, column % _JITTER_SIDE]
            down, across = rows[row + shift[0] + margin], columns[column + shift[1] + margin]
            out[row - top, column, 0] = sources[down[0], across[0], 0] + row - down[1]
            out[row - top, column, 1] = sources[down[0], across[0], 1] + column - across[1]
