"""What a .blend file keeps: settings, recipes and references to sources."""

from bpy.types import Image, Material, Scene

from ..stubs import PointerProperty, StringProperty
from .kinds import TexloomKind, TexloomKinds
from .result import TexloomEdit, TexloomLink, TexloomMap, TexloomResult
from .settings import TOOL_SETTINGS, TexloomSettings
from .slots import TexloomMainSlot, TexloomSlot
from .strengths import strengths_property

CLASSES: tuple[type, ...] = (
    TexloomLink,
    TexloomMap,
    TexloomEdit,
    TexloomResult,
    TexloomMainSlot,
    TexloomSlot,
    *TOOL_SETTINGS.values(),
    TexloomSettings,
    TexloomKind,
    TexloomKinds,
)
_ON_DATABLOCKS = (
    (Material, "texloom", PointerProperty(type=TexloomResult)),
    (Image, "texloom_checksum", StringProperty(description="The checksum of the file that Texloom made")),
    (Scene, "texloom", PointerProperty(type=TexloomSettings)),
    (Scene, "texloom_kinds", PointerProperty(type=TexloomKinds, description="The kinds of Grow's sample")),
    (Scene, "texloom_strengths", strengths_property()),
)


def register() -> None:
    for owner, name, definition in _ON_DATABLOCKS:
        setattr(owner, name, definition)


def unregister() -> None:
    for owner, name, _ in _ON_DATABLOCKS:
        delattr(owner, name)
