"""Segmenting a parent into colour regions, and matting each region at full size so that it can be recoloured.

A component is a connected area with no edge in it. A colour region is all the components of one colour, and its swatch
is that colour. A photograph's subject is one region.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage
from skimage.measure import regionprops
from skimage.segmentation import expand_labels

from ....core.arrays import Image, Indices, Labels, Mask, Plane, Records, Table, Vector
from ....imaging.compiled import kernel
from ....imaging.resample import resized
from ..palette import colour_amount, shading

BACKGROUND = 0
"""This is the region of all that lies outside the subject."""
COLOUR_TOLERANCE = 0.03
"""A smaller difference in every channel counts neither as an edge nor as another colour."""
_MOST_REGIONS = 48  # Further ones take the nearest in colour.
SMALL_PART = 0.04
"""A component below this share of the subject is a part such as an eye or a window, which must not be cut."""
_RINGING = 0.2  # Of a step: how far resampling may overshoot beside it.
_HUES = 0.3  # How far a photograph's colours stray from its main one, apart from light and shade.
_SPECK = 0.0007  # Of the subject. Nobody misses a smaller part.
_PART = np.dtype([("centre", np.float32, 2), ("appearance", np.float32, 5)])
"""A small part has an (x, y) centre, and a colour and size in which a distance of 1 makes it another thing."""
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


@dataclass(frozen=True)
class ColourRegions:
    """These are the colour regions of one parent's working copy."""

    labels: Labels
    """It holds each pixel's region. A pixel on an edge has that of the nearest component."""
    flat: Mask
    """It is true where there is no edge."""
    component_shares: Plane
    """It holds the share of the subject that each pixel's component covers, and 1 on the background."""
    swatches: Table
    """It has a row of RGB for each region."""
    border_lengths: Table
    """It holds the length in pixels along which each two regions meet."""
    small_parts: Records
    """It has a `_PART` for each small component."""
    is_photo: bool

    def coverage(self, region: int, swatch: Vector, colour: Image) -> tuple[Plane, Plane]:
        """Return the share of each pixel that a region covers, and how much of its `swatch` the pixel holds.

        `colour` is the parent at any size, which is also the size of both results. Adding the second result times a
        change of colour recolours the region, and keeps its shading and its smooth edges.
        """
        shape, own = colour.shape[:2], self.labels == region
        if self.is_photo:
            share = resized(own.astype(np.float32), shape)
            lit = shading(colour, swatch, 3).astype(np.float32)
            # A leaf on an apple is not tinted with it.
            is_same_hue = np.exp(-np.square(np.square(colour - lit[..., None] * swatch).sum(axis=2) / _HUES**2))
            return share, share * lit * is_same_hue
        core = own & self.flat if (own & self.flat).any() else own
        small, others = resized(colour, own.shape), self.flat & ~own & (self.labels != BACKGROUND)
        local = np.ascontiguousarray(small[_nearest(core)])
        neighbour = np.ascontiguousarray(small[_nearest(others)]) if others.any() else local + 1
        is_unknown = resized(_possible_support(core, others, small, local).astype(np.float32), shape) > 0.01
        local, share = resized(local, shape), (resized(core.astype(np.float32), shape) > 0.99).astype(np.float32)
        reach = 2 + round(shape[0] / len(own))
        _unmix(np.ascontiguousarray(colour), local, resized(neighbour, shape), is_unknown & (share == 0), reach, share)
        amount = share * colour_amount(local.reshape(-1, 3), swatch).reshape(shape)
        if local[share == 1].std(axis=0).max(initial=0) < COLOUR_TOLERANCE / 2 or np.ptp(swatch) < 3 * COLOUR_TOLERANCE:
            return share, amount
        # On a shaded region, all of its hue is its highlights and shadows, however sharp.
        off_hue: Vector = np.cross(swatch, np.ones(3, np.float32))
        hue_error = np.abs(np.einsum("yxc,c->yx", colour, off_hue / np.linalg.norm(off_hue)))
        is_hue = (2 - hue_error / COLOUR_TOLERANCE).clip(0, 1)
        lit = colour_amount(colour.reshape(-1, 3), swatch).reshape(shape)
        return np.maximum(share, is_hue * lit.clip(0, 1)), amount + is_hue * (lit - amount)


def find_colour_regions(colour: Image, subject: Mask, is_photo: bool) -> ColourRegions:
    """Return the colour regions of an image. `subject` is false on the background, whose colours may be anything."""
    steps = np.atleast_3d(cv2.morphologyEx(colour, cv2.MORPH_GRADIENT, _CROSS)).max(axis=2)
    flat = is_photo | (steps < max(COLOUR_TOLERANCE, 3 * float(np.median(steps[subject]))))
    components, count = ndimage.label(flat & subject)
    thick = ndimage.binary_opening(components > 0, np.ones((2, 2)))
    if thick.any():
        # A thin component in nearly the colour of a thick one beside it is the ringing that resampling leaves.
        is_ringing = np.abs(colour - colour[_nearest(thick)]).max(axis=2) < _RINGING
        flat &= ~subject | thick | ~is_ringing & (np.bincount(components.ravel()) >= 4)[components]
        components *= flat
    else:
        components, count, is_photo = subject.astype(np.int32), 1, True
    filled = expand_labels(components, np.inf) * subject
    region_of, swatches = _group_by_colour(colour, components, count)
    swatches[BACKGROUND] = np.median(colour[~subject], axis=0) if not subject.all() else 0
    labels = region_of[filled]
    component_shares = np.where(subject, (np.bincount(filled.ravel()) / subject.sum())[filled], 1).astype(np.float32)
    small_parts = _small_parts(
        filled * (component_shares < SMALL_PART) * (component_shares > _SPECK), swatches[region_of]
    )
    return ColourRegions(
        labels, flat, component_shares, swatches, _border_lengths(labels, len(swatches)), small_parts, is_photo
    )


def _possible_support(core: Mask, others: Mask, colour: Image, region_colour: Image) -> Mask:
    """Return where a region may show: beside its `core`, in strips that run on from it, and in thin lines.

    `others` marks the pixels that surely belong to other regions.
    """
    gaps = np.abs(colour - region_colour).max(axis=2)
    is_thin = np.abs(colour - cv2.medianBlur(colour, 5)).max(axis=2) > COLOUR_TOLERANCE
    is_line = is_thin & (gaps < 2 * COLOUR_TOLERANCE)
    found = ndimage.binary_propagation(core, np.ones((3, 3)), (gaps < 0.7 * _RINGING) & ~others) | is_line
    return ndimage.binary_dilation(found, np.ones((3, 3)), 2) & ~others


def _nearest(mask: Mask) -> tuple[Indices, ...]:
    """Return two `(height, width)` arrays: the row and the column of the true pixel nearest to each pixel."""
    return tuple(ndimage.distance_transform_edt(~mask, return_distances=False, return_indices=True))


def _small_parts(components: Labels, colours: Table) -> Records:
    """Return a `_PART` for each component that is not 0. `colours` has a row for each component."""
    regions = regionprops(components)
    small_parts = np.zeros(len(regions), _PART)
    for part, region in zip(small_parts, regions, strict=True):
        starts, stops = np.reshape(region.bbox, (2, 2))[:, ::-1]
        part["centre"] = (starts + stops - 1) / 2
        part["appearance"] = [*colours[region.label] / 0.4, *np.log(stops - starts) / 1.4]
    return small_parts


def _group_by_colour(colour: Image, components: Labels, count: int) -> tuple[Indices, Table]:
    """Return each component's region, `(count + 1,)`, and the swatches, `(regions + 1, channels)`. Regions start at 1.

    The largest components found the regions. A shaded one takes in all that lies within the spread of its colours.
    """
    sizes = np.bincount(components.ravel(), minlength=count + 1)
    channels = np.moveaxis(colour, 2, 0).reshape(colour.shape[2], -1)
    means, squares = (
        np.column_stack([np.bincount(components.ravel(), channel**power, count + 1) for channel in channels])
        / np.maximum(sizes, 1)[:, None]
        for power in (1, 2)
    )
    spreads = np.sqrt((squares - means**2).clip(0)).max(axis=1)
    region_of, firsts = np.zeros(count + 1, np.uint8), list[int]()
    for component in (n for n in np.argsort(-sizes, kind="stable") if n and sizes[n]):
        gaps = np.abs(means[firsts] - means[component]).max(axis=1) / (COLOUR_TOLERANCE + spreads[firsts])
        if len(firsts) < _MOST_REGIONS and gaps.min(initial=2) > 1:
            firsts.append(int(component))
            region_of[component] = len(firsts)
        else:
            region_of[component] = gaps.argmin() + 1
    return region_of, means[[0, *firsts]].astype(np.float32)


def _border_lengths(labels: Labels, count: int) -> Table:
    """Return `(count, count)`, symmetric: how many pixel edges each two regions share."""
    codes = [(lines[1:].astype(np.int32) * count + lines[:-1]).ravel() for lines in (labels, labels.T)]
    pairs = np.bincount(np.concatenate(codes), minlength=count**2).reshape(count, count)
    return (pairs + pairs.T) * ~np.eye(count, dtype=bool)


@kernel
def _unmix(colour: Image, region_colour: Image, neighbour: Image, is_unknown: Mask, reach: int, share: Plane) -> None:
    """Write the region's alpha into `share` for each unknown pixel.

    A pixel on an edge is a mix of `region_colour` and one colour within `reach` pixels: the furthest one that explains
    it. `neighbour` holds the colour of the nearest other region.
    """
    height, width, channels = colour.shape
    for y in range(height):
        for x in range(width):
            if not is_unknown[y, x]:
                continue
            own, foreign = 0.0, 1e-9
            for c in range(channels):
                own += (colour[y, x, c] - region_colour[y, x, c]) ** 2
                foreign += (colour[y, x, c] - neighbour[y, x, c]) ** 2
            # If no mix explains it, it is the region's as long as it is far nearer to that than to the neighbour.
            least = min(np.sqrt(own) / max(2 * COLOUR_TOLERANCE, min(np.sqrt(foreign) / 1.5, 1.5 * _RINGING)), 1.0)
            share[y, x] = least < 1
            for v in range(max(y - reach, 0), min(y + reach + 1, height) if own > 1e-5 else 0):
                for u in range(max(x - reach, 0), min(x + reach + 1, width)):
                    along, length = 0.0, 1e-9
                    for c in range(channels):
                        step = colour[v, u, c] - region_colour[y, x, c]
                        along, length = along + step * (colour[y, x, c] - region_colour[y, x, c]), length + step * step
                    other = min(max(along / length, -_RINGING), 1.0)
                    residual = np.sqrt(max(own - 2 * other * along + other * other * length, 0.0))
                    miss = residual / (np.sqrt(own) + COLOUR_TOLERANCE)
                    if abs(other) + 2 * miss < least:
                        least, share[y, x] = abs(other) + 2 * miss, 1 - other
