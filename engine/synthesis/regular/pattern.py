"""Preparing an exemplar's regular pattern for patches: it is straightened, and its joints and phase are found."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...analysis.description import describe
from ...analysis.exemplar import ExemplarAtlas, has_room
from ...analysis.interiors import Interiors
from ...analysis.lattices.joints import Joints, find_joints
from ...analysis.lattices.lattice import Lattice, centres
from ...analysis.lattices.straightening import fitted_basis, straightened, tilt
from ...core.arrays import Matrix
from ...core.wrap import Wrap
from ...imaging.resample import analysed_shape
from ..patches.rules import PatchRules, Phase, Steering

# Beside the maps. More keeps the bond, at the cost of matching the faces' colours.
_JOINT_WEIGHT, _JOINT_CUT_COST = 2.0, 0.4
_JOINT_FEATHER = 0.6  # In pixels. More blurs the thin joints that the seams run along.
_PATCH_SHARE = 0.3  # Of the sample's side. Larger patches break fewer units, and repeat more.
# Length and thickness, of the sample's side. Larger strips have fewer ends to match, and repeat more.
_STRIP_SHARE, _THINNEST_STRIP = 0.42, 0.05
_EFFORT, _STRIP_EFFORT = 6, 2  # Strips are many and have only two short ends to match, so they get less of the time.


@dataclass(frozen=True)
class Pattern:
    """A straightened exemplar, with the rules and the size of patches that keep its pattern in phase."""

    exemplar: ExemplarAtlas
    rules: PatchRules
    patch_size: float
    description: str
    """This phrase tells the artist what is kept in line."""


def fit_pattern(exemplar: ExemplarAtlas, shape: tuple[int, int], wrap: Wrap, mending: bool = False) -> Pattern | None:
    """Return the exemplar's pattern, with whole periods along the axes that wrap, or None if it has none that fits.

    When `mending`, the first sample keeps its size and its phase.
    """
    lattices = describe(exemplar).lattices
    basis = fitted_basis(lattices[0].reciprocal_basis, shape, wrap, trimming=mending) if lattices else None
    if basis is None:
        return None
    straight = exemplar.derived(_straight_pattern, basis.tobytes(), mending)
    return straight and _pattern_in_phase(*straight, basis, shape, mending, lattices)


def _straight_pattern(
    exemplar: ExemplarAtlas, basis_bytes: bytes, mending: bool
) -> tuple[ExemplarAtlas, Joints, Interiors] | None:
    """Return the exemplar straightened to a reciprocal basis, with its joints and units, or None if little is left."""
    basis = np.frombuffer(basis_bytes).reshape(-1, 2)
    straight = straightened(exemplar, describe(exemplar).lattices, basis, mending)
    if not has_room(straight.usable):
        return None
    rows = [range(box.top, box.top + box.height) for box in straight.boxes]
    joints = find_joints(describe(straight).guide, straight.usable, rows, basis)
    return straight, joints, Interiors(joints.depth, _JOINT_WEIGHT, _JOINT_CUT_COST)


def phase_steering(exemplar: ExemplarAtlas) -> Steering | None:
    """Return the steering that keeps patches in phase with a lone sample as it lies, or None if it has no lattice.

    It serves to fill holes in that sample.
    """
    return exemplar.derived(_steering_by_phase) if describe(exemplar).lattices else None


def _steering_by_phase(exemplar: ExemplarAtlas) -> Steering:
    """Return a steering whose features are the cosine and the sine of each of the lattice's phases."""
    lattice = describe(exemplar).lattices[0]
    angles = (2 * np.pi * lattice.phases(centres(analysed_shape(lattice.size, 512), lattice.size))).astype(np.float32)
    phasors = np.dstack([np.cos(angles), np.sin(angles)]) / np.float32(math.sqrt(angles.shape[2]))
    return Steering(phasors, phasors, weight=2.0)


def _pattern_in_phase(
    exemplar: ExemplarAtlas,
    joints: Joints,
    interiors: Interiors,
    basis: Matrix,
    shape: tuple[int, int],
    mending: bool,
    lattices: list[Lattice],
) -> Pattern:
    """Return the pattern of a straight exemplar that has this reciprocal `basis`, with patches shaped to suit it.

    Patches are twice as long as wide along rows that are horizontal or vertical, and thin strips of whole courses where
    those hold bricks. Otherwise, and when `mending`, they are as wide as they are tall.
    """
    description = _described(lattices[0])
    offsets = joints.offsets - joints.offsets[0] if mending else joints.offsets
    phase = Phase(
        basis, np.array([box.top for box in exemplar.boxes]), offsets, shape, all(each.is_exact for each in lattices)
    )
    rules = PatchRules(
        phase=phase,
        interiors=interiors,
        effort=_EFFORT,
        overlap=0.27,
        variety=0.8,
        feather=_JOINT_FEATHER,
    )
    frequencies = np.hypot(*basis.T)
    # A patch must be free to move by a whole period, or some places in the result would find none in phase.
    size = max(
        min(_PATCH_SHARE * exemplar.side, 0.8 * (exemplar.clear_side - 1 / frequencies.min())), 0.12 * exemplar.side
    )
    lowest, length = np.abs(basis[frequencies.argmin()]), _STRIP_SHARE * exemplar.clear_side
    if mending or lowest.min() > 1e-9 or (len(basis) == 2 and frequencies.max() < 2 * frequencies.min()):
        return Pattern(exemplar, rules, size, description)
    if len(basis) == 2 or not joints.cross_courses or length * lowest.max() < 2.5:
        return Pattern(exemplar, replace(rules, aspect=2.0 if lowest[0] > lowest[1] else 0.5), size, description)
    courses = math.ceil(_THINNEST_STRIP * exemplar.side * lowest.max())
    thickness = courses / lowest.max()
    aspect = length / thickness if lowest[0] > lowest[1] else thickness / length
    return Pattern(
        exemplar,
        replace(rules, courses=courses, aspect=aspect, effort=_STRIP_EFFORT),
        math.sqrt(length * thickness),
        description,
    )


def _described(lattice: Lattice) -> str:
    """Return a phrase that tells the artist what repeats, and by how much it was rotated."""
    spacing = "its rows" if len(lattice.reciprocal_basis) == 1 else "its pattern"
    degrees = abs(np.degrees(tilt(lattice.reciprocal_basis)))
    return spacing + (f" (levelled by {degrees:.0f}°)" if degrees >= 0.5 else "")
