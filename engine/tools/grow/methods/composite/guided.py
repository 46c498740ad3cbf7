"""Filling a layout with patches of the sample whose own kinds lie the same way, as in texture by numbers."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from .....analysis.exemplar import ExemplarAtlas
from .....core.arrays import Image, Labels, Table
from .....core.material import with_maps
from .....core.progress import Progress
from .....core.wrap import NO_WRAP
from .....imaging.resample import blurred
from .....synthesis.patches.quilt import Quilt
from .....synthesis.patches.rules import PatchRules, Steering
from .....synthesis.regular.pattern import fit_pattern
from .kinds import Kinds
from .label_maps import argmax_labels
from .options import CompositeOptions

_CODES = "texloom_kinds"
_SLACK = 0.05  # how far a border may lie from the layout's, as a share of the patch size
# More and smaller patches follow a layout more closely, take longer, and keep fewer shapes.
_MOST_PATCHES, _SMALLEST = 5000, 12
_EVEN_MIX = 0.4  # the variance of the codes of two kinds with equal shares
_IN_STEP = 0.5  # The layout's weight where patches keep to a pattern. More breaks the bond.


@dataclass(frozen=True)
class _Guidance:
    """These settings say how strictly patches follow a layout. `weight` is the layout's, beside the overlap's."""

    patch_share: float
    """A patch is this share of the sample's side wide."""
    weight: float
    variety: float
    effort: int


# A grown layout is only a proposal, and large patches keep the sample's shapes whole. What the user asks for binds.
_LOOSE = _Guidance(0.15, 4.0, 0.5, 5)
_BY_SHARES = _Guidance(0.07, 6.0, 0.6, 3)
_PAINTED = _Guidance(0.055, 8.0, 0.5, 3)


def fill_with_patches(
    kinds: Kinds, layout: Labels, options: CompositeOptions, seed: int, progress: Progress
) -> tuple[dict[str, Image], Labels]:
    """Return the maps by role, and the kind that each pixel came to show."""
    maps = dict(steered_quilt(kinds, layout, options).render(seed, progress))
    shown = maps.pop(_CODES)
    return maps, argmax_labels(cv2.transform(shown, code[None] / (code**2).sum()) for code in _codes(kinds))


def steered_quilt(kinds: Kinds, layout: Labels, options: CompositeOptions) -> Quilt:
    """Return a quilt whose search for patches also compares the sample's kinds with the layout's."""
    guidance = (
        _PAINTED if options.layout is not None or options.own_layout else _BY_SHARES if options.shares else _LOOSE
    )
    codes = _codes(kinds)
    exemplar = kinds.exemplar.derived(_coded, kinds)
    affordable = min(math.sqrt(layout.size / _MOST_PATCHES), _LOOSE.patch_share * exemplar.side)
    size, weight = max(guidance.patch_share * exemplar.side, affordable, _SMALLEST), guidance.weight
    rules = PatchRules(options.rotation, options.mirror, variety=guidance.variety, effort=guidance.effort)
    # Pairs of labels cannot hold planks or bricks in line, so a regular sample's patches keep in step with it.
    if guidance is _LOOSE and not options.rotates and (pattern := fit_pattern(exemplar, options.shape, options.wrap)):
        exemplar, size, rules, weight = (
            pattern.exemplar,
            pattern.patch_size,
            replace(pattern.rules, variety=1.5),
            _IN_STEP,
        )
    size = options.patch_size or size
    slack = max(0.5, _SLACK * min(size, exemplar.side))
    on_exemplar, on_result = (
        blurred(exemplar.material[_CODES], slack, NO_WRAP),
        blurred(codes[layout], slack, options.wrap),
    )
    # Where nearly all is of one kind, even an unrelated patch would seem to fit.
    weight *= max(1.0, _EVEN_MIX / (float(on_exemplar[::4, ::4].var(axis=(0, 1)).sum()) + 0.02))
    rules = replace(rules, steering=Steering(on_exemplar, on_result, weight))
    return Quilt(exemplar, (len(layout), layout.shape[1]), options.wrap, size, rules)


def _codes(kinds: Kinds) -> Table:
    """Return `(kinds, min(kinds, 4))`: a point for each kind. Rare ones lie further out, lest patches skip them."""
    shares = np.bincount(kinds.labels[kinds.exemplar.usable]) / np.count_nonzero(kinds.exemplar.usable)
    directions = np.concatenate([np.eye(4), -np.eye(4)])[: kinds.count, : kinds.count]
    return (directions * np.minimum(0.8 * shares[:, None] ** -0.3, 2.5)).astype(np.float32)


def _coded(exemplar: ExemplarAtlas, kinds: Kinds) -> ExemplarAtlas:
    """Return the exemplar with the kinds' codes as an auxiliary channel, which is straightened and matched too."""
    return ExemplarAtlas(
        with_maps(exemplar.material, {**exemplar.material, _CODES: _codes(kinds)[kinds.labels]}),
        exemplar.usable,
        exemplar.boxes,
    )
