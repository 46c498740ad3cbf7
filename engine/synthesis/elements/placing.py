"""From a layout to the place on the exemplar that each pixel shows."""

from typing import NamedTuple

import cv2
import numpy as np

from ...core.material import Array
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
from ..mosaic import blank_spots
from .shapes import Placement, Shapes

_RIM = 0.25  # Of an element's radius, over which a step in tone is levelled. More tints its face.
_BROAD = 0.06  # Of a turn: the bends that reach a face's middle. More keeps the middle calmer, and strains the rim.
_PAST_OUTLINE = 0.3  # In pixels, where cells leave a gap. More stretches the joint less, and shows the old neighbour.

_PIECE = np.dtype(
    [(name, np.int32) for name in ("index", "label", "top", "left", "bottom", "right")]
    + [(name, np.float32) for name in ("y", "x", "source_y", "source_x", "yy", "yx", "xy", "xx")]
)
"""An element on one lap of the torus: the pixels that it may reach, its centre there and on the exemplar."""


class Warps(NamedTuple):
    """For each element: its cell, a linear map from that toward its outline, and tables of what is then left to do."""

    cells: Array
    maps: Array
    broad: Array
    fine: Array


def warps_of(shapes: Shapes, chosen: Array, cells: Array) -> Warps:
    outlines = shapes.radials[chosen]
    stretches = _stretches(_spreads(cells), _spreads(outlines))
    stretched = radial_functions(
        1 / relative_radii(outlines, np.einsum("nij,rj->nri", stretches, rays_of(cells), optimize=True))
    )
    broad = radial_functions(1 / _blurred_round((cells / stretched)[:, :-1]))
    return Warps(cells, shapes.rotations_of(chosen) @ stretches, broad, cells / stretched - broad)


def warped_spots(shapes: Shapes, layout: Placement, cells: Array, shape: tuple[int, int], step: int) -> Array:
    """Each element is stretched and warped until its outline lies on its cell's. A `step` over 1 makes a sketch."""
    corners = corners_of(cells) / step
    low, high = 1.12 * corners.min(axis=1) - 2, 1.12 * corners.max(axis=1) + 2
    warps, spots = warps_of(shapes, layout.shapes, cells), blank_spots(shape)
    pieces, warps = (
        _pieces(shapes, layout, warps.maps, low, high, shape, step),
        warps._replace(cells=cells * single(step)),
    )

    def place(top: int, bottom: int) -> None:
        crossing = pieces[(pieces["top"] < bottom) & (pieces["bottom"] > top)]
        _warp(crossing, warps, top, spots[top:bottom])

    by_rows(place, shape)
    return spots


def rigid_spots(
    shapes: Shapes, layout: Placement, owners: Array, cover: Array, halo: float, shape: tuple[int, int], step: int
) -> Array:
    """Each element keeps its shape. It takes along the pixels that it `owns`, up to `halo` beyond its face."""
    corners = corners_of(shapes.radials)
    low, high = (1.1 * extreme(corners, axis=1)[layout.shapes] / step for extreme in (np.min, np.max))
    pieces = _pieces(
        shapes, layout, shapes.rotations_of(layout.shapes), low - halo / step - 2, high + halo / step + 2, shape, step
    )
    for name in ("y", "x", "source_y", "source_x"):  # So that pixels fall on pixels, and stay sharp.
        pieces[name] = np.floor(pieces[name] + 0.5)
    spots = blank_spots(shape)

    def place(top: int, bottom: int) -> None:
        _stamp(pieces[(pieces["top"] < bottom) & (pieces["bottom"] > top)], owners, cover, step, top, spots[top:bottom])

    by_rows(place, shape)
    return spots


def _spreads(radials: Array) -> Array:
    """`(outlines, 2, 2)`: the covariance of the places inside each outline, up to one factor."""
    rough = thinned(radials, 2 * ROUGH_RAYS)
    squares, rays = rough[:, :-1].astype(np.float64) ** -2, rays_of(rough)
    return np.einsum("nr,rij->nij", squares**2 / squares.sum(axis=1, keepdims=True), rays[:, None] * rays[..., None])


def _stretches(cells: Array, outlines: Array) -> Array:
    """The linear maps that take the spreads of cells to those of outlines, and move places least."""
    root = np.sqrt(np.linalg.det(cells) * np.linalg.det(outlines))[:, None, None]
    trace = np.einsum("nij,nji->n", cells, outlines)[:, None, None]
    return ((outlines + root * np.linalg.inv(cells)) / np.sqrt(trace + 2 * root)).astype(np.float32)


def _blurred_round(tables: Array) -> Array:
    reach = round(_BROAD * tables.shape[1])
    wider = cv2.copyMakeBorder(tables, 0, 0, 2 * reach, 2 * reach, cv2.BORDER_WRAP)
    return cv2.blur(cv2.blur(wider, (2 * reach + 1, 1)), (2 * reach + 1, 1))[:, 2 * reach : -2 * reach]


def _pieces(
    shapes: Shapes, layout: Placement, maps: Array, low: Array, high: Array, shape: tuple[int, int], step: int
) -> Array:
    elements = layout.shapes // len(shapes.rotations)
    period, laps = np.rint(np.divide(layout.size, step)), []
    most = np.ceil(np.maximum(-low, high).max(axis=0) / period).astype(int)
    for lap in np.ndindex(*2 * most + 1):
        centres = (layout.centres / layout.size + lap - most) * period
        starts, ends = np.floor(centres + low).clip(0), np.minimum(np.ceil(centres + high) + 1, shape)
        shown = np.flatnonzero((starts < ends).all(axis=1))
        pieces = np.empty(len(shown), _PIECE)
        pieces["index"] = shown
        pieces["label"] = shapes.elements.numbers[elements[shown]]
        (pieces["top"], pieces["left"]), (pieces["bottom"], pieces["right"]) = starts[shown].T, ends[shown].T
        pieces["y"], pieces["x"] = centres[shown].T
        pieces["source_y"], pieces["source_x"] = (shapes.elements.centres[elements[shown]].T + 0.5) / step - 0.5
        pieces["yy"], pieces["yx"], pieces["xy"], pieces["xx"] = maps[shown].reshape(-1, 4).T
        laps.append(pieces)
    return np.concatenate(laps)


@inlined
def _eased(share: float) -> float:
    share = min(max(share, single(0)), single(1))
    return share * share * (single(3) - single(2) * share)


@inlined
def warp_scale(warps: Warps, index: int, y: float, x: float) -> float:
    """It eases in and out along each ray, so that the face's middle and the joint's width stay as they were.

    Its broad part spreads over the whole face, and the fine rest over the outer half, where it shears less grain.
    """
    turn = bearing(y, x)
    per_pixel = looked_up(warps.cells, index, turn)
    reach = (abs(y) + abs(x) + single(1e-6)) * per_pixel
    moved = min(reach, single(1) + single(_PAST_OUTLINE) * per_pixel)
    moved += (looked_up(warps.broad, index, turn) - single(1)) * _eased(reach)
    return (moved + looked_up(warps.fine, index, turn) * _eased(single(2) * reach - single(1))) / reach


@kernel
def _warp(pieces: Array, warps: Warps, first: int, spots: Array) -> None:
    nearest = np.full(spots.shape, np.inf, np.float32)
    for piece in pieces:
        for row in range(max(piece.top, first), min(piece.bottom, first + len(spots))):
            y, line, best = single(row) - piece.y, spots[row - first], nearest[row - first]
            for column in range(piece.left, piece.right):
                x = single(column) - piece.x
                turn, length = bearing(y, x), abs(y) + abs(x) + single(1e-6)
                reach = length * looked_up(warps.cells, piece.index, turn)
                if reach >= best[column]:
                    continue
                best[column], spot, scale = reach, line[column], warp_scale(warps, piece.index, y, x)
                spot.y = piece.source_y + scale * (piece.yy * y + piece.yx * x)
                spot.x = piece.source_x + scale * (piece.xy * y + piece.xx * x)
                spot.piece, spot.cover, spot.turn = piece.index, 255, np.uint8(turn * single(256))
                spot.rim = np.uint8(single(255) * _eased((reach - single(1 - _RIM)) / single(_RIM)))
    for row in range(len(spots)):  # What no cell reaches is a sliver of a joint, and takes after the pixel beside it.
        for column in range(1 - spots.shape[1], spots.shape[1]):
            here, beside = abs(column), abs(column - 1)
            if beside < spots.shape[1] and not spots[row, here].cover:
                spots[row, here] = spots[row, beside]


@kernel
def _stamp(pieces: Array, owners: Array, cover: Array, step: int, first: int, spots: Array) -> None:
    for piece in pieces:
        for row in range(max(piece.top, first), min(piece.bottom, first + len(spots))):
            down, line = single(row) - piece.y, spots[row - first]
            for column in range(piece.left, piece.right):
                y = piece.source_y + piece.yy * down + piece.yx * (single(column) - piece.x)
                x = piece.source_x + piece.xy * down + piece.xx * (single(column) - piece.x)
                v, u = (y + single(0.5)) * single(step), (x + single(0.5)) * single(step)
                is_inside = (v >= 0) & (v < owners.shape[0]) & (u >= 0) & (u < owners.shape[1])
                if is_inside and owners[np.uint32(v), np.uint32(u)] == piece.label:
                    spot, shown = line[np.uint32(column)], cover[np.uint32(v), np.uint32(u)]
                    if shown > spot.cover:
                        spot.y, spot.x, spot.piece, spot.cover = y, x, piece.index, shown
                        spot.rim = min(255, 8 * (255 - shown))
