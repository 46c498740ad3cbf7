"""One operator for each tool, such as `bpy.ops.texloom.grow`."""

from dataclasses import replace
from typing import Any

from ...engine.core.errors import TexloomError
from ...engine.core.recipe import Recipe
from ...engine.core.tool import Tool
from ...engine.tools import TOOLS
from ..data.materials import Order, assign, make_material, takes_materials
from ..data.staging import Staging
from ..props.options import (
    NORMALS,
    SOURCE_HELP,
    enum_items,
    from_property,
    lines,
    option_property,
    props,
    with_properties,
)
from ..props.result import by_id
from ..props.settings import active_references, recipe_from_panel
from .base import JobOperator

FRESH: Any = {"SKIP_SAVE"}
"""Blender would otherwise carry one call's arguments into the next."""


def result_properties() -> dict[str, Any]:
    """What every operator that makes a material takes."""
    return {
        "assign": props.BoolProperty(description="Put the result on the active object", default=True, options=FRESH),
        "result": props.StringProperty(description="A name for the new material", options=FRESH),
        "normals": props.EnumProperty(description="Which way green points", items=enum_items(NORMALS), options=FRESH),
    }


def tool_properties(tool: Tool) -> dict[str, Any]:
    inputs = {
        wanted.name: props.StringProperty(
            description=f"{wanted.help}. {SOURCE_HELP}{', one on each line' * wanted.several}", options=FRESH
        )
        for wanted in tool.inputs
    }
    options = {name: option_property(name, d, options=FRESH) for name, d in tool.options.declarations().items()}
    return inputs | options | result_properties()


class ToolOperator(JobOperator):
    tool: Tool
    order: Order

    def recipe(self: Any, context: Any) -> Recipe:
        """A click starts from the panel's settings, and a script from the defaults. Arguments go on top."""
        tool, given = self.tool, self.properties.is_property_set
        start = Recipe(tool.name, {tool.inputs[0].name: active_references(context, tool)})
        recipe = recipe_from_panel(context, tool) if self.clicked else start
        inputs = recipe.inputs | {w.name: lines(getattr(self, w.name)) for w in tool.inputs if given(w.name)}
        options = recipe.options | {
            name: from_property(declared.type, getattr(self, name))
            for name, declared in tool.options.declarations().items()
            if given(name)
        }
        for wanted in tool.inputs:
            if not inputs.get(wanted.name):
                raise TexloomError(
                    f"{tool.name.title()} needs its {wanted.label}. Pick an image, a material or a file."
                )
        normals = self.normals.lower() if given("normals") else recipe.normals
        return replace(
            recipe, inputs=inputs, options={k: v for k, v in options.items() if v is not None}, normals=normals
        )

    def target(self: Any, context: Any) -> Any:
        """The object that gets the result, if any."""
        follows_panel = self.clicked and not self.properties.is_property_set("assign")
        wanted, active = (
            context.scene.texloom.assign if follows_panel else self.assign,
            context.view_layer.objects.active,
        )
        return active if wanted and takes_materials(active) else None

    def submit(self, context: Any, staging: Staging) -> None:
        self.order = Order.place(self.recipe(context), self.target(context))
        self.job.submit("make", **staging.recipe(self.order.recipe))

    def finish(self: Any, context: Any, results: list[dict[str, Any]]) -> None:
        materials = [make_material(self.order, result, index, self.result) for index, result in enumerate(results)]
        self.deliver(context, materials)
        context.scene.texloom.result = materials[0]
        width, height = results[0]["size"]
        made = f"'{materials[0].name}'" + (f" and {len(materials) - 1} more" if len(materials) > 1 else "")
        self.report({"INFO"}, " ".join([f"Made {made}, {width}x{height} px.", *results[0]["notes"]]))

    def deliver(self, context: Any, materials: list[Any]) -> None:
        """Put the first result where the user is looking."""
        if takes_materials(target := by_id(self.order.target)):
            assign(materials[0], target, self.order.slot)
        elif self.order.target is not None:
            self.report({"WARNING"}, f"The object is gone, so '{materials[0].name}' was not assigned.")
        if self.clicked and hasattr(context.space_data, "image") and materials[0].texloom.maps:
            context.space_data.image = materials[0].texloom.maps[0].image


def _operator(tool: Tool) -> type:
    members = {"tool": tool, "bl_idname": f"texloom.{tool.name}", "bl_label": tool.name.title()}
    cls = type(f"TEXLOOM_OT_{tool.name}", (ToolOperator,), members | {"bl_description": tool.summary})
    return with_properties(**tool_properties(tool))(cls)


CLASSES = tuple(_operator(tool) for tool in TOOLS.values())
