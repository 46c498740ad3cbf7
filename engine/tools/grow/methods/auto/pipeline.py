"""The default method: read the sample, and hand it to whatever keeps the things that an eye would count in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from .....analysis.elements.finding import is_sure
from .....analysis.lines import find_lines
from .....analysis.stripes import has_stripes
from .....analysis.traits import Traits
from .....core.errors import counted, warn
from .....core.material import Material, with_maps
from .....core.progress import Progress
from .....synthesis.analyses import elements_of, energy_of, guide_of, lattices_of, shapes_of, split_of
from .....synthesis.patches.quilt import Quilt
from .....synthesis.patches.rules import PatchRules
from .....synthesis.regular.pattern import fit_pattern
from .....synthesis.regular.planks import with_true_joints
from .....synthesis.regular.walls import fit_bricks
from .....synthesis.regular.weaving import woven
from .....synthesis.ribbons import Ribbons, Source, beside
from .....synthesis.sheet import Sheet, stacked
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


def analyse(given: Sheet, options: AutoOptions, progress: Progress) -> Picked:
    lit = _tidied(given, evenly_lit, options)
    sheet = lit.sheet if lit else given
    progress.report(0.1)
    for pick in (_as_pattern, _as_elements, _as_lines):
        if picked := pick(sheet, given, options):
            return picked.after(lit)
        progress.report(0.5)
    return _as_grain(sheet, given, options).after(lit)


def synthesize(picked: Picked, options: AutoOptions, seed: int, progress: Progress) -> Material:
    result = picked.source.render(seed, progress)
    return with_maps(result, result, notes=picked.notes)


def sketch(picked: Picked, options: AutoOptions, seed: int, progress: Progress) -> Material:
    result = picked.source.sketch(seed, progress)
    return with_maps(result, result, notes=picked.notes)


def _tidied(sheet: Sheet, tidy: Callable[[Sheet], Tidied | None], options: AutoOptions) -> Tidied | None:
    return sheet.remember(tidy.__name__, partial(tidy, sheet)) if options.tidy else None


def _as_pattern(sheet: Sheet, given: Sheet, options: AutoOptions) -> Picked | None:
    if options.turns:
        return None
    flat, ratio = sheet.remember("square on", partial(square_on, sheet)) or (None, 1.0)
    if ratio > _MOST_PERSPECTIVE:
        warn(
            f"'{sheet.material.name}' is in strong perspective: its near edge is {ratio:.1f} times its far one, so the "
            "result may be blurred or bent. Crop it to its nearer part, or photograph it square on."
        )
    sheet = flat.sheet if flat else sheet
    lattices = lattices_of(sheet)
    is_plain = any(lattice.regularity >= _PLAIN_PATTERN for lattice in lattices)
    if not is_plain and sheet.usable.all() and has_stripes(guide_of(sheet)):
        reason = "Kept the sample's stripes running from edge to edge."
        return Picked(woven(sheet, options.shape, options.wrap), (reason,)).after(flat)
    if not options.patch_size and (bricks := fit_bricks(sheet, options.shape, options.wrap)):
        return Picked(bricks[0], (f"Laid the sample's {bricks[1]} anew.",)).after(flat)
    if not lattices:
        return None
    plain = _tidied(sheet, without_landmarks, options)
    if plain:  # Its pattern is the same.
        plain.sheet.remember("lattices", lambda: lattices)
    if not (pattern := fit_pattern(plain.sheet if plain else sheet, options.shape, options.wrap)):
        return None
    quilt = _quilt(pattern.sheet, given, pattern.patch_size, pattern.rules, options)
    return (
        Picked(with_true_joints(quilt), (f"Joined patches of the sample, and kept {pattern.description} in line.",))
        .after(flat)
        .after(plain)
    )


def _as_elements(sheet: Sheet, given: Sheet, options: AutoOptions) -> Picked | None:
    if options.patch_size or not ((split := split_of(sheet)) and is_sure(split)):
        return None
    found = elements_of(sheet, is_wanted=False)
    if len(found) < _FEWEST_ELEMENTS or min(options.shape) < 2 * found.width:
        return None
    if not found.is_loose and found.areas.sum() < _LEAST_WHOLE * sheet.usable.sum():
        return None
    return Picked(elements.laying_of(sheet, found, options), (f"Laid the sample's {elements.described(found)}.",))


def _as_lines(sheet: Sheet, given: Sheet, options: AutoOptions) -> Picked | None:
    if options.turns or len(sheet.boxes) > 1:
        return None
    if not (lines := sheet.remember("lines", lambda: find_lines(guide_of(sheet), sheet.usable))):
        return None
    bare = sheet.remember("beside lines", lambda: stacked([sheet.material], [beside(lines, sheet.usable)]))
    ground = _as_grain(bare, bare, options)
    ribbons = Ribbons(sheet, lines, ground.source, bare.material, options.shape, options.wrap)
    return Picked(ribbons, (*ground.notes, f"Carried on {counted(len(lines), 'long line')}."))


def _as_grain(sheet: Sheet, given: Sheet, options: AutoOptions) -> Picked:
    plain = _tidied(sheet, without_landmarks, options)
    traits, sheet = shapes_of(plain.sheet if plain else sheet, sheet), plain.sheet if plain else sheet
    rules = PatchRules(options.rotation, options.mirror, interiors=traits.interiors, rolls=True)
    quilt = _quilt(sheet, given, traits.patch_size, rules if options.turns else _upright(rules, traits), options)
    return Picked(quilt, (_described(quilt),)).after(plain)


def _quilt(sheet: Sheet, given: Sheet, patch_size: float, rules: PatchRules, options: AutoOptions) -> Quilt:
    # Tidying and straightening change a sheet's energy. Favouring some of its parts brings that back.
    energy = (energy_of(given).means / energy_of(sheet).means).clip(*_ENERGY_RANGE)
    return Quilt(sheet, options.shape, options.wrap, options.patch_size or patch_size, replace(rules, energy=energy))


def _upright(rules: PatchRules, traits: Traits) -> PatchRules:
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
