"""The extras of Grow's method Layers: comparing its windows in the panel, and saving a model."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import bpy.utils.previews
import numpy as np

from ...engine.core.model import MODEL_SUFFIX
from ...engine.tools.grow import GROW
from ...engine.tools.grow.inspection import INSPECT_OPTIONS
from ...engine.tools.grow.options import MODELLED, WINDOWS
from ..data.images import fill_preview, load_image
from ..data.staging import Staging
from ..props.options import props, with_properties
from ..props.settings import recipe_from_panel
from ..ui.tool_panel import TOOL_EXTRAS, obstacle
from .base import JobOperator

COMPARISON = "Texloom Windows"
_PARTS = ("Window", "Structure", "Noise")


class Trials:
    """The latest comparison, and the sample that it is of."""

    previews: Any = None
    sources: list[str] = []


class InspectOperator(JobOperator):
    """Works on the settings of Grow's panel, from a script too."""

    def staged(self, context: Any, staging: Staging) -> dict[str, Any]:
        recipe = recipe_from_panel(context, GROW)
        self.sources = recipe.inputs["source"]
        options = {name: value for name, value in recipe.options.items() if name in INSPECT_OPTIONS}
        staged = staging.recipe(replace(recipe, options=options))
        return {"sources": staged["inputs"]["source"], "options": staged["options"], "normals": recipe.normals}


class TEXLOOM_OT_compare_windows(InspectOperator):
    bl_idname = "texloom.compare_windows"
    bl_label = "Compare Windows"
    bl_description = f"Try each window on the sample. The image '{COMPARISON}' gets the trials at full size"

    def submit(self, context: Any, staging: Staging) -> None:
        self.job.submit("compare_windows", **self.staged(context, staging))

    def finish(self, context: Any, results: list[dict[str, Any]]) -> None:
        if earlier := bpy.data.images.get(COMPARISON):
            bpy.data.images.remove(earlier)
        load_image(Path(results[0]["maps"]["color"]), COMPARISON, is_colour=True)
        Trials.previews.clear()
        Trials.sources = self.sources
        for caption, file in results[0]["thumbnails"].items():
            fill_preview(Trials.previews.new(caption), np.load(file))


@with_properties(
    filepath=props.StringProperty(description="The model's file", subtype="FILE_PATH"),
    check_existing=props.BoolProperty(description="Warn before replacing a file", default=True, options={"HIDDEN"}),
)
class TEXLOOM_OT_save_model(InspectOperator):
    bl_idname = "texloom.save_model"
    bl_label = "Save Model"
    bl_description = "Save the analysis of the sample to a file, which Grow takes in place of the sample"

    def invoke(self: Any, context: Any, event: Any) -> Any:
        self.filepath = self.filepath or f"model{MODEL_SUFFIX}"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def submit(self: Any, context: Any, staging: Staging) -> None:
        path = Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), MODEL_SUFFIX)).absolute()
        self.job.submit("save_model", path=str(path), **self.staged(context, staging))

    def finish(self, context: Any, results: list[dict[str, Any]]) -> None:
        self.report({"INFO"}, f"Saved '{results[0]['path']}'.")


@with_properties(window=props.IntProperty(description="The window, in pixels", default=4))
class TEXLOOM_OT_use_window(bpy.types.Operator):
    bl_idname = "texloom.use_window"
    bl_label = "Use Window"
    bl_description = "Grow with this window. Pick the largest whose trial still looks like the sample"
    bl_options = {"INTERNAL", "UNDO"}

    def execute(self: Any, context: Any) -> Any:
        settings = context.scene.texloom.grow
        settings.window, settings.window_auto = self.window, False
        return {"FINISHED"}


def draw_layers(layout: Any, context: Any) -> None:
    settings = context.scene.texloom.grow
    if settings.method.lower() not in MODELLED:
        return
    row = layout.row(align=True)
    row.enabled = not obstacle(context, GROW)
    row.operator(TEXLOOM_OT_save_model.bl_idname)
    if settings.method != "LAYERS":
        return
    row.operator(TEXLOOM_OT_compare_windows.bl_idname, text="Compare")
    if not Trials.previews or Trials.sources != recipe_from_panel(context, GROW).inputs["source"]:
        return
    grid = layout.grid_flow(row_major=True, columns=len(_PARTS), even_columns=True, align=True)
    for window in WINDOWS:
        for part in _PARTS:
            grid.template_icon(Trials.previews[f"{part} {window}"].icon_id, scale=3.5)
        chosen = not settings.window_auto and settings.window == window
        grid.operator(TEXLOOM_OT_use_window.bl_idname, text=f"Use {window}", depress=chosen).window = window
        for part in _PARTS[1:]:
            grid.label(text=part)


def register() -> None:
    Trials.previews = bpy.utils.previews.new()


def unregister() -> None:
    bpy.utils.previews.remove(Trials.previews)


TOOL_EXTRAS.setdefault("grow", []).append(draw_layers)
CLASSES = (TEXLOOM_OT_compare_windows, TEXLOOM_OT_save_model, TEXLOOM_OT_use_window)
