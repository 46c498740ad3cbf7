"""The default method: read the sample, and hand it to whatever keeps the things that an eye would count in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from .....analysis.elements.finding import is_confident
from .....analysis.exemplar import ExemplarAtlas, stacked
from .....analysis.lines import find_lines
from .....analysis.stripes import has_stripes
from .....analysis.traits import Traits
from .....core.errors import counted, warn
from .....core.material import Material, with_maps
from .....core.progress import Progress
from .....synthesis.analyses import elements_of, energy_of, guide_of, lattices_of, segmentation_of, shapes_of
from .....synthesis.patches.quilt import Quilt
from .....synthesis.patches.rules import PatchRules
from .....synthesis.regular.pattern import fit_pattern
from .....synthesis.regular.planks import with_true_joints
from .....synthesis.regular.walls import fit_bricks
from .....synthesis.regular.weaving import woven
from .....synthesis.ribbons import Ribbons, Source, beside
from ..elements import pipeline as elements
from .options import AutoOptions
from .tidying import Tidied, evenly_lit, square_on, without_landmarks

_ENERGY_RANGE = 0.9, 1.15  # A wider one holds contrast better, and uses a few parts of the sample too often.
_MOST_PERSPECTIVE = 2.1  # The near edge over the far one. More keeps quiet about a blurred far end.
_FEWEST_ELEMENTS = 6  # Fewer are seen to repeat, however they are warped.
_LEAST_WHOLE = 0.15  # Of a packed sample, in whole elements. Less lets a few small ones stand for all of it.
_PLAIN_PATTERN = 0.4  # The regularity from which stripes are taken to repeat. Less makes unlike stripes alike.


@dataclass(frozen=True)
class Picked:
    source: Source
    notes: tuple[str, ...]

    def after(self, tidied: Tidied | None) -> "Picked":
        return replace(self, notes=(*self.notes, tidied.note)) if tidied else self


def analyse(given: ExemplarAtlas, options: AutoOptions, progress: Progress) -> Picked:
    lit = _tidied(given, evenly_lit, options)
    exemplar = lit.exemplar if lit else given
    progress.report(0.1)
    for pick in (_as_pattern, _as_elements, _as_lines):
        if picked := pick(exemplar, given, options):
            return picked.after(lit)
        progress.report(0.5)
    return _as_stochastic(exemplar, given, options).after(lit)


def synthesize(picked: Picked, options: AutoOptions, seed: int, progress: Progress) -> Material:
    result = picked.source.render(seed, progress)
    return with_maps(result, result, notes=picked.notes)


def sketch(picked: Picked, options: AutoOptions, seed: int, progress: Progress) -> Material:
    result = picked.source.sketch(seed, progress)
    return with_maps(result, result, notes=picked.notes)


def _tidied(
    exemplar: ExemplarAtlas, tidy: Callable[[ExemplarAtlas], Tidied | None], options: AutoOptions
) -> Tidied | None:
    return exemplar.remember(tidy.__name__, partial(tidy, exemplar)) if options.tidy else None


def _as_pattern(exemplar: ExemplarAtlas, given: ExemplarAtlas, options: AutoOptions) -> Picked | None:
    if options.rotates:
        return None
    flat, ratio = exemplar.remember("square on", partial(square_on, exemplar)) or (None, 1.0)
    if ratio > _MOST_PERSPECTIVE:
        warn(
            f"'{exemplar.material.name}' is in strong perspective: its near edge is {ratio:.1f} times its far one, "
            "so the result may be blurred or bent. Crop it to its nearer part, or photograph it square on."
        )
    exemplar = flat.exemplar if flat else exemplar
    lattices = lattices_of(exemplar)
    is_plain = any(lattice.regularity >= _PLAIN_PATTERN for lattice in lattices)
    if not is_plain and exemplar.usable.all() and has_stripes(guide_of(exemplar)):
        reason = "Kept the sample's stripes running from edge to edge."
        return Picked(woven(exemplar, options.shape, options.wrap), (reason,)).after(flat)
    if not options.patch_size and (bricks := fit_bricks(exemplar, options.shape, options.wrap)):
        return Picked(bricks[0], (f"Laid the sample's {bricks[1]} anew.",)).after(flat)
    if not lattices:
        return None
    plain = _tidied(exemplar, without_landmarks, options)
    if plain:  # Its pattern is the same.
        plain.exemplar.remember("lattices", lambda: lattices)
    if not (pattern := fit_pattern(plain.exemplar if plain else exemplar, options.shape, options.wrap)):
        return None
    quilt = _quilt(pattern.exemplar, given, pattern.patch_size, pattern.rules, options)
    return (
        Picked(with_true_joints(quilt), (f"Joined patches of the sample, and kept {pattern.description} in line.",))
        .after(flat)
        .after(plain)
    )


def _as_elements(exemplar: ExemplarAtlas, given: ExemplarAtlas, options: AutoOptions) -> Picked | None:
    if options.patch_size or not ((segmentation := segmentation_of(exemplar)) and is_confident(segmentation)):
        return None
    found = elements_of(exemplar, is_wanted=False)
    if len(found) < _FEWEST_ELEMENTS or min(options.shape) < 2 * found.width:
        return None
    if not found.is_loose and found.areas.sum() < _LEAST_WHOLE * exemplar.usable.sum():
        return None
    return Picked(elements.laying_of(exemplar, found, options), (f"Laid the sample's {elements.described(found)}.",))


def _as_lines(exemplar: ExemplarAtlas, given: ExemplarAtlas, options: AutoOptions) -> Picked | None:
    if options.rotates or len(exemplar.boxes) > 1:
        return None
    if not (lines := exemplar.remember("lines", lambda: find_lines(guide_of(exemplar), exemplar.usable))):
        return None
    bare = exemplar.remember("beside lines", lambda: stacked([exemplar.material], [beside(lines, exemplar.usable)]))
    ground = _as_stochastic(bare, bare, options)
    ribbons = Ribbons(exemplar, lines, ground.source, bare.material, options.shape, options.wrap)
    return Picked(ribbons, (*ground.notes, f"Carried on {counted(len(lines), 'long line')}."))


def _as_stochastic(exemplar: ExemplarAtlas, given: ExemplarAtlas, options: AutoOptions) -> Picked:
    plain = _tidied(exemplar, without_landmarks, options)
    traits, exemplar = shapes_of(plain.exemplar if plain else exemplar, exemplar), plain.exemplar if plain else exemplar
    rules = PatchRules(options.rotation, options.mirror, interiors=traits.interiors, rolls=True)
    quilt = _quilt(exemplar, given, traits.patch_size, rules if options.rotates else _unrotated(rules, traits), options)
    return Picked(quilt, (_described(quilt),)).after(plain)


def _quilt(
    exemplar: ExemplarAtlas, given: ExemplarAtlas, patch_size: float, rules: PatchRules, options: AutoOptions
) -> Quilt:
    # Tidying and straightening change an exemplar's energy. Favouring some of its parts brings that back.
    energy = (energy_of(given).means / energy_of(exemplar).means).clip(*_ENERGY_RANGE)
    return Quilt(exemplar, options.shape, options.wrap, options.patch_size or patch_size, replace(rules, energy=energy))


def _unrotated(rules: PatchRules, traits: Traits) -> PatchRules:
    """Patches that do not turn can lie along the grain. Elements that are known are worth a wider search."""
    rules = replace(rules, aspect=traits.aspect)
    return replace(rules, overlap=0.28, effort=7) if traits.interiors and traits.interiors.are_known else rules


def _described(quilt: Quilt) -> str:
    phrases = [f"Joined patches of the sample, {quilt.patch_size:.0f} px wide"]
    if quilt.rules.aspect != 1:
        phrases.append(f"along its {'level' if quilt.rules.aspect > 1 else 'upright'} grain")
    if quilt.rules.interiors:
        phrases.append("and hid the joins in its hollows")
    return ", ".join(phrases) + "."
