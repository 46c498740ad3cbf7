"""Augment's regions: painting GrabCut's strokes in the Image Editor, and a strength slider for each region."""

from pathlib import Path
from typing import Any

import bpy

from ...engine.core.option_types import as_number
from ...engine.tools.augment import AUGMENT
from ..data.canvases import canvas_over
from ..data.painting import open_for_painting
from ..data.staging import datablock, reference_to
from ..props.options import enum_items, props, with_properties, words
from ..props.settings import active_references
from ..props.slots import fill_slots, references_in
from ..ui.tool_panel import TOOL_EXTRAS, paragraph
from .base import ImmediateOperator

_PAINTS = {"INSIDE": (0, 1, 0), "OUTSIDE": (1, 0, 0)}
_SIDES = {"inside": "Paint green on the object", "outside": "Paint red on what surrounds it"}
_SLIDERS = 32  # the longest vector that Blender has. The Strengths field takes any number.
_HINT = "Draw a few rough strokes. Texloom finds the outline."


@with_properties(
    side=props.EnumProperty(name="Side", description="What the strokes mark", items=enum_items(_SIDES)),
    new=props.BoolProperty(description="Start another region, and leave the last as it is", options={"SKIP_SAVE"}),
)
class TEXLOOM_OT_paint_region(ImmediateOperator):
    bl_idname = "texloom.paint_region"
    bl_label = "Paint Region"
    bl_description = "Mark an object with rough strokes in the Image Editor: green on it, and red round it"

    def act(self: Any, context: Any) -> None:
        settings = context.scene.texloom.augment
        strokes = references_in(settings, "strokes")
        canvas = None if self.new or not strokes else datablock(strokes[-1])
        if not isinstance(canvas, bpy.types.Image):
            sources = references_in(settings, "image", active_references(context, AUGMENT))
            canvas = canvas_over(sources, "strokes", 0.3, 0.7)  # faded, so that no colour passes for a stroke
            # From now on the canvas is the active image, so the slot must stop following that.
            fill_slots(settings, "image", sources)
            fill_slots(settings, "strokes", [*strokes, reference_to(canvas)])
        open_for_painting(context, canvas, _PAINTS[self.side])


def _region_names(settings: Any) -> list[str]:
    """In the engine's order, with the rest of the image last. Nothing, if there are no regions."""
    masks, strokes = ([_short(each) for each in references_in(settings, name)] for name in ("mask", "strokes"))
    boxes = [f"Box {index + 1}" for index in range(len(words(settings.box)) // 4)]
    names = [*masks, *boxes, *strokes]
    return [*names, "The Rest"] if names else []


def _short(reference: str) -> str:
    block = datablock(reference)
    return block.name if block else Path(reference).name


def _strengths(scene: Any) -> list[float]:
    """What each region gets, as the engine reads the Strength and Strengths fields."""
    settings = scene.texloom.augment
    count = len(_region_names(settings)) - 1
    typed = [as_number(word) or 0.0 for word in words(settings.strengths)] or [settings.strength]
    rest = settings.strength if len(references_in(settings, "texture")) > count else 0.0
    known = [*(typed * count if len(typed) == 1 else typed), rest]
    return (known + [0.0] * _SLIDERS)[:_SLIDERS]


def _set_strengths(scene: Any, values: Any) -> None:
    settings = scene.texloom.augment
    settings.strengths = " ".join(f"{value:.3g}" for value in list(values)[: len(_region_names(settings))])


def _draw(layout: Any, context: Any) -> None:
    settings = context.scene.texloom.augment
    column = layout.column(align=True)
    column.label(text="Regions")
    for index, name in enumerate(_region_names(settings)[:_SLIDERS]):
        column.prop(context.scene, "texloom_strengths", index=index, text=name, slider=True, translate=False)
    button = column.operator(TEXLOOM_OT_paint_region.bl_idname, text="Paint New Region", icon="BRUSH_DATA")
    button.side, button.new = "INSIDE", True
    if references_in(settings, "strokes"):
        row = column.row(align=True)
        for side in _PAINTS:
            row.operator(TEXLOOM_OT_paint_region.bl_idname, text=side.title()).side = side
        paragraph(layout, context, _HINT, "INFO")


def register() -> None:
    scene: Any = bpy.types.Scene
    scene.texloom_strengths = props.FloatVectorProperty(
        description="How bold the detail is in this region",
        size=_SLIDERS,
        min=0,
        max=1,
        get=_strengths,
        set=_set_strengths,
    )
    TOOL_EXTRAS.setdefault(AUGMENT.name, []).append(_draw)


def unregister() -> None:
    TOOL_EXTRAS[AUGMENT.name].remove(_draw)
    scene: Any = bpy.types.Scene
    del scene.texloom_strengths


CLASSES = (TEXLOOM_OT_paint_region,)
