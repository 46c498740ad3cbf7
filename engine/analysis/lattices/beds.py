"""Where exactly the bed joints lie, which run between horizontal courses."""

import cv2
import numpy as np

from ...core.arrays import Image, Values, Vector

_WIDEST = 0.2  # Of a course, on each side of a joint's middle. More takes a thin face for a joint.


def row_edges(guide: Image) -> Vector:
    """Return the mean step between each row and the next, summed over the channels. Entry n lies at y = n + 1."""
    steps = cv2.absdiff(guide[1:], guide[:-1]).reshape(len(guide) - 1, -1)
    return cv2.reduce(steps, 1, cv2.REDUCE_AVG, dtype=cv2.CV_32F)[:, 0] * guide.shape[2]


def find_beds(guide: Image, height: float) -> Vector:
    """Return the y of the middle of each bed joint, from the guide's top edge, for courses `height` pixels high.

    They are found by their pairs of edges and centred by the symmetry of their rows: first all at one phase, and then
    each by itself.
    """
    edges = row_edges(guide)
    strength, offsets = (edges - np.median(edges)).clip(0), np.arange(0, _WIDEST * height + 1, 0.5)

    def sides(positions: Values) -> list[Values]:
        """Return two `(*positions.shape, offsets)` arrays: the edges' strength below each position, and above it."""
        return [
            np.interp(positions[..., None] + way * offsets, np.arange(len(strength)) + 1, strength, 0, 0)
            for way in (1, -1)
        ]

    phases = np.arange(0, height, max(0.2, height / 600))
    below, above = sides(phases[:, None] + np.arange(0, len(edges), height))
    beds = np.arange(phases[(below.sum(axis=1) * above.sum(axis=1)).sum(axis=1).argmax()], len(edges) + 1, height)
    beds += _symmetry_shift(guide, beds, height)
    beds = beds[(beds >= 0) & (beds <= len(guide))]
    reach = max(1.0, 0.02 * height)
    shifts = np.linspace(-reach, reach, 2 * round(5 * reach) + 1)
    below, above = sides(beds[:, None] + shifts)
    best = shifts[(((below * above).sum(axis=2) + 1e-6) * (1 - 0.2 * np.abs(shifts) / reach)).argmax(axis=1)]
    return beds + best * (np.minimum(beds, len(guide) - beds) > offsets[-1] / 2)  # An edge may hide half of a bed.


def _symmetry_shift(guide: Image, beds: Vector, height: float) -> float:
    """Return the shift of all beds to where the rows' tones and spreads are most symmetric, in pixels.

    Edges alone do not tell, since one edge of wide mortar may be the stronger.
    """
    rows = guide[:, :: max(1, guide.shape[1] // 256), :3].astype(np.float32)
    statistics = np.column_stack([rows.mean(axis=1), rows[..., 0].std(axis=1), rows[..., 1].std(axis=1)])
    shifts, offsets = np.linspace(-0.16, 0.16, 129) * height, np.arange(0, 0.25 * height + 1, 0.5)
    positions = np.linspace(-0.5, 0.5, max(64, round(3 * height))) * height
    folded = [
        np.interp(beds[:, None] + positions, np.arange(len(statistics)) + 0.5, statistic).mean(axis=0)
        for statistic in statistics.T
    ]
    below, above = (
        np.array(
            [
                np.interp(shifts[:, None] + way * offsets, positions, statistic - np.median(statistic))
                for statistic in folded
            ]
        )
        for way in (1, -1)
    )
    return float(shifts[(below * above).sum(axis=(0, 2)).argmax()])
