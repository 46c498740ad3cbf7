"""The applier: one decision renders every map, so that maps cannot drift apart."""

from collections.abc import Sequence
from typing import Protocol

from ..core.material import Array, Material, with_maps
from ..core.progress import SILENT, Progress
from ..imaging.ranges import clamp_to_role
from .sheet import Sheet


class Decision(Protocol):
    """Where each pixel of a result comes from on a sheet, or with what weights."""

    def render(self, sheet: Sheet, progress: Progress) -> dict[str, Array]:
        """A fresh array for each of the sheet's maps. Normals have turned with their pixels."""


def apply(decision: Decision, sheet: Sheet, progress: Progress = SILENT, notes: Sequence[str] = ()) -> Material:
    """Render all maps, within the sample's range of values and at its depths."""
    maps = decision.render(sheet, progress.part(0, 0.9))
    for role, values in maps.items():
        clamp_to_role(role, values, *sheet.ranges[role])
    progress.report(1)
    return with_maps(sheet.material, maps, notes=notes)
