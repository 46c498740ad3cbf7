"""Finding a sample's few long lines: a crack, a vein, or the paint on a road."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from ..core.arrays import Image, Indices, Mask, Plane, Vector
from ..imaging.compiled import kernel
from ..imaging.resample import analysed_shape, blurred, resized

_SIDE = 192  # Of the copy that is searched. A larger one finds thinner lines, and takes longer.
_WIDEST = 17  # In analysed pixels. More finds broad bands, and takes the flanks of stones for lines.
_FAINTEST = 3.0  # Over the usual ridge. Less follows grain, and more misses a hairline.
_SHORTEST = 0.4  # Of the sample's side. Patches keep shorter lines whole often enough.
_MOST_LINES = 3  # More are a texture, which patches continue well.
_LONE = 0.8  # The most that as bold ridges may cover elsewhere, over the lines' own. More picks lines out of a network.
_UNBROKEN = 0.7  # The share of a line that must be bold. Less strings a row of blots together.
_MARGIN = 0.012  # Of the sample's side. More hides a line's rim better, and brings along more of the ground.
_STRAIGHT = 0.45  # In analysed pixels, a line's usual miss. More straightens a crack, and less makes paint jog.


@dataclass(frozen=True, eq=False)
class Line:
    """A line runs down the sample, or down its transpose if it `is_horizontal`. Lengths are in pixels."""

    is_horizontal: bool
    top: int
    middles: Vector
    """This is the x of its middle in each row from the `top` on."""
    reach: float
    """This is half of its width."""
    margin: float
    """This much of the ground beside it goes along, fading out."""
    open_ends: tuple[bool, bool]
    """These say whether it runs out of the sample at its first row, and at its last."""


class _Path(NamedTuple):
    """A path has one column in each of a run of rows of a ridge map."""

    score: float
    is_horizontal: bool
    ridges: Plane
    rows: Indices
    columns: Indices


def find_lines(guide: Image, usable: Mask) -> list[Line]:
    """Return up to three long lines of one colour and direction, or none if the sample is full of such lines."""
    shape = analysed_shape(usable.shape, _SIDE)
    if min(shape) < 64:
        return []
    image, seen = resized(guide, shape).astype(np.float32), resized(usable.astype(np.float32), shape) > 0.99
    maps = [
        (
            is_horizontal,
            _ridges(
                sign * (image[..., channel].T if is_horizontal else image[..., channel]),
                seen.T if is_horizontal else seen,
            ),
        )
        for is_horizontal in (False, True)
        for channel in (0, 1)
        for sign in (1, -1)
    ]
    first = max((_best_path(ridges, is_horizontal) for is_horizontal, ridges in maps), key=lambda path: path.score)
    paths, rest, lone = [first], first.ridges.copy(), []
    while len(paths) <= _MOST_LINES and len(paths[-1].rows) >= _SHORTEST * len(rest):
        _, _, _, rows, columns = paths[-1]
        threshold = max(0.5 * np.median(first.ridges[rows, columns]), _FAINTEST)
        if np.mean(first.ridges[rows, columns] > threshold) < _UNBROKEN:
            break
        rest[rows[:, None], (columns[:, None] + np.arange(_WIDEST) - _WIDEST // 2).clip(0, rest.shape[1] - 1)] = 0
        if (rest > threshold).sum() < _LONE * ((first.ridges > threshold) & (rest == 0)).sum():
            lone = list(paths)
        paths.append(_best_path(rest, first.is_horizontal)._replace(ridges=first.ridges))
    return [_traced(path, usable.T.shape if path.is_horizontal else usable.shape) for path in lone]


def _ridges(image: Plane, seen: Mask) -> Plane:
    """Return how far each pixel stands above both its left and its right, in units of what is usual."""
    smooth = cv2.GaussianBlur(np.ascontiguousarray(image), (0, 0), sigmaX=0.7, sigmaY=1.5)
    ridges = cv2.morphologyEx(smooth, cv2.MORPH_TOPHAT, np.ones((1, _WIDEST)), borderType=cv2.BORDER_REFLECT)
    middle, high = np.percentile(ridges[::3, ::2], [50, 80])
    return ((ridges - middle).clip(0) / (high - middle + 1.5) * seen).astype(np.float32)


def _best_path(ridges: Plane, is_horizontal: bool) -> _Path:
    """Return the downward path that gathers most ridge beyond `_FAINTEST`."""
    # Limited, so that one bold knot does not pay for a long stretch of nothing.
    score, last, columns = _follow(np.minimum(ridges / np.float32(_FAINTEST), np.float32(2.2)) - np.float32(1))
    return _Path(score, is_horizontal, ridges, np.arange(last + 1 - len(columns), last + 1), columns)


@kernel
def _follow(gains: Plane) -> tuple[float, int, Indices]:
    """Return the sum, the last row and the columns of the downward path that gains most, by dynamic programming.

    It may start and end anywhere, and moves by at most one column in each row.
    """
    totals, steps = gains.copy(), np.full(gains.shape, 2, np.int8)
    for y in range(1, len(gains)):
        for x in range(gains.shape[1]):
            best = np.float32(0)
            for u in range(max(x - 1, 0), min(x + 2, gains.shape[1])):
                if totals[y - 1, u] - np.float32(0.1) * abs(u - x) > best:
                    best, steps[y, x] = totals[y - 1, u] - np.float32(0.1) * abs(u - x), u - x
            totals[y, x] += best
    last, x = divmod(int(totals.argmax()), gains.shape[1])
    score, y, columns = totals[last, x], last, np.empty(len(gains), np.int64)
    columns[y] = x
    while steps[y, columns[y]] != 2:
        columns[y - 1] = columns[y] + steps[y, columns[y]]
        y -= 1
    return float(score), last, columns[y : last + 1].copy()


def _traced(path: _Path, size: tuple[int, ...]) -> Line:
    """Return the path as a smooth line on a sample of `size`, which is transposed if the path is horizontal."""
    (height, width), rows, offsets = path.ridges.shape, path.rows, np.arange(_WIDEST) - _WIDEST // 2
    across = path.ridges[rows[:, None], (path.columns[:, None] + offsets).clip(0, width - 1)] ** 2 + 1e-3
    middles = path.columns + (across * offsets).sum(axis=1) / across.sum(axis=1)
    straight = np.polyval(np.polyfit(rows, middles, 1), rows)
    if np.median(np.abs(middles - straight)) < _STRAIGHT:
        centreline = np.full(len(rows), np.median(middles)) if np.ptp(straight) < 1 else straight
    else:
        centreline = straight + blurred((middles - straight)[None], height / 40)[0]
    gaps = np.abs(path.columns[:, None] + offsets - centreline[:, None])
    reach = np.percentile(np.where(across > 0.1 * np.median(across.max(axis=1)), gaps, 0).max(axis=1), 80) + 1
    first, last = (
        bool(min(row, height - 1 - row) < 0.04 * height or min(column, width - 1 - column) < 3)
        for row, column in zip(rows[[0, -1]], path.columns[[0, -1]], strict=True)
    )
    # A line that ends in the sample fades out, beyond where it is bold enough to be followed.
    zoom, tail = size[0] / height, 0.04 * height
    top, bottom = (
        int(max(rows[0] - tail * (not first), 0) * zoom),
        int(min(rows[-1] + 1 + tail * (not last), height) * zoom),
    )
    middles = np.interp((np.arange(top, bottom) + 0.5) / zoom - 0.5, rows, (centreline + 0.5) * size[1] / width - 0.5)
    return Line(path.is_horizontal, top, middles, float(reach * zoom), _MARGIN * min(size) + 1, (first, last))
