"""What would be wrong with a hybrid that is joined along a seam. Flaws are counted in pixels of tear."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from ....core.material import Array
from ....imaging.resample import blurred, resized, within
from .looks import SIDE, THUMBNAIL, Look
from .paints import FAINT, GROUND, SMALL_PART
from .register import Couple, Register
from .seams import Heading, Seam

_LEAST_CONTACT = 0.06  # Of the side. Unlike paints that meet along less are not one.
_WALL = 0.08  # Of the subject. A larger area may end at a straight seam, as a wall does at a storey.
TWIN_FLAW = 7
"""Of an eye too many, or too few."""
_STRETCH = 0.18  # The logarithm of a part's change of aspect that is as bad as a tear of one pixel.


class Bond(NamedTuple):
    """A paint of each parent that meet on the seam, and become one, with their colours there."""

    paints: tuple[int, int]
    colours: Array


@dataclass(frozen=True, eq=False)
class Graft:
    parents: tuple[int, int]
    inner: int
    """Which of the two lies inside the seam."""
    register: Register
    seam: Seam
    bonds: list[Bond]
    flaws: dict[str, float]
    share: float
    """Of the subject, that comes from the second of the two."""
    newness: float
    """The share of its edges that the parent which it is most like does not have."""
    second: Array
    """As a thumbnail, where the second shows."""
    paints: Array
    edges: Array


def judged(parents: tuple[int, int], couple: Couple, register: Register, seam: Seam) -> list[Graft]:
    """Both hybrids that a seam gives."""
    looks, frame = couple.looks, couple.looks[0].shape
    bonds, tear, kinks = _along(looks, register, seam)
    shape = within(frame, THUMBNAIL**2)
    inside = seam.inside(frame, frame)
    summaries = [resized(register.warped(n, look.summary, look.summary.shape), shape) for n, look in enumerate(looks)]
    edges, subjects = np.moveaxis(np.stack(summaries), 3, 0).copy()
    paints = [register.warped(side, look.paints.labels, shape, cv2.INTER_NEAREST) for side, look in enumerate(looks)]
    apart, total = np.abs(blurred(edges[0] - edges[1], 0.7)), (edges[0].sum() + edges[1].sum()) / 2 + 1e-6
    inside = resized(inside, shape)
    newness = min((apart * inside).sum(), (apart * (1 - inside)).sum()) / total
    grafts = []
    for inner, second in enumerate((1 - inside, inside)):
        shown = 1 - second, second
        own = shown[0] * edges[0] + shown[1] * edges[1]
        areas = [float((shown[side] * subjects[side]).sum()) for side in range(2)]
        flaws = {
            "tear": 1.5 * tear,
            "kinks": kinks,
            "odd": 100 * _oddness(edges, second),
            "doubled": TWIN_FLAW * couple.parted_twins(register, inside),
            "stretch": max(_stretch(register, side, shown[side] * edges[side]) for side in range(2)),
        }
        share, labels = areas[1] / (sum(areas) + 1e-9), np.where(second > 0.5, paints[1], paints[0])
        decision = parents, inner, register, seam, bonds
        grafts.append(Graft(*decision, flaws, share, float(newness), second > 0.5, labels, own))
    return grafts


def _oddness(parents: Array, second: Array) -> float:
    """How much more the hybrid has than both parents nearby, or less."""
    ours, theirs, own = (
        blurred(each, THUMBNAIL / 16) for each in (*parents, parents[0] + second * (parents[1] - parents[0]))
    )
    beyond = np.maximum(own - np.maximum(ours, theirs), np.minimum(ours, theirs) - own).clip(0)
    return float(beyond.sum() / (min(ours.sum(), theirs.sum()) + 3e-4 * own.size))


def _along(looks: tuple[Look, Look], register: Register, seam: Seam) -> tuple[list[Bond], float, float]:
    """The paints that become one, the length along which others meet, and how badly edges fail to go on."""
    places, zoom = np.vstack(seam.lines), SIDE / max(looks[0].shape)

    def both(images: list[Array], interpolation: int = cv2.INTER_LINEAR, shift: Array | float = 0) -> list[Array]:
        return [register.read(side, image, places + shift, interpolation) for side, image in enumerate(images)]

    labels = both([look.paints.labels for look in looks], cv2.INTER_NEAREST)
    shares = np.minimum(*both([look.paints.shares for look in looks], cv2.INTER_NEAREST))
    pictures, edges = both([look.picture for look in looks]), both([look.edges for look in looks])
    calm = 1.01 - np.maximum(edges[0][:, 2], edges[1][:, 2])
    bonds = _bonds(labels, pictures, calm, _LEAST_CONTACT * max(looks[0].shape))
    gaps, is_bonded = pictures[1] - pictures[0], np.zeros(len(places), bool)
    changed = np.zeros(len(places), bool)
    for (ours, theirs), colours in bonds:
        on = labels[0] == ours, labels[1] == theirs
        is_bonded |= on[0] & on[1]
        gaps[on[0] & on[1], :3] -= colours[1] - colours[0]
        changed |= (on[0] | on[1]) & (np.abs(colours[1] - colours[0]).max() > FAINT)
    sizes = np.abs(gaps).max(axis=1)
    torn = np.where(is_bonded, (sizes / 0.4).clip(0, 1) ** 2, np.maximum(changed, (sizes / (3 * FAINT)).clip(0, 1)))
    kinks = np.square(edges[0] - edges[1]).sum(axis=1) / 2 + 0.3 * (shares < SMALL_PART)
    if seam.track.is_straight:
        way = np.array([0, 1] if seam.track.heading == Heading.ACROSS else [1, 0]) * 3 / zoom
        beside = [both([look.picture for look in looks], shift=sign * way) for sign in (-1, 1)]
        unsteady = np.max([np.abs(each[n] - pictures[n]).max(axis=1) for each in beside for n in range(2)], axis=0)
        is_wall = (shares > _WALL) & (unsteady < FAINT)
        torn, kinks = torn * np.where(is_wall, 0.04, 1), kinks * np.where(is_wall, 0.15, 1)
    return bonds, float(torn.sum() * zoom), float(kinks.sum() * zoom)


def _bonds(labels: list[Array], pictures: list[Array], calm: Array, least: float) -> list[Bond]:
    """Each paint joins at most one of the other parent's: the longest contacts come first."""
    codes, lengths = np.unique(labels[0].astype(np.int32) * 256 + labels[1], return_counts=True)
    bonds: list[Bond] = []
    for index in np.argsort(-lengths, kind="stable")[:12]:
        ours, theirs = divmod(int(codes[index]), 256)
        if (ours == GROUND) != (theirs == GROUND) or any(ours == b.paints[0] or theirs == b.paints[1] for b in bonds):
            continue
        weights = calm**4 * ((labels[0] == ours) & (labels[1] == theirs))
        colours = np.array([weights @ picture[:, :3] for picture in pictures]) / weights.sum()
        if lengths[index] >= least or np.abs(colours[1] - colours[0]).max() < FAINT:
            bonds.append(Bond((ours, theirs), colours.astype(np.float32)))
    return bonds


def _stretch(register: Register, side: int, edges: Array) -> float:
    """How far the warp distorts these edges of a parent."""
    across, down = (
        np.log(np.interp(np.linspace(0, len(line) - 1, count), np.arange(len(line)), np.gradient(line)).clip(0.1))
        for line, count in zip(register.lines(side), edges.shape[::-1], strict=True)
    )
    squares = np.square(across - down[:, None]) + 0.2 * np.square(across + down[:, None])
    return float((np.square(squares) * edges).sum() / (edges.sum() + 1e-6)) ** 0.5 / _STRETCH**2
