"""Grow's pipeline: check the samples, analyse them once, then make one result for each seed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import product
from typing import Any, Protocol, cast

from ...core.errors import TexloomError
from ...core.limits import require_memory
from ...core.material import Material, channel_count
from ...core.model import Model
from ...core.progress import SILENT, Progress
from ...synthesis.sheet import Sheet, make_sheet
from .options import MODELLED, GrowOptions


class Method(Protocol):
    """What the module of a Grow method provides."""

    def analyse(self, sheet: Sheet, options: GrowOptions, progress: Progress) -> Any:
        """All that does not depend on the seed. Costly steps go through `sheet.remember`."""

    def synthesize(self, analysis: Any, options: GrowOptions, seed: int, progress: Progress) -> Material: ...


class ModelledMethod(Method, Protocol):
    """What a method in `MODELLED` provides too."""

    def inspect(self, sheet: Sheet, options: GrowOptions, progress: Progress) -> dict[str, Material]:
        """Pictures of the analysis by the stems of their files, and the `Model` as "model"."""

    def restore(self, model: Model) -> Any:
        """What `analyse` returned, after checking all that the model holds."""


def run(samples: Sequence[Material], options: GrowOptions, progress: Progress = SILENT) -> Iterator[Material]:
    return _results(samples, options, progress, "synthesize")


def sketch(samples: Sequence[Material], options: GrowOptions, progress: Progress = SILENT) -> Iterator[Material]:
    """A method may have a `sketch` beside its `synthesize`, which makes the same draw in less detail."""
    return _results(samples, options, progress, "sketch")


def _results(samples: Sequence[Material], options: GrowOptions, progress: Progress, step: str) -> Iterator[Material]:
    width, height = options.size
    require_memory(width * height * 4 * (max(map(channel_count, samples)) + 2), f"A result of {width}x{height} px")
    model = _only_model(samples)
    method = _method(method_name(model, options))
    reading = progress.part(0, 0.15 / options.count, "Reading the sample")
    analysis = method.restore(model) if model else method.analyse(make_sheet(samples, options.ignore), options, reading)
    growing = progress.part(0.15 / options.count, 1, "Growing")
    windows = [replace(options, offset=offset, udim=()) for offset in options.udim_offsets.values()] or [options]
    total = options.count * len(windows)
    for index, (seed, window) in enumerate(product(options.seeds, windows)):
        yield getattr(method, step, method.synthesize)(
            analysis, window, seed, growing.part(index / total, (index + 1) / total)
        )


def inspect(samples: Sequence[Material], options: GrowOptions, progress: Progress = SILENT) -> dict[str, Material]:
    sheet = sheet_to_inspect(samples, options)
    return _method(options.method).inspect(sheet, options, progress.part(0, 1, "Inspecting"))


def sheet_to_inspect(samples: Sequence[Material], options: GrowOptions) -> Sheet:
    if not samples or _only_model(samples):
        raise TexloomError("Inspect needs a sample, and makes the model itself. Give it an image or a material.")
    return make_sheet(samples, options.ignore)


def _method(name: str) -> ModelledMethod:
    return cast(ModelledMethod, import_module(f".methods.{name}{'' if name in MODELLED else '.pipeline'}", __package__))


def _only_model(samples: Sequence[Material]) -> Model | None:
    if len(samples) > 1 and any(isinstance(sample, Model) for sample in samples):
        raise TexloomError("A model cannot be grown together with anything else. Give it alone.")
    return samples[0] if isinstance(samples[0], Model) else None


def method_name(model: Model | None, options: GrowOptions) -> str:
    """A model, or a part of the endless plane or a layout settles the method."""
    if model and model.method not in MODELLED:
        raise TexloomError(f"The model '{model.name}' is of a method that this Texloom lacks. Update Texloom.")
    needs = {f"The model '{model.name}'": model.method} if model else {}
    on_the_plane = {"offset": options.offset, "udim": options.udim, "shrink": options.shrink != 1}
    needs |= {f"'{name}'": "layers" for name, given in on_the_plane.items() if given}
    of_kinds = ("layout", "own_layout", "labels", "shares", "fill", "masks")
    needs |= {f"'{name}'": "composite" for name in of_kinds if getattr(options, name)}
    name = options.method
    for what, needed in needs.items():
        if name not in ("auto", needed):
            raise TexloomError(f"{what} needs the method {needed}, not {name}. Choose {needed}.")
        name = needed
    return name
