"""Declaring a Blender property once, so that both Blender and a type checker understand it."""

import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import bpy

from ...engine.core.options import Declaration

if TYPE_CHECKING:
    from bpy.types import bpy_prop_collection_idprop as PropertyList
else:
    PropertyList = list  # The stubs' generic class does not exist in Blender.

__all__ = [
    "PATH_OPTIONS",
    "SKIP_SAVE",
    "Definition",
    "PropertyList",
    "enum_items",
    "label_of",
    "option_label",
    "with_properties",
]

ClassT = TypeVar("ClassT", bound=type)
Definition: TypeAlias = object
"""What a function of `bpy.props` returns."""
PropertyFlags: TypeAlias = "set[bpy.stub_internal.rna_enums.PropertyFlagItems]"

SKIP_SAVE: PropertyFlags = {"SKIP_SAVE"}
"""Blender would otherwise carry one call's arguments into the next."""
# Blender 4.5 and later warn of // paths in a property that does not declare them.
PATH_OPTIONS: PropertyFlags = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
_LABELS = {"opengl": "OpenGL", "directx": "DirectX", "gltf": "glTF", "udim": "UDIM", "uv": "UV", "turbulence": "Bend"}
# For choices whose names come from papers or from the code.
_CHOICE_LABELS = {
    "gibbs": "New Grain",
    "both": "Both Ways",
    "number": "Evenly",
    "map": "Painted Map",
    "up": "Facing Up",
    "close": "1:1",
    "degrees": "This Side",
}


def with_properties(**generated: Definition) -> Callable[[ClassT], ClassT]:
    """Give a class the `generated` properties, and one for each `name: Annotated[type, SomeProperty(...)]`."""

    def decorate(cls: ClassT) -> ClassT:
        hints = inspect.get_annotations(cls)
        declared = {name: hint.__metadata__[0] for name, hint in hints.items() if hasattr(hint, "__metadata__")}
        cls.__annotations__ = declared | generated
        return cls

    return decorate


def label_of(name: str) -> str:
    return _LABELS.get(name) or name.replace("_", " ").title()


def option_label(name: str, declared: Declaration) -> str:
    return declared.label or label_of(name)


def enum_items(choices: Mapping[str, str], labels: Mapping[str, str] | None = None) -> list[tuple[str, str, str]]:
    """Return an identifier, a label and a tooltip for each name and its help. `labels` replace the usual ones."""
    labels = {**_CHOICE_LABELS, **(labels or {})}
    return [(name.upper(), labels.get(name) or label_of(name), help) for name, help in choices.items()]
