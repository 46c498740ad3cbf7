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
from ..tools.grow.methods import METHODS
from .job import Job

_SIDE = 256


def warm_up(job: Job) -> None:
    """Run each tool and method on a made-up sample, and give way as soon as there is real work to do."""

    def give_way(*_: object) -> None:
        if job.others_wait():
            raise Cancelled("Cancelled.")

    with suppress(Cancelled):
        for tool, options in _trials():
            inputs = {w.name: [_sample(n + k) for k in range(1 + w.family)] for n, w in enumerate(tool.inputs)}
            give_way()
            try:
                next(tool.run(inputs, tool.options(**options), Progress(give_way)))
            except TexloomError:
                give_way()
        job.publish(done=True)


def _trials() -> Iterator[tuple[Tool, dict[str, Any]]]:
    """The most used first."""
    small, methods = {"size": _SIDE}, list(METHODS)
    yield from ((TOOLS["grow"], {**small, "method": method}) for method in methods[:3])
    yield from ((tool, small if "size" in tool.options.declarations() else {}) for tool in list(TOOLS.values())[1:])
    yield from ((TOOLS["grow"], {**small, "method": method}) for method in methods[3:])


def _sample(seed: int) -> Material:
    noise = 0.5 + 0.1 * np.dstack([smooth_noise((_SIDE, _SIDE), 8, stream(seed, "warm", c)) for c in range(3)])
    return Material({"color": noise, "height": noise, "normal": noise}, dict.fromkeys(("color", "height"), 8))
