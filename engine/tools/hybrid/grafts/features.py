"""What is read from each parent: its edges at several scales, its outline and its paints."""

from dataclasses import dataclass

import cv2
import numpy as np

from ....core.material import Array, Material, main_role
from ....core.wrap import NO_WRAP
from ....imaging.colour import as_rgb
from ....imaging.orientation import structure_tensors
from ....imaging.parallel import each
from ....imaging.resample import blurred, resized, within
from ..alignment import silhouette
from ..palette import is_photographic
from .colour_regions import COLOUR_TOLERANCE, SMALL_PART, ColourRegions, find_colour_regions

WORKING_SIDE = 256
"""Of the copies. Flaws are counted in their pixels."""
THUMBNAIL_SIDE = 64
DESCRIPTOR_LENGTH = 8
"""The length of a pixel's. It has room for three coarser scales, and further ones would see only the outline."""
_COARSE_WEIGHT = 0.6  # More has the seam run where the layouts agree, and less where nothing is cut.


@dataclass(frozen=True, eq=False)
class Features:
    premultiplied: Array
    """The main map over its alpha, and then the alpha."""
    subject: Array
    """1 on the subject, and 0 on the ground."""
    edges: Array
    """Each pixel's edge as a tensor, whose last channel is from 0 to 1, however bold the edge."""
    half_size: Array
    """At half the size: the edges' strength, and the subject."""
    descriptors: Array
    """The toll for passing each pixel, and then what both parents should have alike there."""
    regions: ColourRegions
    edge_threshold: float
    """In `premultiplied`, that is an edge and not grain."""
    asymmetry: float
    """0 if its left mirrors its right, and 1 if they have nothing in common."""
    rectilinearity: float
    """1 if all its edges are level or upright, as on a house, and 0 if they run all ways."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.subject.shape[0], self.subject.shape[1]


def extract_features(parents: list[Material], extents: list[Array], depth: int) -> tuple[list[Features], float]:
    """Of aligned parents, with the x of the line that they are most nearly symmetric about."""
    shape = within(parents[0].shape, WORKING_SIDE**2)
    silhouettes = [silhouette(parent) for parent in parents]
    subjects = [
        resized(extent[..., 0] if any(found is None for found in silhouettes) else np.asarray(outline), shape)
        for outline, extent in zip(silhouettes, extents, strict=True)
    ]
    axis = float(np.median([np.flatnonzero(s.max(axis=0) >= s.max() / 2)[[0, -1]].mean() for s in subjects]))
    colours = [resized(main_colours(parent), shape) for parent in parents]
    is_photo = is_photographic(colours, [subject > 0.5 for subject in subjects])
    alphas = [
        resized(p["alpha"].clip(0, 1), shape) if "alpha" in p else np.ones((*shape, 1), np.float32) for p in parents
    ]
    jobs = zip(colours, alphas, subjects, strict=True)
    return each(lambda job: _features_of(*job, axis, is_photo, depth), jobs), axis


def main_colours(parent: Material) -> Array:
    return np.ascontiguousarray(as_rgb(parent[main_role(parent)]))


def _features_of(colour: Array, alpha: Array, subject: Array, axis: float, is_photo: bool, depth: int) -> Features:
    premultiplied, inside = np.dstack([colour * alpha, alpha]), subject >= min(0.5, subject.max())
    regions = find_colour_regions(colour, inside, is_photo)
    tensors = structure_tensors(premultiplied, 0.5, NO_WRAP)
    slopes = np.sqrt(tensors[..., 2:].clip(0)) + np.float32(1e-6)
    noise_floor = max(COLOUR_TOLERANCE / 2, 3 * float(np.quantile(slopes[inside], 0.3)))
    edges = tensors / slopes**2 * (slopes**2 / (slopes**2 + np.float32(noise_floor**2)))
    strength = np.ascontiguousarray(edges[..., 2])
    passing_cost = 0.15 * strength + 0.25 * (regions.component_shares < SMALL_PART) + 0.1 * blurred(strength, 2)
    coarser = [_COARSE_WEIGHT * blurred(strength, 2.5 * 2**n) * (n + 1 < depth) for n in range(3)]
    descriptors = np.dstack([passing_cost, 0.6 * blurred(edges, 0.8), subject, *coarser]).astype(np.float32)
    # An outline that is symmetric to a hair outweighs a light from one side.
    asymmetry = min(_asymmetry(blurred(strength, 3), axis), 10 * _asymmetry(subject, axis) + subject.min())
    rectilinearity = ((edges[..., 0] ** 2 - edges[..., 1] ** 2) / (strength + 1e-6)).sum() / (strength.sum() + 1e-6)
    half_size = resized(np.dstack([strength, subject]), within(subject.shape, 4 * THUMBNAIL_SIDE**2))
    return Features(
        premultiplied,
        subject,
        edges,
        half_size,
        descriptors,
        regions,
        2 * noise_floor,
        float(asymmetry),
        float(rectilinearity),
    )


def _asymmetry(values: Array, axis: float) -> float:
    mirrored = cv2.warpAffine(values, np.array([[-1, 0, 2 * axis], [0, 1, 0]]), values.shape[::-1])
    return float(np.abs(values - mirrored).sum() / (2 * values.sum() + 1e-6))
