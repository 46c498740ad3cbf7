"""Taking out of a sample what would show in a result. Each step must first prove that the sample needs it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .....analysis.description import describe
from .....analysis.exemplar import ExemplarAtlas, has_room, stacked
from .....analysis.landmarks import find_landmarks
from .....analysis.lighting import fit_illumination, flattened, is_illumination
from .....analysis.perspective import find_perspective, rectified
from .....analysis.stripes import has_stripes
from .....core.arrays import Mask
from .....core.errors import counted
from .....core.material import Material
from .....core.wrap import NO_WRAP
from .....imaging.masks import distances_to
from .....imaging.resample import resized
from .....synthesis.patches.filling import filled_in
from .....synthesis.patches.rules import PatchRules
from .....synthesis.regular.pattern import phase_steering

_LIGHT_DEGREE = 3  # More follows more uneven light, and flattens the sample's own large forms.
# From the dimmest tenth of the sample to the brightest. Less evens out fainter light, and natural stains.
_UNEVEN = np.log(1.25)
_BETTER = 1.15  # In regularity. Less lets a mere crop pass for a better view, and more leaves mild perspective in.


class Tidied(NamedTuple):
    """This is the exemplar after a tidying step, and a sentence that tells the artist of it."""

    exemplar: ExemplarAtlas
    note: str


def evenly_lit(exemplar: ExemplarAtlas) -> Tidied | None:
    """Return the exemplar without the uneven light that would become blotches, or None if it has none."""
    samples, masks = map(list, zip(*map(exemplar.sample, range(len(exemplar.boxes))), strict=True))
    is_changed = False
    for index, (sample, usable) in enumerate(zip(samples, masks, strict=True)):
        light = fit_illumination(sample, usable, _LIGHT_DEGREE)
        if exemplar.palette is not None or np.ptp(np.percentile(light, [5, 95])) <= _UNEVEN:
            continue
        # Broad stripes cannot be told from light.
        if is_illumination(light, sample, usable) and not has_stripes(
            describe(exemplar).guide[exemplar.boxes[index].place]
        ):
            samples[index], is_changed = flattened(sample, light), True
    return Tidied(stacked(samples, masks), "Evened out the light.") if is_changed else None


def without_perspective(exemplar: ExemplarAtlas) -> tuple[Tidied, float] | None:
    """Return the rectified exemplar and how many times as long its near edge was as its far one.

    It is None unless the perspective is strong, and taking it out shows a clearly better lattice.
    """
    found = [find_perspective(describe(exemplar).guide[box.place]) for box in exemplar.boxes]
    if not any(found):
        return None
    parts = [
        rectified(*exemplar.sample(n), perspective) if perspective else exemplar.sample(n)
        for n, perspective in enumerate(found)
    ]
    flat = stacked(*zip(*parts, strict=True))
    if not (after := describe(flat).lattices):
        return None
    if any(_BETTER * before.regularity > after[0].regularity for before in describe(exemplar).lattices):
        return None
    return Tidied(flat, "Took out the perspective."), max(perspective.ratio for perspective in found if perspective)


def without_landmarks(exemplar: ExemplarAtlas) -> Tidied | None:
    """Return the exemplar with its landmarks, which would be seen to repeat, filled in, or None if it has none."""
    samples, masks, removed = [], [], 0
    rules = PatchRules(steering=phase_steering(exemplar) if len(exemplar.boxes) == 1 else None)
    for index in range(len(exemplar.boxes)):
        sample, usable = exemplar.sample(index)
        if (landmarks := find_landmarks(sample, usable)) and (plain := _without(landmarks, sample, usable, rules)):
            sample, removed = plain, removed + len(landmarks)
        samples.append(sample)
        masks.append(usable)
    if not removed:
        return None
    retouched = replace(stacked(samples, masks), retouched_from=describe(exemplar))
    return Tidied(retouched, f"Left out {counted(removed, 'odd spot')} that would have been seen to repeat.")


def _without(landmarks: list[Mask], sample: Material, usable: Mask, rules: PatchRules) -> Material | None:
    """Return the sample with these landmarks filled by patches, or None if that leaves nothing to fill them from."""
    holes, side = resized(np.any(landmarks, axis=0).astype(np.float32), usable.shape) > 0.3, min(usable.shape)
    if not has_room(usable & ~holes):
        return None
    editable = distances_to(holes, NO_WRAP, 0) < 0.05 * side
    return filled_in(stacked([sample], [usable & ~holes]), holes, editable, NO_WRAP, 0.2 * side, 0, rules)
