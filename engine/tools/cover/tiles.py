"""The scale at which a sample is matched, and the tile that a surface's patches are cut from."""

import math
from dataclasses import replace

import cv2
import numpy as np

from ...analysis.description import describe
from ...analysis.exemplar import ExemplarAtlas, stacked
from ...core.material import with_maps
from ...core.progress import Progress
from ...imaging.resample import resized_material
from ...synthesis.patches.guides import fine_guide
from ...synthesis.rendering.layout import Layout
from ...synthesis.surface.tile import COARSE_STEP, Tile
from ..grow.methods.auto.options import AutoOptions

_GUIDE_SIDE = 230  # Pixels along the sample. More cuts finer seams, and takes longer by its square.
_RADIUS = 0.3  # Of a patch, over the sample's side. More has fewer seams, and leaves the search less to match.
_SAMPLES_ACROSS = 1.5, 3.0  # The tile, for a small surface and a large one. More repeats less, and takes longer.
_FOR_A_PATTERN = 2  # Times as much, since it goes on unbroken along a wall. More repeats later, and takes longer.
_LONGEST_TILE = 4096  # In pixels, unless the sample itself needs more. More takes more memory.


def zoom_of(exemplar: ExemplarAtlas) -> int:
    """Return the sample's pixels along one of the guide's, on which patches are matched."""
    return max(1, round(exemplar.side / _GUIDE_SIDE))


def radius_of(exemplar: ExemplarAtlas) -> float:
    """Return a patch's radius, in pixels of the guide."""
    return max(12.0, _RADIUS * exemplar.side / zoom_of(exemplar))


def tile_options(exemplar: ExemplarAtlas, area: float, tidy: bool) -> AutoOptions:
    """Return Grow's options for a tile that suits a surface of this `area`, in square pixels of the guide."""
    zoom, sample = zoom_of(exemplar), radius_of(exemplar) / _RADIUS
    more = _FOR_A_PATTERN if describe(exemplar).is_pattern else 1
    wanted = min(0.7 * more * math.sqrt(area), _LONGEST_TILE / zoom)
    wanted = float(np.clip(wanted, _SAMPLES_ACROSS[0] * sample, _SAMPLES_ACROSS[1] * sample * more))
    return AutoOptions(
        size=(zoom * COARSE_STEP * cv2.getOptimalDFTSize(math.ceil(wanted / COARSE_STEP)),) * 2, tidy=tidy
    )


def tile_of(exemplar: ExemplarAtlas, layout: Layout, progress: Progress, *, is_ground: bool = False) -> Tile:
    """Return the tile that a square layout renders to. It was grown from the exemplar, or from its bare ground."""
    grown, side = layout.render(progress), layout.coordinates.shape[0] // zoom_of(exemplar)
    material = with_maps(grown, {role: values[::-1] for role, values in grown.items()})
    interiors = None if is_ground else describe(layout.exemplar).traits.interiors
    if interiors:
        depth = layout.gather(interiors.depth.astype(np.float32)[..., None])
        interiors = replace(interiors, depth=depth[::-1, :, 0].clip(0, 1))
    small = stacked([resized_material(material, (side, side))], [np.ones((side, side), bool)])
    course_height = layout.course_height and layout.course_height / zoom_of(exemplar)
    return Tile(material, fine_guide(small, interiors), radius_of(exemplar), course_height)
