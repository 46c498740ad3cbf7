"""What a canvas remembers, and what is being painted."""

from collections.abc import Sequence
from typing import Annotated

from bpy.types import Image, Material, Object, PropertyGroup, Scene

from ..stubs import BoolProperty, CollectionProperty, FloatVectorProperty, PointerProperty, StringProperty
from .declaring import PropertyList, with_properties
from .references import reference_to
from .result import TexloomLink


@with_properties()
class TexloomCanvas(PropertyGroup):
    blank: Annotated[str, StringProperty(description="Its pixels with nothing painted, compressed")]
    purpose: Annotated[str, StringProperty(description="The option that it is for")]
    is_soft: Annotated[bool, BoolProperty(description="Whether its shades count, so the blank must be taken out")]
    owners: Annotated[
        PropertyList[TexloomLink], CollectionProperty(type=TexloomLink, description="The samples that it belongs to")
    ]
    is_put_aside: Annotated[bool, BoolProperty(description="Whether it left its slot because the sample changed")]

    def owner_references(self) -> list[str]:
        return [reference_to(block) if (block := link.image or link.material) else link.name for link in self.owners]


@with_properties()
class TexloomPainting(PropertyGroup):
    canvas: Annotated[Image | None, PointerProperty(type=Image, description="The image that is being painted")]
    hint: Annotated[str, StringProperty(description="What to paint, in words")]
    colour: Annotated[Sequence[float], FloatVectorProperty(description="Of the brush, when it does not erase")]
    has_own_editor: Annotated[bool, BoolProperty(description="Whether an editor was opened for it")]
    shown_before: Annotated[Image | None, PointerProperty(type=Image, description="What the editor showed before")]
    model: Annotated[Object | None, PointerProperty(type=Object, description="The object that it is painted on")]
    result: Annotated[Material | None, PointerProperty(type=Material, description="The result that it belongs to")]
    to_restore: Annotated[str, StringProperty(description="The settings from before it went on the model, as JSON")]
    canvas_before: Annotated[Image | None, PointerProperty(type=Image, description="Texture Paint's own, from then")]


def canvas_of(image: Image) -> TexloomCanvas:
    return image.texloom_canvas  # type: ignore[attr-defined]


def painting_in(scene: Scene) -> TexloomPainting:
    return scene.texloom_painting  # type: ignore[attr-defined]
