"""The buttons of the painting mode."""

from typing import Annotated

from bpy.props import BoolProperty
from bpy.types import Context, Event

from ..data.brush import set_brush_colour
from ..data.canvases import clear
from ..data.painting import finish_painting, leave_model, put_on_model
from ..data.strokes import pack_strokes
from ..props.declaring import SKIP_SAVE, with_properties
from ..props.painting import painting_in
from ..stubs import OperatorReturn, required
from .base import ImmediateOperator


class PaintingOperator(ImmediateOperator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Nothing is being painted")
        return painting_in(required(context.scene)).canvas is not None


@with_properties()
class TEXLOOM_OT_paint_with(PaintingOperator):
    bl_idname = "texloom.paint_with"
    bl_label = "Paint or Erase"
    bl_description = "Switch between painting and erasing. X does the same"
    bl_options = {"INTERNAL"}

    erase: Annotated[bool, BoolProperty(description="Take paint away", options=SKIP_SAVE)]

    def act(self, context: Context) -> None:
        set_brush_colour(context, tuple(painting_in(required(context.scene)).colour), self.erase)


class TEXLOOM_OT_paint_clear(PaintingOperator):
    bl_idname = "texloom.paint_clear"
    bl_label = "Clear"
    bl_description = "Take away all that is painted here"

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        """It asks first, because undo does not reach pixels that no brush made."""
        return required(context.window_manager).invoke_confirm(self, event, confirm_text="Clear")

    def act(self, context: Context) -> None:
        clear(required(painting_in(required(context.scene)).canvas))
        pack_strokes()


class TEXLOOM_OT_paint_on_model(PaintingOperator):
    bl_idname = "texloom.paint_on_model"
    bl_label = "Paint on the Model"
    bl_description = "Paint on the active object in the 3D View, or stop that"

    def act(self, context: Context) -> None:
        (leave_model if painting_in(required(context.scene)).to_restore else put_on_model)(context)


class TEXLOOM_OT_paint_done(PaintingOperator):
    bl_idname = "texloom.paint_done"
    bl_label = "Done"
    bl_description = "Keep what is painted, and go back to where you were"

    def act(self, context: Context) -> None:
        pack_strokes()
        finish_painting(context)
