"""SLIC superpixels (Achanta et al. 2012) over two images at once, on a plane or a torus.

One distance serves both papers that need it: Doyle and Mould's equation 1, where the second image is a noise
guide, and Das and Mould's joint segmentation, where it is the second texture.
"""

import math

import cv2
import numpy as np

from ..core.arrays import Image, Indices, Labels, Mask, Plane, Table, Vector
from ..core.wrap import Wrap, periods_of
from .compiled import kernel
from .parallel import by_rows
from .resample import padded

_JITTER = 0.3  # Of a cell. More hides the grid better, and makes the regions' sizes less even.


def superpixels(
    first: Image,
    second: Image,
    share: Plane | float,
    spacing: float,
    compactness: float,
    wrap: Wrap,
    random: np.random.Generator,
    rounds: int = 4,
) -> Labels:
    """Return labels from 0 up, each one a connected region about `spacing` pixels across.

    A pixel's distance to a centre is (1 − share)·|first| + share·|second| + compactness·|position| / spacing, where |.|
    is the Euclidean difference. The images are `(height, width, channels)`; `share` is a number or a map.
    """
    shape = first.shape[:2]
    features = np.concatenate([first, second], axis=2, dtype=np.float32)
    shares = np.array(np.broadcast_to(share, shape), np.float32, order="C")
    centres = _jittered_centres(features, spacing, wrap, random)
    periods = np.array(periods_of(shape, wrap), np.float32)
    labels = np.empty(shape, np.int32)
    first_channels, spatial_weight = first.shape[2], np.float32(compactness / spacing)
    for done in range(rounds):
        if done:
            _recentre(features, labels, periods, centres.reshape(-1, centres.shape[2]))
        by_rows(
            lambda top, bottom: _assign(
                features, first_channels, shares, centres, spatial_weight, periods, labels, top, bottom
            ),
            shape,
        )
    _keep_connected(labels, centres.shape[0] * centres.shape[1], periods)
    return (np.cumsum(np.bincount(labels.ravel()) > 0, dtype=np.int32) - 1)[labels]


def _jittered_centres(features: Image, spacing: float, wrap: Wrap, random: np.random.Generator) -> Image:
    """Return the first centres, `(rows, columns, 2 + channels)`: the y, the x and the features of each.

    A wrapping axis has two cells at least, so that no region meets itself.
    """
    shape = features.shape[:2]
    cells = [min(n, max(2 if wraps else 1, round(n / spacing))) for n, wraps in zip(shape, wrap, strict=True)]
    grid = np.indices(cells).transpose(1, 2, 0) + 0.5 + random.uniform(-_JITTER, _JITTER, (*cells, 2))
    places = grid * np.divide(shape, cells)
    rows, columns = np.moveaxis(places.astype(int), 2, 0)
    return np.concatenate([places, features[rows, columns]], axis=2).astype(np.float32)


@kernel
def _shortest(step: float, period: float) -> float:
    """Return the shortest equal of a step along an axis that wraps at `period`, or the step itself if that is 0."""
    return step - period * np.rint(step / period) if period > 0 else step


@kernel
def _assign(
    features: Image,
    first_channels: int,
    shares: Plane,
    centres: Image,
    spatial_weight: np.float32,
    periods: Vector,
    labels: Labels,
    top: int,
    bottom: int,
) -> None:
    """Label each pixel of some rows with the nearest of the centres of its own and the eight neighbouring cells.

    The first `first_channels` of the features are the first image's. `spatial_weight` is what a pixel's step adds to a
    distance.
    """
    height, width, channels = features.shape
    rows, columns = centres.shape[:2]
    nearest = np.empty(width, np.float32)
    gaps = np.empty((2, width), np.float32)
    planes = np.empty((channels, width), np.float32)
    for y in range(top, bottom):
        nearest[:] = np.inf
        for x in range(width):
            for c in range(channels):
                planes[c, x] = features[y, x, c]
        for near_row in range(y * rows // height - 1, y * rows // height + 2):
            if periods[0] == 0 and not 0 <= near_row < rows:
                continue
            row = near_row % rows
            beyond = 1 if periods[1] > 0 else 0
            for near_column in range(-beyond, columns + beyond):
                column = near_column % columns
                centre = centres[row, column]
                start, stop = (
                    max((near_column - 1) * width // columns, 0),
                    min((near_column + 2) * width // columns, width),
                )
                down = np.float32(_shortest(y - centre[0], periods[0]))
                origin = np.float32(start - centre[1] - (near_column // columns) * width)
                gaps[:, : stop - start] = 0
                for c in range(channels):
                    gap, plane, value = gaps[0 if c < first_channels else 1], planes[c, start:stop], centre[2 + c]
                    for i in range(stop - start):
                        gap[i] += (plane[i] - value) * (plane[i] - value)
                share, best, label = shares[y, start:stop], nearest[start:stop], labels[y, start:stop]
                for i in range(stop - start):
                    across, one, other = origin + np.float32(i), math.sqrt(gaps[0, i]), math.sqrt(gaps[1, i])
                    distance = (
                        one + share[i] * (other - one) + spatial_weight * math.sqrt(down * down + across * across)
                    )
                    label[i] = row * columns + column if distance < best[i] else label[i]
                    best[i] = min(distance, best[i])


@kernel
def _recentre(features: Image, labels: Labels, periods: Vector, centres: Table) -> None:
    """Move each centre to the mean position and features of its pixels, in place."""
    sums = np.zeros((centres.shape[0], centres.shape[1] + 1))
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            label = labels[y, x]
            sums[label, 0] += _shortest(y - centres[label, 0], periods[0])
            sums[label, 1] += _shortest(x - centres[label, 1], periods[1])
            for c in range(features.shape[2]):
                sums[label, 2 + c] += features[y, x, c]
            sums[label, -1] += 1
    for label in range(centres.shape[0]):
        if sums[label, -1] > 0:
            for c in range(centres.shape[1]):
                centres[label, c] = sums[label, c] / sums[label, -1] + (centres[label, c] if c < 2 else 0)


@kernel
def _flood(labels: Labels, reached: Mask, queue: Indices, span: Indices, periods: Vector, claim: bool) -> None:
    """Spread from the pixels in a `span` of the queue to unreached ones of their label, or to any if they `claim` them.

    The span's end moves on to include them.
    """
    height, width = labels.shape
    first, last = span[0], span[1]
    while first < last:
        y, x = divmod(queue[first], width)
        first += 1
        for v, u in ((y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)):
            if not 0 <= v < height:
                v = v % height if periods[0] else y
            if not 0 <= u < width:
                u = u % width if periods[1] else x
            if not reached[v, u] and (claim or labels[v, u] == labels[y, x]):
                reached[v, u], labels[v, u], queue[last] = True, labels[y, x], v * width + u
                last += 1
    span[1] = last


@kernel
def _mark_largest_pieces(labels: Labels, periods: Vector, spans: Indices, queue: Indices, reached: Mask) -> None:
    """Leave `reached` true only on the largest connected piece of each label. `spans` and `queue` are scratch space."""
    span, width = np.zeros(2, np.int64), labels.shape[1]
    for y in range(labels.shape[0]):
        for x in range(width):
            if not reached[y, x]:
                reached[y, x], queue[span[1]] = True, y * width + x
                span[0], span[1] = span[1], span[1] + 1
                _flood(labels, reached, queue, span, periods, not reached[y, x])
                best = spans[labels[y, x]]
                if span[1] - span[0] > best[1] - best[0]:
                    best[0], best[1] = span[0], span[1]
    reached[:] = False
    for label in range(len(spans)):
        for place in range(spans[label, 0], spans[label, 1]):
            reached[queue[place] // width, queue[place] % width] = True


def _keep_connected(labels: Labels, count: int, periods: Vector) -> None:
    """Keep the largest piece of each of `count` labels, and let those grow over the other pieces, in place."""
    queue, reached = np.empty(labels.size, np.int32), np.zeros(labels.shape, bool)
    _mark_largest_pieces(labels, periods, np.zeros((count, 2), np.int64), queue, reached)
    lost = cv2.dilate(padded((~reached).view(np.uint8), 1, (True, True)), None)[1:-1, 1:-1]
    front = np.flatnonzero(reached & lost.view(bool))
    queue[: len(front)] = front
    _flood(labels, reached, queue, np.array([0, len(front)], np.int64), periods, True)
