"""From an arrangement of elements to its coordinate map: packed ones are warped, and loose ones stay rigid."""

from typing import NamedTuple

import cv2
import numpy as np

from ...core.arrays import Indices, Labels, Matrices, Plane, Points, Records, Table
from ...core.wrap import Wrap
from ...imaging.compiled import inlined, kernel, single
from ...imaging.parallel import by_rows
from ...imaging.radial import (
    ROUGH_RAYS,
    bearing,
    corners_of,
    looked_up,
    radial_functions,
    rays_of,
    relative_radii,
    thinned,
)
from ..rendering.coordinates import NONE, CoordinateMap, make_placements
from .ground import Ground
from .shapes import Arrangement, Shapes

_BROAD = 0.06  # Of the circle: the blur of the warp that reaches a face's middle. More calms that, and strains the rim.
_PAST_OUTLINE = 0.3  # In pixels, where cells leave a gap. More stretches the joint less, and shows the old neighbour.

_INSTANCE = np.dtype(
    [(name, np.int32) for name in ("index", "label", "top", "left", "bottom", "right")]
    + [(name, np.float32) for name in ("y", "x", "source_y", "source_x", "yy", "yx", "xy", "xx")]
)
"""An element on one lap of the torus.

It has its index in the arrangement, its label on the exemplar, the box of pixels that it may reach, its centre on the
result and on the exemplar, and the linear map between steps about those.
"""


class Warps(NamedTuple):
    """The map from each element's cell to its outline on the exemplar: a radial scaling, and then a linear map."""

    cells: Table
    """These are the cells' radial functions."""
    maps: Matrices
    """Each takes a step on the result to the exemplar. It holds the pose, and the stretch that fits the cell best."""
    broad: Table
    """This is the smooth part of the scale that is still needed along each ray, at the cell's border."""
    fine: Table
    """This is the rest of that scale, which is added to `broad`."""


def warps_of(shapes: Shapes, chosen: Indices, cells: Table) -> Warps:
    """Return the warps that take each of the `cells`, which are radial functions, to the outline of its shape."""
    outlines = shapes.radials[chosen]
    stretches = _transport_maps(_covariances(cells), _covariances(outlines))
    stretched = radial_functions(
        1 / relative_radii(outlines, np.einsum("nij,rj->nri", stretches, rays_of(cells), optimize=True))
    )
    broad = radial_functions(1 / _blurred_circularly((cells / stretched)[:, :-1]))
    return Warps(cells, shapes.rotations_of(chosen) @ stretches, broad, cells / stretched - broad)


def warped_map(
    shapes: Shapes, arrangement: Arrangement, cells: Table, shape: tuple[int, int], wrap: Wrap, step: int
) -> CoordinateMap:
    """Return the map that stretches and warps each element until its outline lies on its cell's.

    `cells` has the cells' radial functions. A `step` over 1 makes the map of a sketch, whose `shape` is given.
    """
    corners = corners_of(cells) / step
    low, high = 1.12 * corners.min(axis=1) - 2, 1.12 * corners.max(axis=1) + 2
    warps = warps_of(shapes, arrangement.shapes, cells)._replace(cells=cells * single(step))
    instances = _instances(shapes, arrangement, warps.maps, low, high, shape, step)
    coordinates = CoordinateMap.blank(shape, make_placements(warps.maps), wrap, warped=True)
    by_rows(lambda top, end: _write_warped(_crossing(instances, top, end), warps, coordinates.strip(top, end)), shape)
    return coordinates


def rigid_map(
    shapes: Shapes, arrangement: Arrangement, ground: Ground, shape: tuple[int, int], wrap: Wrap, step: int
) -> CoordinateMap:
    """Return the map in which each element keeps its shape, and takes along a fading halo of the ground round it.

    The faces are the first half of the map's pieces, and their halos the second, so that a halo can be levelled alone.
    """
    corners, rotations, halo = corners_of(shapes.radials), shapes.rotations_of(arrangement.shapes), ground.halo / step
    low, high = (1.1 * extreme(corners, axis=1)[arrangement.shapes] / step for extreme in (np.min, np.max))
    instances = _instances(shapes, arrangement, rotations, low - halo - 2, high + halo + 2, shape, step)
    for name in ("y", "x", "source_y", "source_x"):  # So that pixels fall on pixels, and stay sharp.
        instances[name] = np.floor(instances[name] + 0.5)
    placements = make_placements(np.concatenate([rotations, rotations]))
    coordinates = CoordinateMap.blank(shape, placements, wrap, warped=True, soft=True)

    def stamp(top: int, bottom: int) -> None:
        _write_rigid(
            _crossing(instances, top, bottom), ground.owners, ground.coverage, step, coordinates.strip(top, bottom)
        )

    by_rows(stamp, shape)
    return coordinates


def _crossing(instances: Records, top: int, bottom: int) -> Records:
    """Return the `_INSTANCE`s that may reach the rows from `top` up to `bottom`."""
    return instances[(instances["top"] < bottom) & (instances["bottom"] > top)]


def _covariances(radials: Table) -> Matrices:
    """Return `(outlines, 2, 2)`: the second moments of each outline's area about its centre, up to a common factor."""
    rough = thinned(radials, 2 * ROUGH_RAYS)
    squares, rays = rough[:, :-1].astype(np.float64) ** -2, rays_of(rough)
    return np.einsum("nr,rij->nij", squares**2 / squares.sum(axis=1, keepdims=True), rays[:, None] * rays[..., None])


def _transport_maps(cells: Matrices, outlines: Matrices) -> Matrices:
    """Return the `(cells, 2, 2)` linear maps that take the cells' covariances to the outlines', and move points least.

    This is the closed form of optimal transport between two Gaussians in a plane.
    """
    root = np.sqrt(np.linalg.det(cells) * np.linalg.det(outlines))[:, None, None]
    trace = np.einsum("nij,nji->n", cells, outlines)[:, None, None]
    return ((outlines + root * np.linalg.inv(cells)) / np.sqrt(trace + 2 * root)).astype(np.float32)


def _blurred_circularly(tables: Table) -> Table:
    """Return `(outlines, rays)` tables with each row under a triangular filter that wraps round its ends."""
    radius = round(_BROAD * tables.shape[1])
    wider = cv2.copyMakeBorder(tables, 0, 0, 2 * radius, 2 * radius, cv2.BORDER_WRAP)
    return cv2.blur(cv2.blur(wider, (2 * radius + 1, 1)), (2 * radius + 1, 1))[:, 2 * radius : -2 * radius]


def _instances(
    shapes: Shapes,
    arrangement: Arrangement,
    maps: Matrices,
    low: Points,
    high: Points,
    shape: tuple[int, int],
    step: int,
) -> Records:
    """Return an `_INSTANCE` for each lap of the torus on which an element reaches a result of this `shape`.

    `low` and `high` are the corners of each element's box, as steps from its centre in the result's pixels.
    """
    elements = arrangement.shapes // len(shapes.rotations)
    period, laps = np.rint(np.divide(arrangement.size, step)), []
    most = np.ceil(np.maximum(-low, high).max(axis=0) / period).astype(int)
    for lap in np.ndindex(*2 * most + 1):
        centres = (arrangement.centres / arrangement.size + lap - most) * period
        starts, ends = np.floor(centres + low).clip(0), np.minimum(np.ceil(centres + high) + 1, shape)
        shown = np.flatnonzero((starts < ends).all(axis=1))
        instances = np.empty(len(shown), _INSTANCE)
        instances["index"] = shown
        instances["label"] = shapes.elements.numbers[elements[shown]]
        (instances["top"], instances["left"]), (instances["bottom"], instances["right"]) = (
            starts[shown].T,
            ends[shown].T,
        )
        instances["y"], instances["x"] = centres[shown].T
        instances["source_y"], instances["source_x"] = (shapes.elements.centres[elements[shown]].T + 0.5) / step - 0.5
        instances["yy"], instances["yx"], instances["xy"], instances["xx"] = maps[shown].reshape(-1, 4).T
        laps.append(instances)
    return np.concatenate(laps)


@inlined
def _smoothstep(share: float) -> float:
    """Return the cubic that eases from 0 at a share of 0 to 1 at a share of 1, and is constant beyond."""
    share = min(max(share, single(0)), single(1))
    return share * share * (single(3) - single(2) * share)


@inlined
def warp_scale(warps: Warps, index: int, y: float, x: float) -> float:
    """Return the factor on a step (y, x) from a cell's centre, before the element's linear map is applied.

    The warp eases in and out along each ray, so that the face's middle and the joint's width stay as they were. Its
    broad part spreads over the whole face, and its fine part over the outer half, where it shears less grain.
    """
    direction = bearing(y, x)
    per_pixel = looked_up(warps.cells, index, direction)
    radius = (abs(y) + abs(x) + single(1e-6)) * per_pixel
    moved = min(radius, single(1) + single(_PAST_OUTLINE) * per_pixel)
    moved += (looked_up(warps.broad, index, direction) - single(1)) * _smoothstep(radius)
    return (moved + looked_up(warps.fine, index, direction) * _smoothstep(single(2) * radius - single(1))) / radius


@kernel
def _write_warped(instances: Records, warps: Warps, strip: CoordinateMap) -> None:
    """Give each pixel of a strip to the cell in which its relative radius is least, and write its warped position."""
    labels, positions, first = strip.labels, strip.positions, strip.top
    nearest = np.full(labels.shape, np.inf, np.float32)
    for instance in instances:
        for row in range(max(instance.top - first, 0), min(instance.bottom - first, len(labels))):
            y, best = single(first + row) - instance.y, nearest[row]
            for column in range(instance.left, instance.right):
                x = single(column) - instance.x
                radius = (abs(y) + abs(x) + single(1e-6)) * looked_up(warps.cells, instance.index, bearing(y, x))
                if radius < best[column]:
                    best[column], labels[row, column], scale = (
                        radius,
                        instance.index,
                        warp_scale(warps, instance.index, y, x),
                    )
                    positions[row, column, 0] = instance.source_y + scale * (instance.yy * y + instance.yx * x)
                    positions[row, column, 1] = instance.source_x + scale * (instance.xy * y + instance.xx * x)
    for row in range(len(labels)):  # What no cell reaches is a sliver of a joint, and takes after the pixel beside it.
        for column in range(1 - labels.shape[1], labels.shape[1]):
            here, beside = abs(column), abs(column - 1)
            if beside < labels.shape[1] and labels[row, here] == NONE:
                labels[row, here] = labels[row, beside]
                positions[row, here, 0], positions[row, here, 1] = positions[row, beside, 0], positions[row, beside, 1]


@kernel
def _write_rigid(instances: Records, owners: Labels, source_coverage: Plane, step: int, strip: CoordinateMap) -> None:
    """Write each element and its halo into a strip, wherever its coverage is more than that of those before it.

    `owners` and `source_coverage` are the `Ground`'s, at full size even for a sketch.
    """
    labels, positions, coverage, first = strip.labels, strip.positions, strip.coverage, strip.top
    faces = len(strip.placements) // 2
    for instance in instances:
        for row in range(max(instance.top - first, 0), min(instance.bottom - first, len(labels))):
            down = single(first + row) - instance.y
            for column in range(instance.left, instance.right):
                y = instance.source_y + instance.yy * down + instance.yx * (single(column) - instance.x)
                x = instance.source_x + instance.xy * down + instance.xx * (single(column) - instance.x)
                v, u = (y + single(0.5)) * single(step), (x + single(0.5)) * single(step)
                is_inside = (v >= 0) & (v < owners.shape[0]) & (u >= 0) & (u < owners.shape[1])
                if is_inside and owners[np.uint32(v), np.uint32(u)] == instance.label:
                    shown = source_coverage[np.uint32(v), np.uint32(u)]
                    if shown > coverage[row, column]:
                        labels[row, column], coverage[row, column] = instance.index + (shown < 255) * faces, shown
                        positions[row, column, 0], positions[row, column, 1] = y, x
