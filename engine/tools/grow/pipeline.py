"""Grow's pipeline: check the samples, analyse them once, then make one result for each seed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from ...core.arrays import Table
from ...core.limits import require_memory
from ...core.material import Material, channel_count
from ...core.progress import SILENT, Progress
from ...core.tool import SketchUse
from ...imaging.palette import snap_to
from .. import relief
from .methods import INSPECTED, MODELLED
from .methods.composite import COMPOSITE
from .options import GrowOptions
from .samples import exemplar_to_grow, exemplar_to_inspect, only_model


def run(samples: Sequence[Material], options: GrowOptions, progress: Progress = SILENT) -> Iterator[Material]:
    """Yield a result for each seed, or for each UDIM tile of each seed."""
    return _results(samples, options, progress, sketching=False)


def sketch(samples: Sequence[Material], options: GrowOptions, progress: Progress = SILENT) -> Iterator[Material]:
    """Yield the same results as `run`, faster and in less detail where the method can."""
    return _results(samples, options, progress, sketching=True)


def sketch_use(samples: Sequence[Material], options: GrowOptions) -> SketchUse:
    """Return what a preview can use the chosen method's sketch for."""
    method = options.chosen_method(model := only_model(samples))
    if method.sketch_use:
        return method.sketch_use(options, model is not None)
    return SketchUse.WHOLE_RESULT if method.steps().sketch else SketchUse.NOTHING


def _results(
    samples: Sequence[Material], options: GrowOptions, progress: Progress, sketching: bool
) -> Iterator[Material]:
    """Yield each result or its sketch, from one analysis of the samples or from a saved model."""
    model = only_model(samples)
    method = options.chosen_method(model)
    if options.relief and method is COMPOSITE and not (model or options.labels):
        from .methods.composite.kinds import labels_of  # Late, like the rest of that method.

        # Layouts and shares go by the kinds of the photo alone, which estimates must not change.
        options = replace(options, labels=labels_of(exemplar_to_grow(samples, options), options))
    samples, (width, height) = relief.asked_for(samples, options, progress), options.size
    require_memory(width * height * 4 * (max(map(channel_count, samples)) + 2), f"A result of {width}x{height} px")
    steps = method.steps()
    synthesize = steps.sketch if sketching and steps.sketch else steps.synthesize
    reading = progress.part(0, 0.15 / options.count, "Reading the sample")
    if model:
        analysis, palette = MODELLED[method.name]()(model), None
    else:
        exemplar = exemplar_to_grow(samples, options)
        analysis, palette = steps.analyse(exemplar, options, reading), exemplar.palette
    growing = progress.part(0.15 / options.count, 1, "Growing")
    windows = [replace(options, offset=offset, udim=()) for offset in options.udim_offsets.values()] or [options]
    total = options.count * len(windows)
    for index, (seed, window) in enumerate(product(options.seeds, windows)):
        yield _in_palette(synthesize(analysis, window, seed, growing.nth(index, total)), palette)


def _in_palette(result: Material, palette: Table | None) -> Material:
    """Return the result, with its colours snapped in place to the palette of flat-colour art if there is one."""
    if palette is not None and "color" in result:
        snap_to(palette, result["color"])
    return result


def inspect(samples: Sequence[Material], options: GrowOptions, progress: Progress = SILENT) -> dict[str, Material]:
    """Return pictures of the chosen method's analysis by the stems of their files, and its model if it has one."""
    exemplar = exemplar_to_inspect(samples, options)
    return INSPECTED[options.method]()(exemplar, options, progress.part(0, 1, "Inspecting"))
