"""Finding the whole bricks in horizontal courses. A cross joint is known by looking like the bed joints."""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from ...core.arrays import Image, Mask, Records, Stack, Table, Vector
from ...imaging.channels import channel_sums
from ...imaging.resample import analysed_shape, blurred, resized
from ..guides import SPREAD
from ..rarity import balancing_factors, commonness
from .beds import row_edges

_TALLEST = 96  # In pixels, of a course as it is searched. More sees a thinner joint, and takes longer.
_BANDS = 3  # Along a course. A joint must show in each. More pass over more stains, and over slanting joints.
_FAINTEST = 0.42  # Of a usual cross joint. A missed one only leaves two bricks together, but a false one cuts a brick.
_CLEAR = 2.6  # Over the noise. Less cuts bricks at their stains, and more leaves rough ones in pairs.
_LEAST_NOISE = 0.03  # Of a feature. Less lets one that is blind to the faces outvote all that see the joints.
_FALSE_BED = 0.3  # Of a usual bed. More joins the courses of a stack bond, and less cuts tall blocks in two.
_NARROWEST = 0.42  # Of the height of a course. Less takes both edges of a wide joint for joints.
_LEAST_SHARE = 0.33  # Of the courses' length, in whole bricks. Less repeats a few of them all over a floor of planks.
_SIDE_LIGHT = 0.8 * SPREAD  # More mirrors bricks whose one end is in shade, and less leaves a few in one pose.
_LEAST_BRICKS = 3  # Fewer make a pattern of their own faces.

BRICK = np.dtype([("course", np.int64), *((name, np.float64) for name in ("top", "left", "height", "length"))])
"""A brick reaches from the middle of a joint to the middle of the next. The sample's corner is at 0, 0."""


@dataclass(frozen=True, eq=False)
class Bricks:
    """These are the bricks that were found in an exemplar's courses."""

    whole: Records
    """There is a `BRICK` for each."""
    joints: list[Vector]
    """These are the x of each course's cross joints. An empty course parts two samples."""
    shares: Vector
    """Each brick is laid in proportion to its share."""
    are_symmetric: bool
    """Their two ends look alike, so a mirrored one would not be lit from the wrong side."""
    are_enough: bool
    """They are many enough to make a wall of."""


def find_bricks(guide: Image, usable: Mask, beds: Table) -> Bricks | None:
    """Return the usable bricks that have a cross joint at each end, or None if there are none.

    `beds` is `(courses, 2)`: the top and the bottom of each course that lies whole in a sample.
    """
    if len(beds) < 2 or (height := float(np.median(np.diff(beds)))) < 8:
        return None
    zoom, tops = min(1.0, _TALLEST / height), beds[:, 0]
    shape = round(len(guide) * zoom), round(guide.shape[1] * zoom)
    image = resized(guide, shape)[..., :3].astype(np.float32)
    scores = _joint_scores(blurred(image, 0.6), tops * shape[0] / len(guide), height * zoom)
    found = [positions * guide.shape[1] / shape[1] for positions in _joint_positions(scores, height * zoom)]
    courses, whole, joints = _without_false_beds(beds, found, row_edges(guide)), [], []
    for course, (top, bottom, positions) in enumerate(courses):
        if course and top - courses[course - 1][1] > 0.5:
            joints.append(np.zeros(0))
        joints.append(positions)
        rows = slice(max(round(top), 0), round(bottom))
        is_clear = usable[rows].all(axis=0)
        for left, right in pairwise(positions):
            if is_clear[int(left) : int(right) + 1].all():
                whole.append((len(joints) - 1, top, left, bottom - top, right - left))
    bricks: Records = np.array(whole, BRICK)
    if len(bricks) >= _LEAST_BRICKS:
        # The longest are runs whose joints were missed, and the shortest are mostly slivers between stains.
        lengths = bricks["length"]
        bricks = bricks[
            (lengths <= 2.4 * np.median(lengths)) & (lengths >= min(0.45 * np.median(lengths), 0.9 * height))
        ]
    if not len(bricks):
        return None
    share = (bricks["length"] * bricks["height"]).sum() / height / (usable.mean() * len(tops) * guide.shape[1])
    # A course with no joint is a long plank, and a few joints elsewhere are then more likely its fellows' knots.
    least = _LEAST_BRICKS * (1 if all(len(positions) for *_, positions in courses) else 3)
    are_enough = len(bricks) >= least and share >= _LEAST_SHARE
    return Bricks(bricks, joints, _shares(bricks, guide, usable), _are_symmetric(bricks, guide, height), are_enough)


def _without_false_beds(beds: Table, joints: list[Vector], edges: Vector) -> list[tuple[float, float, Vector]]:
    """Return each course's top and bottom y, and the x of its cross joints, in pixels.

    `beds` is `(courses, 2)` tops and bottoms. Two courses become one where their cross joints run through a faint bed.
    """
    slack = 0.06 * float(np.median(np.diff(beds)))
    near = beds[:, :1] + np.arange(-slack, slack + 1)
    strengths = np.interp(near, np.arange(len(edges)) + 1, edges).max(axis=1) - np.median(edges)
    courses = [(beds[0, 0], beds[0, 1], joints[0])]
    for (top, bottom), positions, strength in zip(beds[1:], joints[1:], strengths[1:], strict=True):
        first, last, above = courses[-1]
        shared = (np.abs(positions[:, None] - above) < slack).any(axis=1)
        runs_on = abs(top - last) < 0.5 and shared.sum() >= max(2, 0.6 * max(len(positions), len(above)))
        if runs_on and strength < _FALSE_BED * np.median(strengths):
            courses[-1] = first, bottom, positions[shared]
        else:
            courses.append((top, bottom, positions))
    return courses


def _shares(bricks: Records, guide: Image, usable: Mask) -> Vector:
    """Return `(bricks,)` relative frequencies with which to lay the bricks.

    They make landmarks rare, and give the whole the sample's tone and contrast.
    """
    shape = analysed_shape(usable.shape, 384)
    image, zoom = resized(guide, shape)[..., :3].astype(np.float32), shape[0] / len(guide)
    bands = [(image[..., 0] - blurred(image[..., 0], sigma)) ** 2 for sigma in (1.0, 4.0)]
    statistics = np.dstack([image, (image - 128) ** 2, *bands])
    starts, sizes = (
        np.column_stack([bricks[y], bricks[x]]).clip(0) * zoom for y, x in (("top", "left"), ("height", "length"))
    )
    own = np.array(
        [statistics[y : y + h + 1, x : x + w + 1].mean(axis=(0, 1)) for y, x, h, w in np.c_[starts, sizes].astype(int)]
    )
    # Long bricks are cut off by the sample's edges more often than short ones.
    shares = commonness(own[:, :3]) / (1 - bricks["length"] / guide.shape[1]).clip(0.5)
    wanted = statistics[resized(usable.astype(np.float32), shape) > 0.5].mean(axis=0, dtype=np.float64)
    return shares * balancing_factors(own, shares * bricks["length"], wanted)


def _are_symmetric(bricks: Records, guide: Image, height: float) -> bool:
    """Return whether the bricks' left and right ends have much the same mean profile of tone."""
    rows = (bricks["top"][:, None] + np.linspace(0.2, 0.8, 12) * height).astype(int).clip(0, len(guide) - 1)[..., None]
    inward = np.arange(1.5, 0.25 * height + 2)
    left, right = (
        guide[rows, (end[:, None] + way * inward).astype(int).clip(0, guide.shape[1] - 1)[:, None], 0].mean(axis=(0, 1))
        for end, way in ((bricks["left"], 1), (bricks["left"] + bricks["length"], -1))
    )
    return bool(np.ptp(left - right) < _SIDE_LIGHT)


def _joint_scores(image: Image, tops: Vector, height: float) -> Stack:
    """Return `(courses, bands, width)`: 1 where a band is crossed by a joint as strong as the beds, and 0 on a face.

    This is a matched filter, whose template is the mean profile across the beds.
    """
    reach, last = max(3, round(0.22 * height)), len(image) - 1
    beds = np.rint(np.r_[tops, tops[-1] + height] - 0.5).astype(int)
    colours = np.dstack([image, blurred(channel_sums(np.abs(image - blurred(image, 1.5))), 1.0)])
    mortar = colours[beds.clip(0, last)].reshape(-1, 4)
    spread = 1.5 * np.median(np.abs(mortar - np.median(mortar, axis=0)), axis=0) + 1
    likeness = np.exp(-np.einsum("yxc->yx", ((colours - np.median(mortar, axis=0)) / spread) ** 2) / 6)

    def features(axis: int) -> Image:
        """Return the colour, its likeness to the mortar's, and the strength of its slope along an axis."""
        slopes = cv2.Sobel(image, -1, axis, 1 - axis)
        return np.dstack([image, likeness, np.sqrt(np.sqrt(channel_sums(slopes * slopes)))]).astype(np.float32)

    profile = features(0).mean(axis=1)[(beds[:, None] + np.arange(-reach, reach + 1)).clip(0, last)].mean(axis=0)
    window = np.hanning(2 * reach + 3)[1:-1, None] ** 0.5
    joint = (profile + profile[::-1]) / 2
    joint = joint - (joint * window).sum(axis=0) / window.sum()
    taps = (joint * window / ((joint**2 * window).sum(axis=0) + 1e-9)).astype(np.float32)
    across, limits = features(1), np.rint(tops[:, None] + np.linspace(0.16, 0.84, _BANDS + 1) * height).astype(int)
    bands = np.array([across[a : max(b, a + 1)].mean(axis=0) for row in limits for a, b in pairwise(row)])
    responses = np.dstack(
        [cv2.filter2D(np.ascontiguousarray(bands[..., c]), -1, taps[None, :, c]) for c in range(bands.shape[2])]
    ).reshape(len(tops), _BANDS, image.shape[1], -1)
    weights = 1 / np.median(np.abs(responses), axis=(0, 1, 2)).clip(_LEAST_NOISE) ** 2
    return np.einsum("cbxf,f->cbx", responses, weights / weights.sum())


def _joint_positions(scores: Stack, height: float) -> list[Vector]:
    """Return the x of each course's cross joints to a fraction of a pixel: the clear peaks of its `_joint_scores`."""
    means, slack = scores.mean(axis=1), np.ones((1, 2 * round(0.04 * height) + 1))
    weakest = cv2.dilate(scores.reshape(-1, scores.shape[2]), slack).reshape(scores.shape).min(axis=1)
    strengths = (means + np.minimum(means, weakest)) / 2
    is_peak = means == cv2.dilate(means, np.ones((1, 2 * round(_NARROWEST * height) + 1)))
    margin = max(2, round(0.06 * height))
    is_peak[:, :margin] = is_peak[:, -margin:] = False
    strongest = np.sort(strengths[is_peak])[::-1][: max(3, round(means.size / height / 3))]
    usual, noise = np.median(strongest) if len(strongest) else 0.0, 1.48 * np.median(np.abs(means - np.median(means)))
    courses, positions = np.nonzero(is_peak & (strengths > max(_FAINTEST * usual, _CLEAR * noise, 0.1)))
    before, here, after = (means[courses, positions + n] for n in (-1, 0, 1))
    middles = positions + 0.5 + (after - before) / (4 * here - 2 * before - 2 * after + 1e-9)
    return [middles[courses == course] for course in range(len(scores))]
