"""The features of a parent are its edges at several scales, its silhouette and its colour regions."""

from dataclasses import dataclass

import cv2
import numpy as np

from ....core.arrays import Image, Plane
from ....core.material import Material, main_role
from ....core.wrap import NO_WRAP
from ....imaging.colour import as_rgb
from ....imaging.orientation import structure_tensors
from ....imaging.parallel import each
from ....imaging.resample import blurred, resized, within
from ..alignment import silhouette
from ..palette import is_photographic
from .colour_regions import COLOUR_TOLERANCE, SMALL_PART, ColourRegions, find_colour_regions

WORKING_SIDE = 256
"""Working copies have at most the area of a square of this side. Defects are counted in its pixels."""
THUMBNAIL_SIDE = 64
DESCRIPTOR_LENGTH = 8
"""A pixel's descriptor has room for three coarser scales. Further ones would see only the outline."""
_COARSE_WEIGHT = 0.6  # More has the seam run where the layouts agree, and less where nothing is cut.


@dataclass(frozen=True, eq=False)
class Features:
    """These are the features of one parent, at the size of its working copy."""

    premultiplied: Image
    """It holds the main map as RGB multiplied by alpha, and then the alpha."""
    subject: Plane
    """It is 1 on the subject and 0 on the background."""
    edges: Image
    """It holds each pixel's structure tensor, scaled so that the last channel nears 1 on any clear edge."""
    half_size: Image
    """It holds the edge strength and the subject, at half of `WORKING_SIDE` at most."""
    descriptors: Image
    """The first channel is a seam's cost for passing a pixel. The rest should be alike in both parents on a seam."""
    regions: ColourRegions
    edge_threshold: float
    """A greater step in `premultiplied` is an edge, and a smaller one is grain."""
    asymmetry: float
    """It is 0 if the left mirrors the right, and 1 if they have nothing in common."""
    rectilinearity: float
    """It is 1 if all edges are horizontal or vertical, as on a house, and 0 if they run in all directions."""

    @property
    def shape(self) -> tuple[int, int]:
        """Return the height and width of the working copy."""
        return self.subject.shape[0], self.subject.shape[1]


def extract_features(parents: list[Material], extents: list[Image], depth: int) -> tuple[list[Features], float]:
    """Return the features of aligned parents, and the x of their common axis of symmetry on the working copies.

    `extents` are those of `Family`, and `depth` is the number of scales at which edges are compared, of four at most.
    """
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


def main_colours(parent: Material) -> Image:
    """Return a parent's main map as contiguous RGB."""
    return np.ascontiguousarray(as_rgb(parent[main_role(parent)]))


def _features_of(colour: Image, alpha: Image, subject: Plane, axis: float, is_photo: bool, depth: int) -> Features:
    """Return the features of one working copy, whose symmetry is measured about x = `axis`."""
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


def _asymmetry(values: Plane, axis: float) -> float:
    """Return how much values differ from their mirror image about x = `axis`, from 0 to 1."""
    mirrored = cv2.warpAffine(values, np.array([[-1, 0, 2 * axis], [0, 1, 0]]), values.shape[::-1])
    return float(np.abs(values - mirrored).sum() / (2 * values.sum() + 1e-6))
