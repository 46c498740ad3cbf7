"""A sheet's regular pattern, made ready for patches: straight, with its joints and its phase."""

import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ...analysis.interiors import Interiors
from ...analysis.lattices.bricks import Bricks, find_bricks
from ...analysis.lattices.lattice import Lattice, centres
from ...core.material import Array
from ...core.wrap import NO_WRAP, Wrap
from ...imaging.randomness import stream
from ...imaging.resample import analysed_shape
from ..analyses import guide_of, joints_of, lattices_of
from ..patches.rules import PatchRules, Phase, Steering
from ..sheet import Sheet, has_room
from .bond import lay_bricks
from .rectangles import Tiling, transposed
from .straightening import fitted_waves, straightened, tilt

# Beside the maps. More keeps the bond, at the cost of matching the faces' colours.
_JOINT_WEIGHT, _JOINT_CUT_COST = 2.0, 0.4
_PATCH_SHARE = 0.3  # Of the sample's side. Larger patches break fewer units, and repeat more.
# Length and thickness, of the sample's side. Larger strips have fewer ends to match, and repeat more.
_STRIP_SHARE, _THINNEST_STRIP = 0.42, 0.05
_RIM = 0.14  # Of a course, over which the tone of the mortar is levelled. More tints the bricks.
_EFFORT, _STRIP_EFFORT = 6, 2  # Strips are many and have only two short ends to match, so they get less of the time.


@dataclass(frozen=True)
class Pattern:
    sheet: Sheet
    rules: PatchRules
    patch_size: float
    description: str


def fit_pattern(sheet: Sheet, shape: tuple[int, int], wrap: Wrap, mending: bool = False) -> Pattern | None:
    """None if there is no pattern, or it cannot fit. When `mending`, the first sample keeps its size and its phase."""
    lattices = lattices_of(sheet)
    waves = fitted_waves(lattices[0].waves, shape, wrap, trimming=mending) if lattices else None
    if waves is None:
        return None
    straight = sheet.remember(
        ("straight", waves.tobytes(), mending), lambda: straightened(sheet, lattices, waves, mending)
    )
    return _in_step(straight, waves, shape, mending, lattices) if has_room(straight.usable) else None


def fit_bricks(sheet: Sheet, shape: tuple[int, int], wrap: Wrap) -> tuple[Tiling, str] | None:
    """None unless the sheet has level or upright courses of whole bricks, and the result has room for a few."""
    lattices = lattices_of(sheet)
    waves = fitted_waves(lattices[0].waves, shape, NO_WRAP) if lattices else None
    if waves is None or len(waves) > 1 or np.abs(waves).min() > 1e-9:
        return None
    straight = sheet.remember(("straight", waves.tobytes(), False), lambda: straightened(sheet, lattices, waves))
    is_upright, height = bool(np.abs(waves).argmax()), float(1 / np.abs(waves).max())
    bricks = straight.remember("bricks", lambda: _bricks(straight, waves)) if has_room(straight.usable) else None
    along = np.s_[:: -1 if is_upright else 1]
    level_shape, level_wrap = cast(tuple[int, int], shape[along]), cast(Wrap, wrap[along])
    if bricks is None or level_shape[0] < 2 * height or level_shape[1] < 2.5 * np.median(bricks.whole["length"]):
        return None

    def plan(seed: int) -> Array:
        laid = lay_bricks(bricks, height, level_shape, level_wrap, stream(seed, "bricks"))
        return transposed(laid) if is_upright else laid

    rim = 0.0 if all(each.is_exact for each in lattices) else _RIM * height
    return Tiling(straight, shape, wrap, plan, rim), f"{len(bricks.whole)} whole bricks in {_described(lattices[0])}"


def _bricks(sheet: Sheet, waves: Array) -> Bricks | None:
    axis, guide = int(np.abs(waves).argmax()), guide_of(sheet)
    rate, beds = waves[0, axis], joints_of(sheet, waves).offsets[:, 0] + 0.5
    if axis:  # Upright courses run through all samples, each at its own phase, so only the first is read.
        place = sheet.boxes[0].place
        spans = [(0, sheet.boxes[0].width)]
        guide, usable = np.ascontiguousarray(guide[place].swapaxes(0, 1)), sheet.usable[place].T
    else:
        spans, usable = [(box.top, box.top + box.height) for box in sheet.boxes], sheet.usable
    height = 1 / abs(rate)
    tops = [
        np.arange(start + (bed / rate - start) % height, end - height, height)
        for bed, (start, end) in zip(beds, spans, strict=False)
    ]
    return find_bricks(guide, usable, np.concatenate(tops), height)


def phase_steering(sheet: Sheet) -> Steering | None:
    """Keeps patches in step with the pattern of a lone sample as it lies, for filling holes in it."""
    lattices = lattices_of(sheet)
    return sheet.remember("phase steering", lambda: _by_phase(lattices[0])) if lattices else None


def _by_phase(lattice: Lattice) -> Steering:
    angles = 2 * np.pi * lattice.phases(centres(analysed_shape(lattice.size, 512), lattice.size))
    clock = (np.dstack([np.cos(angles), np.sin(angles)]) / math.sqrt(angles.shape[2])).astype(np.float32)
    return Steering(clock, clock, weight=2.0)


def _in_step(sheet: Sheet, waves: Array, shape: tuple[int, int], mending: bool, lattices: list[Lattice]) -> Pattern:
    joints, description = joints_of(sheet, waves), _described(lattices[0])
    offsets = joints.offsets - joints.offsets[0] if mending else joints.offsets
    phase = Phase(
        waves, np.array([box.top for box in sheet.boxes]), offsets, shape, all(each.is_exact for each in lattices)
    )
    rules = PatchRules(
        phase=phase,
        interiors=Interiors("joints", joints.depth, _JOINT_WEIGHT, _JOINT_CUT_COST),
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
    if len(waves) == 2 or not joints.cross_courses or length * rate.max() < 2.5:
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
    spacing = f"courses {lengths} px apart" if len(lattice.waves) == 1 else f"units that repeat every {lengths} px"
    degrees = abs(np.degrees(tilt(lattice.waves)))
    return spacing + (f", {degrees:.0f}° off level" if degrees >= 0.5 else "")
