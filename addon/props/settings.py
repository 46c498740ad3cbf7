"""The panel's settings, which each scene keeps. Those of a tool are generated from its declaration."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, cast

from bpy.types import Context, Material, PropertyGroup, Scene

from ...engine.core.option_types import Bearing, Factor, Picture, Several
from ...engine.core.options import Declaration
from ...engine.core.tool import Tool
from ...engine.tools import TOOLS
from ...engine.worker.handover import PREVIEW_VIEWS
from ..context import active_object
from ..stubs import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
    StringProperty,
    required,
)
from .declaring import Definition, enum_items, option_label, with_properties
from .options import NORMALS, has_auto, holds_pictures, option_property
from .references import attribute_names
from .slots import SampleSlot, SlotChanges, SourceSlot, fill_slots, slot_properties, slots_of

TOOL_ITEMS = enum_items({name: tool.summary for name, tool in TOOLS.items()})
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
        return slot_properties(
            name, declared.help, isinstance(kind, Several), isinstance(kind, Picture) and not kind.data
        )
    if isinstance(kind, Bearing):
        return _bearing_properties(name, declared, kind)
    if isinstance(kind, Factor):
        return _factor_properties(name, declared, kind)
    properties = {name: option_property(name, replace(declared, default=panel_default(declared)), {"ANIMATABLE"})}
    if has_auto(declared):
        help = f"Leave this to the tool: {declared.help}"
        properties[f"{name}_auto"] = BoolProperty(name="Auto", description=help, default=True)
    return properties


def panel_default(declared: Declaration) -> Any:
    """A click adds relief to a lone photo. A script gets only what it asks for."""
    return True if declared.estimates_maps else declared.default


def _bearing_properties(name: str, declared: Declaration, kind: Bearing) -> dict[str, Definition]:
    label, angle = option_label(name, declared), f"{name}_angle"
    modes = enum_items({"degrees": "Say which side with the dial", **kind.patterns})

    def on_ball(settings: PropertyGroup) -> tuple[float, ...]:
        return 0.8 * math.cos(getattr(settings, angle)), 0.8 * math.sin(getattr(settings, angle)), 0.6

    return {
        f"{name}_mode": EnumProperty(
            name=label, description=declared.help, items=modes, default=declared.default.upper()
        ),
        angle: FloatProperty(name="Angle", description=declared.help, subtype="ANGLE", default=math.pi / 2, step=500),
        f"{name}_dial": FloatVectorProperty(
            name=label,
            description="Drag the highlight to the side that the light came from",
            subtype="DIRECTION",
            get=on_ball,
            set=lambda settings, way: setattr(settings, angle, math.atan2(way[1], way[0]) % math.tau),
        ),
    }


def _factor_properties(name: str, declared: Declaration, kind: Factor) -> dict[str, Definition]:
    label, help, modes = option_label(name, declared), declared.help, enum_items({**_FACTOR_MODES, **kind.patterns})
    return {
        f"{name}_mode": EnumProperty(name=label, description=help, items=modes, default=declared.default.upper()),
        f"{name}_number": FloatProperty(name=label, description=help, default=0.5, min=0, max=1, subtype="FACTOR"),
        f"{name}_attribute": StringProperty(
            name="Attribute",
            description=_FACTOR_MODES["attribute"],
            search=lambda _, context, __: attribute_names(active_object(context)),
        ),
        **slot_properties(name, help, several=False, is_sample=False),
    }


def _settings_class(tool: Tool) -> type[ToolProperties]:
    properties: dict[str, Definition] = {}
    for wanted in tool.inputs:
        properties |= slot_properties(wanted.name, wanted.help, wanted.several, True, main=wanted is tool.inputs[0])
    for name, declared in tool.options.declarations().items():
        properties |= _option_properties(name, declared)
    return with_properties(**properties)(type(f"Texloom{tool.name.title()}Settings", (ToolProperties,), {}))


TOOL_SETTINGS = {name: _settings_class(tool) for name, tool in TOOLS.items()}


def _carry_sample(panel: PropertyGroup, _: Context) -> None:
    """The sample that was picked last comes along to another tool, unless that has a list of its own."""
    if SlotChanges.are_paused:
        return
    settings, chosen = cast(TexloomSettings, panel), TOOLS[cast(TexloomSettings, panel).tool.lower()]
    own = slots_of(settings.of(chosen), chosen.inputs[0].name)
    firsts = [cast(SampleSlot, slots_of(settings.of(tool), tool.inputs[0].name)[0]) for tool in TOOLS.values()]
    latest = max(firsts, key=lambda slot: int(slot.picked_at or 0))
    if len(own) == 1 and latest != own[0] and latest.picked_at and latest.references(()):
        fill_slots(settings.of(chosen), chosen.inputs[0].name, latest.references(()))


@with_properties(
    **{name: PointerProperty(type=cls, description=TOOLS[name].summary) for name, cls in TOOL_SETTINGS.items()}
)
class TexloomSettings(PropertyGroup):
    tool: Annotated[
        str, EnumProperty(name="Tool", description="The tool to use", items=TOOL_ITEMS, update=_carry_sample)
    ]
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
    view: Annotated[
        str, EnumProperty(name="View", description="How the preview shows the result", items=enum_items(PREVIEW_VIEWS))
    ]
    relief_view: Annotated[
        str,
        EnumProperty(name="View", description="The same, for Relief", items=enum_items(PREVIEW_VIEWS), default="LIT"),
    ]
    result: Annotated[Material | None, PointerProperty(name="Result", description="The latest result", type=Material)]
    grow: GrowProperties
    augment: AugmentProperties

    def of(self, tool: Tool) -> ToolProperties:
        return getattr(self, tool.name)


def settings_in(scene: Scene) -> TexloomSettings:
    return scene.texloom  # type: ignore[attr-defined]


def all_slots(scene: Scene) -> Iterator[SourceSlot]:
    for tool in TOOLS.values():
        settings = settings_in(scene).of(tool)
        for name in (*(wanted.name for wanted in tool.inputs), *tool.options.declarations()):
            if isinstance(getattr(settings, name, None), SourceSlot):
                yield from slots_of(settings, name)


def panel_settings(context: Context) -> TexloomSettings:
    return settings_in(required(context.scene))


def current_tool(context: Context) -> Tool:
    return TOOLS[panel_settings(context).tool.lower()]
