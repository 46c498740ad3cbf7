"""The default method: tidy the sample, read it, and hand it to the method and settings that suit it."""

from dataclasses import dataclass, replace

import numpy as np

from .....analysis.landmarks import find_landmarks
from .....analysis.lighting import flattened, light_of
from .....analysis.traits import Traits
from .....core.errors import counted
from .....core.material import Array, Material, with_maps
from .....core.progress import Progress
from .....core.wrap import NO_WRAP
from .....imaging.masks import distances_to
from .....imaging.resample import resized
from .....synthesis.analyses import energy_of, traits_of
from .....synthesis.patches.filling import filled_in
from .....synthesis.patches.quilt import Quilt
from .....synthesis.patches.rules import PatchRules
from .....synthesis.regular.pattern import fit_pattern
from .....synthesis.sheet import Sheet, has_room, stacked
from ..histogram import pipeline as histogram
from .options import AutoOptions

_ENERGY_RANGE = 0.9, 1.15  # A wider one holds contrast better, and uses a few parts of the sample too often.
_LIGHT_DEGREE = 3  # More follows more uneven light, and flattens the sample's own large forms.
# From the dimmest tenth of the sample to the brightest. Less evens out fainter light, and natural stains.
_UNEVEN = np.log(1.25)


@dataclass(frozen=True)
class Picked:
    source: Quilt | Sheet
    """A quilt for patches, or the sheet for histogram blending."""
    notes: tuple[str, ...]


def analyse(given: Sheet, options: AutoOptions, progress: Progress) -> Picked:
    tidied = given.remember("tidied", lambda: _tidied(given)) if options.tidy else None
    sheet, notes = tidied or (given, ())
    progress.report(0.4)

    def quilt_of(source: Sheet, patch_size: float, rules: PatchRules) -> Quilt:
        # Tidying and straightening change a sheet's energy. Favouring some of its parts brings that back.
        energy = (energy_of(given).means / energy_of(source).means).clip(*_ENERGY_RANGE)
        size = options.patch_size or patch_size
        return Quilt(source, options.shape, options.wrap, size, replace(rules, energy=energy))

    turning = options.rotation != "none" or options.mirror
    if not turning and (pattern := fit_pattern(sheet, options.shape, options.wrap)):
        quilt = quilt_of(pattern.sheet, pattern.patch_size, pattern.rules)
        return Picked(quilt, (f"Picked patches in step with {pattern.description}.", *notes))
    traits = traits_of(sheet)
    if traits.is_noise and not turning:
        reason = "Picked histogram blending, because the sample is grain with no shapes."
        return Picked(histogram.analyse(sheet, options, progress), (reason, *notes))
    rules = PatchRules(options.rotation, options.mirror, interiors=traits.interiors, rolls=True)
    quilt = quilt_of(sheet, traits.patch_size, rules if turning else _upright(rules, traits))
    return Picked(quilt, (_described(quilt, traits), *notes))


def synthesize(picked: Picked, options: AutoOptions, seed: int, progress: Progress) -> Material:
    if isinstance(picked.source, Sheet):
        return _noted(histogram.synthesize(picked.source, options, seed, progress), picked)
    return _noted(picked.source.render(seed, progress), picked)


def sketch(picked: Picked, options: AutoOptions, seed: int, progress: Progress) -> Material:
    if isinstance(picked.source, Sheet):
        return synthesize(picked, options, seed, progress)
    return _noted(picked.source.sketch(seed, progress), picked)


def _upright(rules: PatchRules, traits: Traits) -> PatchRules:
    """Patches that do not turn can lie along the grain. Elements that are known are worth a wider search."""
    rules = replace(rules, aspect=traits.aspect)
    return replace(rules, overlap=0.28, effort=7) if traits.interiors and traits.interiors.are_known else rules


def _noted(result: Material, picked: Picked) -> Material:
    return with_maps(result, result, notes=picked.notes)


def _described(quilt: Quilt, traits: Traits) -> str:
    aspect, interiors = quilt.rules.aspect, quilt.rules.interiors
    phrases = [f"Picked patches of {quilt.patch_size:.0f} px for elements of {traits.element_size:.0f} px"]
    if aspect != 1:
        phrases.append(f"{'level' if aspect > 1 else 'upright'} as the grain is")
    if interiors:
        phrases.append(f"with seams in the {'low ground' if interiors.are_known else 'crevices'}")
    return ", ".join(phrases) + "."


def _tidied(sheet: Sheet) -> tuple[Sheet, tuple[str, ...]] | None:
    """Without the uneven light that would become blotches, and the landmarks that would be stamped all over."""
    samples, masks, evened, removed = [], [], False, 0
    for index in range(len(sheet.boxes)):
        sample, usable = sheet.sample(index)
        light = light_of(sample, usable, _LIGHT_DEGREE)
        if np.ptp(np.percentile(light, [5, 95])) > _UNEVEN:
            sample, evened = flattened(sample, light), True
        if (landmarks := find_landmarks(sample, usable)) and (plain := _without(landmarks, sample, usable)):
            sample, removed = plain, removed + len(landmarks)
        samples.append(sample)
        masks.append(usable)
    notes = ["Evened out the light."] if evened else []
    if removed:
        notes.append(f"Left out {counted(removed, 'lone landmark')}.")
    return (stacked(samples, masks), tuple(notes)) if notes else None


def _without(landmarks: list[Array], sample: Material, usable: Array) -> Material | None:
    holes, side = resized(np.any(landmarks, axis=0).astype(np.float32), usable.shape) > 0.3, min(usable.shape)
    if not has_room(usable & ~holes):
        return None
    loose = distances_to(holes, NO_WRAP, 0) < 0.05 * side
    return filled_in(stacked([sample], [usable & ~holes]), holes, loose, NO_WRAP, 0.2 * side, 0, PatchRules())
