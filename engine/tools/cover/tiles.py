"""Reading a sample, and preparing the tile that a surface's patches are cut from."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...analysis.exemplar import ExemplarAtlas, stacked
from ...analysis.guides import PASSENGER
from ...analysis.interiors import Interiors
from ...analysis.lattices.beds import row_edges
from ...analysis.stripes import has_stripes
from ...core.material import Array, Material, with_maps
from ...imaging.resample import resized, resized_material
from ...synthesis.analyses import guide_of, lattices_of, shapes_of, traits_of
from ...synthesis.patches.guides import fine_guide
from ...synthesis.surface.tile import COARSE_STEP, Tile
from ..grow.methods.auto.options import AutoOptions

_GUIDE_SIDE = 230  # Pixels along the sample. More cuts finer seams, and takes longer by its square.
_RADIUS = 0.3  # Of a patch, over the sample's side. More has fewer seams, and leaves the search less to match.
_SAMPLES_ACROSS = 1.5, 3.0  # The tile, for a small surface and a large one. More repeats less, and takes longer.
_FOR_A_PATTERN = 2  # Times as much, since it goes on unbroken along a wall. More repeats later, and takes longer.
_LONGEST_TILE = 4096  # In pixels, unless the sample itself needs more. More takes more memory.
_LEANING = 0.13  # A coherence. Less gives gravel a direction, and more lays the stones of a wall on end.
_IN_STEP = 0.45  # How alike the rows must be a course apart. Less locks rough walls to heights that they lack.


@dataclass(frozen=True)
class Nature:
    """What a sample's direction asks of a surface."""

    is_pattern: bool
    aspect: float
    """Over 1 if its grain is level, and under 1 if it is upright."""
    leans: bool
    """Its shapes have a direction, though they make no grain."""


def zoom_of(exemplar: ExemplarAtlas) -> int:
    """The sample's pixels along one of the guide's."""
    return max(1, round(exemplar.side / _GUIDE_SIDE))


def radius_of(exemplar: ExemplarAtlas) -> float:
    """Of a patch, in pixels of the guide."""
    return max(12.0, _RADIUS * exemplar.side / zoom_of(exemplar))


def nature_of(exemplar: ExemplarAtlas) -> Nature:
    def read() -> Nature:
        traits, is_pattern = traits_of(exemplar), bool(lattices_of(exemplar)) or has_stripes(guide_of(exemplar))
        return Nature(is_pattern, traits.aspect, traits.coherence > _LEANING)

    return exemplar.remember("nature", read)


def tile_options(exemplar: ExemplarAtlas, area: float, tidy: bool) -> AutoOptions:
    """For a surface of this `area`, in pixels of the guide."""
    zoom, sample = zoom_of(exemplar), radius_of(exemplar) / _RADIUS
    more = _FOR_A_PATTERN if nature_of(exemplar).is_pattern else 1
    wanted = min(0.7 * more * math.sqrt(area), _LONGEST_TILE / zoom)
    wanted = float(np.clip(wanted, _SAMPLES_ACROSS[0] * sample, _SAMPLES_ACROSS[1] * sample * more))
    return AutoOptions(
        size=(zoom * COARSE_STEP * cv2.getOptimalDFTSize(math.ceil(wanted / COARSE_STEP)),) * 2, tidy=tidy
    )


def marked(exemplar: ExemplarAtlas) -> ExemplarAtlas:
    """With the depth into its stones, if it has any."""
    interiors = shapes_of(exemplar).interiors
    return exemplar.remember("with depth", lambda: _with_depth(exemplar, interiors)) if interiors else exemplar


def unmarked(material: Material) -> Material:
    return with_maps(material, {role: v for role, v in material.items() if role != PASSENGER}, notes=material.notes)


def tile_of(exemplar: ExemplarAtlas, grown: Material, is_ground: bool = False) -> Tile:
    """Of what was grown from the `marked` exemplar, or from the ground between its elements."""
    side, interiors = grown.shape[0] // zoom_of(exemplar), None if is_ground else shapes_of(exemplar).interiors
    flipped = with_maps(grown, {role: values[::-1] for role, values in grown.items()}, notes=grown.notes)
    interiors = interiors and replace(interiors, depth=flipped[PASSENGER][..., 0].clip(0, 1))
    small = stacked([resized_material(material := unmarked(flipped), (side, side))], [np.ones((side, side), bool)])
    course = _course(guide_of(small)) if nature_of(exemplar).is_pattern else None
    return Tile(material, fine_guide(small, interiors), radius_of(exemplar), course)


def _with_depth(exemplar: ExemplarAtlas, interiors: Interiors) -> ExemplarAtlas:
    """The depth into each stone travels along as one more map, and decides nothing on the way."""
    depth = resized(interiors.depth.astype(np.float32), exemplar.usable.shape)
    return exemplar.with_passenger(with_maps(exemplar.material, {**exemplar.material, PASSENGER: depth}))


def _course(guide: Array) -> float | None:
    """The shortest step after which the edges between the rows of a torus come again. It may be the whole."""
    edges = row_edges(np.concatenate([guide, guide[:1]]))
    edges = cv2.GaussianBlur((edges - edges.mean())[None], (0, 0), 1.0)[0]
    if edges.std() < 0.08 * np.abs(np.diff(guide[..., :3].astype(np.float32), axis=0)).sum(axis=2).mean():
        return None
    likeness = np.fft.irfft(np.abs(np.fft.rfft(edges)) ** 2, len(edges))
    shifts = np.arange(len(edges))
    fits = [
        np.interp(np.arange(1, count) * len(edges) / count, shifts, likeness).mean() / likeness[0]
        for count in range(2, len(edges) // 5)
    ]
    counts = [count for count, fit in enumerate(fits, 2) if fit > max(_IN_STEP, 0.75 * max(fits))]
    return len(edges) / max(counts, default=1)
