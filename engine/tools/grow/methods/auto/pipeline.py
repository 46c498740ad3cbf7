"""The default method: tidy the sample, read it, and hand it to the method and settings that suit it."""

from dataclasses import dataclass, replace

import numpy as np

from .....analysis.energy import boldness_lost
from .....analysis.landmarks import find_landmarks
from .....analysis.lighting import flattened, light_of
from .....analysis.traits import Traits, traits_of
from .....core.material import Array, Material, with_maps
from .....core.progress import Progress
from .....core.wrap import NO_WRAP
from .....imaging.masks import distances_to
from .....imaging.resample import resized
from .....synthesis.patches.filling import filled_in
from .....synthesis.patches.rules import Rules
from .....synthesis.regular.pattern import fit_pattern
from .....synthesis.sheet import Sheet, has_room, stacked
from ...options import GrowOptions
from ..histogram import pipeline as histogram
from ..patches import pipeline as patches

_LIGHT_DEGREE = 3
_UNEVEN = np.log(1.25)  # from the dimmest tenth of the sample to the brightest


@dataclass(frozen=True)
class Choice:
    setup: patches.Setup | Sheet
    """For patches, or the sheet for histogram blending."""
    notes: tuple[str, ...]


def analyse(given: Sheet, options: GrowOptions, progress: Progress) -> Choice:
    sheet, notes = (options.tidy and given.remember("tidied", lambda: _tidied(given))) or (given, ())
    progress.report(0.4)
    turning = options.rotation != "none" or options.mirror
    if not turning and (pattern := fit_pattern(sheet, options.shape, options.wrap)):
        rules = replace(pattern.rules, boldness=boldness_lost(given, pattern.sheet))
        setup = patches.Setup(pattern.sheet, options.patch_size or pattern.patch_size, rules)
        return Choice(setup, (f"Picked patches in step with {pattern.description}.", *notes))
    traits = traits_of(sheet)
    if traits.is_noise and not turning:
        picked = "Picked histogram blending, because the sample is grain with no shapes."
        return Choice(histogram.analyse(sheet, options, progress), (picked, *notes))
    rules = Rules(options.rotation, options.mirror, bodies=traits.bodies) if turning else traits.rules
    setup = patches.Setup(
        sheet, options.patch_size or traits.patch_size, replace(rules, rolls=True, boldness=boldness_lost(given, sheet))
    )
    return Choice(setup, (_described(setup, traits), *notes))


def synthesize(choice: Choice, options: GrowOptions, seed: int, progress: Progress) -> Material:
    if isinstance(choice.setup, Sheet):
        return _noted(histogram.synthesize(choice.setup, options, seed, progress), choice)
    return _noted(patches.synthesize(choice.setup, options, seed, progress), choice)


def sketch(choice: Choice, options: GrowOptions, seed: int, progress: Progress) -> Material:
    if isinstance(choice.setup, Sheet):
        return synthesize(choice, options, seed, progress)
    return _noted(patches.sketch(choice.setup, options, seed, progress), choice)


def _noted(result: Material, choice: Choice) -> Material:
    return with_maps(result, result, notes=choice.notes)


def _described(setup: patches.Setup, traits: Traits) -> str:
    aspect, bodies = setup.rules.aspect, setup.rules.bodies
    lie = "" if aspect == 1 else f", {'level' if aspect > 1 else 'upright'} as the grain is"
    gaps = "" if bodies is None else f", with seams in the {'low ground' if bodies.name == 'height' else 'crevices'}"
    return f"Picked patches of {setup.patch_size:.0f} px for elements of {traits.element:.0f} px{lie}{gaps}."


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
    notes = ["Evened out the light."] * evened
    if removed:
        notes.append(f"Left out {removed} lone landmark{'s' * (removed > 1)}.")
    return (stacked(samples, masks), tuple(notes)) if notes else None


def _without(landmarks: list[Array], sample: Material, usable: Array) -> Material | None:
    holes, side = resized(np.any(landmarks, axis=0).astype(np.float32), usable.shape) > 0.3, min(usable.shape)
    if not has_room(usable & ~holes):
        return None
    loose = distances_to(holes, NO_WRAP, 0) < 0.05 * side
    return filled_in(stacked([sample], [usable & ~holes]), holes, loose, NO_WRAP, 0.2 * side, 0, Rules())
