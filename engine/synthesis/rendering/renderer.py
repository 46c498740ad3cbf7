"""The renderer: sampling, levelling and rotating all maps of a material, on a plane or on a mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...analysis.exemplar import ExemplarAtlas
from ...core.arrays import Image, Table, Vector
from ...core.material import Material, with_maps
from ...imaging.normals import rotated_normal_steps
from ...imaging.ranges import clamp_to_role
from .coordinates import FIXED, NONE, CoordinateMap
from .levelling import Leveller, Levelling, ToneOffsets, add_offsets
from .sampler import composite, filter_for, rotate_normals, sample

_UNLEVELLED = ("alpha",)  # An offset would show as a haze where there should be nothing.


@dataclass(frozen=True)
class Renderer:
    """An exemplar's maps, ready to be drawn through any coordinate map."""

    maps: Mapping[str, Image]
    is_flat: bool = False
    """Whether they are flat-colour art, whose values must never be mixed."""
    wraps: bool = False
    """Whether they tile."""
    offsets: Mapping[str, ToneOffsets] = field(default_factory=dict)
    """The tone offsets of the maps that are levelled."""

    def draw(self, role: str, coordinates: CoordinateMap, out: Image) -> None:
        """Draw one map over what is in `out`, which is C-contiguous and has the coordinate map's shape."""
        drawn = np.zeros_like(out) if coordinates.coverage.size else out
        sample(self.maps[role], coordinates, filter_for(role, self.is_flat, self.wraps), drawn)
        if role in self.offsets:
            add_offsets(self.offsets[role], coordinates, drawn)
        if role == "normal":
            rotate_normals(coordinates, drawn)
        if drawn is not out:
            composite(coordinates.coverage.ravel(), self.is_flat, drawn, out)

    def values_at(self, role: str, points: CoordinateMap) -> Table:
        """Return `(points, channels)`: what a row of points shows of one map. A point that shows nothing has 0."""
        out = np.zeros((*points.shape, self.maps[role].shape[2]), np.float32)
        self.draw(role, points, out)
        return out[0]

    def levelled(self, ours: CoordinateMap, theirs: CoordinateMap, weights: Vector, levelling: Levelling) -> Self:
        """Return a renderer whose pieces meet halfway in tone. Beside a `FIXED` piece, the other goes all the way.

        `ours` is a row of points along the seams, seen from both sides, and `theirs` is what the neighbour would show
        at each. A weight is the length of seam that a point stands for, in pixels.
        """
        others = theirs.pieces()[0]
        weights = weights * ((theirs.labels[0] != NONE) & (others != ours.pieces()[0]))
        shares = np.where(others == FIXED, np.float32(1), np.float32(0.5))[:, None]
        steps = {role: shares * (self.values_at(role, theirs) - self.values_at(role, ours)) for role in self._roles}
        return self._with_steps(ours, steps, weights, levelling)

    def levelled_onto(
        self,
        ours: CoordinateMap,
        bare: Mapping[str, Image],
        below: Mapping[str, Table],
        weights: Vector,
        levelling: Levelling,
    ) -> Self:
        """Return a renderer whose pieces take on, at their rims, the tone of the background that they are laid on.

        `ours` is a row of points along the rims, and `below` has the background's values at them. `bare` has the maps
        without the pieces: the background that they lay on in the exemplar.
        """
        without = replace(self, maps=bare)
        steps = {role: below[role] - without.values_at(role, ours) for role in self._roles}
        return self._with_steps(ours, steps, weights, levelling)

    @property
    def _roles(self) -> list[str]:
        """Return the roles whose tone may be levelled."""
        return [role for role in self.maps if role not in _UNLEVELLED]

    def _with_steps(self, ours: CoordinateMap, steps: dict[str, Table], weights: Vector, levelling: Levelling) -> Self:
        """Return a renderer whose offsets make these steps, which were measured in the result's frame."""
        if "normal" in steps:  # Offsets are added before normals are rotated, so the inverse rotation comes first.
            yy, yx, xy, xx = (ours.placements[f"normal_{name}"][ours.labels[0]] for name in ("yy", "yx", "xy", "xx"))
            determinants = yy * xx - yx * xy
            scales = determinants / (determinants**2 + np.float32(1e-6))
            steps["normal"] = rotated_normal_steps(
                steps["normal"], xx * scales, -yx * scales, -xy * scales, yy * scales
            )
        leveller = Leveller(ours, levelling)
        return replace(self, offsets={role: leveller.offsets(own, weights) for role, own in steps.items()})


def as_result(maps: Mapping[str, Image], exemplar: ExemplarAtlas, notes: Sequence[str] = ()) -> Material:
    """Return rendered maps as a material with the exemplar's depths, after clamping them in place to its ranges."""
    for role, values in maps.items():
        clamp_to_role(role, values, *exemplar.ranges[role])
    return with_maps(exemplar.material, maps, notes=notes)
