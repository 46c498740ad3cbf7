"""The joints between planks. Some gape and some are tight, but each stays as it is along its whole length."""

import cv2
import numpy as np

from ...analysis.description import describe
from ...analysis.exemplar import ExemplarAtlas
from ...analysis.lattices.beds import find_beds, row_edges
from ...analysis.lines import Line
from ...core.arrays import Flags, Table
from ..patches.quilt import Quilt
from ..rendering.layout import Synthesizer
from ..ribbons import Ribbons

_WIDEST = 0.1  # Of a plank, on each side of a joint's middle. More covers a wider gap, and more of the grain.
_LEAST_RATIO = 1.8  # Between joints, in contrast or width. Patches join those that are more alike, with more variety.
_MARGIN = 2.0  # In pixels. More hides the joint's rim better, and cuts into the planks' knots.
_KNOT = 6.0  # In robust deviations. Less takes grain for knots, and more repeats a knot all along a joint.
_LEAST_CLEAR = 0.35  # The share of a joint that must be usable in one stretch. Less repeats a short one.


def with_plank_joints(quilt: Quilt) -> Synthesizer:
    """Return a synthesizer that lays one of the sample's joints along each joint of the quilt's planks.

    It is the quilt itself unless that has one sample, with horizontal or vertical courses whose joints differ.
    """
    phase, exemplar = quilt.rules.phase, quilt.exemplar
    if (
        phase is None
        or len(phase.reciprocal_basis) > 1
        or np.abs(phase.reciprocal_basis).min() > 1e-9
        or len(exemplar.boxes) > 1
    ):
        return quilt
    axis = int(np.abs(phase.reciprocal_basis).argmax())
    height = 1 / abs(phase.reciprocal_basis[0, axis])
    if len(lines := exemplar.derived(_joint_lines, axis, height)) < 2:
        return quilt
    middles = np.eye(2)[axis] * np.array([line.middles[0] for line in lines])[:, None]
    # Where each joint would lie if it were in phase with the result's corner.
    shown = np.exp(-2j * np.pi * phase.moves(middles, np.zeros(2))[:, axis] / height).sum()
    first = np.angle(shown) / (2 * np.pi) % 1 * height
    positions = first + np.arange(np.ceil(quilt.shape[axis] / height - 1e-6)) * height
    return Ribbons(exemplar, lines, quilt, exemplar.material, quilt.shape, quilt.wrap, positions)


def _joint_lines(exemplar: ExemplarAtlas, axis: int, height: float) -> list[Line]:
    """Return the longest clear stretch of each joint between planks `height` pixels wide, or none if all are alike.

    `axis` runs across the planks.
    """
    guide, usable = np.ascontiguousarray(describe(exemplar).guide.swapaxes(0, axis)), exemplar.usable.swapaxes(0, axis)
    edges = row_edges(guide)
    beds, offsets = find_beds(guide, height), np.arange(-_WIDEST * height, _WIDEST * height)
    beds = beds[(beds > 0.15 * height + 4) & (beds < len(edges) - 0.15 * height - 4)]
    strengths = np.interp(beds[:, None] + offsets, np.arange(len(edges)) + 1, edges - np.median(edges)).clip(0)
    # A wide joint's edges are no stronger than those of a thin one that is as dark, but they lie further out.
    measures = strengths.sum(axis=1), (strengths * np.abs(offsets)).sum(axis=1)
    if (
        len(beds) < 2
        or all(measure.max() < _LEAST_RATIO * measure.min() for measure in measures)
        or strengths.max() < 1.5 * np.median(edges)
    ):
        return []
    reach = np.abs(offsets[strengths.max(axis=0) >= 0.25 * strengths.max()]).max() + 1
    lines = []
    for middle in beds - 0.5:
        top, bottom = max(round(middle - reach - 1), 0), min(round(middle + reach + 1), len(guide) - 1)
        start, end = _longest_run(usable[top : bottom + 1].all(axis=0) & ~_knots(guide[[top, bottom], :, 0]))
        if end - start >= max(_LEAST_CLEAR * usable.shape[1], 32):
            lines.append(Line(axis == 0, start, np.full(end - start, middle), float(reach), _MARGIN, (True, True)))
    return lines


def _knots(flanks: Table) -> Flags:
    """Return whether each column is near a spot where either of two rows of tones is far from its median."""
    gaps = np.abs(cv2.blur(flanks.astype(np.float32), (5, 1)) - np.median(flanks, axis=1, keepdims=True))
    return cv2.dilate((gaps > _KNOT * (1.48 * np.median(gaps) + 1)).view(np.uint8), np.ones((1, 9))).any(axis=0)


def _longest_run(is_clear: Flags) -> tuple[int, int]:
    """Return the start of the longest run of true flags, and the index after its end."""
    gaps = np.flatnonzero(~np.r_[False, is_clear, False])
    widest = np.diff(gaps).argmax()
    return int(gaps[widest]), int(gaps[widest + 1] - 1)
