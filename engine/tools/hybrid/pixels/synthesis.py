"""The synthesis of Risser et al. (2010) starts from one parent, and upsamples, jitters and corrects at each level."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ....analysis.exemplar import ExemplarAtlas
from ....core.arrays import Image, Indices, Stack, Table, Vector
from ....core.progress import Progress
from ....core.wrap import NO_WRAP
from ....imaging.randomness import stream
from ....imaging.resample import resized
from ....synthesis.pixelwise.coordinates import SAMPLE, magnified
from ....synthesis.pixelwise.stack import Level
from ....synthesis.pixelwise.synthesis import CorrectionRules, correct, jitter, upsampled
from ....synthesis.rendering.renderer import Renderer
from ..levelling import UNLEVELLED, levelled
from ..options import HybridOptions
from ..palette import recoloured
from ..weights import lead_parent, randomised
from .analysis import Analysis

_COHERENCE = 1.0  # More keeps larger pieces of each parent, and less mends their joins better.
_JITTERED_LEVELS = 2  # Finer jitter only frays lines.
_JITTERS = 2  # At each of them. Each lets another parent's piece grow by a pixel.
_LEAST_WEIGHT = 0.01  # A parent with less weight somewhere is only its last resort.
_JITTER_POWER = 0.6  # The power of the option that gives the paper's J, the lowest third of which mixes nothing.
_BIAS_SPREAD = 5.0  # In natural logarithms. Less gives smaller pieces, which correction takes out again.


@dataclass(frozen=True)
class PixelHybrid:
    """This decision says where each pixel comes from, and which colour each shared part takes."""

    analysis: Analysis
    sources: Indices
    """It holds a parent, a y and an x for each cell of the frame."""
    palette: list[Vector | None]

    def render(self, exemplar: ExemplarAtlas, progress: Progress) -> dict[str, Image]:
        """Return the hybrid's maps by role, gathered from the recoloured parents and levelled across their joins."""
        frame, spans = self.analysis.frame, [box.place for box in exemplar.boxes]
        layout = magnified(exemplar, self.sources, frame.cell, frame.shape, NO_WRAP)
        opaque = exemplar.material.get("alpha", np.ones((*exemplar.usable.shape, 1), np.float32))
        maps: dict[str, Image] = {}
        for role, values in exemplar.material.items():
            progress.report(len(maps) / len(exemplar.material))
            if role == "color":
                values = values.copy()
                for parent in np.unique(self.sources[..., SAMPLE]):
                    values[spans[parent]] = recoloured(values[spans[parent]], parent, self.analysis.parts, self.palette)
            renderer = Renderer({role: values})
            if role not in UNLEVELLED:
                renderer = levelled(role, values, opaque, layout.coordinates, frame.cell)
            maps[role] = np.zeros((*frame.shape, values.shape[2]), np.float32)
            layout.draw(renderer, {role: maps[role]})
        return maps


def synthesise_hybrids(
    analysis: Analysis, level_weights: Table, pixel_weights: Stack, options: HybridOptions
) -> Iterator[PixelHybrid]:
    """Yield a hybrid for each seed from `options.seed` on, without end.

    `level_weights` comes from `weights_by_level`, and is interpolated over the stack's levels. `pixel_weights` comes
    from `weights_by_pixel`.
    """
    at = np.linspace(0, len(level_weights) - 1, len(analysis.levels))
    by_level = np.array([np.interp(at, np.arange(len(level_weights)), column) for column in level_weights.T]).T
    by_pixel = np.stack([analysis.frame.to_level(mask)[..., 0] for mask in pixel_weights])
    for seed in count(options.seed):
        random = stream(seed, "hybrid")
        weights = randomised(by_level, options.random_weights if options.jitter else 0, random)
        lead = lead_parent(seed, by_level[0] * by_pixel.mean(axis=(1, 2)))
        rules = [
            CorrectionRules(level, _weight_table(level, own, by_pixel), _COHERENCE, symmetric=options.symmetric)
            for level, own in zip(analysis.levels, weights, strict=True)
        ]
        places = _coarse_to_fine(rules, lead, options.jitter, random)
        sources = analysis.frame.to_sources(analysis.levels[-1].grid.coordinates(places))
        donor = options.palette - 1 if options.palette else lead
        yield PixelHybrid(analysis, sources, [part.swatches.get(donor) for part in analysis.parts])


def _coarse_to_fine(rules: list[CorrectionRules], lead: int, threshold: float, random: np.random.Generator) -> Indices:
    """Return `(rows, columns)`: the place that each pixel of the finest level copies, starting from parent `lead`.

    `rules` has one entry for each level, from coarse to fine, and `threshold` is the `jitter` option.
    """
    places = _without_excluded(rules[0], _identity_places(rules[0].level, lead))
    biases = _BIAS_SPREAD * random.standard_normal((rules[0].level.grid.shape[0], 3, 2), np.float32)[..., [0, 1, 0]]
    for index, rule in enumerate(rules):
        if index:
            places = upsampled(places, rules[index - 1].level.grid, rule.level.grid, _shape(rule.level))
        for _ in range(_JITTERS if threshold and index < _JITTERED_LEVELS else 0):
            jitter(places, _biased(rule, biases), threshold**_JITTER_POWER, random)
            places = _without_excluded(rule, places)
        correct(places, rule)
    return places


def _identity_places(level: Level, parent: Indices | int) -> Indices:
    """Return `(rows, columns)` places at which each pixel copies its own position, in one parent or in one for each."""
    y, x = np.indices(_shape(level)) * level.grid.spacing
    return level.grid.places(parent, y, x)


def _without_excluded(rules: CorrectionRules, places: Indices) -> Indices:
    """Return the places, with each that has next to no weight replaced by its pixel's own in the weightiest parent."""
    grid = rules.level.grid
    point_weights = grid.by_point(rules.weights)[:, :: grid.step, :: grid.step]
    own = np.take_along_axis(point_weights, grid.coordinates(places)[0][None], 0)[0]
    return np.where(own > _LEAST_WEIGHT, places, _identity_places(rules.level, point_weights.argmax(axis=0)))


def _biased(rules: CorrectionRules, biases: Stack) -> CorrectionRules:
    """Return the rules with each parent's weights scaled by a smooth random field, enlarged from its `biases`.

    If each pixel drew a parent of its own, correction would outvote them all.
    """
    grid = rules.level.grid
    fields = np.stack([resized(np.ascontiguousarray(field), grid.shape[1:]) for field in biases])
    point_weights = grid.by_point(rules.weights)
    last_resort = np.float32(1e-30) * (point_weights > 0)
    weights = point_weights * np.exp(fields - fields.max(axis=0)) * (point_weights > _LEAST_WEIGHT) + last_resort
    return replace(rules, weights=grid.by_place(weights / weights.max(axis=0), repeat_edges=False))


def _weight_table(level: Level, weights: Vector, by_pixel: Stack) -> Vector:
    """Return the weight of every place of a level, scaled so that the weightiest parent has 1 at each point."""
    values = weights[:, None, None] * by_pixel[:, :: level.grid.stride, :: level.grid.stride]
    return level.grid.by_place((values / values.max(axis=0)).astype(np.float32), repeat_edges=False)


def _shape(level: Level) -> tuple[int, int]:
    """Return the height and width of the image that is synthesised at a level."""
    _, rows, columns = level.grid.shape
    return (rows - 1) // level.grid.step + 1, (columns - 1) // level.grid.step + 1
