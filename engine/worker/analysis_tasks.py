"""The worker's tasks that analyse a sample of Grow without growing it."""

from pathlib import Path

from ..core.arrays import Image
from ..core.errors import TexloomError
from ..core.material import Material, main_role
from ..files.writing import write
from ..imaging.colour import as_rgb
from ..imaging.resample import analysed_shape, resized
from ..tools.grow import GROW, pipeline
from ..tools.grow.inspection import inspect_options
from ..tools.grow.methods import MODELLED
from ..tools.grow.options import GrowOptions
from .handover import CompareWindows, FindKinds, FoundKinds, KindSummary, MarkElements, SaveModel, WindowComparison
from .running_job import RunningJob
from .sources import open_staged_input, picture_opener
from .staged import StagedRecipe
from .thumbnails import icon_pixels

_CANVAS_SIDE = 1024  # Larger allows finer strokes than are traced, and is slower to paint on.
_CROP_SIDE = 96  # Larger shows more of a trial, but the panel then shrinks the grain that is being judged.


def save_model(job: RunningJob[Path], request: SaveModel) -> None:
    """Write the model of the recipe's sample, and publish its path."""
    samples, options = _opened_to_inspect(request.staged)
    if options.method not in MODELLED:
        raise TexloomError(f"The method {options.method} has no model to save. Choose {' or '.join(MODELLED)}.")
    write(pipeline.inspect(samples, options, job.progress)["model"], request.path)
    job.publish(request.path)


def compare_windows(job: RunningJob[WindowComparison], request: CompareWindows) -> None:
    """Publish a page and thumbnails that show how each size of window parts structure from noise."""
    from ..tools.grow.methods.layers.report import page, window_trials

    samples, options = _opened_to_inspect(request.staged)
    job.progress.part(0.1, 1, "Trying the windows")
    rows = window_trials(pipeline.exemplar_to_inspect(samples, options), options.kinds)
    thumbnails = {
        caption: job.save_array(icon_pixels(_middle(picture))) for row in rows for caption, picture in row.items()
    }
    job.publish(WindowComparison(job.save_maps(page(rows))["color"], thumbnails))


def find_kinds(job: RunningJob[FoundKinds], request: FindKinds) -> None:
    """Publish the colour and the share of each kind of texture in the sample, and a layout if one is asked for."""
    from ..tools.grow.methods.composite.painting import analysis_of, kind_facts, layout_picture

    options = GrowOptions.gather(request.staged.recipe.options, picture_opener(request.staged))
    samples = open_staged_input(request.staged, GROW.inputs[0])
    composite = analysis_of(samples, options, job.progress.part(0, 0.5, "Finding the kinds"))
    layout = None
    if request.with_layout:
        layout = job.save_maps(layout_picture(composite, options, job.progress.part(0.5, 1, "Laying out")))["color"]
    job.publish(FoundKinds([KindSummary(**facts) for facts in kind_facts(composite)], layout))


def mark_elements(job: RunningJob[Path], request: MarkElements) -> None:
    """Publish a picture of each sample's elements to paint on: their mask, with the sample showing dimly through it."""
    samples, options = _opened_to_inspect(request.staged)
    exemplar = pipeline.exemplar_to_inspect(samples, options)
    mask = pipeline.inspect(samples, options, job.progress)["mask"]
    shown = as_rgb(exemplar.material[main_role(exemplar.material)]).clip(0, 1)
    canvas = request.backdrop * shown + (1 - request.backdrop) * mask["color"]
    for box in exemplar.boxes:
        small = resized(canvas[box.place], analysed_shape(box.shape, _CANVAS_SIDE))
        job.publish(job.save_maps(Material(small, {"color": 8}))["color"])


def _opened_to_inspect(staged: StagedRecipe) -> tuple[list[Material], GrowOptions]:
    """Return the recipe's samples, and its options as `inspect` takes them."""
    return open_staged_input(staged, GROW.inputs[0]), inspect_options(staged.recipe.options, picture_opener(staged))


def _middle(picture: Image) -> Image:
    """Return the middle of a picture, at most `_CROP_SIDE` pixels a side."""
    top, left = (max(side - _CROP_SIDE, 0) // 2 for side in picture.shape[:2])
    return picture[top : top + _CROP_SIDE, left : left + _CROP_SIDE]
