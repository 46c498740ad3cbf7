"""Covering a surface with lapped patches, one by one. Each is matched and cut in a flat chart of its own."""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from ...core.arrays import ComplexPoints, Flags, Image, Indices, Labels, Mask, PerFace, Plane, Vector
from ...core.progress import Progress
from ...imaging.compiled import kernel
from ...imaging.triangles import rasterised
from ..patches.canvas import EMPTY, FIRST_PATCH, OUTSIDE
from ..patches.outlines import BAND, CORE, OWN
from ..patches.poses import Affine
from ..patches.seams import Target, cut
from .charts import Charter, affines_of, stretches_of
from .halfedges import Surface
from .lapped import DEPTH_STEPS, LappedPatchBuilder, LappedPatches, mark_covered, to_patch_pixel, top_entry
from .matching import Matcher
from .tile import Tile

_MOST_STRETCH = 1.3  # More lays fewer patches on curved forms, and bends their stones.
_SHRINKINGS = 1.0, 0.7, 0.5, 0.35, 0.25  # The shares of the radius that are tried, until a chart's middle lies flat.
_CORE = 0.12  # Of the radius, which a patch always takes. More leaves its seam less room.
_OWN = 0.5  # Of the radius, which it takes if that is bare. Less lets its free edge go round larger stones.
_MATCHED = 0.35  # Of the radius, from the bare part, over which a match fades. More matches where no seam will run.
_HORIZONTAL = 0.75  # Pixels by which a chart's rows may miss a height, and still be held to it. More bends courses.
_MARGIN = 3  # Pixels round a chart, where the seam can run.


@dataclass(frozen=True)
class DirectionField:
    """How the tile lies on the surface."""

    directions: PerFace
    """The direction of the tile's top in each face's plane, or its opposite."""
    axes: tuple[Vector, Vector]
    """Two axes in space that its top rather points along. Courses lie at true heights along the first that fits."""


class _ChartImage(NamedTuple):
    """A chart as a square image, whose pixels are those of the tile's guide."""

    faces: Indices
    """The chart's faces, with −1 for those that are folded under others."""
    places: ComplexPoints
    """`(faces, 3)`: their corners, as column + i row."""
    affines: tuple[ComplexPoints, ComplexPoints, ComplexPoints]
    """What takes each face's plane to the image."""
    owners: Labels
    """For each pixel, an index into `faces`, or −1."""
    usable: Mask
    """Where the chart lies flat enough for a patch."""
    radii: Plane
    """Each pixel's distance from the middle, over the radius."""


def lay_patches(
    surface: Surface, tile: Tile, field: DirectionField | None, random: np.random.Generator, progress: Progress
) -> LappedPatches:
    """Return patches of the tile that cover the whole surface, and follow any direction field.

    They are laid outward from one face of each shell, so that every patch meets those before it. A patch shrinks until
    the middle of its chart lies flat.
    """
    charter, matcher = Charter(surface, field.directions if field else None), Matcher(tile, random)
    builder, is_covered = LappedPatchBuilder(len(surface.areas)), np.zeros(len(surface.areas), bool)
    order, done, shrinking = _faces_outward(surface, int(random.integers(len(surface.areas)))), 0, 0
    while (done := _first_uncovered(order, done, is_covered)) < len(order):
        face = int(order[done])
        rotation = complex(
            aligning_rotations(surface, field, order[done:][:1])[0] if field else np.exp(2j * np.pi * random.random())
        )
        for shrinking in range(max(shrinking - 1, 0), len(_SHRINKINGS)):  # noqa: B020 (it starts from the last patch's)
            chart = _chart_image(surface, charter, face, rotation, tile.radius * _SHRINKINGS[shrinking])
            middle = (chart.radii < 0.6) & (chart.owners >= 0)
            if chart.usable[middle].sum() >= 0.85 * middle.sum():
                break
        row = _horizontal_row(surface, chart, field) if field and tile.course_height else None
        _lay(surface, tile, chart, row, matcher, builder, is_covered)
        is_covered[face] = True
        progress.report(done / len(order))
    return builder.lapped


def aligning_rotations(surface: Surface, field: DirectionField, faces: Indices) -> ComplexPoints:
    """Return the rotation of each of these faces' planes that makes the tile's top point up."""
    first, second = (
        (np.einsum("nc,c->n", surface.axes[faces], axis) / field.directions[faces]).real for axis in field.axes
    )
    return np.where(np.where(np.abs(first) > 0.05, first, second) < 0, -1j, 1j) / field.directions[faces]


def _chart_image(surface: Surface, charter: Charter, face: int, rotation: complex, radius: float) -> _ChartImage:
    """Return the image of the chart within `radius` pixels of a face, whose plane is rotated by `rotation`."""
    faces, places = charter.chart_around(face, rotation, radius)
    half = math.ceil(min(radius, np.abs(places).max())) + _MARGIN
    places, side = places + complex(half, half), 2 * half + 1
    owners, hidden = rasterised(places, (side, side))
    owners[half, half] = max(owners[half, half], 0)
    affines, is_drawn = affines_of(surface.local[faces], places), owners >= 0
    # Judged over a few pixels, since the tiny faces of a scan are all stretched a little, each its own way.
    strains = np.log(stretches_of(*affines[1:]).clip(1, 2)).astype(np.float32)[owners] * is_drawn
    is_flat = cv2.blur(strains, (7, 7)) <= math.log(_MOST_STRETCH) * cv2.blur(is_drawn.astype(np.float32), (7, 7))
    radii = np.hypot(*np.ogrid[-half : half + 1, -half : half + 1]).astype(np.float32) / np.float32(radius)
    is_folded = (hidden > 3) & (hidden > 0.3 * surface.areas[faces])
    is_folded[0] = False
    parts = cv2.connectedComponents((is_drawn & (radii < 1) & (is_flat | (radii < 0.3))).view(np.uint8), None, 4)[1]
    usable = (parts == parts[half, half]) & ~is_folded[owners]
    return _ChartImage(np.where(is_folded, -1, faces), places, affines, owners, usable, radii)


def _horizontal_row(surface: Surface, chart: _ChartImage, field: DirectionField) -> float | None:
    """Return the height of the chart's first row in pixels, or None unless its rows lie at true heights on an axis."""
    faces, rows = chart.faces[chart.faces >= 0], chart.places[chart.faces >= 0].imag.mean(axis=1)
    for axis in field.axes:
        gaps = np.einsum("nc,c->n", surface.middles[faces], axis) - rows
        first = float(np.average(gaps, weights=surface.areas[faces]))
        if np.average(np.abs(gaps - first), weights=surface.areas[faces]) < _HORIZONTAL:
            return first
    return None


def _lay(
    surface: Surface,
    tile: Tile,
    chart: _ChartImage,
    row: float | None,
    matcher: Matcher,
    builder: LappedPatchBuilder,
    is_covered: PerFace,
) -> None:
    """Match a patch to what a chart shows, cut its seam, add it to the `builder`, and update `is_covered`.

    `row` is the chart's `_horizontal_row`, if the patch must keep in step with the tile's courses.
    """
    shown, is_painted = np.zeros((*chart.owners.shape, 4), np.uint8), np.zeros(chart.owners.shape, bool)
    owners = np.where(chart.usable, chart.owners, np.int32(-1))
    continuations = np.zeros(owners.shape, np.complex128)
    _read_painted(
        builder.lapped, chart.faces, *chart.affines, owners, tile.guide.values, shown, is_painted, continuations
    )
    target, is_bare = _target(surface, chart, shown, is_painted), chart.usable & ~is_painted
    to_bare = cv2.distanceTransform((~is_bare & (chart.radii > _CORE)).view(np.uint8), cv2.DIST_L2, 3)
    weights = np.exp(-to_bare / np.float32(_MATCHED * len(shown) / 2)) * is_painted
    # Any other place would join unlike bricks, so a horizontal pattern simply goes on for as long as it can.
    nearest = complex(continuations.ravel()[np.where(is_painted, chart.radii, np.inf).argmin()])
    nearest = complex(nearest.real % tile.side, nearest.imag % tile.side)
    continues = row is not None and matcher.continues(shown, weights, nearest)
    sources = [nearest] if continues else matcher.sources(shown, weights, row)
    cuts = [
        cut(target, tile.wider, Affine(1.0, 0.0, s.imag + tile.margin, 0.0, 1.0, s.real + tile.margin)) for s in sources
    ]
    best = int(np.argmin([each.cost for each in cuts]))
    taken = cuts[best].taken | (chart.usable & (chart.radii <= _CORE))
    taken[target.core] = True
    matcher.count_usage(sources[best], taken)
    depths = _depths(taken, chart.owners >= 0)
    is_kept = (chart.faces >= 0) & _reached(depths, chart.places)
    builder.add(chart.faces[is_kept], [each[is_kept] for each in chart.affines], depths, sources[best])
    mark_covered(builder.lapped, surface.local, chart.faces[is_kept], is_covered)
    has_gap = np.bincount(owners[cv2.erode((is_bare & ~taken).view(np.uint8), None) > 0], minlength=len(is_kept)) > 0
    is_covered[chart.faces[has_gap]] = False


def _target(surface: Surface, chart: _ChartImage, shown: Image, is_painted: Mask) -> Target:
    """Return a chart as the target of a seam.

    What is painted at the chart's rim must stay, since it goes on beyond. At the mesh's own boundary it need not.
    """
    rim = cv2.erode(chart.usable.view(np.uint8), None) == 0
    faces, corners = np.nonzero((surface.twins.reshape(-1, 3)[chart.faces] < 0) & (chart.faces[:, None] >= 0))
    if len(faces):
        ends = np.column_stack([chart.places[faces, corners], chart.places[faces, (corners + 1) % 3]])
        lines = np.rint(np.dstack([ends.real, ends.imag])).astype(np.int32)
        rim &= cv2.polylines(np.zeros(rim.shape, np.uint8), lines, False, 1, 4) == 0
    zones = np.where(chart.radii <= _CORE, CORE, BAND) * ~(rim & is_painted) + OWN * (chart.radii < _OWN)
    labels = np.where(chart.usable, np.where(is_painted, FIRST_PATCH, EMPTY), OUTSIDE)
    middle = len(shown) // 2
    return Target(labels.astype(np.int32), shown.view(np.int32)[..., 0], zones.astype(np.uint8), (middle, middle))


def _depths(taken: Mask, is_drawn: Mask) -> Plane:
    """Return the signed distance into the `taken` pixels, in int8 of `DEPTH_STEPS` to a pixel.

    The mask runs on past the chart's rim, so that it covers the faces there to their very edges.
    """
    to_taken, to_rest = (cv2.distanceTransform((~m).view(np.uint8), cv2.DIST_L2, 3) for m in (taken, is_drawn & ~taken))
    inside, outside = (
        cv2.distanceTransform(m.view(np.uint8), cv2.DIST_L2, 3) for m in (to_taken < to_rest, to_taken >= to_rest)
    )
    return ((inside - outside - np.sign(inside - outside) / 2).clip(-15, 15) * DEPTH_STEPS).astype(np.int8)


def _reached(depths: Plane, places: ComplexPoints) -> Flags:
    """Return for each face, by its corners' `places`, whether any pixel in the box round it comes near the patch."""
    sums = cv2.integral((depths > -3 * DEPTH_STEPS).view(np.uint8))
    top, bottom, left, right = (
        bound.clip(0, len(depths)).astype(int)
        for values in (places.imag, places.real)
        for bound in (values.min(axis=1), values.max(axis=1) + 2)
    )
    return sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left] > 0


@kernel
def _read_painted(
    lapped: LappedPatches,
    faces: Indices,
    origins: ComplexPoints,
    alongs: ComplexPoints,
    againsts: ComplexPoints,
    owners: Labels,
    guide: Image,
    shown: Image,
    is_painted: Mask,
    continuations: ComplexPoints,
) -> None:
    """Write what earlier patches show of the guide on each pixel of a chart's image, and whether any does.

    `continuations` gets the point of the tile at which the image's corner would have to lie to show the same there.
    """
    side = len(guide)
    for row in range(len(owners)):
        for column in range(len(owners)):
            n = owners[row, column]
            if n < 0 or lapped.newest[faces[n]] < 0:
                continue
            offset, along, against = complex(column, row) - origins[n], alongs[n], againsts[n]
            scale = along.real**2 + along.imag**2 - against.real**2 - against.imag**2 + 1e-30
            local = (along.conjugate() * offset - against * offset.conjugate()) * (1 / scale)
            entry, depth = top_entry(lapped, lapped.newest[faces[n]], local, 0.0)
            if depth > -0.5:
                place = to_patch_pixel(lapped, entry, local) + lapped.patches[lapped.entries[entry].patch].source
                y, x, is_painted[row, column] = math.floor(place.imag), math.floor(place.real), True
                continuations[row, column] = place - complex(column, row)
                up, right = place.imag - y, place.real - x
                low, high, x, next_x = guide[y % side], guide[(y + 1) % side], x % side, (x + 1) % side
                for c in range(4):
                    lower = low[x, c] * (1 - right) + low[next_x, c] * right
                    shown[row, column, c] = (
                        0.5 + lower + up * (high[x, c] * (1 - right) + high[next_x, c] * right - lower)
                    )


@kernel
def _faces_outward(surface: Surface, start: int) -> Indices:
    """Return `(faces,)` indices, shell by shell, in order of distance from the face `start` or their shell's first."""
    count = len(surface.areas)
    order, is_seen, done = np.empty(count, np.int32), np.zeros(count, np.bool_), 0
    for first in range(start, start + count):
        if is_seen[first % count]:
            continue
        waiting = [(0.0, first % count)]
        while waiting:
            distance, face = heapq.heappop(waiting)
            if is_seen[face]:
                continue
            order[done], is_seen[face], done = face, True, done + 1
            for k in range(3):
                other = surface.twins[3 * face + k] // 3
                if other >= 0 and not is_seen[other]:
                    step = abs(surface.local[face, k] + surface.local[face, (k + 1) % 3])
                    heapq.heappush(waiting, (distance + step, int(other)))
    return order


@kernel
def _first_uncovered(order: Indices, start: int, is_covered: PerFace) -> int:
    """Return the index of the first face in `order` from `start` on that is not covered, or its length."""
    while start < len(order) and is_covered[order[start]]:
        start += 1
    return start
