"""The preview and its row of seeds.

Drawing the panel says which preview it wants, and a timer does the rest. So anything that changes the settings
refreshes it, and nothing runs while the panel is hidden. Thumbnails are icons and not images, so undo never sees them.
"""

import time
from dataclasses import dataclass, field, replace
from typing import Any

import bpy
import bpy.utils.previews
import numpy as np

from ...engine.core.errors import TexloomError
from ...engine.core.limits import MAX_SEED
from ...engine.core.recipe import Recipe
from ..operators.base import BEFORE_A_JOB, Activity, redraw_sidebars
from ..props.options import props, with_properties
from ..props.settings import current_tool, recipe_from_panel
from ..ui.tool_panel import obstacle, paragraph
from ..worker_client import Job
from .images import fill_preview
from .staging import Staging

SEEDS = 4
_SETTLING_SECONDS = 0.12  # A slider that is being dragged starts no job.
_POLL_SECONDS = 0.03
_KEPT = 6
_WHOLE_RESULT_OPTIONS = ("seed", "count", "atlas", "udim")


@dataclass
class Preview:
    recipe: Recipe
    seeds: list[int]
    """Those still to make, the most wanted first."""
    asked: float = field(default_factory=time.monotonic)
    icons: Any = field(default_factory=bpy.utils.previews.new)
    notes: list[str] = field(default_factory=list)
    read: list[str] = field(default_factory=list)
    error: str = ""


class Previews:
    kept: dict[str, Preview] = {}
    wanted: dict[str, Preview] = {}
    """By the type of editor that shows it."""
    running: tuple[Preview, Job] | None = None
    last_shown = 0


def row_of(seed: int) -> range:
    return range(seed - seed % SEEDS, seed - seed % SEEDS + SEEDS)


def want(recipe: Recipe, editor: str) -> Preview:
    """The preview of a recipe, which fills in over time. It takes the place of what that editor wanted before."""
    seed = min(max(recipe.options.get("seed", 0), 0), MAX_SEED)
    recipe = replace(recipe, options={k: v for k, v in recipe.options.items() if k not in _WHOLE_RESULT_OPTIONS})
    key = f"{row_of(seed)} {recipe.to_text()}"
    preview = Previews.kept.pop(key, None) or Preview(recipe, sorted(row_of(seed), key=lambda other: other != seed))
    Previews.kept[key] = Previews.wanted[editor] = preview
    for stale in list(Previews.kept)[:-_KEPT]:
        _drop(stale)
    if preview.seeds and not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, first_interval=_POLL_SECONDS, persistent=True)
    return preview


def tick() -> float | None:
    waiting = [preview for preview in Previews.wanted.values() if preview.seeds]
    if Previews.running and not any(Previews.running[0] is preview for preview in waiting):
        pause()
    if not waiting:
        return None
    preview = Previews.running[0] if Previews.running else waiting[0]
    try:
        if Previews.running:
            _collect(*Previews.running)
        elif Activity.operator is None and time.monotonic() - preview.asked > _SETTLING_SECONDS:
            Previews.running = preview, (job := Job())
            job.submit("preview", seeds=preview.seeds, **Staging(job).recipe(preview.recipe))
    except (TexloomError, OSError, MemoryError) as error:
        preview.seeds, preview.error = [], str(error)
        pause()
        redraw_sidebars()
    return _POLL_SECONDS


def _collect(preview: Preview, job: Job) -> None:
    job.poll()
    for result in job.status.results:
        if result["seed"] in preview.seeds:
            fill_preview(preview.icons.new(str(result["seed"])), np.load(result["file"]))
            preview.seeds.remove(result["seed"])
            preview.notes, preview.read = result["notes"], result["read"]
            redraw_sidebars()


def pause() -> None:
    if Previews.running:
        Previews.running[1].close()
        Previews.running = None


@bpy.app.handlers.persistent
def forget(*_: Any) -> None:
    pause()
    Previews.last_shown = 0
    for key in list(Previews.kept):
        _drop(key)


def _drop(key: str) -> None:
    preview = Previews.kept.pop(key)
    Previews.wanted = {editor: other for editor, other in Previews.wanted.items() if other is not preview}
    bpy.utils.previews.remove(preview.icons)


def draw_preview_header(layout: Any, context: Any) -> None:
    layout.prop(context.scene.texloom, "preview", text="")


def draw_preview(layout: Any, context: Any) -> None:
    tool = current_tool(context)
    if not context.scene.texloom.preview or obstacle(context, tool):
        Previews.wanted.pop(context.area.type, None)
        layout.label(text="Nothing to show yet" if context.scene.texloom.preview else "Off")
        return
    recipe = recipe_from_panel(context, tool)
    preview, seed = want(recipe, context.area.type), recipe.options["seed"]
    width = context.region.width / context.preferences.system.ui_scale / 20 - 2.6
    if preview.error:
        paragraph(layout, context, preview.error, "ERROR")
    else:
        is_ready = str(seed) in preview.icons
        Previews.last_shown = preview.icons[str(seed)].icon_id if is_ready else Previews.last_shown
        picture = layout.row()
        picture.active = is_ready  # The one before stays, dimmed, so that the panel does not flicker.
        picture.template_icon(Previews.last_shown, scale=min(width, 14))
        row = layout.row(align=True)
        for other in row_of(seed):
            cell, icon = row.column(align=True), preview.icons.get(str(other))
            cell.template_icon(icon.icon_id if icon else 0, scale=min(width, 14) / SEEDS)
            cell.operator(TEXLOOM_OT_use_seed.bl_idname, text=str(other), depress=other == seed).seed = other
    row = layout.row(align=True)
    row.operator(TEXLOOM_OT_use_seed.bl_idname, text="More Seeds").seed = row_of(seed).stop % (MAX_SEED + 1)
    row.operator(TEXLOOM_OT_refresh_preview.bl_idname, text="", icon="FILE_REFRESH")
    paragraph(layout, context, " ".join(preview.notes) or "Working..." * bool(preview.seeds))


@with_properties(seed=props.IntProperty(description="The seed to use"))
class TEXLOOM_OT_use_seed(bpy.types.Operator):
    bl_idname = "texloom.use_seed"
    bl_label = "Use Seed"
    bl_description = "Choose this variation"
    bl_options = {"INTERNAL"}

    def execute(self: Any, context: Any) -> Any:
        getattr(context.scene.texloom, current_tool(context).name).seed = self.seed
        return {"FINISHED"}


class TEXLOOM_OT_refresh_preview(bpy.types.Operator):
    bl_idname = "texloom.refresh_preview"
    bl_label = "Refresh"
    bl_description = "Make the preview again, after painting a mask or changing a source"
    bl_options = {"INTERNAL"}

    def execute(self, context: Any) -> Any:
        forget()
        redraw_sidebars()
        return {"FINISHED"}


def register() -> None:
    bpy.app.handlers.load_pre.append(forget)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(forget)
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)
    forget()


BEFORE_A_JOB.append(pause)
CLASSES = (TEXLOOM_OT_use_seed, TEXLOOM_OT_refresh_preview)
