"""Grow's pipeline: check the samples, analyse them once, then make one result for each seed."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any, Protocol, cast

from ...imaging.sheet import Sheet, make_sheet
from ...limits import require_memory
from ...material import Material, channel_count
from ...progress import SILENT, Progress
from .options import GrowOptions


class Method(Protocol):
    """What the module of a Grow method provides."""

    def analyse(self, sheet: Sheet, options: GrowOptions, progress: Progress) -> Any:
        """All that does not depend on the seed. Costly steps go through `sheet.remember`."""

    def synthesize(self, analysis: Any, options: GrowOptions, seed: int, progress: Progress) -> Material: ...


def run(samples: Sequence[Material], options: GrowOptions, progress: Progress = SILENT) -> Iterator[Material]:
    width, height = options.size
    require_memory(width * height * 4 * (max(map(channel_count, samples)) + 2), f"A result of {width}x{height} px")
    method = cast(Method, import_module(f".{options.method}", __package__))
    reading = progress.part(0, 0.15 / options.count, "Reading the sample")
    analysis = method.analyse(make_sheet(samples, options.ignore), options, reading)
    growing = progress.part(0.15 / options.count, 1, "Growing")
    for index, seed in enumerate(options.seeds):
        share = growing.part(index / options.count, (index + 1) / options.count)
        yield method.synthesize(analysis, options, seed, share)
