"""Blender properties, made from the engine's declarations of options."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import bpy

from ...engine.core.limits import MAX_SIDE, MIN_SIDE
from ...engine.core.option_types import Choice, Factor, Number, OptionType, Picture, Several, Size, Switch, Whole
from ...engine.core.options import Declaration

props: Any = bpy.props  # The stubs say that these functions return nothing.
Class = TypeVar("Class", bound=type)

NORMALS = {
    "auto": "Go by the normal map's name, or else by its data",
    "opengl": "Green points up in the sources' normal maps",
    "directx": "Green points down in the sources' normal maps",
}
SOURCE_HELP = "The name of an image or material, or a path"
_LABELS = {"opengl": "OpenGL", "directx": "DirectX", "gltf": "glTF", "udim": "UDIM", "uv": "UV"}


def with_properties(**properties: Any) -> Callable[[Class], Class]:
    """Give a class its Blender properties. Written as annotations, they would not pass for types."""

    def decorate(cls: Class) -> Class:
        cls.__annotations__ = {**properties}
        return cls

    return decorate


def label_of(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").title()


def enum_items(choices: Mapping[str, str]) -> list[tuple[str, str, str]]:
    return [(name.upper(), label_of(name), help) for name, help in choices.items()]


def holds_pictures(kind: OptionType) -> bool:
    return isinstance(kind.each if isinstance(kind, Several) else kind, Picture)


def is_text(kind: OptionType) -> bool:
    """Blender has no property of this kind, so it is typed as on the command line."""
    return not isinstance(kind, Number | Whole | Switch | Choice | Size)


def option_property(name: str, declared: Declaration, **common: Any) -> Any:
    kind, default = declared.type, declared.default
    common = {"name": label_of(name), "description": declared.help, **common}
    if isinstance(kind, Switch):
        return props.BoolProperty(default=bool(default), **common)
    if isinstance(kind, Choice):
        return props.EnumProperty(
            items=enum_items(kind.choices), default=(default or next(iter(kind.choices))).upper(), **common
        )
    # Soft limits only: Blender would clamp a script's mistake in silence, where the engine names it.
    if isinstance(kind, Size):
        sides = default or (2048, 2048)
        return props.IntVectorProperty(size=2, default=sides, soft_min=MIN_SIDE, soft_max=MAX_SIDE, **common)
    if isinstance(kind, Whole):
        start = round(math.sqrt(max(kind.low, 1) * min(kind.high, 4096))) if default is None else default
        return props.IntProperty(default=start, soft_min=kind.low, soft_max=kind.high, **common)
    if isinstance(kind, Number):
        middle = min(kind.low + 1, (kind.low + kind.high) / 2) if default is None else default
        subtype = "FACTOR" if (kind.low, kind.high) == (0, 1) else "NONE"
        return props.FloatProperty(default=middle, soft_min=kind.low, soft_max=kind.high, subtype=subtype, **common)
    if holds_pictures(kind) or isinstance(kind, Factor):
        common["description"] += f". {SOURCE_HELP}{', one on each line' * isinstance(kind, Several)}"
    return props.StringProperty(default="" if default is None else to_property(kind, default), **common)


def from_property(kind: OptionType, value: Any) -> Any:
    """A property's value as a recipe holds it. Empty text is None."""
    if isinstance(kind, Several):
        return (lines(value) if holds_pictures(kind) else words(value)) or None
    if isinstance(kind, Choice):
        return value.lower()
    if isinstance(kind, Size):
        return list(value)
    if isinstance(kind, Number):
        return float(f"{value:.6g}")  # Blender's 0.1 is 0.10000000149, which would give other pixels.
    return (value or None) if is_text(kind) else value


def to_property(kind: OptionType, value: Any) -> Any:
    if isinstance(kind, Several):
        items = [to_property(kind.each, item) for item in (value if isinstance(value, list | tuple) else [value])]
        return ("\n" if holds_pictures(kind) else " ").join(map(str, items))
    if is_text(kind):
        return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    parsed = kind.parse("option", value)
    return parsed.upper() if isinstance(kind, Choice) else parsed


def words(text: str) -> list[str]:
    return text.replace(";", " ").split()


def lines(text: str) -> list[str]:
    return [line for line in text.split("\n") if line]
