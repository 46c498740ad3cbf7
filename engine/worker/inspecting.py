"""The worker's tasks that analyse a sample without growing it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..core.material import Material
from ..files.writing import write
from ..tools.grow import GROW, pipeline
from ..tools.grow.inspection import inspect_options
from ..tools.grow.options import GrowOptions
from .job import Job
from .sources import Source, open_option, open_sources

_THUMBNAIL_SIDE = 96  # A crop at full size, because grain is what is being judged.


def save_model(job: Job, path: str, **request: Any) -> None:
    write(pipeline.inspect(*_opened(**request), job.progress)["model"], Path(path))
    job.publish(path=path)


def compare_windows(job: Job, **request: Any) -> None:
    """The whole comparison, and a thumbnail of each picture as RGBA floats with the bottom row first."""
    from ..tools.grow.methods.layers.report import page, window_trials

    samples, options = _opened(**request)
    job.progress.part(0.1, 1, "Trying the windows")
    rows, thumbnails = window_trials(pipeline.sheet_to_inspect(samples, options), options.kinds), {}
    for caption, picture in (item for row in rows for item in row.items()):
        top, left = (max(n - _THUMBNAIL_SIDE, 0) // 2 for n in picture.shape[:2])
        crop = picture[top : top + _THUMBNAIL_SIDE, left : left + _THUMBNAIL_SIDE]
        pixels = np.ones((*crop.shape[:2], 4), np.float32)
        pixels[..., :3] = crop[::-1].clip(0, 1)
        thumbnails[caption] = str(job.folder / f"{caption}.npy")
        np.save(thumbnails[caption], pixels)
    job.publish(page(rows), thumbnails=thumbnails)


def find_kinds(job: Job, sources: Sequence[Source], options: Any, normals: str, with_layout: bool) -> None:
    """Each kind's colour, look and share, and perhaps a layout to paint on."""
    from ..tools.grow.methods.composite.painting import analysis_of, kind_facts, layout_picture

    checked = GrowOptions.gather(options, open_option)
    composite = analysis_of(
        open_sources(GROW.inputs[0], sources, normals), checked, job.progress.part(0, 0.5, "Finding the kinds")
    )
    picture = layout_picture(composite, checked, job.progress.part(0.5, 1, "Laying out")) if with_layout else None
    job.publish(picture, kinds=kind_facts(composite))


def _opened(sources: Sequence[Source], options: Any, normals: str) -> tuple[list[Material], GrowOptions]:
    return open_sources(GROW.inputs[0], sources, normals), inspect_options(options, open_option)
