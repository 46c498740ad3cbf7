"""A parent's paints: its areas with no edge in them, grouped by colour. A photograph is one paint."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from ....core.material import Array
from ....imaging.compiled import kernel
from ....imaging.resample import resized
from ..palette import pigment, shade

GROUND = 0
"""The paint of all that lies outside the subject."""
FAINT = 0.03
"""The least difference in a channel that counts as an edge, or as another paint."""
_MOST_PAINTS = 48  # Further ones take the nearest in colour.
SMALL_PART = 0.04
"""Of the subject: an eye or a window, which must not be cut."""
_RINGING = 0.2  # Of a step: how far resampling may overshoot beside it.
_HUES = 0.3  # How far a photograph's colours stray from its main one, apart from light and shade.
_SPECK = 0.0007  # Of the subject. Nobody misses a smaller part.
_PART = np.dtype([("place", np.float32, 2), ("looks", np.float32, 5)])
"""Its x and y, and its colour and size, in which a difference of 1 makes it another thing."""
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


@dataclass(frozen=True)
class Paints:
    labels: Array
    """The paint of each pixel. One on an edge has that of the nearest area."""
    flat: Array
    """Where there is no edge."""
    shares: Array
    """For each pixel, the share of the subject that its area covers."""
    swatches: Array
    borders: Array
    """For each two paints, the length in pixels along which they meet."""
    parts: Array
    """A `_PART` for each small area."""
    is_photo: bool

    def cover(self, paint: int, swatch: Array, colour: Array) -> tuple[Array, Array]:
        """At the size of `colour`: the share of each pixel that the paint covers, and how much `swatch` is in it."""
        shape, own = colour.shape[:2], self.labels == paint
        if self.is_photo:
            share = resized(own.astype(np.float32), shape)
            lit = shade(colour, swatch, 3).astype(np.float32)
            # A leaf on an apple is not tinted with it.
            is_kin = np.exp(-np.square(np.square(colour - lit[..., None] * swatch).sum(axis=2) / _HUES**2))
            return share, share * lit * is_kin
        core = own & self.flat if (own & self.flat).any() else own
        small, others = resized(colour, own.shape), self.flat & ~own & (self.labels != GROUND)
        local = np.ascontiguousarray(small[_nearest(core)])
        rival = np.ascontiguousarray(small[_nearest(others)]) if others.any() else local + 1
        is_open = resized(_within_reach(core, others, small, local).astype(np.float32), shape) > 0.01
        local, share = resized(local, shape), (resized(core.astype(np.float32), shape) > 0.99).astype(np.float32)
        reach = 2 + round(shape[0] / len(own))
        _unmix(np.ascontiguousarray(colour), local, resized(rival, shape), is_open & (share == 0), reach, share)
        amount = share * pigment(local.reshape(-1, 3), swatch).reshape(shape)
        if local[share == 1].std(axis=0).max(initial=0) < FAINT / 2 or np.ptp(swatch) < 3 * FAINT:
            return share, amount
        # On a shaded paint, all of its hue is its highlights and shadows, however sharp.
        sideways: Array = np.cross(swatch, np.ones(3, np.float32))
        is_hue = (2 - np.abs(np.einsum("yxc,c->yx", colour, sideways / np.linalg.norm(sideways))) / FAINT).clip(0, 1)
        lit = pigment(colour.reshape(-1, 3), swatch).reshape(shape)
        return np.maximum(share, is_hue * lit.clip(0, 1)), amount + is_hue * (lit - amount)


def find_paints(colour: Array, subject: Array, is_photo: bool) -> Paints:
    """`subject` is false on the ground, whose hidden colours may be anything."""
    steps = np.atleast_3d(cv2.morphologyEx(colour, cv2.MORPH_GRADIENT, _CROSS)).max(axis=2)
    flat = is_photo | (steps < max(FAINT, 3 * float(np.median(steps[subject]))))
    areas, count = ndimage.label(flat & subject)
    thick = ndimage.binary_opening(areas > 0, np.ones((2, 2)))
    if thick.any():
        # A thin area in nearly the colour of a thick one beside it is the ringing that resampling leaves.
        is_ringing = np.abs(colour - colour[_nearest(thick)]).max(axis=2) < _RINGING
        flat &= ~subject | thick | ~is_ringing & (np.bincount(areas.ravel()) >= 4)[areas]
        areas *= flat
    else:
        areas, count, is_photo = subject.astype(np.int32), 1, True
    filled = areas[_nearest(areas > 0)] * subject
    paint_of, swatches = _grouped(colour, areas, count)
    swatches[GROUND] = np.median(colour[~subject], axis=0) if not subject.all() else 0
    labels = paint_of[filled]
    shares = np.where(subject, (np.bincount(filled.ravel()) / subject.sum())[filled], 1).astype(np.float32)
    parts = _parts(filled * (shares < SMALL_PART) * (shares > _SPECK), swatches[paint_of])
    return Paints(labels, flat, shares, swatches, _borders(labels, len(swatches)), parts, is_photo)


def _within_reach(core: Array, others: Array, colour: Array, paint: Array) -> Array:
    """Where a paint may show: beside its areas, in strips that run on from them, and in thin lines of its colour."""
    gaps = np.abs(colour - paint).max(axis=2)
    is_line = (gaps < 2 * FAINT) & (np.abs(colour - cv2.medianBlur(colour, 5)).max(axis=2) > FAINT)
    found = ndimage.binary_propagation(core, np.ones((3, 3)), (gaps < 0.7 * _RINGING) & ~others) | is_line
    return ndimage.binary_dilation(found, np.ones((3, 3)), 2) & ~others


def _nearest(mask: Array) -> tuple[Array, ...]:
    return tuple(ndimage.distance_transform_edt(~mask, return_distances=False, return_indices=True))


def _parts(areas: Array, colours: Array) -> Array:
    boxes = [(area, box) for area, box in enumerate(ndimage.find_objects(areas), 1) if box]
    parts = np.zeros(len(boxes), _PART)
    for part, (area, box) in zip(parts, boxes, strict=True):
        starts, stops = np.array([(lines.start, lines.stop) for lines in box[::-1]]).T
        part["place"], part["looks"] = (starts + stops - 1) / 2, [*colours[area] / 0.4, *np.log(stops - starts) / 1.4]
    return parts


def _grouped(colour: Array, areas: Array, count: int) -> tuple[Array, Array]:
    """The paint of each area, and the paints' colours. A shaded area takes in all that lies within its shades."""
    sizes = np.bincount(areas.ravel(), minlength=count + 1)
    channels = np.moveaxis(colour, 2, 0).reshape(colour.shape[2], -1)
    means, squares = (
        np.column_stack([np.bincount(areas.ravel(), channel**power, count + 1) for channel in channels])
        / np.maximum(sizes, 1)[:, None]
        for power in (1, 2)
    )
    spreads = np.sqrt((squares - means**2).clip(0)).max(axis=1)
    paint_of, firsts = np.zeros(count + 1, np.uint8), list[int]()
    for area in (n for n in np.argsort(-sizes, kind="stable") if n and sizes[n]):
        gaps = np.abs(means[firsts] - means[area]).max(axis=1) / (FAINT + spreads[firsts])
        if len(firsts) < _MOST_PAINTS and gaps.min(initial=2) > 1:
            firsts.append(int(area))
            paint_of[area] = len(firsts)
        else:
            paint_of[area] = gaps.argmin() + 1
    return paint_of, means[[0, *firsts]].astype(np.float32)


def _borders(labels: Array, count: int) -> Array:
    codes = [(lines[1:].astype(np.int32) * count + lines[:-1]).ravel() for lines in (labels, labels.T)]
    pairs = np.bincount(np.concatenate(codes), minlength=count**2).reshape(count, count)
    return (pairs + pairs.T) * ~np.eye(count, dtype=bool)


@kernel
def _unmix(colour: Array, paint: Array, rival: Array, is_open: Array, reach: int, share: Array) -> None:
    """A pixel on an edge is a mix of the paint and one colour nearby: the furthest one that explains it."""
    height, width, channels = colour.shape
    for y in range(height):
        for x in range(width):
            if not is_open[y, x]:
                continue
            own, foreign = 0.0, 1e-9
            for c in range(channels):
                own += (colour[y, x, c] - paint[y, x, c]) ** 2
                foreign += (colour[y, x, c] - rival[y, x, c]) ** 2
            # If no mix explains it, it is the paint as long as it is far nearer to that than to the next area.
            least = min(np.sqrt(own) / max(2 * FAINT, min(np.sqrt(foreign) / 1.5, 1.5 * _RINGING)), 1.0)
            share[y, x] = least < 1
            for v in range(max(y - reach, 0), min(y + reach + 1, height) if own > 1e-5 else 0):
                for u in range(max(x - reach, 0), min(x + reach + 1, width)):
                    along, length = 0.0, 1e-9
                    for c in range(channels):
                        step = colour[v, u, c] - paint[y, x, c]
                        along, length = along + step * (colour[y, x, c] - paint[y, x, c]), length + step * step
                    other = min(max(along / length, -_RINGING), 1.0)
                    miss = np.sqrt(max(own - 2 * other * along + other * other * length, 0.0)) / (np.sqrt(own) + FAINT)
                    if abs(other) + 2 * miss < least:
                        least, share[y, x] = abs(other) + 2 * miss, 1 - other
