"""Blend (Das and Mould, *Synthesis of Non-homogeneous Textures by Laplacian Pyramid Coefficient Mixing*)."""

from collections.abc import Iterator
from typing import NamedTuple

from ...analysis.tiling import wrap_of
from ...core.limits import require_memory, require_usable_size, side_seed
from ...core.material import Array, Material, with_maps
from ...core.progress import SILENT, Progress
from ...core.wrap import WRAPS
from ...imaging.resample import blurred
from .. import relief
from ..grow import pipeline as grow
from ..grow.options import GrowOptions
from .factor import factor_map, transition_weight
from .islands import islands
from .mixing import mix_coefficients
from .options import BlendOptions
from .pair import Pair, analyse_pair
from .rendering import Transition
from .vote import coefficient_vote, combined_scores, height_score, score_threshold, winner_mask

_MASK_ROLE = "mask"
_ISLANDS_ACROSS = 10  # The sample, where its structure calls for them. More islands split more bricks.
_ISLAND_WEIGHT = 0.7  # In the vote. More keeps islands whole, and less frays their borders along the details.
_BORDER = 0.01  # Of the sample's side: how far the details of each side reach past its colour. More shows as ghosts.
_WORKING_PLANES = 26  # Float planes at the peak, beside the maps. More refuses jobs that would fit.


class _Settings(NamedTuple):
    island_width: int
    separation: float
    height_weight: float
    mixes: bool
    """Even inputs that are kept apart mix along their borders, unless the user asks for a separation of 1."""


def run(a: Material, b: Material, options: BlendOptions, progress: Progress = SILENT) -> Iterator[Material]:
    a, b = relief.asked_for([a, b], options, progress)
    for material in (a, b):
        require_usable_size(material)
    width, height = size = options.size or (max(a.size[0], b.size[0]), max(a.size[1], b.size[1]))
    channels = sum(max(m[role].shape[2] for m in (a, b) if role in m) for role in {*a, *b})
    require_memory(width * height * 4 * (3 * channels + _WORKING_PLANES), f"A blend of {width}x{height} px")
    grows = options.size is not None or a.size != b.size
    pair = None
    for index, seed in enumerate(options.seeds):
        share = progress.nth(index, options.count)
        if pair is None or grows:
            pair = _pair_at_size(a, b, size, options, seed, share.part(0, 0.6 if grows else 0.1, "Reading the inputs"))
        yield _blend(pair, options, seed, share.part(0.6 if grows else 0.1, 1, "Blending"))


def _blend(pair: Pair, options: BlendOptions, seed: int, progress: Progress) -> Material:
    width, separation, _, mixes = settings = _settings(pair, options)
    transition = _decide(pair, factor_map(options, pair.shape, seed), settings, seed)
    like, maps = pair.a.material, {_MASK_ROLE: transition.mask}
    for role in sorted(like.keys() - maps.keys()):
        progress.report(len(maps) / (len(like) + 1))
        maps[role] = transition.render(role)
    note = "Kept the two apart" if separation > 0.5 else "Mixed the details of the two where they meet"
    note += " but for their borders" * (mixes and separation > 0.5)
    note += f", in chunks {width} px wide." if width else "."
    return with_maps(like, maps, f"{like.name}_{pair.b.material.name}", [note])


def _decide(pair: Pair, factor: Array, settings: _Settings, seed: int) -> Transition:
    """Vote on each pixel, let islands and height sway the vote, and mix coefficients in favour of the winner."""
    width, separation, height_weight, mixes = settings
    score, local_factor = coefficient_vote(pair, separation, seed), factor
    if width:
        island_score, local_factor = islands(pair, factor, width, seed)
        score = combined_scores(score, island_score, _ISLAND_WEIGHT + 0.15 * pair.structure)
    if height_weight:
        score = combined_scores(score, height_score(pair), height_weight)
    mask = winner_mask(score, score_threshold(score, local_factor), local_factor, pair.wrap)
    soft_mask = blurred(mask, _BORDER * pair.sample_side, pair.wrap) if mixes else mask
    mixing_factor = local_factor + separation * (soft_mask - local_factor)
    mix = mix_coefficients(pair, mixing_factor) if mixes else None
    return Transition(
        pair, factor, mask, mix, transition_weight(mixing_factor) * transition_weight(factor), height_weight
    )


def _settings(pair: Pair, options: BlendOptions) -> _Settings:
    """Worked out where the options leave them open."""
    width, separation = options.islands, options.separation
    if width is None:
        width = round(pair.sample_side / _ISLANDS_ACROSS) if pair.structure > 0.5 else 0
    if separation is None:
        separation = max(pair.difference, pair.structure, _ISLAND_WEIGHT if width else 0.0)
    return _Settings(width, separation, options.height if pair.has_heights else 0.0, options.separation != 1)


def _pair_at_size(
    a: Material, b: Material, size: tuple[int, int], options: BlendOptions, seed: int, progress: Progress
) -> Pair:
    """Section 3.1. B grows from another seed than A, so that a sample can be blended with a variant of itself."""
    tile = "both" if options.tile == "auto" else options.tile
    wrap, ready = WRAPS[tile], []
    for index, material in enumerate((a, b)):
        if options.size is not None or material.size != size:
            growth = GrowOptions(size=size, method=options.method, tile=tile, seed=side_seed(seed, index))
            material = next(grow.run([material], growth, progress.nth(index, 2)))
        elif options.tile == "auto":
            wraps_y, wraps_x = wrap_of(material)
            wrap = wrap[0] and wraps_y, wrap[1] and wraps_x
        ready.append(material)
    return analyse_pair(ready[0], ready[1], min(*a.shape, *b.shape), wrap)
