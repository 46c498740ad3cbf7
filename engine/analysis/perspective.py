"""Finding and undoing strong perspective, by the vanishing points of a sample's lines."""

from typing import NamedTuple

import cv2
import numpy as np

from ..core.arrays import Image, Mask, Pixels, Table, Vector
from ..core.material import Material, with_maps
from ..imaging.compiled import kernel
from ..imaging.ranges import clamp_to_role
from ..imaging.resample import analysed_shape, blurred, resized, with_channel_axis

_LEAST_RATIO = 1.25  # Of the near edge to the far one. A lattice's field takes out less, with one resampling fewer.
_SIDE = 192  # Of the copy that is searched. A larger one sees finer courses, and needs more trials.
_EDGES = 1800  # The strongest, which vote. More take longer, and let grain vote too.
_RATES, _TILTS = np.linspace(-1.4, 1.4, 57), np.linspace(-0.2, 0.2, 27)  # Those that are tried. More take longer.
_LEAST_GAIN = 1.3  # Over parallel lines, or evenly spaced ones. Less finds perspective in wood grain.
_CLEAR = 2.2  # The best trial over the usual one. Less trusts fainter lines.
_FARTHEST = 0.7  # What is smaller than this share of the middle is cut off. Less keeps more, which is blurred.


class Perspective(NamedTuple):
    """Things at a place are `1 + down * y + across * x` times as large as in the middle, where y and x span ±1/2."""

    down: float
    across: float

    @property
    def ratio(self) -> float:
        """Return the near edge's length over the far one's."""
        most = min(max(abs(self.down), abs(self.across)), 1.9)
        return (2 + most) / (2 - most)


class _Pencil(NamedTuple):
    """A pencil is a family of straight lines that run roughly along one axis, and meet in one point."""

    prominence: float
    """This is the best trial's score over the median one."""
    divergence: float
    """They part this fast along the axis, or it is 0."""
    tilt: float
    spreading: float
    """Their spacing grows this fast across the axis, or it is 0."""


def find_perspective(guide: Image) -> Perspective | None:
    """Return the perspective that a sample's horizontal and vertical pencils show, or None if it is slight."""
    shape = analysed_shape(guide.shape, _SIDE)
    if min(shape) < 48:
        return None
    image = blurred(resized(guide, shape)[..., :2].astype(np.float32), 0.8)
    horizontal, vertical = _pencil(image), _pencil(np.ascontiguousarray(image.swapaxes(0, 1)))
    if min(horizontal.prominence, vertical.prominence) >= _CLEAR and (horizontal.divergence or vertical.divergence):
        down, across = np.linalg.solve(
            [[1, vertical.tilt], [horizontal.tilt, 1]], [vertical.divergence, horizontal.divergence]
        ).tolist()
    elif horizontal.prominence > vertical.prominence:
        down, across = horizontal.spreading, horizontal.divergence - horizontal.spreading * horizontal.tilt
    else:
        down, across = vertical.divergence - vertical.spreading * vertical.tilt, vertical.spreading
    found = Perspective(down, across)
    return found if found.ratio >= _LEAST_RATIO else None


def _pencil(image: Image) -> _Pencil:
    """Return the pencil of nearly horizontal lines along which most edges of one sign add up, by a Hough transform."""
    slopes = cv2.blur(cv2.Sobel(image, -1, 0, 1), (5, 1))[:, ::3]
    strength = np.einsum("yxc,yxc->yx", slopes, slopes)
    strength = (strength * (strength >= cv2.dilate(strength, np.ones((3, 1))))).ravel()
    edges = np.argsort(-strength, kind="stable")[:_EDGES]
    rows, columns = np.divmod(edges, slopes.shape[1])
    y, x = np.array([(rows + 0.5) / len(image) - 0.5, (3 * columns + 0.5) / image.shape[1] - 0.5], np.float32)
    signs = slopes[rows, columns] / np.sqrt(strength[edges] + 1e-6)[:, None]
    scores, profile = np.zeros((len(_RATES), len(_TILTS))), np.zeros((2 * len(image), 2), np.float32)
    _try_pencils(y, x, signs, _RATES, _TILTS, profile, scores)
    prominence = float(scores.max() / (np.median(scores) + 1e-6))
    if prominence < _CLEAR:
        return _Pencil(prominence, 0, 0, 0)
    if scores.max() < _LEAST_GAIN * scores[len(scores) // 2].max():
        scores[np.arange(len(scores)) != len(scores) // 2] = 0
    rate, tilt = np.unravel_index(scores.argmax(), scores.shape)
    _try_pencils(y, x, signs, _RATES[rate:][:1], _TILTS[tilt:][:1], profile, scores)
    return _Pencil(prominence, float(_RATES[rate]), float(_TILTS[tilt]), _spreading(profile))


@kernel
def _try_pencils(
    y: Vector, x: Vector, signs: Table, rates: Vector, tilts: Vector, profile: Table, scores: Table
) -> None:
    """Write a score for each rate of divergence and each tilt into `scores`.

    Each edge slides along its line to the middle column, where the `signs` are summed and squared. The last trial's
    sums stay in `profile`, which spans y from −1 to 1.
    """
    size, sums = len(profile), np.empty(2 * len(profile) + 2, np.float32)  # The last line takes all that miss.
    scales, lines = np.empty(len(y), np.float32), np.empty(len(y), np.uint32)
    for rate in range(len(rates)):
        for n in range(len(y)):
            scales[n] = size / 2 / (1 + rates[rate] * x[n])
        for tilt in range(len(tilts)):
            slope, middle = np.float32(tilts[tilt]), np.float32(size / 2)
            for n in range(len(y)):
                lines[n] = min(np.uint32(np.int32((y[n] - slope * x[n]) * scales[n] + middle)), np.uint32(size))
            for i in range(len(sums)):
                sums[i] = 0
            for n in range(len(y)):
                place = np.uint32(2 * lines[n])
                sums[place], sums[np.uint32(place + 1)] = (
                    sums[place] + signs[n, 0],
                    sums[np.uint32(place + 1)] + signs[n, 1],
                )
            score, later = np.float32(0), sums[2:]
            for i in range(2 * size - 2):
                score += (sums[i] + later[i]) * (sums[i] + later[i])
            scores[rate, tilt] = score
    for line in range(size):
        profile[line, 0], profile[line, 1] = sums[2 * line], sums[2 * line + 1]


def _spreading(profile: Table) -> float:
    """Return the perspective across the lines that spaces them most evenly, or 0 if none is clearly better."""
    quarter = len(profile) // 4
    positions, values = (np.arange(quarter, 3 * quarter) + 0.5) / len(profile) * 2 - 1, profile[quarter : 3 * quarter]
    powers = []
    for rate in _RATES:
        even = positions / (1 + rate * positions)
        lines = np.rint((even - even[0]) / np.ptp(even) * 4 * quarter).astype(int)
        spectra = [np.fft.rfft(np.bincount(lines, channel), 16 * quarter) for channel in values.T]
        powers.append((np.abs(spectra) ** 2).sum(axis=0)[20 : 2 * quarter].max())
    best, parallel = int(np.argmax(powers)), max(powers[len(powers) // 2 - 2 : len(powers) // 2 + 3])
    return float(_RATES[best]) if powers[best] > _LEAST_GAIN**2 * parallel and abs(_RATES[best]) < 1.1 else 0.0


def rectified(sample: Material, usable: Mask, perspective: Perspective) -> tuple[Material, Mask]:
    """Return the sample seen square on, and where it is usable. It is cropped, and has the scale of its middle."""
    corners = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) / 2
    corners *= ((1 - _FARTHEST) / -(corners @ perspective).clip(None, -1e-9)).clip(0, 1)[:, None] ** (
        np.abs(perspective) > 0.3
    )
    seen = corners / (1 + corners @ perspective)[:, None]
    low, high = np.array([seen[:2, 0].max(), seen[::2, 1].max()]), np.array([seen[2:, 0].min(), seen[1::2, 1].min()])
    height, width = sample.shape
    rows, columns = np.maximum((high - low) * sample.shape, 16).astype(int).tolist()
    to_flat = np.array([[1 / width, 0, low[1] + 0.5 / width], [0, 1 / height, low[0] + 0.5 / height], [0, 0, 1]])
    to_pixels = np.array([[width, 0, width / 2 - 0.5], [0, height, height / 2 - 0.5], [0, 0, 1]])
    matrix = to_pixels @ np.array([[1, 0, 0], [0, 1, 0], [-perspective.across, -perspective.down, 1]]) @ to_flat

    def warped(values: Pixels, interpolation: int) -> Pixels:
        """Return one map after the homography."""
        flags = interpolation | cv2.WARP_INVERSE_MAP
        return cv2.warpPerspective(values, matrix, (columns, rows), flags=flags, borderMode=cv2.BORDER_REFLECT)

    maps = {role: with_channel_axis(warped(values, cv2.INTER_LANCZOS4), values) for role, values in sample.items()}
    for role, values in maps.items():
        clamp_to_role(role, values, sample[role].min(axis=(0, 1)), sample[role].max(axis=(0, 1)))
    return with_maps(sample, maps), warped(usable.astype(np.uint8), cv2.INTER_NEAREST).view(bool)
