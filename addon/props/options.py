"""Blender properties, made from the engine's declarations of options.

An option's value is `Any` here, as it is in a recipe: its declared type decides what it holds.
"""

import math
import re
from collections.abc import Mapping
from typing import Any, TypedDict

from ...engine.core.limits import MAX_SIDE, MIN_SIDE
from ...engine.core.option_types import (
    Choice,
    Factor,
    Length,
    Number,
    OptionType,
    Picture,
    Several,
    Size,
    Switch,
    Whole,
)
from ...engine.core.options import Declaration
from ..stubs import BoolProperty, EnumProperty, FloatProperty, IntProperty, IntVectorProperty, StringProperty
from .declaring import Definition, PropertyFlags, enum_items, option_label

NORMALS = {
    "auto": "Go by the normal map's name, or else by its data",
    "opengl": "Green points up in the sources' normal maps",
    "directx": "Green points down in the sources' normal maps",
}
USUAL_SIZE = (2048, 2048)  # Larger covers more before it repeats, and takes longer.
_LARGEST_START = 4096  # keeps the first value of an option with a huge range at a size that suits textures


class _CommonArguments(TypedDict):
    name: str
    description: str
    options: PropertyFlags


def holds_pictures(kind: OptionType) -> bool:
    return isinstance(kind.each if isinstance(kind, Several) else kind, Picture)


def is_text(kind: OptionType) -> bool:
    """Blender has no property of this kind, so it is typed as on the command line."""
    return not isinstance(kind, Number | Whole | Switch | Choice | Size)


def has_auto(declared: Declaration) -> bool:
    """The option may be left to the tool, and its property cannot be left empty."""
    return declared.default is None and not is_text(declared.type)


def source_help(help: str, several: bool = False) -> str:
    """The description of an operator's argument that refers to sources."""
    text = f"{help}. The name of an image or material, or a path"
    return f"{text}, one on each line" if several else text


def option_property(name: str, declared: Declaration, flags: PropertyFlags) -> Definition:
    kind, default = declared.type, declared.default
    common = _CommonArguments(name=option_label(name, declared), description=declared.help, options=flags)
    if isinstance(kind, Switch):
        return BoolProperty(default=bool(default), **common)
    if isinstance(kind, Choice):
        chosen = default or next(iter(kind.choices))
        items = enum_items(kind.choices, kind.labels)  # The stubs give an enum's flags a type of their own.
        return EnumProperty(items=items, default=chosen.upper(), **common)  # type: ignore[arg-type]
    # Soft limits only: Blender would clamp a script's mistake in silence, where the engine names it.
    if isinstance(kind, Size):
        return IntVectorProperty(size=2, default=default or USUAL_SIZE, soft_min=MIN_SIDE, soft_max=MAX_SIDE, **common)
    if isinstance(kind, Whole):
        start = round(math.sqrt(max(kind.low, 1) * min(kind.high, _LARGEST_START))) if default is None else default
        return IntProperty(default=start, soft_min=kind.low, soft_max=kind.high, **common)
    if isinstance(kind, Length):
        return FloatProperty(default=1, soft_min=kind.low, soft_max=kind.high, subtype="DISTANCE", **common)
    if isinstance(kind, Number):
        start = min(kind.low + 1, (kind.low + kind.high) / 2) if default is None else default
        is_share = (kind.low, kind.high) == (0, 1)
        return FloatProperty(
            default=start, soft_min=kind.low, soft_max=kind.high, subtype="FACTOR" if is_share else "NONE", **common
        )
    if holds_pictures(kind) or isinstance(kind, Factor):
        common["description"] = source_help(declared.help, isinstance(kind, Several))
    return StringProperty(default="" if default is None else to_property(kind, default), **common)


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


def to_property(kind: OptionType, value: object) -> Any:
    if isinstance(kind, Several):
        items = [to_property(kind.each, item) for item in (value if isinstance(value, list | tuple) else [value])]
        return ("\n" if holds_pictures(kind) else " ").join(map(str, items))
    if is_text(kind):
        return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    parsed = kind.parse("option", value)
    return parsed.upper() if isinstance(kind, Choice) else parsed


def in_panel_words(text: str, declarations: Mapping[str, Declaration]) -> str:
    """A message of the engine's, with each option that it quotes named as the panel labels it."""
    return re.sub(r"'(\w+)'", lambda m: option_label(m[1], declarations[m[1]]) if m[1] in declarations else m[0], text)


def words(text: str) -> list[str]:
    return text.replace(";", " ").split()


def lines(text: str) -> list[str]:
    return [line for line in text.split("\n") if line]
