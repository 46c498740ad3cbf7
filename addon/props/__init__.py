"""What a .blend file keeps: settings, recipes and references to sources."""

from bpy.types import Image, Material, Scene

from ..stubs import PointerProperty, StringProperty
from .kinds import TexloomKind, TexloomKinds
from .painting import TexloomCanvas, TexloomPainting
from .result import TexloomEdit, TexloomLink, TexloomMap, TexloomResult
from .settings import TOOL_SETTINGS, TexloomSettings
from .slots import TexloomMainSlot, TexloomSampleSlot, TexloomSlot
from .strengths import strengths_property

CLASSES: tuple[type, ...] = (
    TexloomLink,
    TexloomMap,
    TexloomEdit,
    TexloomResult,
    TexloomMainSlot,
    TexloomSampleSlot,
    TexloomSlot,
    TexloomCanvas,
    TexloomPainting,
    *TOOL_SETTINGS.values(),
    TexloomSettings,
    TexloomKind,
    TexloomKinds,
)
_ON_DATABLOCKS = (
    (Material, "texloom", PointerProperty(type=TexloomResult)),
    (Image, "texloom_checksum", StringProperty(description="The checksum of the file that Texloom made")),
    (Image, "texloom_canvas", PointerProperty(type=TexloomCanvas, description="What it is painted for")),
    (Scene, "texloom_painting", PointerProperty(type=TexloomPainting, description="What is being painted")),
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
