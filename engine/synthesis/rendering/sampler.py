"""The sampler: reading one map of the exemplar through a coordinate map.

It filters by Keys' cubic convolution (1981), and averages several taps where a pixel covers more than one of the
exemplar's. A run of pixels that is only shifted by whole pixels is copied.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Image, Records, Table, Vector
from ...imaging.compiled import inlined, kernel, single
from ...imaging.normals import rotated_normal
from .coordinates import NONE, RUN, CoordinateMap, find_runs

_Offsets = tuple[np.uint64, np.uint64, np.uint64, np.uint64]
_Weights = tuple[float, float, float, float]

_CRISP = -0.8  # Keys' parameter. Nearer to 0 softens grain, and further from it rings along joints.
_TRUE_TO_SLOPES = -0.5  # Any other turns a ramp into ripples, which a bump shows.
_MOST_TAPS = 4  # Along each side of a pixel. More keeps squeezed UVs from sparkling, and takes longer there.


class Filter(NamedTuple):
    """How a map is read between its pixels, and beyond its edges."""

    sharpness: float
    """The free parameter of Keys' kernel."""
    is_nearest: bool
    """Whether the nearest pixel is taken as it is, so that no new value appears."""
    wraps: bool
    """Whether the map tiles. If not, its edge is repeated."""


def filter_for(role: str, is_nearest: bool = False, wraps: bool = False) -> Filter:
    """Return the filter that suits a map of this role."""
    return Filter(single(_TRUE_TO_SLOPES if role == "height" else _CRISP), is_nearest, wraps)


@kernel
def sample(values: Image, coordinates: CoordinateMap, how: Filter, out: Image) -> None:
    """Write what each pixel of the coordinate map shows of `values` into `out`. Pixels that show nothing stay."""
    runs = np.empty(out.shape[1], RUN)
    for row in range(len(out)):
        left_over = _copy_runs(values, coordinates.placements, runs[: find_runs(coordinates, row, runs)], out[row])
        _filter_runs(values, coordinates.placements, how, runs[:left_over], out[row])


@kernel
def _copy_runs(values: Image, placements: Records, runs: Records, line: Table) -> int:
    """Copy the runs that are only shifted by whole pixels. Move the others to the front, and return their number."""
    (height, width, channels), sources, targets, left_over = values.shape, values.ravel(), line.ravel(), 0
    for n in range(len(runs)):
        run, own = runs[n], placements[runs[n].label]
        y, x = int(run.y), int(run.x)
        is_shifted = own.yx == 0 and own.xx == 1 and _tap_count(own.yy, own.xy) == 1 and y == run.y and x == run.x
        if is_shifted and 0 <= y < height and 0 <= x <= width - run.length:
            source, target = np.uint64((y * width + x) * channels), np.uint64(run.column * channels)
            for i in range(np.uint64(run.length * channels)):
                targets[target + i] = sources[source + i]
        else:
            runs[left_over], left_over = run, left_over + 1
    return left_over


@kernel
def _filter_runs(values: Image, placements: Records, how: Filter, runs: Records, line: Table) -> None:
    """Write the mean of a grid of taps into each pixel of the runs."""
    (height, width, channels), flat = values.shape, values.ravel()
    for run in runs:
        own = placements[run.label]
        rows, columns = (1, 1) if how.is_nearest else (_tap_count(own.yy, own.xy), _tap_count(own.yx, own.xx))
        weight = single(1) / single(rows * columns)
        for tap in range(rows * columns):
            down, right = single(0), single(0)
            if rows * columns > 1:
                down, right = single((tap // columns + 0.5) / rows - 0.5), single((tap % columns + 0.5) / columns - 0.5)
            for i in range(run.length):
                y = run.y + own.yy * down + own.yx * (right + single(i))
                x = run.x + own.xy * down + own.xx * (right + single(i))
                v, v_weights = _cubic(y, height, width * channels, how)
                u, u_weights = _cubic(x, width, channels, how)
                for c in range(np.uint64(channels)):
                    total = single(0)
                    for k in range(4):
                        at = v[k] + c
                        total += v_weights[k] * (
                            u_weights[0] * flat[at + u[0]]
                            + u_weights[1] * flat[at + u[1]]
                            + u_weights[2] * flat[at + u[2]]
                            + u_weights[3] * flat[at + u[3]]
                        )
                    pixel = np.uint64(run.column + i)
                    line[pixel, c] = weight * total + (line[pixel, c] if tap else single(0))


@inlined
def _tap_count(down: float, right: float) -> int:
    """Return how many taps it takes to cover a step of this many of the exemplar's pixels."""
    squared = down * down + right * right
    return 1 if squared < 1.8 else min(int(math.sqrt(squared) + 0.7), _MOST_TAPS)


@inlined
def _cubic(position: float, length: int, stride: int, how: Filter) -> tuple[_Offsets, _Weights]:
    """Return the four pixels round a position on one axis, each times `stride`, and their weights by Keys' kernel."""
    whole = np.floor(position + single(0.5) if how.is_nearest else position)
    t, index = single(0) if how.is_nearest else position - whole, int(whole)
    u, eased = single(1) - t, t * t * (single(3) - t - t)
    first, last = how.sharpness * t * u * u, how.sharpness * u * t * t
    a, b, c, d = index - 1, index, index + 1, index + 2
    if a < 0 or d >= length:
        if how.wraps:
            a, b, c, d = a % length, b % length, c % length, d % length
        else:
            end = length - 1
            a, b, c, d = min(max(a, 0), end), min(max(b, 0), end), min(max(c, 0), end), min(max(d, 0), end)
    offsets = np.uint64(a * stride), np.uint64(b * stride), np.uint64(c * stride), np.uint64(d * stride)
    return offsets, (first, single(1) - eased - last, eased - first, last)


@kernel
def rotate_normals(coordinates: CoordinateMap, normals: Image) -> None:
    """Rotate sampled normals in place, from the exemplar's frame into the result's."""
    labels, placements = coordinates.labels, coordinates.placements
    for row in range(normals.shape[0]):
        for column in range(normals.shape[1]):
            if labels[row, column] != NONE:
                own, red, green = placements[labels[row, column]], normals[row, column, 0], normals[row, column, 1]
                normals[row, column, 0], normals[row, column, 1] = rotated_normal(
                    red, green, own.normal_yy, own.normal_yx, own.normal_xy, own.normal_xx
                )


@kernel
def composite(coverage: Vector, is_hard: bool, over: Image, out: Image) -> None:
    """Lay `over` on `out` in place, by a flat `coverage` in 255ths. If it `is_hard`, no pixel is mixed."""
    channels, sources, targets = out.shape[2], over.ravel(), out.ravel()
    for n in range(len(coverage)):
        if coverage[n] >= (128 if is_hard else 1):
            left_over = single(0 if is_hard else 255 - coverage[n]) * single(1 / 255)
            for i in range(np.uint64(n * channels), np.uint64((n + 1) * channels)):
                targets[i] = sources[i] + left_over * (targets[i] - sources[i])
