"""Giving hybrids to all selected objects: one each, or one material that picks at random."""

from bpy.types import Context, Material

from ...engine.core.errors import TexloomError
from ...engine.core.recipe import Recipe
from ...engine.tools.hybrid import HYBRID
from ..data.objects import assign, selected_slots
from ..data.viewports import show_materials, show_textures
from ..props.declaring import with_properties
from ..props.result import stored_in
from ..shader.atlas import pick_cells_at_random
from ..stubs import required
from .run_tool import MapsOperator, tool_properties

_USUAL_COUNT = 16  # More repeat less often, and make a larger atlas that takes longer.


@with_properties(**tool_properties(HYBRID))
class TEXLOOM_OT_hybrid_each(MapsOperator):
    bl_idname = "texloom.hybrid_each"
    bl_label = "A Different One on Each Object"
    bl_description = "Give each selected object a hybrid of its own"
    tool = HYBRID

    def recipe(self, context: Context) -> Recipe:
        self._slots = selected_slots(context)
        if not self._slots:
            raise TexloomError("No selected object can take a material. Select the objects that get hybrids.")
        return super().recipe(context).with_options(count=len(self._slots), atlas=False)

    def deliver(self, context: Context, materials: list[Material]) -> None:
        for material, slot in zip(materials, self._slots, strict=True):
            assign(material, slot, unshared=True)
        if self.clicked:
            show_textures(context, materials[0])


@with_properties(**tool_properties(HYBRID))
class TEXLOOM_OT_hybrid_random(MapsOperator):
    bl_idname = "texloom.hybrid_random"
    bl_label = "One Material That Picks at Random"
    bl_description = "Give the selected objects one material, which picks a hybrid for each object or instance"
    tool = HYBRID

    def recipe(self, context: Context) -> Recipe:
        self._slots = selected_slots(context) if self.target else []
        recipe = super().recipe(context)
        count = recipe.options.get("count", 1)
        return recipe.with_options(count=_USUAL_COUNT if count == 1 else count, atlas=True)

    def deliver(self, context: Context, materials: list[Material]) -> None:
        (material,) = materials
        count = self.made_by.recipe.options["count"]
        pick_cells_at_random(required(material.node_tree), count, stored_in(material).size)
        for slot in self._slots:
            assign(material, slot)
        if self.clicked:
            show_materials(context)  # Solid view would show the whole atlas.
