"""Finding the joints of a pattern that has been straightened: the mortar between bricks, or the gaps between planks."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from ...core.arrays import Image, Mask, Matrix, Plane, Table, Values
from ...imaging.resample import analysed_shape, blurred, resized
from .lattice import centres, fold

_BINS = 32  # Of a period. More place a joint more exactly, and leave fewer pixels to each mean.
_CROSS_JOINTS = 0.12  # The share of the depth that must not repeat. Less takes knots in planks for ends of bricks.


class Joints(NamedTuple):
    """These say where the joints of a straight pattern lie."""

    depth: Plane
    """This small map says how far each point lies inside a unit, from 0 to 1."""
    offsets: Table
    """Each sample has a row: the phases that lie deepest, or for courses those half a period from a joint."""
    cross_courses: bool
    """Some joints do not repeat, which makes courses bricks and not planks."""


def find_joints(guide: Image, usable: Mask, samples: Sequence[range], basis: Matrix) -> Joints:
    """Return the joints of a pattern that has exactly this reciprocal basis.

    `guide` is a `byte_guide` of stacked samples, each of which lies in a range of its rows.
    """
    shape = analysed_shape(guide.shape, round(256 * len(samples) ** 0.5))
    points = centres(shape, guide.shape)
    usable = resized(usable.astype(np.float32), shape) > 0.99
    phases = np.einsum("yxc,kc->yxk", points, basis)
    period = float(shape[0] / len(guide) / np.hypot(*basis.T).max())
    masks = [usable & (rows.start <= points[..., 0]) & (points[..., 0] < rows.stop) for rows in samples]
    response = _joint_response(resized(guide, shape)[..., :3].astype(np.float32), phases, masks[0], period)
    depth = _depth(response, usable, period)
    units = [fold(blurred(depth, period / 8)[m][:, None], phases[m], np.ones(m.sum()), _BINS)[0] for m in masks]
    spectra = [np.fft.fftn((unit - unit.mean()).reshape((_BINS,) * len(basis))) for unit in units]
    deepest = np.array(np.unravel_index(units[0].argmax(), spectra[0].shape)) + 0.5
    if len(basis) == 1:  # Strips expect their joints half a period on.
        deepest = np.array([units[0].argmin() + 0.5 + _BINS / 2])
    shifts = [np.unravel_index(np.fft.ifftn(s * spectra[0].conj()).real.argmax(), s.shape) for s in spectra]
    unit, cells = fold(depth[masks[0]][:, None], phases[masks[0]], np.ones(masks[0].sum()), _BINS)
    cross_courses = float(1 - unit[cells].var() / (depth[masks[0]].var() + 1e-9)) >= _CROSS_JOINTS
    if len(basis) == 1 and np.abs(basis).min() < 1e-9 and cross_courses:
        depth = _along_units(depth, int(np.abs(basis).argmin()), period)
    return Joints(depth, (deepest + shifts) / _BINS, cross_courses)


def _along_units(depth: Plane, axis: int, period: float) -> Plane:
    """Return a depth that rises along `axis` from one cross joint to the next, and then drops.

    Between two joints that just miss each other it differs widely, so a seam avoids the cut that would leave a sliver.
    """
    points = np.indices(depth.shape)[axis]
    since_joint = points - np.maximum.accumulate(np.where(depth == 0, points, -period), axis=axis)
    return blurred((np.sqrt(depth) * (1 - np.exp(-since_joint / (0.7 * period)))).astype(np.float32), 0.7)


def _joint_response(image: Image, phases: Values, usable: Mask, period: float) -> Plane:
    """Return the mix of colours and scales that repeats best, with the sign that makes it high in the joints.

    It has no direction, so it finds irregular cross joints too. Mortar may be light or dark, and is told from the faces
    by being the thinner of the two.
    """
    scales = [blurred(image, max(0.5, period * share)) for share in (1 / 40, 1 / 10, 1 / 3)]
    grain = np.sqrt(blurred(((image - scales[1]) ** 2).sum(axis=2, keepdims=True), max(0.7, period / 30)))
    bands = np.dstack([scales[0] - scales[1], scales[1] - scales[2], grain - blurred(grain, period / 3 + 0.5)])
    values = bands[usable][::3] - bands[usable].mean(axis=0)
    unit, cells = fold(values, phases[usable][::3], np.ones(len(values)), _BINS // phases.shape[2])
    total, repeating = (np.einsum("ni,nj->ij", v, v, dtype=np.float64) for v in (values, unit[cells]))
    whitening = np.linalg.inv(np.linalg.cholesky(total + np.eye(len(total)) * (1e-3 * np.trace(total) + 1e-6)))
    mix = whitening.T @ np.linalg.eigh(whitening @ repeating @ whitening.T)[1][:, -1]
    skew = (np.einsum("ni,i->n", unit[cells], mix) ** 3).mean()
    return np.einsum("yxi,i->yx", bands, mix * (1 if skew >= 0 else -1)).astype(np.float32)


def _depth(response: Plane, usable: Mask, period: float) -> Plane:
    """Return how far each pixel lies from a joint, from 0 to 1. Only lines count as joints, and no specks or stains."""
    reach = max(1, round(0.3 * period))
    lines = np.full_like(response, -np.inf)
    for angle in np.linspace(0, np.pi, 8, endpoint=False):
        end = np.rint(reach * np.array([np.cos(angle), np.sin(angle)])).astype(int)
        line = cv2.line(np.zeros((2 * reach + 1,) * 2, np.float32), (reach - end).tolist(), (reach + end).tolist(), 1)
        lines = np.maximum(lines, cv2.filter2D(response, -1, line / line.sum()))
    lines = np.minimum(lines, blurred(response, 0.7))
    faces = lines < max(np.percentile(lines[usable], 62), 0.3 * np.percentile(lines[usable], 97))
    return 1 - np.exp(-cv2.distanceTransform(faces.view(np.uint8), cv2.DIST_L2, 3) / np.float32(0.2 * period + 0.5))
