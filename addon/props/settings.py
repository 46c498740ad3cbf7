"""The panel's settings, which each scene keeps. Those of a tool are generated from its declaration."""

from collections.abc import Iterator
from typing import Annotated

from bpy.types import Context, Material, PropertyGroup, Scene

from ...engine.core.option_types import Factor, Several
from ...engine.core.options import Declaration
from ...engine.core.tool import Tool
from ...engine.tools.augment import AUGMENT
from ...engine.tools.grow import GROW
from ..context import active_object
from ..stubs import BoolProperty, EnumProperty, FloatProperty, PointerProperty, StringProperty, required
from .declaring import Definition, enum_items, label_of, with_properties
from .options import NORMALS, has_auto, holds_pictures, option_property
from .references import PANEL_TOOLS, attribute_names
from .slots import SourceSlot, slot_properties, slots_of

TOOL_ITEMS = enum_items({name: tool.summary for name, tool in PANEL_TOOLS.items()})
COVERED_FACES = {"objects": "All faces of the selected objects", "slot": "The faces of the active material slot"}
_FACTOR_MODES = {
    "number": "The same share everywhere",
    "map": "A painted image. Black is A, and white is B",
    "attribute": "A colour attribute or vertex group of the active mesh, laid out by its UVs",
}


class ToolProperties(PropertyGroup):
    """This and its subclasses give types to those generated properties that the add-on uses by name."""

    seed: int


class GrowProperties(ToolProperties):
    method: str
    window: int
    window_auto: bool
    shares: str
    own_layout: bool


class AugmentProperties(ToolProperties):
    strength: float
    strengths: str
    box: str


def _option_properties(name: str, declared: Declaration) -> dict[str, Definition]:
    kind = declared.type
    if holds_pictures(kind):
        return slot_properties(name, declared.help, isinstance(kind, Several))
    if isinstance(kind, Factor):
        return _factor_properties(name, declared, kind)
    properties = {name: option_property(name, declared, {"ANIMATABLE"})}
    if has_auto(declared):
        help = f"Leave this to the tool: {declared.help}"
        properties[f"{name}_auto"] = BoolProperty(name="Auto", description=help, default=True)
    return properties


def _factor_properties(name: str, declared: Declaration, kind: Factor) -> dict[str, Definition]:
    label, help, modes = label_of(name), declared.help, enum_items({**_FACTOR_MODES, **kind.patterns})
    return {
        f"{name}_mode": EnumProperty(name=label, description=help, items=modes, default=declared.default.upper()),
        f"{name}_number": FloatProperty(name=label, description=help, default=0.5, min=0, max=1, subtype="FACTOR"),
        f"{name}_attribute": StringProperty(
            name="Attribute",
            description=_FACTOR_MODES["attribute"],
            search=lambda _, context, __: attribute_names(active_object(context)),
        ),
        **slot_properties(name, help, several=False),
    }


def _settings_class(tool: Tool) -> type[ToolProperties]:
    properties: dict[str, Definition] = {}
    for wanted in tool.inputs:
        properties |= slot_properties(wanted.name, wanted.help, wanted.several, main=wanted is tool.inputs[0])
    for name, declared in tool.options.declarations().items():
        properties |= _option_properties(name, declared)
    base = {GROW.name: GrowProperties, AUGMENT.name: AugmentProperties}.get(tool.name, ToolProperties)
    return with_properties(**properties)(type(f"Texloom{tool.name.title()}Settings", (base,), {}))


TOOL_SETTINGS = {name: _settings_class(tool) for name, tool in PANEL_TOOLS.items()}


@with_properties(
    **{name: PointerProperty(type=cls, description=PANEL_TOOLS[name].summary) for name, cls in TOOL_SETTINGS.items()}
)
class TexloomSettings(PropertyGroup):
    tool: Annotated[str, EnumProperty(name="Tool", description="The tool to use", items=TOOL_ITEMS)]
    normals: Annotated[
        str, EnumProperty(name="Normals", description="Which way green points", items=enum_items(NORMALS))
    ]
    assign: Annotated[
        bool, BoolProperty(name="Assign", description="Put the result on the active object", default=True)
    ]
    faces: Annotated[
        str, EnumProperty(name="Faces", description="Which faces Cover covers", items=enum_items(COVERED_FACES))
    ]
    preview: Annotated[
        bool, BoolProperty(name="Preview", description="Show a small result whenever an option changes", default=True)
    ]
    result: Annotated[Material | None, PointerProperty(name="Result", description="The latest result", type=Material)]
    grow: GrowProperties
    augment: AugmentProperties

    def of(self, tool: Tool) -> ToolProperties:
        return getattr(self, tool.name)


def settings_in(scene: Scene) -> TexloomSettings:
    return scene.texloom  # type: ignore[attr-defined]


def all_slots(scene: Scene) -> Iterator[SourceSlot]:
    for tool in PANEL_TOOLS.values():
        settings = settings_in(scene).of(tool)
        for name in (*(wanted.name for wanted in tool.inputs), *tool.options.declarations()):
            if isinstance(getattr(settings, name), SourceSlot):
                yield from slots_of(settings, name)


def panel_settings(context: Context) -> TexloomSettings:
    return settings_in(required(context.scene))


def current_tool(context: Context) -> Tool:
    return PANEL_TOOLS[panel_settings(context).tool.lower()]
