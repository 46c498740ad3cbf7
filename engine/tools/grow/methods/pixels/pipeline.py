"""Scatter pieces of the sample at the coarsest level, and then upsample and correct level by level."""

import math
from dataclasses import dataclass

import numpy as np

from .....analysis.exemplar import ExemplarAtlas
from .....analysis.guides import float_guide
from .....core.arrays import Image, Indices, Stack, Vector
from .....core.limits import require_memory
from .....core.material import Material, main_role
from .....core.progress import Progress
from .....imaging.masks import clearance
from .....imaging.randomness import stratified, stream
from .....imaging.resample import blurred, reduced_by
from .....synthesis.pixelwise.candidates import Search
from .....synthesis.pixelwise.coordinates import magnified
from .....synthesis.pixelwise.stack import Level, build_stack
from .....synthesis.pixelwise.synthesis import CorrectionRules, correct, level_shapes, spatially_jittered, upsampled
from .options import PixelsOptions

_SEARCHED_PIXELS = 600**2  # Larger samples are matched on a smaller copy, and magnified.
_BYTES_PER_PIXEL = 700  # Of the whole stack. More refuses jobs that would fit.
_PIECE_SHARE = 0.3  # Of the sample's side. Larger pieces keep larger shapes, and make fewer new ones.
_COHERENCE = 4.0  # More keeps larger pieces and sharper texture, and less hides their joins better.
_SEARCH = Search(per_exemplar=2, depth=3)  # More candidates mend joins better, and slow every correction.


@dataclass(frozen=True)
class ExemplarStack:
    """This is an exemplar with its Gaussian stack, from the coarsest level to the finest."""

    exemplar: ExemplarAtlas
    cell: int
    """A pixel of the finest level is this many of the sample's wide."""
    levels: list[Level]


def analyse(exemplar: ExemplarAtlas, options: PixelsOptions, progress: Progress) -> ExemplarStack:
    """Return the exemplar's stack, which is built once."""
    return exemplar.derived(_analysis, progress=progress)


def synthesize(analysis: ExemplarStack, options: PixelsOptions, seed: int, progress: Progress) -> Material:
    """Return a seed's result: scatter and jitter, then upsample and correct at each level, and then magnify."""
    levels, cell, random = analysis.levels, analysis.cell, stream(seed, "pixels")
    height, width = (-(-n // cell) for n in options.shape)
    require_memory(30 * height * width, f"A result of {options.size[0]}x{options.size[1]} px")
    shapes = level_shapes((height, width), len(levels))
    piece = (options.patch_size or _PIECE_SHARE * analysis.exemplar.clear_side) / cell
    places = _scattered(levels[0], shapes[0], piece, random)
    places = spatially_jittered(places, levels[0].grid, options.jitter, random)
    for index, (level, shape) in enumerate(zip(levels, shapes, strict=True)):
        progress.report(0.8 * 3.0 ** (index - len(levels)))
        if index:
            places = upsampled(places, levels[index - 1].grid, level.grid, shape)
        for _ in range(1 if level is levels[-1] else 2):
            correct(places, CorrectionRules(level, _usage_weights(places, level), _COHERENCE, options.wrap), passes=1)
    sources = np.stack(levels[-1].grid.coordinates(places), axis=2) * np.array([1, cell, cell], np.int32)
    return magnified(analysis.exemplar, sources, cell, options.shape, options.wrap).render(progress.part(0.8, 1))


def _analysis(exemplar: ExemplarAtlas, progress: Progress) -> ExemplarStack:
    """Return a new stack of the samples' guides, each reduced by `cell` and padded to one size."""
    count, (height, width) = len(exemplar.boxes), np.max([box.shape for box in exemplar.boxes], axis=0).tolist()
    cell = max(1, min(math.ceil(math.sqrt(count * height * width / _SEARCHED_PIXELS)), exemplar.clear_side // 12))
    require_memory(count * height * width / cell**2 * _BYTES_PER_PIXEL, "Reading these samples", "Use fewer samples.")

    def by_sample(image: Image, beyond: str) -> Stack:
        """Return `(samples, rows, columns, channels)`: each sample's part, padded in numpy's mode `beyond`, reduced."""
        samples = (image[box.place] for box in exemplar.boxes)
        padded = (np.pad(s, [(0, height - len(s)), (0, width - s.shape[1]), (0, 0)], beyond) for s in samples)  # type: ignore[call-overload]
        return np.stack([reduced_by(sample, cell) for sample in padded])

    usable = by_sample(exemplar.usable[..., None].astype(np.float32), "constant")[..., 0] > 0.999
    maps = {role: by_sample(values, "edge") for role, values in exemplar.material.items()}
    levels = max(2, round(math.log2(exemplar.clear_side / cell)) - 3)
    room = np.stack([clearance(sample) for sample in usable])
    stack = build_stack(float_guide(maps, usable, main_role(exemplar.material)), room, levels, _SEARCH, progress)
    return ExemplarStack(exemplar, cell, stack)


def _scattered(level: Level, shape: tuple[int, int], piece: float, random: np.random.Generator) -> Indices:
    """Return the coarsest level's places, a plane of `shape`: squares `piece` cells wide from all over the samples.

    The squares lie in shifted rows. This stands for the levels that are coarser than the stack, at full jitter and with
    no correction.
    """
    grid = level.grid
    side = max(1, round(piece / grid.spacing))
    y, x = np.indices(shape)
    row, y = np.divmod(y, side)
    column, x = np.divmod((x + random.integers(0, shape[1], len(y))[row]) % shape[1], side)
    pieces = row * (column.max() + 1) + column
    count, allowed = pieces.max() + 1, np.flatnonzero(level.allowed)
    strata = stratified(count, random)
    sample, *centre = grid.coordinates(allowed[(strata * (len(allowed) - 1)).astype(int)])
    span = (side - 1) * grid.spacing
    top, left = (
        (middle - span // 2).clip(grid.spacing, max(n * grid.stride - span - grid.spacing, grid.spacing))
        for middle, n in zip(centre, grid.shape[1:], strict=True)
    )
    return grid.places(sample[pieces], top[pieces] + y * grid.spacing, left[pieces] + x * grid.spacing)


def _usage_weights(places: Indices, level: Level) -> Vector:
    """Return a weight for each place of the level, which is lower where it is overused and 0 where it is not allowed.

    Without this usage penalty, correction drifts to the blandest parts.
    """
    if level.grid.spacing < 4:
        return level.allowed
    uses = np.bincount(places.ravel(), minlength=len(level.allowed)).astype(np.float32)
    near, room = (blurred(v.reshape(-1, level.grid.pitch), level.grid.step).ravel() for v in (uses, level.allowed))
    usual = room * np.float32(places.size / np.count_nonzero(level.allowed))
    return level.allowed * np.minimum((usual + 1e-6) / (near + 1e-6), 1) ** 2
