"""What Blender can ask of the worker. Each task takes the job, and then the job's own keys."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from ..core.material import Material, main_role, with_maps
from ..core.options import Options
from ..core.tool import Tool
from ..files.encoding import stored_pixels
from ..files.exporting import export
from ..files.png import write_png
from ..imaging.resample import analysed_shape, resized
from ..tools import TOOLS
from ..tools.endless import ENDLESS
from ..tools.endless.pipeline import prepare
from .inspecting import compare_windows, find_kinds, save_model
from .job import Job
from .sources import Source, open_option, open_source, open_sources
from .warming import warm_up

Sources = Mapping[str, Sequence[Source]]
THUMBNAIL_SIDE = 256


def opened(tool: Tool, inputs: Sources, options: Any, normals: str) -> tuple[dict[str, list[Material]], Options]:
    checked = tool.options.gather(options, open_option)
    return {w.name: open_sources(w, inputs.get(w.name, ()), normals) for w in tool.inputs}, checked


def make(job: Job, tool: str, inputs: Sources, options: Any, normals: str) -> None:
    job.progress.part(0, 0, "Opening the images")
    materials, checked = opened(TOOLS[tool], inputs, options, normals)
    read = [material for group in materials.values() for material in group]
    tiles = cycle(getattr(checked, "udim_offsets", None) or [1001])
    for result in TOOLS[tool].run(materials, checked, job.progress.part(0.02, 0.97)):
        if (tile := next(tiles)) == 1001:
            job.publish(result, source_size=read[0].size, read=_notes(read))
        else:
            job.publish_tile(result, tile)
        del result  # Only one is in memory at a time.


def preview(job: Job, tool: str, inputs: Sources, options: Any, normals: str, seeds: Sequence[int]) -> None:
    """A thumbnail for each seed, as RGBA floats with the bottom row first."""
    shown = TOOLS.get(tool, ENDLESS)
    materials, checked = opened(shown, inputs, options, normals)
    read = _notes([material for group in materials.values() for material in group])
    for seed in seeds:
        result = next(shown.run(materials, replace(checked, seed=seed), job.progress, sketch=True))
        shape = tuple(max(1, round(n * THUMBNAIL_SIDE / max(result.shape))) for n in result.shape)
        pixels = np.ones((*shape, 4), np.float32)
        pixels[..., :3] = resized(result[main_role(result)], shape)[..., :3].clip(0, 1)
        if "alpha" in result:
            pixels *= resized(result["alpha"], shape).clip(0, 1)
        np.save(file := job.folder / f"{seed}.npy", pixels[::-1])
        job.publish(seed=seed, file=str(file), notes=result.notes, read=read)


def endless(job: Job, tool: str, inputs: Sources, options: Any, normals: str) -> None:
    sample = opened(ENDLESS, inputs, options, normals)[0]["source"][0]
    lookups, tables = prepare(sample, job.progress), {}
    for role, table in lookups.tables.items():
        np.save(file := job.folder / f"{role}.npy", table.entries[None])
        tables[role] = {"file": str(file), "axes": table.axes.tolist(), "mean": table.mean.tolist()}
    small = with_maps(sample, {"color": resized(sample[main_role(sample)], analysed_shape(sample.shape))})
    write_png(stored_pixels(small, "color", 8, with_alpha=False), solid := job.folder / "solid.png")
    job.publish(lookups.images, tables=tables, solid=str(solid), read=_notes([sample]))


def export_maps(job: Job, source: Source, folder: str, preset: str, constants: Mapping[str, float]) -> None:
    inputs = [Path(file) for file in source["files"].values()]
    job.publish(files=[str(file) for file in export(open_source(source), Path(folder), preset, constants, inputs)])


def _notes(materials: Sequence[Material]) -> list[str]:
    return [
        note for material in materials if len(material.notes) > 1 or "normal" in material for note in material.notes
    ]


TASKS: dict[str, Callable[..., None]] = {
    "make": make,
    "compare_windows": compare_windows,
    "find_kinds": find_kinds,
    "save_model": save_model,
    "endless": endless,
    "export": export_maps,
    "preview": preview,
    "warm_up": warm_up,
}
