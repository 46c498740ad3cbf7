"""The panels' settings, which each scene keeps, and turning them into a recipe and back."""

from typing import Any

import bpy

from ...engine.core.errors import TexloomError
from ...engine.core.option_types import Factor, Several, as_number
from ...engine.core.options import Declaration
from ...engine.core.recipe import Recipe
from ...engine.core.tool import Tool
from ..data.attributes import PREFIX, attribute_names, attribute_reference
from ..data.staging import PANEL_TOOLS, reference_to
from .options import (
    NORMALS,
    enum_items,
    from_property,
    holds_pictures,
    is_text,
    label_of,
    option_property,
    props,
    to_property,
    with_properties,
)
from .result import recall, result_holding
from .slots import fill_slots, references_in, slot_properties

_FACTOR_MODES = {
    "number": "The same share everywhere",
    "map": "A painted image. Black is A, and white is B",
    "attribute": "A colour attribute or vertex group of the active mesh, laid out by its UVs",
}


def has_auto(declared: Declaration) -> bool:
    """The option may be left to the tool, and its property cannot be left empty."""
    return declared.default is None and not is_text(declared.type)


def _option_properties(name: str, declared: Declaration) -> dict[str, Any]:
    kind = declared.type
    if holds_pictures(kind):
        return slot_properties(name, declared.help, isinstance(kind, Several))
    common: dict[str, Any] = {"name": label_of(name), "description": declared.help}
    if isinstance(kind, Factor):
        modes = enum_items({**_FACTOR_MODES, **kind.patterns})
        return {
            f"{name}_mode": props.EnumProperty(items=modes, default=declared.default.upper(), **common),
            f"{name}_number": props.FloatProperty(default=0.5, min=0, max=1, subtype="FACTOR", **common),
            f"{name}_attribute": props.StringProperty(
                name="Attribute",
                description=_FACTOR_MODES["attribute"],
                search=lambda _, context, __: attribute_names(context.view_layer.objects.active),
            ),
            **slot_properties(name, declared.help, several=False),
        }
    properties = {name: option_property(name, declared)}
    if has_auto(declared):
        common |= {"name": "Auto", "description": f"Leave this to the tool: {declared.help}"}
        properties[f"{name}_auto"] = props.BoolProperty(default=True, **common)
    return properties


def _tool_settings(tool: Tool) -> type:
    properties: dict[str, Any] = {}
    for wanted in tool.inputs:
        properties |= slot_properties(wanted.name, wanted.help, wanted.several, main=wanted is tool.inputs[0])
    for name, declared in tool.options.declarations().items():
        properties |= _option_properties(name, declared)
    return with_properties(**properties)(type(f"Texloom{tool.name.title()}Settings", (bpy.types.PropertyGroup,), {}))


_TOOL_SETTINGS = {name: _tool_settings(tool) for name, tool in PANEL_TOOLS.items()}


@with_properties(
    tool=props.EnumProperty(
        name="Tool",
        description="The tool to use",
        items=enum_items({name: tool.summary for name, tool in PANEL_TOOLS.items()}),
    ),
    normals=props.EnumProperty(name="Normals", description="Which way green points", items=enum_items(NORMALS)),
    assign=props.BoolProperty(name="Assign", description="Put the result on the active object", default=True),
    preview=props.BoolProperty(
        name="Preview", description="Show a small result whenever an option changes", default=True
    ),
    result=props.PointerProperty(name="Result", description="The latest result", type=bpy.types.Material),
    **{
        name: props.PointerProperty(type=cls, description=PANEL_TOOLS[name].summary)
        for name, cls in _TOOL_SETTINGS.items()
    },
)
class TexloomSettings(bpy.types.PropertyGroup):
    pass


def current_tool(context: Any) -> Tool:
    return PANEL_TOOLS[context.scene.texloom.tool.lower()]


def active_block(context: Any) -> Any:
    """The image that is open in an Image Editor, and elsewhere the active material."""
    image = getattr(context.space_data, "image", None)
    return image or getattr(context.view_layer.objects.active, "active_material", None)


def active_references(context: Any, tool: Tool) -> list[str]:
    """What is active, or if this same tool made it, what it was made from: a second click is another try."""
    block = active_block(context)
    if block and (result := result_holding(block)):
        try:
            if (recipe := recall(result)).tool in (tool.name, "endless"):
                return next(iter(recipe.inputs.values()))
        except TexloomError:
            pass
        block = result if block == result.texloom.region else block
    return [reference_to(block)] if block else []


def value_of(settings: Any, name: str, declared: Declaration) -> Any:
    """An option's value as a recipe holds it, or None to leave it to the tool."""
    kind = declared.type
    if isinstance(kind, Factor) and (mode := getattr(settings, f"{name}_mode").lower()) != "map":
        if mode == "attribute":
            layer: Any = bpy.context.view_layer
            chosen, target = getattr(settings, f"{name}_attribute"), layer.objects.active
            return attribute_reference(chosen, target) if chosen in attribute_names(target) else None
        return round(getattr(settings, f"{name}_number"), 6) if mode == "number" else mode
    if holds_pictures(kind) or isinstance(kind, Factor):
        references = references_in(settings, name)
        return None if not references else references if isinstance(kind, Several) else references[0]
    return None if getattr(settings, f"{name}_auto", False) else from_property(kind, getattr(settings, name))


def shown_options(tool: Tool, settings: Any) -> dict[str, Declaration]:
    """The options that matter, given the others."""
    declared = tool.options.declarations()
    return {
        name: d for name, d in declared.items() if d.matters(lambda other: value_of(settings, other, declared[other]))
    }


def recipe_from_panel(context: Any, tool: Tool) -> Recipe:
    settings, active = getattr(context.scene.texloom, tool.name), active_references(context, tool)
    inputs = {wanted.name: references_in(settings, wanted.name, active) for wanted in tool.inputs}
    values = {name: value_of(settings, name, declared) for name, declared in shown_options(tool, settings).items()}
    options = {name: value for name, value in values.items() if value is not None}
    return Recipe(tool.name, inputs, options, context.scene.texloom.normals.lower())


def set_option(settings: Any, name: str, declared: Declaration, value: Any) -> None:
    kind, value = declared.type, declared.default if value is None else value
    if isinstance(kind, Factor):
        number = as_number(value)
        mode = "number" if number is not None else value.lower() if value.lower() in kind.patterns else "map"
        if mode == "map" and value.startswith(PREFIX):
            mode = "attribute"
            setattr(settings, f"{name}_attribute", value.removeprefix(PREFIX).partition("\t")[0])
        setattr(settings, f"{name}_mode", mode.upper())
        if number is not None:
            setattr(settings, f"{name}_number", number)
        elif mode == "map":
            fill_slots(settings, name, [value])
    elif holds_pictures(kind):
        fill_slots(settings, name, [value] if isinstance(value, str) else list(value or ()))
    else:
        if has_auto(declared):
            setattr(settings, f"{name}_auto", value is None)
        if value is not None or is_text(kind):
            setattr(settings, name, "" if value is None else to_property(kind, value))


def show_in_panel(scene: Any, recipe: Recipe) -> None:
    """Load a recipe's settings. A slot that follows what is active stays so: it finds the recipe's source itself."""
    tool, settings = PANEL_TOOLS[recipe.tool], getattr(scene.texloom, recipe.tool)
    scene.texloom.tool, scene.texloom.normals = tool.name.upper(), recipe.normals.upper()
    for wanted in tool.inputs:
        if getattr(settings, wanted.name).kind != "ACTIVE":
            fill_slots(settings, wanted.name, recipe.inputs.get(wanted.name, []))
    for name, declared in tool.options.declarations().items():
        set_option(settings, name, declared, recipe.options.get(name))


CLASSES = (*_TOOL_SETTINGS.values(), TexloomSettings)
