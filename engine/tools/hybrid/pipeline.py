"""Hybrid's pipeline analyses the family once, and then makes one hybrid for each seed."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Table, Vector
from ...core.errors import TexloomError
from ...core.limits import MAX_SIDE, require_memory
from ...core.material import Material, channel_count, with_maps
from ...core.progress import SILENT, Progress
from ...synthesis.rendering.renderer import as_result
from .family import Family, aligned
from .grafts.features import extract_features
from .grafts.pool import CandidatePool
from .grafts.rendering import ColouredGraft
from .options import MAX_PARENTS, HybridOptions, atlas_grid
from .pixels.analysis import analyse
from .pixels.synthesis import PixelHybrid, synthesise_hybrids
from .weights import weights_by_level, weights_by_pixel


def run(parents: Sequence[Material], options: HybridOptions, progress: Progress = SILENT) -> Iterator[Material]:
    """Yield `options.count` hybrids of the parents, or one atlas of them all.

    The parents are aligned. Each hybrid is then a graft of two of them, or comes from the pixel-based synthesis of
    Risser et al. (2010) if the options need that.
    """
    _check(parents, options)
    level_weights = weights_by_level(len(parents), options)
    analysis_share = 10 / (10 + options.count)
    analysing = progress.part(0, analysis_share, "Reading the images")
    family = aligned(parents, options.align)
    decisions: Iterator[ColouredGraft | PixelHybrid]
    if _can_graft(level_weights, options):
        family = family.in_palette_of(options.palette - 1) if options.palette else family
        decisions = _grafts(family, level_weights[0], options, analysing)
    else:
        masks = weights_by_pixel(family, parents, options.weight_maps)
        decisions = synthesise_hybrids(analyse(family, options, analysing), level_weights, masks, options)
    hybrids = _rendered(decisions, family.exemplar, options.count, progress.part(analysis_share, 1, "Breeding"))
    yield from [_atlas(hybrids, family, options.count)] if options.atlas else hybrids


def _can_graft(level_weights: Table, options: HybridOptions) -> bool:
    """Return whether the options allow grafts. Weights by level or pixel, or a lone parent, need the paper's method."""
    is_plain = len(level_weights) == 1 and not options.weight_maps
    return options.whole_parts and is_plain and options.jitter > 0 and int(np.count_nonzero(level_weights)) > 1


def _grafts(family: Family, weights: Vector, options: HybridOptions, progress: Progress) -> Iterator[ColouredGraft]:
    """Yield a graft for each seed from `options.seed` on. `weights` has one number for each parent."""
    pool = family.exemplar.derived(_candidate_pool, options.depth, family=family)
    for graft, donors in pool.grafts(weights, options, progress):
        yield ColouredGraft(graft, pool.features, donors if options.recolours else None)


def _candidate_pool(_: ExemplarAtlas, depth: int, family: Family) -> CandidatePool:
    """Return an empty pool with the features of a family's parents."""
    return CandidatePool(*extract_features(family.parents, family.extents, depth))


def _rendered(
    decisions: Iterator[ColouredGraft | PixelHybrid], exemplar: ExemplarAtlas, count: int, progress: Progress
) -> Iterator[Material]:
    """Yield the materials of the first `count` decisions."""
    for index, decision in enumerate(islice(decisions, count)):
        hybrid = as_result(decision.render(exemplar, progress.nth(index, count)), exemplar)
        yield with_maps(hybrid, hybrid, "hybrid")


def _atlas(hybrids: Iterator[Material], family: Family, count: int) -> Material:
    """Return one material with `count` hybrids laid out row by row."""
    (height, width), (rows, columns) = family.shape, atlas_grid(count)
    shape = rows * height, columns * width
    what = f"An atlas of {shape[1]}x{shape[0]} px"
    if max(shape) > MAX_SIDE:
        raise TexloomError(f"{what} is over the limit of {MAX_SIDE} px. Lower the count, or make separate images.")
    require_memory(4 * math.prod(shape) * channel_count(family.exemplar.material), what, "Lower the count.")
    maps = {role: np.empty((*shape, values.shape[2]), np.float32) for role, values in family.exemplar.material.items()}
    made = list[Material]()
    for index in range(rows * columns):
        # Spare cells repeat the first hybrids, so that any cell can be picked.
        top, left = index // columns * height, index % columns * width
        hybrid = next(hybrids) if index < count else made[index - count]
        if index < columns:
            made.append(hybrid)
        for role, values in hybrid.items():
            maps[role][top : top + height, left : left + width] = values
    notes = [f"Atlas of {columns} columns and {rows} rows"]
    return with_maps(family.exemplar.material, maps, "hybrids", notes)


def _check(parents: Sequence[Material], options: HybridOptions) -> None:
    """Raise `TexloomError` if there are too many parents, one is blank, or the palette's parent does not exist."""
    if len(parents) > MAX_PARENTS:
        raise TexloomError(f"There are {len(parents)} images. Pick at most {MAX_PARENTS}: five or six are plenty.")
    if (options.palette or 0) > len(parents):
        raise TexloomError(f"There is no image {options.palette} to take the palette from. Use 1 to {len(parents)}.")
    for parent in parents:
        invisible = "alpha" in parent and parent["alpha"].max() <= 0
        if invisible or all((values == values[0, 0]).all() for values in parent.values()):
            raise TexloomError(f"The image '{parent.name}' is blank, so it has nothing to pass on. Leave it out.")
