"""What Blender can ask of the worker. Each task takes the job, and then the job's own keys."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import cycle
from typing import Any

import numpy as np

from ..errors import Cancelled, TexloomError
from ..imaging.randomness import smooth_noise, stream
from ..imaging.resample import resized
from ..material import Material, main_role
from ..options import Options
from ..progress import Progress
from ..tool import Tool
from ..tools import TOOLS
from .inspecting import compare_windows, find_kinds, save_model
from .job import Job
from .sources import Source, open_option, open_sources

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
            job.publish(result, source_size=read[0].size if read else None, read=_notes(read))
        else:
            job.publish_tile(result, tile)
        del result  # Only one is in memory at a time.


def preview(job: Job, tool: str, inputs: Sources, options: Any, normals: str, seeds: Sequence[int]) -> None:
    """A thumbnail for each seed, as RGBA floats with the bottom row first."""
    for seed in seeds:
        materials, checked = opened(TOOLS[tool], inputs, {**options, "seed": seed, "count": 1}, normals)
        result = next(TOOLS[tool].run(materials, checked, job.progress, sketch=True))
        shape = tuple(max(1, round(n * THUMBNAIL_SIDE / max(result.shape))) for n in result.shape)
        pixels = np.ones((*shape, 4), np.float32)
        pixels[..., :3] = resized(result[main_role(result)], shape)[..., :3].clip(0, 1)
        if "alpha" in result:
            pixels *= resized(result["alpha"], shape).clip(0, 1)
        np.save(file := job.folder / f"{seed}.npy", pixels[::-1])
        read = _notes([material for group in materials.values() for material in group])
        job.publish(seed=seed, file=str(file), notes=result.notes, read=read)


def warm_up(job: Job) -> None:
    """Compile each tool's kernels on a made-up sample, until there is real work to do."""

    def give_way(*_: object) -> None:
        if job.others_wait():
            raise Cancelled("Cancelled.")

    def sample(seed: int) -> Material:
        noise = 0.5 + 0.1 * np.dstack([smooth_noise((256, 256), 8, stream(seed, "warm", c)) for c in range(3)])
        return Material({"color": noise, "height": noise, "normal": noise}, dict.fromkeys(("color", "height"), 8))

    for tool in TOOLS.values():
        inputs = {w.name: [sample(n + k) for k in range(1 + w.family)] for n, w in enumerate(tool.inputs)}
        small = {"size": 256} if "size" in tool.options.declarations() else {}
        give_way()
        with suppress(TexloomError):
            next(tool.run(inputs, tool.options(**small), Progress(give_way)))


def _notes(materials: Sequence[Material]) -> list[str]:
    return [
        note for material in materials if len(material.notes) > 1 or "normal" in material for note in material.notes
    ]


TASKS: dict[str, Callable[..., None]] = {
    "make": make,
    "compare_windows": compare_windows,
    "find_kinds": find_kinds,
    "save_model": save_model,
    "preview": preview,
    "warm_up": warm_up,
}
