"""Filling holes in a sample with patches of the rest."""

from dataclasses import replace

import cv2
import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Mask
from ...core.material import Material, with_maps
from ...core.progress import SILENT, Progress
from ...core.wrap import Wrap
from .canvas import EDITABLE, EMPTY, FIRST_PATCH, LOCKED
from .quilt import Quilt
from .rules import PatchRules

_EFFORT = 10  # Twice Grow's, since a hole takes few patches and each must match all round.
_VARIETY = 0.25  # A few patches are soon counted, but a seam that must follow a hole's rim needs the best match.


def filled_in(
    exemplar: ExemplarAtlas,
    holes: Mask,
    editable: Mask,
    wrap: Wrap,
    patch_size: float,
    seed: int,
    rules: PatchRules,
    progress: Progress = SILENT,
) -> Material:
    """Return the exemplar's first sample with its `holes` covered by patches of the usable pixels.

    Seams may run over its `editable` pixels. All others keep their values exactly. `patch_size` is in pixels.
    """
    base = np.where(holes, np.int8(EMPTY), np.where(editable, np.int8(EDITABLE), np.int8(LOCKED)))
    rules = replace(rules, effort=_EFFORT, variety=_VARIETY)
    layout = Quilt(exemplar, exemplar.boxes[0].shape, wrap, patch_size, rules, base).lay_out(
        seed, progress.part(0, 0.8)
    )
    patched, kept = layout.render(progress.part(0.8, 1)), (layout.coordinates.labels < FIRST_PATCH).view(np.uint8)
    for role, values in patched.items():
        cv2.copyTo(exemplar.material[role][exemplar.boxes[0].place], kept, values)
    return with_maps(exemplar.material, patched)
