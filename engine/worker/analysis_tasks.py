"""The worker's tasks that analyse a sample without growing it."""

from pathlib import Path

from ..core.errors import TexloomError
from ..core.material import Array, Material, main_role
from ..files.writing import write
from ..imaging.colour import as_rgb
from ..imaging.resample import analysed_shape, resized
from ..tools.grow import GROW, pipeline
from ..tools.grow.inspection import inspect_options
from ..tools.grow.methods import MODELLED
from ..tools.grow.options import GrowOptions
from .handover import (
    CompareWindows,
    FindKinds,
    FoundKinds,
    KindSummary,
    MarkElements,
    SaveModel,
    StagedRecipe,
    WindowComparison,
)
from .running_job import RunningJob
from .sources import open_staged_input, picture_opener
from .thumbnails import icon_pixels

_CANVAS_SIDE = 1024  # Larger allows finer strokes than are traced, and is slower to paint on.
_CROP_SIDE = 96  # Larger shows more of a trial, but the panel then shrinks the grain that is being judged.


def save_model(job: RunningJob[Path], request: SaveModel) -> None:
    samples, options = _opened_to_inspect(request.staged)
    if options.method not in MODELLED:
        raise TexloomError(f"The method {options.method} has no model to save. Choose {' or '.join(MODELLED)}.")
    write(pipeline.inspect(samples, options, job.progress)["model"], request.path)
    job.publish(request.path)


def compare_windows(job: RunningJob[WindowComparison], request: CompareWindows) -> None:
    from ..tools.grow.methods.layers.report import page, window_trials

    samples, options = _opened_to_inspect(request.staged)
    job.progress.part(0.1, 1, "Trying the windows")
    rows = window_trials(pipeline.exemplar_to_inspect(samples, options), options.kinds)
    thumbnails = {
        caption: job.save_array(icon_pixels(_middle(picture))) for row in rows for caption, picture in row.items()
    }
    job.publish(WindowComparison(job.save_maps(page(rows))["color"], thumbnails))


def find_kinds(job: RunningJob[FoundKinds], request: FindKinds) -> None:
    from ..tools.grow.methods.composite.painting import analysis_of, kind_facts, layout_picture

    options = GrowOptions.gather(request.staged.recipe.options, picture_opener(request.staged))
    samples = open_staged_input(request.staged, GROW.inputs[0])
    composite = analysis_of(samples, options, job.progress.part(0, 0.5, "Finding the kinds"))
    layout = None
    if request.with_layout:
        layout = job.save_maps(layout_picture(composite, options, job.progress.part(0.5, 1, "Laying out")))["color"]
    job.publish(FoundKinds([KindSummary(**facts) for facts in kind_facts(composite)], layout))


def mark_elements(job: RunningJob[Path], request: MarkElements) -> None:
    samples, options = _opened_to_inspect(request.staged)
    exemplar, mask = (
        pipeline.exemplar_to_inspect(samples, options),
        pipeline.inspect(samples, options, job.progress)["mask"],
    )
    shown = as_rgb(exemplar.material[main_role(exemplar.material)]).clip(0, 1)
    canvas = request.backdrop * shown + (1 - request.backdrop) * mask["color"]
    for box in exemplar.boxes:
        small = resized(canvas[box.place], analysed_shape(box.shape, _CANVAS_SIDE))
        job.publish(job.save_maps(Material(small, {"color": 8}))["color"])


def _opened_to_inspect(staged: StagedRecipe) -> tuple[list[Material], GrowOptions]:
    return open_staged_input(staged, GROW.inputs[0]), inspect_options(staged.recipe.options, picture_opener(staged))


def _middle(picture: Array) -> Array:
    top, left = (max(side - _CROP_SIDE, 0) // 2 for side in picture.shape[:2])
    return picture[top : top + _CROP_SIDE, left : left + _CROP_SIDE]
