"""Making the preview and its row of seeds.

Drawing the panel asks for a preview, and a timer does the rest. So anything that changes the settings refreshes it,
and nothing runs while the panel is hidden.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import bpy
import bpy.utils.previews
import numpy as np
from bpy.utils.previews import ImagePreviewCollection

from ...engine.core.errors import TexloomError
from ...engine.core.limits import MAX_SEED
from ...engine.core.recipe import Recipe
from ...engine.tools import TOOLS
from ...engine.worker.faults import explain
from ...engine.worker.handover import MakeThumbnails, SeedThumbnail
from ..context import redraw_sidebars
from ..props.options import in_panel_words
from ..props.references import pinned
from ..props.result import Reading
from ..props.settings import panel_settings
from ..worker_client import JobHandle, is_busy
from .icons import fill_icon
from .staging import Staging, usual_reading
from .strokes import StrokeTimes
from .surfaces import Target, selected_targets, without_instances

SEEDS_IN_A_ROW = 4  # More gives more choice, in smaller pictures that take longer to fill in.
SWATCH = " swatch"
_SETTLING_SECONDS = 0.12  # Longer starts fewer jobs while a slider is dragged, and answers later.
_POLL_SECONDS = 0.03  # Shorter shows a thumbnail sooner, and wakes Blender more often.
_KEPT = 6  # More makes going back to earlier settings instant, and holds their icons in memory.


@dataclass
class Preview:
    recipe: Recipe
    seeds: list[int]
    """Those still to make, the most wanted first."""
    view: str
    side: int
    asked: float = field(default_factory=time.monotonic)
    icons: ImagePreviewCollection = field(default_factory=bpy.utils.previews.new)
    """By seed, and its swatch under the seed and `SWATCH`."""
    is_compiling: bool = False
    notes: Sequence[str] = ()
    source_notes: Sequence[str] = ()
    error: str = ""


class PreviewJob(NamedTuple):
    preview: Preview
    job: JobHandle[SeedThumbnail]


class PreviewState:
    kept: dict[str, Preview] = {}
    shown: dict[str, Preview] = {}
    """By the type of editor that shows it."""
    running: PreviewJob | None = None
    last_icon = 0


def row_of(seed: int) -> range:
    first = seed - seed % SEEDS_IN_A_ROW
    return range(first, first + SEEDS_IN_A_ROW)


def request_preview(recipe: Recipe, editor: str, view: str = "whole", side: int = 256) -> Preview:
    """The preview of a recipe, which fills in over time. It takes the place of what that editor asked for before."""
    seed = min(max(recipe.options.get("seed", 0), 0), MAX_SEED)
    left_out = "seed", "count", *TOOLS[recipe.tool].packing_options
    recipe = replace(recipe, options={name: value for name, value in recipe.options.items() if name not in left_out})
    shapes: list[object] = [(owner.session_uid, repr(owner.dimensions), slots) for owner, slots in _targets(recipe)]
    with suppress(TexloomError):  # Staging will say what is wrong.
        shapes += [(uid, StrokeTimes.changes[uid]) for uid in pinned(recipe).uids.values()]
    key, seeds = f"{row_of(seed)} {recipe.to_text()} {shapes} {view} {side}", sorted(row_of(seed), key=seed.__ne__)
    varies = TOOLS[recipe.tool].varies
    preview = PreviewState.kept.pop(key, None) or Preview(recipe, seeds if varies else seeds[:1], view, side)
    PreviewState.kept[key] = PreviewState.shown[editor] = preview
    for stale in list(PreviewState.kept)[:-_KEPT]:
        _drop(stale)
    if preview.seeds and not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, first_interval=_POLL_SECONDS, persistent=True)
    return preview


def tick() -> float | None:
    waiting = [preview for preview in PreviewState.shown.values() if preview.seeds]
    if PreviewState.running and not any(PreviewState.running.preview is preview for preview in waiting):
        pause_previews()
    if not waiting:
        return None
    preview = PreviewState.running.preview if PreviewState.running else waiting[0]
    try:
        if PreviewState.running:
            _collect(preview, PreviewState.running.job)
        elif not is_busy() and time.monotonic() - preview.asked > _SETTLING_SECONDS:
            _start(preview)
    except (TexloomError, OSError, MemoryError) as error:
        declared = TOOLS[preview.recipe.tool].options.declarations()
        preview.seeds, preview.error = [], in_panel_words(explain(error), declared)
        pause_previews()
        redraw_sidebars()
    return _POLL_SECONDS


def pause_previews() -> None:
    """Make way for another job. The worker does one thing at a time."""
    if PreviewState.running:
        PreviewState.running.job.close()
        PreviewState.running = None


@bpy.app.handlers.persistent
def forget_previews(*_: object) -> None:
    pause_previews()
    for key in list(PreviewState.kept):
        _drop(key)


def _start(preview: Preview) -> None:
    job: JobHandle[SeedThumbnail] = JobHandle()
    PreviewState.running = PreviewJob(preview, job)
    is_copied = usual_reading(preview.recipe) == Reading.IMAGES
    reading = Reading.IMAGES if is_copied else Reading.LINKS  # A bake would block.
    staged = Staging(job.folder).recipe(preview.recipe, reading, _targets(preview.recipe))
    job.submit(MakeThumbnails(staged, preview.seeds, preview.view, preview.side))


def _targets(recipe: Recipe) -> list[Target]:
    if not TOOLS[recipe.tool].on_mesh:
        return []
    return without_instances(selected_targets(bpy.context, panel_settings(bpy.context).faces == "SLOT"))


def _collect(preview: Preview, job: JobHandle[SeedThumbnail]) -> None:
    job.poll()
    if preview.is_compiling != job.status.is_compiling:
        preview.is_compiling = job.status.is_compiling
        redraw_sidebars()
    for thumbnail in job.status.results:
        if thumbnail.seed in preview.seeds:
            fill_icon(preview.icons.new(str(thumbnail.seed)), np.load(thumbnail.file))
            fill_icon(preview.icons.new(f"{thumbnail.seed}{SWATCH}"), np.load(thumbnail.swatch))
            preview.seeds.remove(thumbnail.seed)
            preview.notes, preview.source_notes = thumbnail.notes, thumbnail.source_notes
            redraw_sidebars()


def _drop(key: str) -> None:
    preview = PreviewState.kept.pop(key)
    PreviewState.shown = {editor: other for editor, other in PreviewState.shown.items() if other is not preview}
    if any(icon.icon_id == PreviewState.last_icon for icon in preview.icons.values()):
        PreviewState.last_icon = 0
    bpy.utils.previews.remove(preview.icons)


def register() -> None:
    bpy.app.handlers.load_pre.append(forget_previews)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(forget_previews)
    if bpy.app.timers.is_registered(tick):
        bpy.app.timers.unregister(tick)
    forget_previews()
