"""A common palette lists the parts that aligned parents share, such as a wing, with each parent's colour for them.

A component is a connected area with no edge in it, so shading stays inside one. A parent's components of one colour are
a colour region. Components of two parents are the same part if each lies on the other's region. What only one parent
has keeps its colour.
"""

import itertools
from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components
from skimage.measure import regionprops

from ...core.arrays import Image, Indices, Labels, Mask, Stack, Table, Values, Vector
from ...imaging.parallel import each
from ...imaging.resample import blurred, resized, with_channel_axis

_EDGE = 0.06  # the least step between neighbours that parts two components
_SAME_COLOUR = 0.12  # More joins a region's shades, and also regions that are alike.
_SAME_PART = 0.62  # Dice overlap. Less ties parts that moved between parents, and unrelated ones too.
_LEAST_PART = 0.001  # Of the image. Less recolours smaller parts, and specks along edges.
_PHOTOGRAPHIC = 0.09  # graininess, which is about 0.05 at most in drawings and clean renders
_MOST_PARTS = 12  # More recolours smaller parts, and each holds a mask for every parent.
_MOST_COMPONENTS = 200  # The largest of each parent. Their overlaps grow with the square of this.


@dataclass(frozen=True)
class SharedPart:
    """A shared part is one that several parents have. Both fields are keyed by the indices of those parents."""

    swatches: dict[int, Vector]
    """They hold the part's colour in each parent."""
    coverage: dict[int, tuple[Indices, Vector]]
    """It holds the flat indices of the pixels that show the part, and how much of its colour each has."""

    @property
    def area(self) -> int:
        """Return the number of pixels that show the part, in the parent where it is largest."""
        return max(len(where) for where, _ in self.coverage.values())

    @property
    def mean_swatch(self) -> Vector:
        """Return the part's mean colour over the parents that have it."""
        return np.mean(list(self.swatches.values()), axis=0)


@dataclass(frozen=True)
class _Components:
    """These are the largest components of one parent, numbered from 1."""

    labels: Labels
    """It is 0 on edges, on smaller components, and where the parent is transparent."""
    regions: Indices
    """It holds each component's colour region, which has the number of the largest component of that colour."""
    colours: Table
    """It holds each component's mean colour."""


def recoloured(colour: Image, parent: int, parts: list[SharedPart], wanted: list[Vector | None]) -> Image:
    """Return the colour map of the parent of this index with each part in its wanted colour, where there is one."""
    pixels = colour.reshape(-1, colour.shape[2]).copy()
    for part, swatch in zip(parts, wanted, strict=True):
        if parent in part.coverage and swatch is not None and swatch is not part.swatches[parent]:
            where, amounts = part.coverage[parent]
            pixels[where] += amounts[:, None] * (swatch - part.swatches[parent])
    return pixels.reshape(colour.shape)


def find_parts(colours: list[Image], alphas: list[Image], cell: int) -> list[SharedPart]:
    """Return the shared parts whose colour differs between parents, largest first.

    They are found on copies that have one pixel for each `cell` along a side, and matted at full size.
    """
    shape = tuple(-(-n // cell) for n in colours[0].shape[:2])
    smalls = [resized(colour, shape) for colour in colours]
    opaque = [resized(alpha, shape)[..., 0] > 0.5 for alpha in alphas]
    if is_photographic(smalls, opaque):
        return [_photographic_part(colours, alphas)]
    components = each(lambda pair: _components(*pair), zip(smalls, opaque, strict=True))
    groups = _part_labels(components)
    alike = [np.sum([np.abs(ours - theirs).max(axis=2) < _EDGE for theirs in smalls], axis=0) for ours in smalls]
    common_pixels = [count - 1 > 0.55 * (len(smalls) - 1) for count in alike]
    parts: list[SharedPart] = []
    for group in np.argsort(-np.bincount(groups.ravel())[1:], kind="stable")[: 4 * _MOST_PARTS] + 1:
        cores = {parent: core for parent, core in enumerate(groups == group) if core.any()}
        swatches = {parent: np.median(smalls[parent][core], axis=0) for parent, core in cores.items()}
        if len(parts) < _MOST_PARTS and len(cores) > 1 and np.ptp(list(swatches.values()), axis=0).max() > _EDGE:
            jobs = [
                (
                    colours[p],
                    alphas[p],
                    smalls[p],
                    cores[p],
                    _excluded(cores[p], components[p].labels, common_pixels[p]),
                    swatches[p],
                )
                for p in cores
            ]
            parts.append(SharedPart(swatches, dict(zip(cores, each(lambda job: _coverage(*job), jobs), strict=True))))
    return parts


def is_photographic(colours: list[Image], opaque: list[Mask]) -> bool:
    """Return whether most of the images have the grain of a photograph where they are opaque."""
    return bool(np.median([_graininess(*pair) for pair in zip(colours, opaque, strict=True)]) > _PHOTOGRAPHIC)


def _graininess(colour: Image, opaque: Mask) -> float:
    """Return the share of the low-contrast pixels that are neither flat nor on a smooth slope.

    Pixels of high contrast are left out, because edges may ring in any image.
    """
    speckle = np.abs(colour - with_channel_axis(cv2.medianBlur(colour, 3), colour)).max(axis=2) > 0.005
    contrast = with_channel_axis(cv2.morphologyEx(colour, cv2.MORPH_GRADIENT, np.ones((7, 7))), colour).max(axis=2)
    calm = opaque & (contrast <= np.median(contrast[opaque])) if opaque.any() else opaque
    return float((speckle & calm).sum() / max(calm.sum(), 1))


def _photographic_part(colours: list[Image], alphas: list[Image]) -> SharedPart:
    """Return one part that covers every parent in proportion to its brightness. Photographs have no clean regions."""
    swatches, coverage = {}, {}
    for parent, (colour, alpha) in enumerate(zip(colours, alphas, strict=True)):
        pixels = colour.reshape(-1, colour.shape[2])
        swatches[parent] = np.average(pixels, 0, alpha.ravel().astype(float) + 1e-9).astype(np.float32)
        coverage[parent] = np.arange(len(pixels), dtype=np.int32), shading(pixels, swatches[parent], 3)
    return SharedPart(swatches, coverage)


def _components(colour: Image, opaque: Mask) -> _Components:
    """Return the components of an image's opaque pixels."""
    steps = cv2.morphologyEx(colour, cv2.MORPH_GRADIENT, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
    steps = np.atleast_3d(steps).max(axis=2)
    grain = np.median(steps[opaque]) if opaque.any() else 0
    labels, _ = ndimage.label(opaque & (steps < max(_EDGE, 3 * grain)))
    regions = [region for region in regionprops(labels, colour) if region.area >= 4]
    regions = sorted(regions, key=lambda region: -region.area)[:_MOST_COMPONENTS]
    ranks = np.zeros(labels.max() + 1, np.int32)
    ranks[[region.label for region in regions]] = np.arange(1, len(regions) + 1)
    means = np.reshape([region.intensity_mean for region in regions], (-1, colour.shape[2]))
    alike = np.abs(means[:, None] - means).max(axis=2, initial=0) < _SAME_COLOUR
    return _Components(
        ranks[labels], np.array([0, *(row.argmax() + 1 for row in alike)]), np.pad(means, [(1, 0), (0, 0)])
    )


def _part_labels(components: list[_Components]) -> Stack:
    """Return `(parents, height, width)` labels of shared parts, the same for a part in all parents, and 0 elsewhere."""
    size = _MOST_COMPONENTS + 1
    links = [(0, 0)]
    for (i, ours), (j, theirs) in itertools.combinations(enumerate(components), 2):
        both = (ours.labels > 0) & (theirs.labels > 0)
        overlaps = np.bincount(ours.labels[both] * size + theirs.labels[both], minlength=size**2).reshape(size, size)
        overlaps = overlaps[: len(ours.regions), : len(theirs.regions)]
        our_overlapped, their_overlapped = (
            _most_overlapped(overlaps, theirs.regions),
            _most_overlapped(overlaps.T, ours.regions),
        )
        for our_region, their_region in sorted(set(zip(ours.regions, our_overlapped, strict=True))):
            a = np.flatnonzero((ours.regions == our_region) & (our_overlapped == their_region))
            b = np.flatnonzero((theirs.regions == their_region) & (their_overlapped == our_region))
            shared, area = overlaps[np.ix_(a, b)].sum(), overlaps[a].sum() + overlaps[:, b].sum()
            # Equal colours prove nothing: they would tie a black outline to a black shirt.
            differ = np.abs(ours.colours[our_region] - theirs.colours[their_region]).max() > _EDGE
            if their_region and differ and shared > max(_SAME_PART * area / 2, _LEAST_PART * both.size):
                links += [(i * size + a[0], node) for node in (*(i * size + a), *(j * size + b))]
    graph = sparse.coo_matrix((np.ones(len(links)), np.transpose(links)), shape=(size * len(components),) * 2)
    numbers = connected_components(graph, directed=False)[1].reshape(-1, size)
    numbers[:, 0] = 0
    numbers[np.bincount(numbers.ravel())[numbers] < 2] = 0
    return np.stack([numbers[index][each.labels] for index, each in enumerate(components)])


def _most_overlapped(overlaps: Table, regions: Indices) -> Indices:
    """Return, for each component of one parent, the other parent's region that it overlaps most, or 0.

    `overlaps` has a row for each of those components, and a column for each of the other's, whose `regions` are given.
    """
    totals = np.zeros((regions.max() + 1, len(overlaps)))
    np.add.at(totals, regions, overlaps.T)
    return totals.argmax(axis=0)


def _excluded(core: Mask, labels: Labels, common_pixels: Mask) -> Mask:
    """Return what is surely not the part at `core`: other components, and lines that most parents have in common."""
    return (labels > 0) & ~core | common_pixels & (cv2.dilate(core.astype(np.uint8), np.ones((3, 3))) == 0)


def _coverage(
    colour: Image, alpha: Image, small: Image, core: Mask, excluded: Mask, swatch: Vector
) -> tuple[Indices, Vector]:
    """Return the flat indices of the pixels that show a part, and how much of its swatch each holds.

    `core` and `excluded` lie on the `small` copy of `colour`. Outside the core, the part is told by colour, so that
    edges stay smooth.
    """
    shape = colour.shape[:2]
    steps, nearest = ndimage.distance_transform_edt(~core, return_indices=True)
    near = resized(((steps < 0.04 * max(core.shape) + 2) & ~excluded).astype(np.float32), shape) > 0.5
    local = resized(blurred(small[tuple(nearest)], 1), shape)
    off_hue = np.linalg.norm(colour - shading(colour, local)[..., None] * local, axis=2)
    span = 2 * round(2 * shape[0] / core.shape[0]) + 1
    beside = resized(cv2.dilate(excluded.astype(np.float32), np.ones((5, 5))), shape)
    contrast = np.maximum(cv2.dilate(off_hue, np.ones((span, span))), 0.3 - 0.2 * beside)
    share = ((contrast - off_hue) / (contrast - np.float32(_EDGE))).clip(0, 1)
    share = np.maximum(share, resized(cv2.erode(core.astype(np.float32), np.ones((3, 3))), shape))
    where = np.flatnonzero(near & (share > 0) & (cv2.dilate(alpha, np.ones((3, 3))) > 0))
    pixels = colour.reshape(-1, len(swatch))[where]
    return where.astype(np.int32), share.ravel()[where] * colour_amount(pixels, swatch)


def shading(colour: Values, swatch: Values, most: float = 1.3) -> Values:
    """Return `(...)`: the factor, up to `most`, by which a swatch must be lit to match each colour.

    Both arguments are `(..., channels)`. A black swatch always gives 1.
    """
    return ((np.sum(colour * swatch, axis=-1) + 0.02) / (np.sum(swatch * swatch, axis=-1) + 0.02)).clip(0, most)


def colour_amount(pixels: Table, swatch: Vector) -> Vector:
    """Return how much of a swatch each pixel holds: less in shadow, and less in a highlight of the light's colour."""
    hue = swatch - swatch.mean()
    by_hue = np.einsum("nc,c->n", pixels, hue)
    return ((by_hue + 0.03 * shading(pixels, swatch)) / (hue @ hue + 0.03)).clip(0, 1.3).astype(np.float32)
