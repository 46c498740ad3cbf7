"""The base of every operator that needs the worker. Called by a script it blocks, and clicked it runs modally."""

from typing import Any

import bpy

from ...engine.core.errors import TexloomError
from ..data.staging import Staging
from ..worker_client import Job

_POLL_SECONDS = 0.05


class Activity:
    """The clicked job that is running, for the panels to show."""

    operator: "JobOperator | None" = None


def redraw_sidebars() -> None:
    manager: Any = bpy.context.window_manager
    for window in manager.windows:
        for area in window.screen.areas:
            if area.type in ("VIEW_3D", "NODE_EDITOR", "IMAGE_EDITOR"):
                for region in area.regions:
                    if region.type == "UI":
                        region.tag_redraw()


class JobOperator(bpy.types.Operator):
    # Not REGISTER: the redo panel would run the whole job again, blocking, at each step of a slider.
    bl_options = {"UNDO"}
    job: Job
    clicked = False
    cancelled = False

    def submit(self, context: Any, staging: Staging) -> None:
        """Call `self.job.submit`. Keep no datablock for `finish`: it may be gone by then."""
        raise NotImplementedError

    def finish(self, context: Any, results: list[dict[str, Any]]) -> None:
        """Take in what the worker published."""
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Any) -> bool:
        if Activity.operator is not None:
            cls.poll_message_set("Texloom is busy. Wait for it, or press Esc")
        return Activity.operator is None

    def execute(self, context: Any) -> Any:
        try:
            self._begin(context)
            self.job.wait()
            return self._finish(context)
        except (TexloomError, OSError, MemoryError) as error:
            return self._fail(error)
        finally:
            self.cancel(context)

    def invoke(self, context: Any, event: Any) -> Any:
        self.clicked = True
        try:
            self._begin(context)
        except (TexloomError, OSError, MemoryError) as error:
            self.cancel(context)
            return self._fail(error)
        Activity.operator = self
        self._timer = context.window_manager.event_timer_add(_POLL_SECONDS, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> Any:
        if self.cancelled or (event.type == "ESC" and event.value == "PRESS"):
            self.report({"INFO"}, "Cancelled")
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        outcome = {"CANCELLED"}
        try:
            redraw_sidebars()
            outcome = self._finish(context) if self.job.poll() else {"PASS_THROUGH"}
        except (TexloomError, OSError, MemoryError) as error:
            self._fail(error)
        finally:
            if outcome != {"PASS_THROUGH"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: Any) -> None:
        """Blender calls this too, when it opens another file or quits."""
        if hasattr(self, "job"):
            self.job.close()
        if Activity.operator is self:
            Activity.operator = None
            context.window_manager.event_timer_remove(self._timer)
            redraw_sidebars()

    def _begin(self, context: Any) -> None:
        for hook in BEFORE_A_JOB:
            hook()
        self.job = Job()
        self._staging = Staging(self.job)
        self.submit(context, self._staging)

    def _finish(self, context: Any) -> set[str]:
        for warning in dict.fromkeys(self._staging.warnings + self.job.status.warnings):
            self.report({"WARNING"}, warning)
        self.finish(context, self.job.status.results)
        return {"FINISHED"}

    def _fail(self, error: Exception) -> set[str]:
        shortage = "The memory or the temporary disk is full. Free some, or choose a smaller size."
        self.report({"ERROR"}, str(error) if isinstance(error, TexloomError) else f"{shortage} ({error})")
        return {"CANCELLED"}


class ImmediateOperator(bpy.types.Operator):
    """One that needs no worker, and reports a user's mistake as an error."""

    bl_options = {"UNDO"}

    def act(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> Any:
        try:
            self.act(context)
        except TexloomError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class TEXLOOM_OT_cancel(bpy.types.Operator):
    bl_idname = "texloom.cancel"
    bl_label = "Cancel"
    bl_description = "Stop the running job, and leave the scene as it is (Esc)"
    bl_options = {"INTERNAL"}

    def execute(self, context: Any) -> Any:
        if Activity.operator is not None:
            Activity.operator.cancelled = True
        return {"FINISHED"}


BEFORE_A_JOB: list[Any] = []
"""Functions that make way for a job. The worker does one thing at a time."""
CLASSES = (TEXLOOM_OT_cancel,)
