"""Compiling the kernels ahead of the first click."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.errors import Cancelled, TexloomError
from ..core.material import Material
from ..core.progress import Progress
from ..core.tool import Tool
from ..imaging.randomness import smooth_noise, stream
from ..tools import TOOLS
from ..tools.grow import GROW
from ..tools.grow.methods import METHODS
from .running_job import RunningJob

_SIDE = 256  # Smaller is quicker, but may skip the kernels that only larger samples reach.
_METHODS_FIRST = 3  # Grow's everyday methods come before the other tools, and the rest after them.


def warm_up(job: RunningJob[bool]) -> None:
    """Run each tool and method on a made-up sample, and give way as soon as there is real work to do."""

    def give_way(*_: object) -> None:
        if job.others_wait():
            raise Cancelled("Cancelled.")

    with suppress(Cancelled):
        for tool, options in _trials():
            inputs = {
                wanted.name: [_sample(index), _sample(index + 1)] if wanted.family else [_sample(index)]
                for index, wanted in enumerate(tool.inputs)
            }
            give_way()
            try:
                next(tool.run(inputs, tool.options(**options), Progress(give_way)))
            except TexloomError:
                give_way()
        job.publish(True)


def _trials() -> Iterator[tuple[Tool, dict[str, Any]]]:
    """The most used first."""
    small, methods = {"size": _SIDE}, list(METHODS)
    yield from ((GROW, {**small, "method": method}) for method in methods[:_METHODS_FIRST])
    for tool in TOOLS.values():
        if tool is not GROW:
            yield tool, small if "size" in tool.options.declarations() else {}
    yield from ((GROW, {**small, "method": method}) for method in methods[_METHODS_FIRST:])


def _sample(seed: int) -> Material:
    noise = 0.5 + 0.1 * np.dstack([smooth_noise((_SIDE, _SIDE), 8, stream(seed, "warm", c)) for c in range(3)])
    return Material({"color": noise, "height": noise, "normal": noise}, dict.fromkeys(("color", "height"), 8))
