"""Painting over a part of a result, and having that part made anew."""

from typing import Annotated

from bpy.props import IntProperty, StringProperty
from bpy.types import Context, Material, SpaceImageEditor

from ...engine.core.errors import TexloomError
from ...engine.core.limits import MAX_SEED
from ...engine.worker.handover import RedoneRegion, RedoRegion, RegionEdit, Request
from ..data.brush import WHITE
from ..data.canvases import MASK_BACKDROP, canvas_over, show_under
from ..data.materials import apply_edit
from ..data.packing import checksum
from ..data.painting import finish_painting, start_painting
from ..data.staging import Staging
from ..data.strokes import pack_strokes
from ..props.declaring import SKIP_SAVE, with_properties
from ..props.options import source_help
from ..props.painting import painting_in
from ..props.references import reference_to
from ..props.result import stored_in
from ..stubs import required
from .base import ImmediateOperator, is_given
from .on_result import InPlaceOperator, ResultOperator


class TEXLOOM_OT_paint_redo(ResultOperator, ImmediateOperator):
    bl_idname = "texloom.paint_redo"
    bl_label = "Paint Region"
    bl_description = "Paint over the part of the result that Redo Region will replace"

    def act(self, context: Context) -> None:
        material = self.editable_material(context)
        _require_maps(material)
        stored = stored_in(material)
        stored.region = stored.region or canvas_over([reference_to(material)], "region", 0, MASK_BACKDROP)
        start_painting(
            context, stored.region, WHITE, "Paint over what should be made anew. Then press Redo Region.", material
        )


@with_properties()
class TEXLOOM_OT_redo_region(InPlaceOperator[RedoneRegion]):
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

    def request(self, context: Context, staging: Staging) -> Request[RedoneRegion]:
        material = self.pin_material(context)
        _require_maps(material)
        stored = stored_in(material)
        mask = self.mask or (stored.region and reference_to(stored.region))
        if not mask:
            raise TexloomError("No region is painted. Press Paint Region first, and paint over what to redo.")
        self._seed = self.seed if is_given(self, "seed") else stored.redone % MAX_SEED
        self._started_from = _checksums(material)
        return RedoRegion(staging.result(material), RegionEdit(staging.source(mask), self._seed))

    def finish(self, context: Context, results: list[RedoneRegion]) -> None:
        pack_strokes()
        material = self.pinned_material()
        if _checksums(material) != self._started_from:
            raise TexloomError(f"'{material.name}' changed while Texloom worked, and is left so. Redo it again.")
        apply_edit(material, results[0], self._seed)
        stored = stored_in(material)
        if stored.region and not self.mask:
            show_under(stored.region, reference_to(material))
            pack_strokes()
        if painting_in(required(context.scene)).result == material:
            finish_painting(context)
        if isinstance(space := context.space_data, SpaceImageEditor):
            space.image = stored.maps[0].image
        self.report({"INFO"}, f"Made {results[0].share:.1%} of '{material.name}' anew. Press again for another try.")


def _checksums(material: Material) -> dict[str, str]:
    return {role: checksum(image) for role, image in stored_in(material).images().items()}


def _require_maps(material: Material) -> None:
    if not stored_in(material).images():
        raise TexloomError(f"'{material.name}' has no images of Texloom's to redo. Use Mend, and paint what to remove.")
