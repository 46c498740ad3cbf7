"""Turning the panel's settings into a recipe and back, and a recipe into a line of Python."""

import math
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import bpy
from bpy.types import Context

from ...engine.core.errors import TexloomError
from ...engine.core.option_types import Bearing, Factor, Several, as_number
from ...engine.core.options import Declaration
from ...engine.core.recipe import Recipe
from ...engine.core.tool import Tool
from ...engine.tools import TOOLS
from ..context import active_object, active_source
from .options import from_property, has_auto, holds_pictures, is_text, to_property
from .references import ATTRIBUTE_PREFIX, MeshAttribute, attribute_names, reference_to, split_attribute
from .result import recall, result_holding, stored_in
from .settings import ToolProperties, panel_default, panel_settings
from .slots import SlotChanges, fill_slots, references_in, slots_of


def active_references(context: Context, tool: Tool) -> list[str]:
    """What is active, or if this same tool made it, what it was made from: a second click is another try."""
    block = active_source(context)
    if block and (result := result_holding(block)):
        with suppress(TexloomError):
            if (recipe := recall(result)).tool == tool.name or TOOLS[recipe.tool].makes_shader:
                return next(iter(recipe.inputs.values()))
        if block == stored_in(result).region:
            block = result
    return [reference_to(block)] if block else []


def main_references(context: Context, tool: Tool) -> list[str]:
    """The sources of the tool's first input."""
    return references_in(panel_settings(context).of(tool), tool.inputs[0].name, active_references(context, tool))


def shown_options(tool: Tool, settings: ToolProperties) -> dict[str, Declaration]:
    """The options that matter, given the others."""
    declarations = tool.options.declarations()
    return {
        name: declared
        for name, declared in declarations.items()
        if declared.matters(lambda other: _option_value(settings, other, declarations[other]))
    }


def recipe_from_panel(context: Context, tool: Tool) -> Recipe:
    settings, active = panel_settings(context).of(tool), active_references(context, tool)
    inputs = {wanted.name: references_in(settings, wanted.name, active) for wanted in tool.inputs}
    values = {name: _option_value(settings, name, declared) for name, declared in shown_options(tool, settings).items()}
    options = {name: value for name, value in values.items() if value is not None}
    return Recipe(tool.name, inputs, options, panel_settings(context).normals.lower())


def show_in_panel(context: Context, recipe: Recipe, keep: Collection[str] = ()) -> None:
    """Load a recipe's settings, but for those to `keep`.

    A slot that follows what is active stays so: it finds the recipe's source itself.
    """
    tool, panel = TOOLS[recipe.tool], panel_settings(context)
    settings, SlotChanges.are_paused = panel.of(tool), True
    try:
        panel.tool, panel.normals = tool.name.upper(), recipe.normals.upper()
    finally:
        SlotChanges.are_paused = False
    for wanted in tool.inputs:
        if slots_of(settings, wanted.name)[0].kind != "ACTIVE":
            fill_slots(settings, wanted.name, recipe.inputs.get(wanted.name, []))
    for name, declared in tool.options.declarations().items():
        if name not in keep and (name in recipe.options or not declared.estimates_maps):
            set_option(settings, name, declared, recipe.options.get(name))


def set_option(settings: ToolProperties, name: str, declared: Declaration, value: Any) -> None:
    """`value` is as a recipe holds it, or None for the default."""
    kind, value = declared.type, panel_default(declared) if value is None else value
    if isinstance(kind, Factor):
        _set_factor(settings, name, kind, value)
    elif isinstance(kind, Bearing):
        degrees = as_number(value)
        setattr(settings, f"{name}_mode", value.upper() if degrees is None else "DEGREES")
        if degrees is not None:
            setattr(settings, f"{name}_angle", math.radians(degrees % 360))
    elif holds_pictures(kind):
        fill_slots(settings, name, [value] if isinstance(value, str) else list(value or ()))
    else:
        if has_auto(declared):
            setattr(settings, f"{name}_auto", value is None)
        if value is not None or is_text(kind):
            setattr(settings, name, "" if value is None else to_property(kind, value))


def as_python(recipe: Recipe) -> str:
    """The operator call that makes the same result. Every value is a literal, so a name can never become code."""
    tool = TOOLS[recipe.tool]
    declared = tool.options.declarations()
    arguments: dict[str, object] = {
        wanted.name: "\n".join(references) for wanted in tool.inputs if (references := recipe.inputs.get(wanted.name))
    }
    for name, value in recipe.options.items():
        kind, default = declared[name].type, declared[name].default
        if default is None or name == "seed" or to_property(kind, value) != to_property(kind, default):
            arguments[name] = to_property(kind, value)
    if recipe.normals != "auto":
        arguments["normals"] = recipe.normals.upper()
    return f"bpy.ops.texloom.{tool.name}({', '.join(f'{name}={value!r}' for name, value in arguments.items())})"


def _option_value(settings: ToolProperties, name: str, declared: Declaration) -> object:
    """As a recipe holds it, or None to leave it to the tool."""
    kind = declared.type
    if isinstance(kind, Factor):
        return _factor_value(settings, name)
    if isinstance(kind, Bearing):
        mode, degrees = getattr(settings, f"{name}_mode"), math.degrees(getattr(settings, f"{name}_angle"))
        return round(degrees % 360, 1) if mode == "DEGREES" else mode.lower()
    if holds_pictures(kind):
        references = references_in(settings, name)
        return (references or None) if isinstance(kind, Several) else next(iter(references), None)
    if has_auto(declared) and getattr(settings, f"{name}_auto"):
        return None
    return from_property(kind, getattr(settings, name))


def _factor_value(settings: ToolProperties, name: str) -> str | float | None:
    match getattr(settings, f"{name}_mode"):
        case "NUMBER":
            return round(getattr(settings, f"{name}_number"), 6)
        case "MAP":
            return next(iter(references_in(settings, name)), None)
        case "ATTRIBUTE":
            chosen, target = getattr(settings, f"{name}_attribute"), active_object(bpy.context)
            return MeshAttribute(chosen, target).reference if target and chosen in attribute_names(target) else None
        case pattern:
            return pattern.lower()


def _set_factor(settings: ToolProperties, name: str, kind: Factor, value: str | float) -> None:
    text = str(value)
    if (number := as_number(value)) is not None:
        mode = "NUMBER"
        setattr(settings, f"{name}_number", number)
    elif text.lower() in kind.patterns:
        mode = text.upper()
    elif text.startswith(ATTRIBUTE_PREFIX):
        mode, (attribute, _) = "ATTRIBUTE", split_attribute(text)
        setattr(settings, f"{name}_attribute", attribute)
    else:
        mode = "MAP"
        fill_slots(settings, name, [text])
    setattr(settings, f"{name}_mode", mode)
