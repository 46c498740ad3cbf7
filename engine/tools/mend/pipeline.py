"""Mend's pipeline: find the holes, even out the light, and fill the holes and any edges that must meet with patches."""

from collections.abc import Iterator

import cv2
import numpy as np

from ...analysis.description import describe
from ...analysis.exemplar import ExemplarAtlas, exemplar_with_holes, has_room
from ...analysis.lighting import fit_illumination, flattened
from ...analysis.tiling import wrap_of, wrap_of_every_map
from ...core.arrays import Image, Mask
from ...core.errors import TexloomError
from ...core.limits import require_memory, require_usable_size
from ...core.material import Material, channel_count, main_role, with_maps
from ...core.progress import SILENT, Progress
from ...core.wrap import WRAPS, Wrap
from ...imaging.masks import clearance, distances_to, mask_values
from ...synthesis.patches.filling import filled_in
from ...synthesis.patches.rules import PatchRules
from ...synthesis.regular.pattern import fit_pattern, phase_steering
from .. import relief
from .options import MendOptions

_LIGHT_DEGREE = 5  # Higher than Grow's, since it is asked for. More flattens the sample's own large forms.
_OPAQUE = 0.998  # Between 254 and 255 of 8 bits, so that a soft rim counts as part of its hole.
_PATCH_SHARE = 0.22  # Of the sample's side. Larger patches keep larger shapes, and fit a hole's rim less well.
_MOST_TRANSPARENT_HOLES = 16  # More fills more scattered holes, and also the gaps of a coarse net.


def run(sample: Material, options: MendOptions, progress: Progress = SILENT) -> Iterator[Material]:
    """Yield the mended sample for each seed. Relief comes last, so that it sees neither holes nor seams."""
    for result in _mended(sample, options, progress.part(0, 0.8 if options.relief else 1)):
        whole = relief.asked_for([result], options, SILENT)[0]
        yield with_maps(whole, whole, notes=list(dict.fromkeys([*result.notes, *whole.notes])))


def _mended(sample: Material, options: MendOptions, progress: Progress) -> Iterator[Material]:
    """Yield each seed's result without relief. An edge that does not tile is filled as a hole is."""
    require_usable_size(sample)
    require_memory(sample.size[0] * sample.size[1] * 4 * (4 * channel_count(sample) + 8), f"Mending '{sample.name}'")
    progress.part(0, 0.1, "Reading the sample")
    holes, sample, notes = _holes(sample, options)
    only_filling = options.tile == "auto" and bool(options.hole or holes.any())
    wrap = wrap_of(sample) if only_filling else WRAPS.get(options.tile, WRAPS["both"])
    if options.flatten:
        sample = flattened(sample, fit_illumination(sample, ~holes, _LIGHT_DEGREE), options.flatten)
    tiles = wrap_of(sample) if only_filling else wrap_of_every_map(sample)
    to_close = wrap[0] and not tiles[0], wrap[1] and not tiles[1]
    if not (holes.any() or any(to_close)):
        if any(wrap):
            notes.append("The sample tiles already.")
        yield from (with_maps(sample, sample, notes=notes) for _ in options.seeds)
        return
    exemplar = _exemplar(sample, holes, options.donor)
    exemplar, rules, pattern_notes = _exemplar_and_rules(exemplar, wrap, to_close)
    holes, editable = _work_area(exemplar, wrap, to_close, options)
    if options.donor is not None:
        exemplar = exemplar.derived(_donor_only)
    mending = progress.part(0.1, 1, "Mending")
    for index, seed in enumerate(options.seeds):
        share = mending.nth(index, options.count)
        result = filled_in(exemplar, holes, editable, wrap, _PATCH_SHARE * exemplar.side, seed, rules, share)
        yield with_maps(sample, result, notes=notes + pattern_notes)


def _holes(sample: Material, options: MendOptions) -> tuple[Mask, Material, list[str]]:
    """Return where the sample is unknown, the sample without any transparency that marked that, and notes."""
    holes = np.zeros(sample.shape, bool) if options.hole is None else mask_values(options.hole, sample.shape) >= 0.5
    if "alpha" not in sample or len(sample) == 1 or options.transparency == "keep":
        return holes, sample, []
    transparent = sample["alpha"][..., 0] < _OPAQUE
    if not transparent.any():
        return holes, sample, []
    if options.transparency == "auto" and (options.hole or _is_cut_out(transparent, options)):
        return holes, sample, ["Kept the transparency."]
    opaque = with_maps(sample, {**sample, "alpha": np.ones_like(sample["alpha"])})
    return holes | transparent, opaque, ["Filled the transparent pixels."]


def _is_cut_out(transparent: Mask, options: MendOptions) -> bool:
    """Return whether the `transparent` pixels are the gaps of a net or of leaves, and no holes.

    They are if they are many, or if there is no donor and too little lies between them to fill them from.
    """
    if cv2.connectedComponents(transparent.view(np.uint8))[0] > _MOST_TRANSPARENT_HOLES + 1:
        return True
    return options.donor is None and bool(2 * clearance(~transparent).max() < 0.25 * min(transparent.shape))


def _exemplar(sample: Material, holes: Mask, donor: Material | None) -> ExemplarAtlas:
    """Return the exemplar of the sample without its holes, with any donor as its second sample.

    The donor's transparent pixels are unusable, unless the sample is a cut-out too or too little would be left.
    """
    if donor is None:
        if not has_room(~holes):
            raise TexloomError("The hole leaves nothing to fill it from. Make it smaller, or give a donor sample.")
        return exemplar_with_holes([sample], [~holes])
    require_usable_size(donor)
    if main_role(sample) not in donor:
        raise TexloomError(f"The donor '{donor.name}' has no {main_role(sample)} map. Give one with the sample's maps.")
    maps = {role: _donor_map(sample, donor, role) for role in sample}
    solid = donor["alpha"][..., 0] > _OPAQUE if "alpha" in donor else np.ones(donor.shape, bool)
    is_cut_out = "alpha" in sample and sample["alpha"].min() < _OPAQUE
    return exemplar_with_holes([sample, with_maps(sample, maps)], [~holes, solid | (is_cut_out or not has_room(solid))])


def _donor_map(sample: Material, donor: Material, role: str) -> Image:
    """Return a read-only view of a map at the donor's size, with the sample's channels.

    It is the donor's own, or the sample's mean if the donor lacks it.
    """
    values = donor[role] if role in donor else sample[role].mean(axis=(0, 1), keepdims=True)
    if values.shape[2] != sample[role].shape[2]:
        values = values.mean(axis=2, keepdims=True)
    return np.broadcast_to(values, (*donor.shape, sample[role].shape[2]))


def _exemplar_and_rules(
    exemplar: ExemplarAtlas, wrap: Wrap, to_close: Wrap
) -> tuple[ExemplarAtlas, PatchRules, list[str]]:
    """Return the exemplar to fill from, the rules for its patches, and notes.

    A regular pattern is stretched to whole periods if it has edges `to_close`, and otherwise stays where it is.
    """
    shape = exemplar.boxes[0].shape
    if any(to_close) and (pattern := fit_pattern(exemplar, shape, wrap, mending=True)):
        return (
            pattern.exemplar,
            pattern.rules,
            [f"Stretched the sample a little, so that {pattern.description} can meet across the edges."],
        )
    steering = phase_steering(exemplar) if len(exemplar.boxes) == 1 else None
    return exemplar, PatchRules(interiors=describe(exemplar).rough_traits.interiors, steering=steering), []


def _work_area(exemplar: ExemplarAtlas, wrap: Wrap, to_close: Wrap, options: MendOptions) -> tuple[Mask, Mask]:
    """Return the pixels that must be made anew, and those that may be."""
    holes = ~exemplar.usable[exemplar.boxes[0].place]
    reach = min(options.margin, *holes.shape)
    editable = distances_to(holes, wrap, reach) <= reach if reach else holes.copy()
    for axis in np.flatnonzero(to_close).tolist():
        length = holes.shape[axis]
        inward = np.expand_dims(np.minimum(np.arange(length), np.arange(length)[::-1]), 1 - axis)
        holes = holes | (inward < max(1, 0.2 * options.band * length))
        editable = editable | (inward < options.band * length)
    return holes, editable


def _donor_only(exemplar: ExemplarAtlas) -> ExemplarAtlas:
    """Return the exemplar with only its donor usable."""
    usable = exemplar.usable.copy()
    usable[exemplar.boxes[0].place] = False
    return ExemplarAtlas(exemplar.material, usable, exemplar.boxes)
