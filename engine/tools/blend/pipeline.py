"""Blend follows Das and Mould, *Synthesis of Non-homogeneous Textures by Laplacian Pyramid Coefficient Mixing*."""

from collections.abc import Iterator
from typing import NamedTuple

from ...analysis.tiling import wrap_of
from ...core.arrays import Pixels, Plane
from ...core.limits import require_memory, require_usable_size, side_seed
from ...core.material import Material, with_maps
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
    """These are the options of one blend, with none left open. An island width of 0 means no islands."""

    island_width: int
    separation: float
    height_weight: float
    mixes: bool
    """Even inputs that are kept apart mix along their borders, unless the user asks for a separation of 1."""


def run(a: Material, b: Material, options: BlendOptions, progress: Progress = SILENT) -> Iterator[Material]:
    """Yield a blend of A and B for each seed. Both are grown first if a size is given or their sizes differ."""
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
    """Return one blend, with a further map that is white where B won.

    The paper mixes coefficients and then votes on each pixel's colour. Here the vote comes first, so that the mix can
    favour its winner.
    """
    settings = _settings(pair, options)
    factor = factor_map(options, pair.shape, seed)
    mask, local_factor = _vote(pair, factor, settings, seed)  # sections 3.3 and 3.4
    transition = _mix(pair, factor, local_factor, mask, settings)  # section 3.2
    del local_factor  # Memory peaks in rendering.
    maps = _render(transition, progress)  # the collapse, and section 3.3's recolouring
    return with_maps(pair.a.material, maps, f"{pair.a.material.name}_{pair.b.material.name}", [_note(settings)])


def _vote(pair: Pair, factor: Plane, settings: _Settings, seed: int) -> tuple[Plane, Plane]:
    """Return the mask that is 1 where B wins, and the factor as the islands leave it.

    The coefficients vote on each pixel, and islands and height add their own scores.
    """
    score, local_factor = coefficient_vote(pair, settings.separation, seed), factor
    if settings.island_width:
        island_score, local_factor = islands(pair, factor, settings.island_width, seed)
        score = combined_scores(score, island_score, _ISLAND_WEIGHT + 0.15 * pair.structure)
    if settings.height_weight:
        score = combined_scores(score, height_score(pair), settings.height_weight)
    return winner_mask(score, score_threshold(score, local_factor), local_factor, pair.wrap), local_factor


def _mix(pair: Pair, factor: Plane, local_factor: Plane, mask: Plane, settings: _Settings) -> Transition:
    """Return the transition whose coefficients are mixed under a factor that the separation pulls towards the mask."""
    soft_mask = blurred(mask, _BORDER * pair.sample_side, pair.wrap) if settings.mixes else mask
    mixing_factor = local_factor + settings.separation * (soft_mask - local_factor)
    mix = mix_coefficients(pair, mixing_factor) if settings.mixes else None
    mixed_share = transition_weight(mixing_factor) * transition_weight(factor)
    return Transition(pair, factor, mask, mix, mixed_share, settings.height_weight)


def _render(transition: Transition, progress: Progress) -> dict[str, Pixels]:
    """Return every map of the blend by its role, and the mask."""
    roles, maps = transition.pair.a.material.keys(), {_MASK_ROLE: transition.mask}
    for role in sorted(roles - maps.keys()):
        progress.report(len(maps) / (len(roles) + 1))
        maps[role] = transition.render(role)
    return maps


def _note(settings: _Settings) -> str:
    """Return the sentence that tells the artist how the two were blended."""
    are_apart = settings.separation > 0.5
    note = "Kept the two apart" if are_apart else "Mixed the details of the two where they meet"
    note += " but for their borders" * (settings.mixes and are_apart)
    return note + (f", in chunks {settings.island_width} px wide." if settings.island_width else ".")


def _settings(pair: Pair, options: BlendOptions) -> _Settings:
    """Return the settings, worked out from the pair where the options leave them open."""
    width, separation = options.islands, options.separation
    if width is None:
        width = round(pair.sample_side / _ISLANDS_ACROSS) if pair.structure > 0.5 else 0
    if separation is None:
        separation = max(pair.difference, pair.structure, _ISLAND_WEIGHT if width else 0.0)
    return _Settings(width, separation, options.height if pair.has_heights else 0.0, options.separation != 1)


def _pair_at_size(
    a: Material, b: Material, size: tuple[int, int], options: BlendOptions, seed: int, progress: Progress
) -> Pair:
    """Return the analysed pair at this width and height, with each input grown if it must be (section 3.1).

    B grows from another seed than A, so that a sample can be blended with a variant of itself.
    """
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
