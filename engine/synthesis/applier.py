"""The applier: one decision renders every map, so that maps cannot drift apart."""

from collections.abc import Sequence
from typing import Protocol

from ..analysis.exemplar import ExemplarAtlas
from ..core.material import Array, Material, with_maps
from ..core.progress import SILENT, Progress
from ..imaging.ranges import clamp_to_role


class Decision(Protocol):
    """Where each pixel of a result comes from on an exemplar, or with what weights."""

    def render(self, exemplar: ExemplarAtlas, progress: Progress) -> dict[str, Array]:
        """A fresh array for each of the exemplar's maps. Normals have turned with their pixels."""


def apply(
    decision: Decision, exemplar: ExemplarAtlas, progress: Progress = SILENT, notes: Sequence[str] = ()
) -> Material:
    """Render all maps, within the sample's range of values and at its depths."""
    maps = decision.render(exemplar, progress.part(0, 0.9))
    for role, values in maps.items():
        clamp_to_role(role, values, *exemplar.ranges[role])
    progress.report(1)
    return with_maps(exemplar.material, maps, notes=notes)
