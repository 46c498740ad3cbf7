"""Painting over a part of a result, and having that part made anew."""

from dataclasses import replace
from typing import Annotated

from bpy.props import IntProperty, StringProperty
from bpy.types import Context, Material

from ...engine.core.errors import TexloomError
from ...engine.core.limits import MAX_SEED
from ...engine.core.recipe import Recipe
from ...engine.tools.mend import MEND
from ...engine.worker.handover import MadeMaps, MakeMaps, Request
from ..data.brush import WHITE, open_for_painting
from ..data.canvases import MASK_BACKDROP, canvas_over
from ..data.materials import replace_maps
from ..data.staging import Staging
from ..props.declaring import SKIP_SAVE, with_properties
from ..props.options import source_help
from ..props.references import reference_to
from ..props.result import stored_in
from .base import ImmediateOperator, is_given
from .on_result import InPlaceOperator, ResultOperator


class TEXLOOM_OT_paint_redo(ResultOperator, ImmediateOperator):
    bl_idname = "texloom.paint_redo"
    bl_label = "Paint Region"
    bl_description = "Paint white over the part of the result that Redo Region will replace"

    def act(self, context: Context) -> None:
        material = self.chosen_material(context)
        _require_maps(material)
        stored = stored_in(material)
        stored.region = stored.region or canvas_over([reference_to(material)], "region", 0, MASK_BACKDROP)
        open_for_painting(context, stored.region, WHITE)


@with_properties()
class TEXLOOM_OT_redo_region(InPlaceOperator[MadeMaps]):
    bl_idname = "texloom.redo_region"
    bl_label = "Redo Region"
    bl_description = "Replace the painted part of the result in all of its maps, and leave the rest exactly as it is"

    mask: Annotated[
        str,
        StringProperty(
            description=source_help("White where to redo. By default, the painted region"), options=SKIP_SAVE
        ),
    ]
    seed: Annotated[
        int, IntProperty(description="Which variation to make. By default, a new one each time", options=SKIP_SAVE)
    ]

    def request(self, context: Context, staging: Staging) -> Request[MadeMaps]:
        material = self.pin_material(context)
        _require_maps(material)
        stored = stored_in(material)
        hole = self.mask or (stored.region and reference_to(stored.region))
        if not hole:
            raise TexloomError("No region is painted. Press Paint Region first, and paint white over what to redo.")
        seed = self.seed if is_given(self, "seed") else stored.redone % MAX_SEED
        options = {"hole": hole, "transparency": "keep", "seed": seed}
        return MakeMaps(staging.recipe(Recipe(MEND.name, {"source": [reference_to(material)]}, options)))

    def finish(self, context: Context, results: list[MadeMaps]) -> None:
        material, (made,) = self.pinned_material(), results
        stored = stored_in(material)
        maps = {role: file for role, file in made.maps.items() if role in stored.maps}
        replace_maps(material, replace(made, maps=maps, notes=stored.notes.splitlines(), source_notes=()))
        stored.redone += 1


def _require_maps(material: Material) -> None:
    if not stored_in(material).maps:
        raise TexloomError(f"'{material.name}' has no images of Texloom's to redo. Use Mend with a hole instead.")
