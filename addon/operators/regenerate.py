"""Operators on a finished result: making it again, redoing a part of it, and taking its settings."""

from dataclasses import replace
from typing import Any

import bpy

from ...engine.core.errors import TexloomError, did_you_mean
from ...engine.core.limits import MAX_SEED
from ...engine.core.recipe import Recipe
from ..data.canvases import canvas_over
from ..data.materials import Order, replace_images
from ..data.painting import open_for_painting
from ..data.staging import PANEL_TOOLS, Staging, reference_to
from ..props.options import SOURCE_HELP, props, with_properties
from ..props.result import as_python, by_id, recall, remember, result_holding
from ..props.settings import active_block, recipe_from_panel, show_in_panel
from .base import ImmediateOperator, JobOperator
from .endless import refill_group
from .paint_mask import BACKDROP, WHITE
from .run_tool import FRESH

_BUILT_IN = ("count", "atlas", "mapping", "udim")  # The nodes were laid out for these.
MATERIAL = {
    "material": props.StringProperty(description="The result's name. By default, the active one", options=FRESH)
}


def active_result(context: Any) -> Any:
    block = active_block(context)
    return block and result_holding(block)


def chosen_material(operator: Any, context: Any) -> Any:
    if not operator.material:
        material = active_result(context) or getattr(context.view_layer.objects.active, "active_material", None)
        if material is None:
            raise TexloomError("No material is active. Select an object that has one, or give its name.")
        return material
    if operator.material not in bpy.data.materials:
        hint = did_you_mean(operator.material, bpy.data.materials.keys())
        raise TexloomError(f"There is no material '{operator.material}'. {hint}Check the name.")
    return bpy.data.materials[operator.material]


class InPlaceOperator(JobOperator):
    def hold(self, context: Any) -> Any:
        """The result to change, of which only an id is kept."""
        material = chosen_material(self, context)
        if not material.is_editable:
            raise TexloomError(f"'{material.name}' is linked from another file. Make it local first.")
        self.held = material.session_uid, material.name
        return material

    def held_material(self) -> Any:
        if (material := by_id(self.held[0])) is None:
            raise TexloomError(f"'{self.held[1]}' was removed while Texloom worked, so nothing was changed.")
        return material


@with_properties(
    **MATERIAL,
    size=props.IntVectorProperty(description="Another width and height", size=2, default=(2048, 2048), options=FRESH),
    seed=props.IntProperty(description="Another seed", options=FRESH),
    use_panel=props.BoolProperty(description="Take the options from the panel, and not from the recipe", options=FRESH),
)
class TEXLOOM_OT_regenerate(InPlaceOperator):
    bl_idname = "texloom.regenerate"
    bl_label = "Regenerate"
    bl_description = "Make the result again in place, and keep your changes to its nodes"

    def submit(self: Any, context: Any, staging: Staging) -> None:
        recipe = recall(self.hold(context))
        tool = PANEL_TOOLS[recipe.tool]
        if self.use_panel:
            panel = recipe_from_panel(context, tool)
            options = {name: value for name, value in panel.options.items() if name not in _BUILT_IN}
            recipe = replace(panel, options=options | {n: v for n, v in recipe.options.items() if n in _BUILT_IN})
        if self.properties.is_property_set("size"):
            if "size" not in tool.options.declarations():
                raise TexloomError(f"A result of {tool.name.title()} has the size of its input. Leave the size out.")
            recipe = recipe.with_options(size=list(self.size))
        if self.properties.is_property_set("seed"):
            recipe = recipe.with_options(seed=self.seed)
        self.order = Order.place(recipe, None)
        self.job.submit("endless" if tool.name == "endless" else "make", **staging.recipe(self.order.recipe))

    def finish(self, context: Any, results: list[dict[str, Any]]) -> None:
        material, recipe = self.held_material(), self.order.recipe
        if recipe.tool == "endless":
            refill_group(material, results[0], recipe.options)
        else:
            if changed := sorted(results[0]["maps"].keys() ^ set(material.texloom.maps.keys())):
                raise TexloomError(
                    f"With these settings the maps differ from those that '{material.name}' has nodes for: "
                    f"{', '.join(changed)}. Press {recipe.tool.title()} to make a new material."
                )
            replace_images(material, results[0])
        remember(material, recipe, self.order.ids)
        self.report({"INFO"}, f"Made '{material.name}' again.")


@with_properties(**MATERIAL)
class TEXLOOM_OT_paint_redo(ImmediateOperator):
    bl_idname = "texloom.paint_redo"
    bl_label = "Paint Region"
    bl_description = "Paint white over the part of the result that Redo Region will replace"

    def act(self, context: Any) -> None:
        material = _with_maps(chosen_material(self, context))
        stored = material.texloom
        stored.region = stored.region or canvas_over([reference_to(material)], "region", 0, BACKDROP)
        open_for_painting(context, stored.region, WHITE)


@with_properties(
    **MATERIAL,
    mask=props.StringProperty(
        description=f"White where to redo. By default, the painted region. {SOURCE_HELP}", options=FRESH
    ),
    seed=props.IntProperty(description="Which variation to make. By default, a new one each time", options=FRESH),
)
class TEXLOOM_OT_redo_region(InPlaceOperator):
    bl_idname = "texloom.redo_region"
    bl_label = "Redo Region"
    bl_description = "Replace the painted part of the result in all of its maps, and leave the rest exactly as it is"

    def submit(self: Any, context: Any, staging: Staging) -> None:
        material = _with_maps(self.hold(context))
        stored = material.texloom
        if not (self.mask or stored.region):
            raise TexloomError("No region is painted. Press Paint Region first, and paint white over what to redo.")
        seed = self.seed if self.properties.is_property_set("seed") else stored.redone % MAX_SEED
        options = {"hole": self.mask or reference_to(stored.region), "transparency": "keep", "seed": seed}
        self.job.submit("make", **staging.recipe(Recipe("mend", {"source": [reference_to(material)]}, options)))

    def finish(self, context: Any, results: list[dict[str, Any]]) -> None:
        material = self.held_material()
        stored = material.texloom
        maps = {role: file for role, file in results[0]["maps"].items() if role in stored.maps}
        replace_images(material, {**results[0], "maps": maps, "notes": stored.notes.splitlines(), "read": []})
        stored.redone += 1


def _with_maps(material: Any) -> Any:
    if not material.texloom.maps:
        raise TexloomError(f"'{material.name}' has no images of Texloom's to redo. Use Mend with a hole instead.")
    return material


@with_properties(**MATERIAL)
class TEXLOOM_OT_copy_python(ImmediateOperator):
    bl_idname = "texloom.copy_python"
    bl_label = "Copy as Python"
    bl_description = "Copy the call that makes this result"
    bl_options: Any = set()

    def act(self, context: Any) -> None:
        context.window_manager.clipboard = call = as_python(recall(chosen_material(self, context)))
        self.report({"INFO"}, call)


@with_properties(**MATERIAL)
class TEXLOOM_OT_load_settings(ImmediateOperator):
    bl_idname = "texloom.load_settings"
    bl_label = "Load Settings"
    bl_description = "Put this result's tool, sources and options back in the panel"

    def act(self, context: Any) -> None:
        show_in_panel(context.scene, recall(chosen_material(self, context)))


CLASSES = (
    TEXLOOM_OT_regenerate,
    TEXLOOM_OT_paint_redo,
    TEXLOOM_OT_redo_region,
    TEXLOOM_OT_copy_python,
    TEXLOOM_OT_load_settings,
)
