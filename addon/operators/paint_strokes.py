"""Marking one of Augment's regions with rough strokes, from which GrabCut finds its outline."""

from typing import Annotated

from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Image

from ...engine.tools.augment import AUGMENT
from ..data.canvases import belong_to, canvas_over
from ..data.painting import start_painting
from ..props.declaring import SKIP_SAVE, enum_items, with_properties
from ..props.recipes import main_references
from ..props.references import datablock, reference_to
from ..props.settings import panel_settings
from ..props.slots import fill_slots, references_in
from .base import ImmediateOperator

STROKE_COLOURS = {"INSIDE": (0, 1, 0), "OUTSIDE": (1, 0, 0)}
_SIDES = {"inside": "Paint green on the object", "outside": "Paint red on what surrounds it"}
_HINT = "Draw a few rough strokes inside an object, and if need be outside it. Texloom finds its outline."
_DARKEST, _LIGHTEST = 0.3, 0.7  # A wider range shows the image better, until its own colours pass for strokes.


@with_properties()
class TEXLOOM_OT_paint_region(ImmediateOperator):
    bl_idname = "texloom.paint_region"
    bl_label = "Mark an Object"
    bl_description = "Mark an object with rough strokes in the Image Editor: green on it, and red round it"

    side: Annotated[str, EnumProperty(name="Side", description="What the strokes mark", items=enum_items(_SIDES))]
    new: Annotated[
        bool, BoolProperty(description="Start another region, and leave the last as it is", options=SKIP_SAVE)
    ]

    def act(self, context: Context) -> None:
        settings = panel_settings(context).augment
        strokes = references_in(settings, "strokes")
        canvas = None if self.new or not strokes else datablock(strokes[-1])
        if not isinstance(canvas, Image):
            sources = main_references(context, AUGMENT)
            canvas = canvas_over(sources, "strokes", _DARKEST, _LIGHTEST)
            belong_to(canvas, sources)
            # From now on the canvas is the active image, so the slot must stop following that.
            fill_slots(settings, "image", sources)
            fill_slots(settings, "strokes", [*strokes, reference_to(canvas)])
        start_painting(context, canvas, STROKE_COLOURS[self.side], _HINT)
