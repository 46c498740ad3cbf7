"""Trying each window of Grow's method Layers on the sample, and picking one."""

from typing import Annotated

import bpy
from bpy.props import IntProperty
from bpy.types import Context

from ...engine.worker.handover import CompareWindows, Request, WindowComparison
from ..data.deleting import remove_unused
from ..data.icons import keep_window_trials
from ..data.images import load_image
from ..data.packing import is_edited
from ..data.staging import Staging
from ..props.declaring import with_properties
from ..props.inspecting import recipe_to_inspect
from ..props.references import keep_in_file
from ..props.settings import panel_settings
from .base import ImmediateOperator, JobOperator

_IMAGE_NAME = "Texloom Windows"


class TEXLOOM_OT_compare_windows(JobOperator[WindowComparison]):
    bl_idname = "texloom.compare_windows"
    bl_label = "Compare Grain Sizes"
    bl_description = f"Try each Grain Size on the sample. The image '{_IMAGE_NAME}' gets the trials at full size"

    def request(self, context: Context, staging: Staging) -> Request[WindowComparison]:
        recipe = recipe_to_inspect(context)
        self._sources = recipe.inputs["source"]
        return CompareWindows(staging.recipe(recipe))

    def finish(self, context: Context, results: list[WindowComparison]) -> None:
        (comparison,) = results
        if old := bpy.data.images.get(_IMAGE_NAME):
            old.name = f"{_IMAGE_NAME} Earlier"
            if is_edited(old):
                keep_in_file(old)
            remove_unused([old])
        load_image(comparison.page, _IMAGE_NAME, is_colour=True)
        keep_window_trials(comparison, self._sources)


@with_properties()
class TEXLOOM_OT_use_window(ImmediateOperator):
    bl_idname = "texloom.use_window"
    bl_label = "Use Grain Size"
    bl_description = "Grow with this Grain Size. Pick the largest whose trial still looks like the sample"
    bl_options = {"INTERNAL", "UNDO"}

    window: Annotated[int, IntProperty(description="The window, in pixels", default=4)]

    def act(self, context: Context) -> None:
        settings = panel_settings(context).grow
        settings.window, settings.window_auto = self.window, False
