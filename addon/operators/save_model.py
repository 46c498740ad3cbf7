"""Saving the analysis of Grow's sample, with the panel's settings."""

from pathlib import Path
from typing import Annotated

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event

from ...engine.core.model import MODEL_SUFFIX
from ...engine.worker.handover import Request, SaveModel
from ..data.staging import Staging
from ..props.declaring import with_properties
from ..props.inspecting import recipe_to_inspect
from ..props.result import Reading
from ..stubs import OperatorReturn, required
from .base import JobOperator


@with_properties()
class TEXLOOM_OT_save_model(JobOperator[Path]):
    bl_idname = "texloom.save_model"
    bl_label = "Save Model"
    bl_description = "Save the analysis of the sample to a file, which Grow takes in place of the sample"

    filepath: Annotated[str, StringProperty(description="The model's file", subtype="FILE_PATH")]
    check_existing: Annotated[
        bool, BoolProperty(description="Warn before replacing a file", default=True, options={"HIDDEN"})
    ]

    def invoke(self, context: Context, event: Event) -> OperatorReturn:
        self.filepath = self.filepath or f"model{MODEL_SUFFIX}"
        required(context.window_manager).fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Context) -> bool:
        """Add the suffix in the file browser, so that it warns of the file that would really be replaced."""
        typed = self.filepath
        if bpy.path.basename(typed):
            self.filepath = bpy.path.ensure_ext(typed, MODEL_SUFFIX)
        return self.filepath != typed

    def request(self, context: Context, staging: Staging) -> Request[Path]:
        path = Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), MODEL_SUFFIX)).absolute()
        return SaveModel(staging.recipe(recipe_to_inspect(context), Reading.VALUES), path)

    def finish(self, context: Context, results: list[Path]) -> None:
        self.report({"INFO"}, f"Saved '{results[0]}'.")
