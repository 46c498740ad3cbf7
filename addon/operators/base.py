"""The two kinds of operator: one that needs the worker, and one that does not."""

from typing import Any, Generic

import bpy
from bpy.types import Context, Event, Operator

from ...engine.core.errors import TexloomError
from ...engine.worker.faults import explain
from ...engine.worker.handover import Request, ResultT
from ..context import redraw_sidebars
from ..data.previews import pause_previews
from ..data.staging import Staging
from ..data.strokes import pack_strokes
from ..props.options import in_panel_words
from ..props.settings import current_tool
from ..stubs import OperatorReturn, required
from ..worker_client import JobHandle

_POLL_SECONDS = 0.05  # Shorter moves the progress bar more smoothly, and redraws the sidebars more often.


class ImmediateOperator(Operator):
    """Needs no worker, and reports a user's mistake as an error."""

    bl_options = {"UNDO"}

    def act(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> OperatorReturn:
        try:
            self.act(context)
        except TexloomError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class JobOperator(Operator, Generic[ResultT]):
    """Needs the worker. Called by a script it blocks, and clicked it runs modally."""

    # Not REGISTER: the redo panel would run the whole job again, blocking, at each step of a slider.
    bl_options = {"UNDO"}
    job: JobHandle[ResultT]
    clicked = False
    cancelled = False

    def request(self, context: Context, staging: Staging) -> Request[ResultT]:
        """What to ask of the worker. Keep no datablock for `finish`: it may be gone by then."""
        raise NotImplementedError

    def finish(self, context: Context, results: list[ResultT]) -> None:
        """Take in what the worker published."""
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        if ModalJob.operator is not None:
            cls.poll_message_set("Texloom is busy. Wait for it, or press Esc")
        return ModalJob.operator is None

    def execute(self, context: Context) -> OperatorReturn:
        try:
            self._begin(context)
            self.job.wait()
            return self._finish(context)
        except (TexloomError, OSError, MemoryError) as error:
            return self._fail(error)
        finally:
            self.cancel(context)

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        return self.start_modal(context)

    def start_modal(self, context: Context) -> OperatorReturn:
        self.clicked = True
        try:
            self._begin(context)
        except (TexloomError, OSError, MemoryError) as error:
            self.cancel(context)
            return self._fail(error)
        ModalJob.operator = self
        manager = required(context.window_manager)
        self._timer = manager.event_timer_add(_POLL_SECONDS, window=context.window)
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> OperatorReturn:
        if self.cancelled or (event.type == "ESC" and event.value == "PRESS"):
            self.report({"INFO"}, "Cancelled")
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        outcome: OperatorReturn = {"CANCELLED"}
        try:
            redraw_sidebars()
            outcome = self._finish(context) if self.job.poll() else {"PASS_THROUGH"}
        except (TexloomError, OSError, MemoryError) as error:
            self._fail(error)
        finally:
            if outcome != {"PASS_THROUGH"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: Context) -> None:
        """Blender calls this too, when it opens another file or quits."""
        if hasattr(self, "job"):
            self.job.close()
        if ModalJob.operator is self:
            ModalJob.operator = None
            required(context.window_manager).event_timer_remove(self._timer)
            redraw_sidebars()

    def _begin(self, context: Context) -> None:
        pause_previews()
        pack_strokes()
        self.job = JobHandle()
        self._staging = Staging(self.job.folder)
        self.job.submit(self.request(context, self._staging))

    def _finish(self, context: Context) -> OperatorReturn:
        for warning in dict.fromkeys(self._staging.warnings + self.job.status.warnings):
            self.report({"WARNING"}, self._worded(warning))
        self.finish(context, self.job.status.results)
        return {"FINISHED"}

    def _fail(self, error: Exception) -> OperatorReturn:
        self.report({"ERROR"}, self._worded(explain(error)))
        return {"CANCELLED"}

    def _worded(self, message: str) -> str:
        """A script knows options by their names, and an artist by their labels."""
        return in_panel_words(message, current_tool(bpy.context).options.declarations()) if self.clicked else message


class ModalJob:
    operator: JobOperator[Any] | None = None
    """The clicked one that is running, whatever the type of its results."""


def is_given(operator: Operator, name: str) -> bool:
    """Whether the caller set a property, even to its default."""
    return operator.properties.is_property_set(name)
