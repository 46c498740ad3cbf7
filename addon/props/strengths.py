"""A slider for each of Augment's regions. The sliders read and write its Strengths field."""

from collections.abc import Sequence

from bpy.types import Scene

from ...engine.core.option_types import as_number
from ..stubs import FloatVectorProperty
from .declaring import Definition
from .files import FileReference
from .options import words
from .references import datablock
from .settings import AugmentProperties, settings_in
from .slots import references_in

MAX_SLIDERS = 32  # the longest vector that Blender has. The Strengths field takes any number.
_NUMBERS_IN_A_BOX = 4


def strengths_property() -> Definition:
    return FloatVectorProperty(
        description="How strong the detail is in this region",
        size=MAX_SLIDERS,
        min=0,
        max=1,
        get=_get_strengths,
        set=_set_strengths,
    )


def region_names(settings: AugmentProperties) -> list[str]:
    """In the engine's order, with the rest of the image last. Nothing, if there are no regions."""
    masks, strokes = ([_short_name(each) for each in references_in(settings, name)] for name in ("mask", "strokes"))
    boxes = [f"Box {index + 1}" for index in range(len(words(settings.box)) // _NUMBERS_IN_A_BOX)]
    names = [*masks, *boxes, *strokes]
    return [*names, "The Rest"] if names else []


def _short_name(reference: str) -> str:
    block = datablock(reference)
    return block.name if block else FileReference.parse(reference).path.name


def _get_strengths(scene: Scene) -> list[float]:
    """What each region gets, as the engine reads the Strength and Strengths fields."""
    settings = settings_in(scene).augment
    count = len(region_names(settings)) - 1
    typed = [as_number(word) or 0.0 for word in words(settings.strengths)] or [settings.strength]
    rest = settings.strength if len(references_in(settings, "texture")) > count else 0.0
    known = [*(typed * count if len(typed) == 1 else typed), rest]
    return (known + [0.0] * MAX_SLIDERS)[:MAX_SLIDERS]


def _set_strengths(scene: Scene, values: Sequence[float]) -> None:
    settings = settings_in(scene).augment
    settings.strengths = " ".join(f"{value:.3g}" for value in list(values)[: len(region_names(settings))])
