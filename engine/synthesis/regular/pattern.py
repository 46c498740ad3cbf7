"""A sheet's regular pattern, made ready for patches: straight, with its joints and its phase."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...analysis.elements import Bodies
from ...analysis.lattice import Lattice, centres, find_lattice, fold
from ...core.material import Array
from ...core.wrap import Wrap
from ...imaging.resample import analysed_shape, blurred, resized
from ..patches.exemplar import components
from ..patches.rules import Phase, Rules, Steering
from ..sheet import Sheet, has_room
from .straightening import fitted_waves, shared_lattices, straightened, tilt

_BINS = 32
_JOINT_WEIGHT, _JOINT_TOLL = 2.0, 0.4
_PATCH_SHARE = 0.3
_STRIP_SHARE, _THINNEST_STRIP = 0.42, 0.05
_EFFORT, _STRIP_EFFORT = 6, 2
_CROSS_JOINTS = 0.12  # the share of the joints' variance that makes courses bricks and not planks


@dataclass(frozen=True)
class Pattern:
    sheet: Sheet
    rules: Rules
    patch_size: float
    description: str


def lattices_of(sheet: Sheet) -> list[Lattice]:
    """One for each sample, or none if they are not all the same regular pattern."""
    places = [sheet.place(index) for index in range(len(sheet.boxes))]
    return sheet.remember(
        "lattices", lambda: shared_lattices([find_lattice(components(sheet)[p], sheet.usable[p]) for p in places])
    )


def fit_pattern(sheet: Sheet, shape: tuple[int, int], wrap: Wrap, mending: bool = False) -> Pattern | None:
    """None if there is no pattern, or it cannot fit. When `mending`, the first sample keeps its size and its phase."""
    lattices = lattices_of(sheet)
    waves = fitted_waves(lattices[0].waves, shape, wrap, trimming=mending) if lattices else None
    if waves is None:
        return None
    straight = sheet.remember(
        ("straight", waves.tobytes(), mending), lambda: straightened(sheet, lattices, waves, mending)
    )
    return _in_step(straight, waves, shape, mending, _described(lattices[0])) if has_room(straight.usable) else None


def phase_steering(sheet: Sheet) -> Steering | None:
    """Keeps patches in step with the pattern of a lone sample as it lies, for filling holes in it."""
    if not (lattices := lattices_of(sheet)):
        return None
    angles = 2 * np.pi * lattices[0].phases(centres(analysed_shape(sheet.usable.shape, 512), sheet.usable.shape))
    clock = (np.dstack([np.cos(angles), np.sin(angles)]) / math.sqrt(angles.shape[2])).astype(np.float32)
    return Steering(clock, clock, weight=2.0)


def _in_step(sheet: Sheet, waves: Array, shape: tuple[int, int], mending: bool, description: str) -> Pattern:
    depth, offsets, irregular = sheet.remember(("joints", waves.tobytes()), lambda: _joints(sheet, waves))
    phase = Phase(waves, np.array([top for top, _, _ in sheet.boxes]), offsets - offsets[0] * mending, shape)
    rules = Rules(
        phase=phase,
        bodies=Bodies("joints", depth, _JOINT_WEIGHT, _JOINT_TOLL),
        effort=_EFFORT,
        overlap=0.27,
        variety=0.8,
        feather=0.25,
    )
    rates = np.hypot(*waves.T)
    # A patch must be free to move by a whole period, or some places in the result would find none in step.
    size = max(min(_PATCH_SHARE * sheet.side, 0.8 * (sheet.clear_side - 1 / rates.min())), 0.12 * sheet.side)
    rate, length = np.abs(waves[rates.argmin()]), _STRIP_SHARE * sheet.clear_side
    if mending or rate.min() > 1e-9 or (len(waves) == 2 and rates.max() < 2 * rates.min()):
        return Pattern(sheet, rules, size, description)
    if len(waves) == 2 or irregular < _CROSS_JOINTS or length * rate.max() < 2.5:
        return Pattern(sheet, replace(rules, aspect=2.0 if rate[0] > rate[1] else 0.5), size, description)
    courses = math.ceil(_THINNEST_STRIP * sheet.side * rate.max())
    thickness = courses / rate.max()
    aspect = length / thickness if rate[0] > rate[1] else thickness / length
    return Pattern(
        sheet,
        replace(rules, courses=courses, aspect=aspect, effort=_STRIP_EFFORT),
        math.sqrt(length * thickness),
        description,
    )


def _described(lattice: Lattice) -> str:
    lengths = " and ".join(f"{length:.0f}" for length in np.hypot(*np.linalg.pinv(lattice.waves)))
    kind = f"courses {lengths} px apart" if len(lattice.waves) == 1 else f"units that repeat every {lengths} px"
    degrees = abs(np.degrees(tilt(lattice.waves)))
    return kind + (f", {degrees:.0f}° off level" if degrees >= 0.5 else "")


def _joints(sheet: Sheet, waves: Array) -> tuple[Array, Array, float]:
    """The depth into a unit, each sample's phase that lies deepest, and the share of the depth that does not repeat."""
    shape = analysed_shape(sheet.usable.shape, round(256 * len(sheet.boxes) ** 0.5))
    places = centres(shape, sheet.usable.shape)
    usable = resized(sheet.usable.astype(np.float32), shape) > 0.99
    phases = np.einsum("yxc,kc->yxk", places, waves)
    period = float(shape[0] / sheet.usable.shape[0] / np.hypot(*waves.T).max())
    masks = [usable & (top <= places[..., 0]) & (places[..., 0] < top + height) for top, height, _ in sheet.boxes]
    jointness = _jointness(resized(components(sheet), shape)[..., :3].astype(np.float32), phases, masks[0], period)
    depth = _depth(jointness, usable, period)
    units = [fold(blurred(depth, period / 8)[m][:, None], phases[m], np.ones(m.sum()), _BINS)[0] for m in masks]
    spectra = [np.fft.fftn((unit - unit.mean()).reshape((_BINS,) * len(waves))) for unit in units]
    deepest = np.array(np.unravel_index(units[0].argmax(), spectra[0].shape)) + 0.5
    if len(waves) == 1:  # Strips expect their joints half a period on.
        deepest = np.array([units[0].argmin() + 0.5 + _BINS / 2])
    shifts = [np.unravel_index(np.fft.ifftn(s * spectra[0].conj()).real.argmax(), s.shape) for s in spectra]
    unit, cells = fold(depth[masks[0]][:, None], phases[masks[0]], np.ones(masks[0].sum()), _BINS)
    irregular = float(1 - unit[cells].var() / (depth[masks[0]].var() + 1e-9))
    if len(waves) == 1 and np.abs(waves).min() < 1e-9 and irregular >= _CROSS_JOINTS:
        depth = _along_units(depth, int(np.abs(waves).argmin()), period)
    return depth, (deepest + shifts) / _BINS, irregular


def _along_units(depth: Array, axis: int, period: float) -> Array:
    """A depth that rises from one cross joint to the next and then drops.

    Between two joints that just miss each other it differs widely, so a seam avoids the cut that would leave a sliver.
    """
    places = np.indices(depth.shape)[axis]
    since_joint = places - np.maximum.accumulate(np.where(depth == 0, places, -period), axis=axis)
    return blurred((np.sqrt(depth) * (1 - np.exp(-since_joint / (0.7 * period)))).astype(np.float32), 0.7)


def _jointness(image: Array, phases: Array, usable: Array, period: float) -> Array:
    """The mix of colours and scales that repeats best. It has no direction, so it finds irregular cross joints too.

    Mortar may be light or dark. It is told from the faces by being the thinner of the two.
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


def _depth(jointness: Array, usable: Array, period: float) -> Array:
    """Only what runs in lines is a joint. Specks and stains on a face are not."""
    reach = max(1, round(0.3 * period))
    lines = np.full_like(jointness, -np.inf)
    for angle in np.linspace(0, np.pi, 8, endpoint=False):
        end = np.rint(reach * np.array([np.cos(angle), np.sin(angle)])).astype(int)
        line = cv2.line(np.zeros((2 * reach + 1,) * 2, np.float32), (reach - end).tolist(), (reach + end).tolist(), 1)
        lines = np.maximum(lines, cv2.filter2D(jointness, -1, line / line.sum()))
    lines = np.minimum(lines, blurred(jointness, 0.7))
    faces = lines < max(np.percentile(lines[usable], 62), 0.3 * np.percentile(lines[usable], 97))
    return 1 - np.exp(-cv2.distanceTransform(faces.view(np.uint8), cv2.DIST_L2, 3) / np.float32(0.2 * period + 0.5))
