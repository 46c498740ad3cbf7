"""The default method: read the sample, and hand it to whatever keeps the things that an eye would count in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from .....analysis.description import describe
from .....analysis.exemplar import ExemplarAtlas, stacked
from .....analysis.traits import Traits
from .....core.errors import counted, warn
from .....core.material import Material, with_maps
from .....core.progress import Progress
from .....synthesis.elements.synthesizer import ElementSynthesizer
from .....synthesis.patches.quilt import Quilt
from .....synthesis.patches.rules import PatchRules
from .....synthesis.regular.pattern import fit_pattern
from .....synthesis.regular.planks import with_plank_joints
from .....synthesis.regular.stripes import fit_stripes
from .....synthesis.regular.walls import fit_wall
from .....synthesis.rendering.layout import Synthesizer
from .....synthesis.ribbons import Ribbons, usable_without
from ..elements import pipeline as elements
from .options import AutoOptions
from .tidying import Tidied, evenly_lit, without_landmarks, without_perspective

_ENERGY_RANGE = 0.9, 1.15  # A wider one holds contrast better, and uses a few parts of the sample too often.
_MOST_PERSPECTIVE = 2.1  # The near edge over the far one. More keeps quiet about a blurred far end.


@dataclass(frozen=True)
class Plan:
    """This is the synthesizer that suits a sample, and what was decided on the way, in words for the artist."""

    synthesizer: Synthesizer
    notes: tuple[str, ...]
    elements: ElementSynthesizer | None = None
    """This is the same synthesizer, if it arranges whole elements freely. Cover arranges those on a mesh instead."""

    def after(self, tidied: Tidied | None) -> "Plan":
        """Return the plan with the note of a tidying step, if that step was taken."""
        return replace(self, notes=(*self.notes, tidied.note)) if tidied else self


def analyse(given: ExemplarAtlas, options: AutoOptions, progress: Progress) -> Plan:
    """Return the plan for the first of these that the evenly lit sample is: a pattern, elements, lines, or grain."""
    lit = _tidied(given, evenly_lit, options)
    exemplar = lit.exemplar if lit else given
    progress.report(0.1)
    for route in (_as_pattern, _as_elements, _as_lines):
        if plan := route(exemplar, given, options):
            return plan.after(lit)
        progress.report(0.5)
    return _as_stochastic(exemplar, given, options).after(lit)


def synthesize(plan: Plan, options: AutoOptions, seed: int, progress: Progress) -> Material:
    """Return a seed's result, with the plan's notes."""
    result = plan.synthesizer.render(seed, progress)
    return with_maps(result, result, notes=plan.notes)


def sketch(plan: Plan, options: AutoOptions, seed: int, progress: Progress) -> Material:
    """Return the main map of the same result at a smaller size, with the plan's notes."""
    result = plan.synthesizer.render(seed, progress, sketch=True)
    return with_maps(result, result, notes=plan.notes)


def _tidied(
    exemplar: ExemplarAtlas, tidy: Callable[[ExemplarAtlas], Tidied | None], options: AutoOptions
) -> Tidied | None:
    """Return what a tidying step makes of the exemplar, or None if it is not needed or not allowed."""
    return exemplar.derived(tidy) if options.tidy else None


def _as_pattern(exemplar: ExemplarAtlas, given: ExemplarAtlas, options: AutoOptions) -> Plan | None:
    """Return a plan that keeps stripes, bricks or a lattice in line, or None if the sample has none that fits."""
    if options.rotates:
        return None
    flat, ratio = exemplar.derived(without_perspective) or (None, 1.0)
    if ratio > _MOST_PERSPECTIVE:
        warn(
            f"'{exemplar.material.name}' is in strong perspective: its near edge is {ratio:.1f} times its far one, "
            "so the result may be blurred or bent. Crop it to its nearer part, or photograph it square on."
        )
    exemplar = flat.exemplar if flat else exemplar
    description, shape, wrap = describe(exemplar), options.shape, options.wrap
    if description.has_irregular_stripes:
        note = "Kept the sample's stripes running from edge to edge."
        return Plan(fit_stripes(exemplar, shape, wrap), (note,)).after(flat)
    if not options.patch_size and (wall := description.wall) and (paving := fit_wall(wall, shape, wrap)):
        return Plan(paving, (f"Laid the sample's {len(wall.bricks.whole)} whole bricks anew.",)).after(flat)
    if not description.lattices:
        return None
    plain = _tidied(exemplar, without_landmarks, options)
    if not (pattern := fit_pattern(plain.exemplar if plain else exemplar, shape, wrap)):
        return None
    quilt = _quilt(pattern.exemplar, given, pattern.patch_size, pattern.rules, options)
    note = f"Joined patches of the sample, and kept {pattern.description} in line."
    return Plan(with_plank_joints(quilt), (note,)).after(flat).after(plain)


def _as_elements(exemplar: ExemplarAtlas, given: ExemplarAtlas, options: AutoOptions) -> Plan | None:
    """Return a plan that lays whole elements, or None if the sample has none or the result has no room for them."""
    if options.patch_size or not (found := describe(exemplar).elements) or min(options.shape) < 2 * found.width:
        return None
    synthesizer = elements.synthesizer_of(exemplar, found, options)
    return Plan(synthesizer, (f"Laid the sample's {elements.described(found)}.",), synthesizer)


def _as_lines(exemplar: ExemplarAtlas, given: ExemplarAtlas, options: AutoOptions) -> Plan | None:
    """Return a plan that carries long lines on over a ground of patches, or None if the sample has no such lines."""
    if options.rotates or not (lines := describe(exemplar).lines):
        return None
    bare = exemplar.derived(_without_lines)
    ground = _as_stochastic(bare, bare, options)
    ribbons = Ribbons(exemplar, lines, ground.synthesizer, bare.material, options.shape, options.wrap)
    return Plan(ribbons, (*ground.notes, f"Carried on {counted(len(lines), 'long line')}."))


def _without_lines(exemplar: ExemplarAtlas) -> ExemplarAtlas:
    """Return the exemplar with its long lines made unusable, and smoothly filled."""
    return stacked([exemplar.material], [usable_without(describe(exemplar).lines, exemplar.usable)])


def _as_stochastic(exemplar: ExemplarAtlas, given: ExemplarAtlas, options: AutoOptions) -> Plan:
    """Return a plan of irregular patches, which suits any sample."""
    plain = _tidied(exemplar, without_landmarks, options)
    exemplar = plain.exemplar if plain else exemplar
    traits = describe(exemplar).traits
    rules = PatchRules(options.rotation, options.mirror, interiors=traits.interiors, rolls=True)
    quilt = _quilt(exemplar, given, traits.patch_size, rules if options.rotates else _unrotated(rules, traits), options)
    return Plan(quilt, (_described(quilt),)).after(plain)


def _quilt(
    exemplar: ExemplarAtlas, given: ExemplarAtlas, patch_size: float, rules: PatchRules, options: AutoOptions
) -> Quilt:
    """Return a quilt of a prepared exemplar that aims at the contrast of the one that was `given`."""
    # Tidying and straightening change an exemplar's energy. Favouring some of its parts brings that back.
    energy = (describe(given).energy.means / describe(exemplar).energy.means).clip(*_ENERGY_RANGE)
    return Quilt(exemplar, options.shape, options.wrap, options.patch_size or patch_size, replace(rules, energy=energy))


def _unrotated(rules: PatchRules, traits: Traits) -> PatchRules:
    """Return the rules for patches that do not rotate, and so can be long in the sample's direction."""
    rules = replace(rules, aspect=traits.aspect)
    # Elements that are known are worth a wider search.
    return replace(rules, overlap=0.28, effort=7) if traits.interiors and traits.interiors.are_known else rules


def _described(quilt: Quilt) -> str:
    """Return a sentence that tells the artist how the patches were cut."""
    phrases = [f"Joined patches of the sample, {quilt.patch_size:.0f} px wide"]
    if quilt.rules.aspect != 1:
        phrases.append(f"along its {'level' if quilt.rules.aspect > 1 else 'upright'} grain")
    if quilt.rules.interiors:
        phrases.append("and hid the joins in its hollows")
    return ", ".join(phrases) + "."
